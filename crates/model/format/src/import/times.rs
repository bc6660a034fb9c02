//! Times as people and spreadsheets write them, to times as XML has them.

mod written;

use std::cell::{Cell, OnceCell};

use jiff::{
    civil::{Date, DateTime},
    fmt::temporal::DateTimeParser,
    tz::{AmbiguousOffset, Offset, TimeZone},
};
use wellgate_witsml::parse_instant;

pub use self::written::DateOrder;
pub(super) use self::written::is_time_of_day;
use self::written::{Day, WrittenTime, offset_called};
use super::table::Fault;
use crate::zone::has_zone;

const NOT_A_TIME: &str =
    "is not a time such as 2024-05-01T12:00:00Z, 21.12.2026 10:00 or 12/21/2026 1:00 PM";

/// Shows its argument every time in a column.
type EachTime<'a> = dyn Fn(&mut dyn FnMut(&str)) + 'a;

/// Reads the times of one column.
pub(super) struct TimeReader {
    /// As the client has named it, or else as the column shows it.
    order: OnceCell<Option<DateOrder>>,
    zone: Option<TimeZone>,
    needs_zone: bool,
    has_short_year: Cell<bool>,
}

impl TimeReader {
    pub(super) fn new(order: Option<DateOrder>, zone: Option<TimeZone>, needs_zone: bool) -> Self {
        let order = order.map_or_else(OnceCell::new, |order| Some(order).into());
        Self { order, zone, needs_zone, has_short_year: Cell::new(false) }
    }

    pub(super) fn read(&self, cell: &str, each_time: &EachTime<'_>) -> Result<String, Fault> {
        if is_in_xml_form(cell) && (has_zone(cell) || (self.zone.is_none() && !self.needs_zone)) {
            return Ok(cell.to_owned());
        }
        let written = WrittenTime::parse(cell).ok_or(match cell.parse::<f64>() {
            Ok(_) => {
                "is a number, where a time belongs; in a spreadsheet, format the column as dates"
            }
            Err(_) => NOT_A_TIME,
        })?;
        self.has_short_year.set(self.has_short_year.get() || written.has_short_year);
        let local = self.date(&written.day, each_time)?.to_datetime(written.clock);
        let zone = match (written.zone, &self.zone) {
            ("", Some(zone)) => offset_in(zone, local)?,
            ("", None) if self.needs_zone => {
                return Err("is ambiguous: the stored times have a zone, and it has none; name it, such as zone=UTC or zone=Europe/Oslo".into());
            }
            ("", None) => String::new(),
            (own, _) => offset_called(own)
                .ok_or("has a zone that is neither UTC nor an offset such as +02:00")?,
        };
        let point = if written.fraction.is_empty() { "" } else { "." };
        Ok(format!("{local}{point}{}{zone}", written.fraction))
    }

    pub(super) fn warning(&self) -> Option<String> {
        self.has_short_year
            .get()
            .then(|| "Years of two digits were taken to lie from 1970 to 2069.".to_owned())
    }

    fn date(&self, day: &Day, each_time: &EachTime<'_>) -> Result<Date, Fault> {
        let mut readings = match day {
            Day::Known(date) => return Ok(*date),
            Day::InSomeOrder { .. } => day.readings(),
        };
        match *self.order.get_or_init(|| order_shown(each_time)) {
            Some(order) => day.in_order(order).ok_or_else(|| {
                format!("is no date in the order {order}, which the parameter dates or another row gives").into()
            }),
            None => {
                let (_, first) = readings.next().ok_or(NOT_A_TIME)?;
                let is_only = day.has_points() || readings.all(|(_, other)| other == first);
                let ambiguous = "is ambiguous, since no row shows the order of day and month; name it with dates=dmy, dates=mdy or dates=ymd";
                if is_only { Ok(first) } else { Err(ambiguous.into()) }
            }
        }
    }
}

/// The one order in which all the dates of a column can be read, if just one is left by some row.
fn order_shown(each_time: &EachTime<'_>) -> Option<DateOrder> {
    let mut left = vec![DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd];
    each_time(&mut |cell| {
        let written = (left.len() > 1).then(|| WrittenTime::parse(cell)).flatten();
        let orders: Vec<DateOrder> = written
            .iter()
            .flat_map(|written| written.day.readings())
            .map(|(order, _)| order)
            .collect();
        if left.iter().any(|order| orders.contains(order)) {
            left.retain(|order| orders.contains(order));
        }
    });
    <[DateOrder; 1]>::try_from(left).ok().map(|[only]| only)
}

fn offset_in(zone: &TimeZone, local: DateTime) -> Result<String, Fault> {
    let name = zone.iana_name().unwrap_or("its zone");
    match zone.to_ambiguous_timestamp(local).offset() {
        AmbiguousOffset::Unambiguous { offset } => Ok(spelled(offset)),
        AmbiguousOffset::Fold { before, after } => Err(format!(
            "comes twice in {name}, where the clocks go back; give it its offset, {} or {}",
            spelled(before),
            spelled(after)
        )
        .into()),
        AmbiguousOffset::Gap { .. } => {
            Err(format!("does not exist in {name}, where the clocks go forward past it").into())
        }
    }
}

fn spelled(offset: Offset) -> String {
    match offset.seconds() / 60 {
        0 => "Z".to_owned(),
        minutes => format!(
            "{}{:02}:{:02}",
            if minutes < 0 { '-' } else { '+' },
            minutes.abs() / 60,
            minutes.abs() % 60
        ),
    }
}

/// The zone that a heading or a parameter names: `UTC`, `UTC+2`, `-05:00` or `Europe/Oslo`.
pub(super) fn zone_called(name: &str) -> Option<TimeZone> {
    match offset_called(name).as_deref() {
        Some("Z") => Some(TimeZone::UTC),
        Some(offset) => DateTimeParser::new().parse_time_zone(offset).ok(),
        None => TimeZone::get(name.trim()).ok(),
    }
}

pub(super) fn is_date(cell: &str) -> bool {
    WrittenTime::parse(cell).is_some()
}

fn is_in_xml_form(cell: &str) -> bool {
    let (Some([_, _, _, _, b'-', _, _, b'-', _, _, b'T', _, _, b':', _, _, b':']), Some(rest)) =
        (cell.as_bytes().get(..17), cell.get(19..))
    else {
        return false;
    };
    let zone = rest.trim_start_matches(|c: char| c == '.' || c.is_ascii_digit());
    matches!(zone.as_bytes(), [] | [b'Z'] | [b'+' | b'-', _, _, b':', _, _])
        && parse_instant(cell).is_some()
}

#[cfg(test)]
mod tests;
