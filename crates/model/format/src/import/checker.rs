//! Checks a table's units and cells against the curves that they are for, whichever format it came in.

use std::borrow::Cow;

use wellgate_resource::{Addition, Error, Result, invalid};
use wellgate_witsml::{Curve, Growth, Object, Unit, excerpt};
use wellgate_xml::is_xml_char;

use super::{
    columns::Column,
    options::TableOptions,
    purpose::Purpose,
    report::Understanding,
    table::{Fault, Heading, Place, Table, Value},
    target::Target,
    times::{TimeReader, is_time_of_day, zone_called},
};
use crate::{number::is_number, sheet::column_called, zone::has_zone};

/// What programs write for a missing number. In a text they may be meant as they stand.
const NULL_WORDS: [&str; 5] = ["na", "null", "(null)", "none", "-"];

/// What a table is to be fitted to.
pub(super) struct Fit<'a> {
    pub(super) stored: &'a Object,
    pub(super) target: Target<'a>,
    /// The columns that the object has, the index first.
    pub(super) curves: Vec<Curve>,
    pub(super) purpose: Purpose,
    pub(super) options: &'a TableOptions,
}

/// A column of the table that is not skipped.
struct Source<'a> {
    /// Its place in the table, and that of its curve among the object's.
    nth: usize,
    place: usize,
    curve: &'a Curve,
    is_item: bool,
    times: Option<TimeReader>,
}

struct Checker<'a> {
    table: &'a dyn Table,
    sources: Vec<Source<'a>>,
    /// The column of dates that goes with times of day, and whether it has no other use.
    dates: Option<(usize, bool)>,
}

pub(super) fn fit_table(
    table: &dyn Table,
    columns: Vec<Column>,
    fit: Fit<'_>,
    understanding: &mut Understanding,
) -> Result<Addition> {
    let Fit { stored, mut target, mut curves, purpose, options } = fit;
    let places = place_columns(table.headings(), &columns, &mut curves)?;
    if !columns.is_empty() {
        require_curves(
            &curves,
            &places,
            purpose == Purpose::Replace && !target.keeps_other_values(),
        )?;
    }
    let is_zoned = stored.element.value("endDateTimeIndex").map(has_zone);
    let mut sources = Vec::new();
    for (nth, ((heading, column), place)) in
        table.headings().iter().zip(&columns).zip(places).enumerate()
    {
        let curve = place.and_then(|place| curves.get(place));
        understanding.note_column(heading, curve);
        let Some((place, curve)) = place.zip(curve) else { continue };
        let own_zone = heading.units.iter().find_map(|unit| zone_called(unit));
        let zone = own_zone
            .filter(|_| !heading.is_in_seconds || is_zoned != Some(false))
            .or(options.zone.clone());
        let times =
            curve.is_time().then(|| TimeReader::new(options.dates, zone, is_zoned == Some(true)));
        sources.push(Source { nth, place, curve, is_item: column.is_item, times });
    }
    let is_time =
        |nth: usize| sources.iter().any(|source| source.nth == nth && source.times.is_some());
    let dates = columns.iter().enumerate().find(|(nth, column)| column.has_dates && !is_time(*nth));
    let dates = dates.map(|(nth, column)| (nth, column.curve.is_none()));

    let (checker, mut bare_rows) = (Checker { table, sources, dates }, 0);
    table.each_row(&mut |place, cells| {
        let row = checker.row(place, cells, curves.len())?;
        bare_rows += usize::from(row.iter().skip(1).flatten().all(|cell| cell.is_empty()));
        target
            .add(&curves, &row)
            .map_err(|fault| invalid(format!("In {place}, {fault}. Nothing was written.")))
    })?;
    if bare_rows > 0 && stored.kind.growth() == Growth::Rows {
        understanding.warn(format!(
            "There is no value beside the index in {bare_rows} of the rows. Stores do not show such rows."
        ));
    }
    let noticed = checker.sources.iter().filter_map(|source| source.times.as_ref()?.warning());
    table.warnings().into_iter().chain(noticed).for_each(|warning| understanding.warn(warning));
    target.finish()
}

/// The place of each column's curve. A curve that has no unit takes that of its column.
fn place_columns(
    headings: &[Heading],
    columns: &[Column],
    curves: &mut [Curve],
) -> Result<Vec<Option<usize>>> {
    let mut places: Vec<Option<usize>> = Vec::new();
    for (heading, column) in headings.iter().zip(columns) {
        let place = column.curve.as_deref().map(|name| column_called(curves, name)).transpose()?;
        let is_next_item = column.is_item && places.last() == Some(&place);
        if place.is_some() && places.contains(&place) && !is_next_item {
            return Err(invalid(format!("The column {} is given twice.", excerpt(&heading.name))));
        }
        places.push(place);
        let curve = place.and_then(|place| curves.get_mut(place)).filter(|curve| !curve.is_time());
        let Some((curve, first)) = curve.zip(heading.units.first()) else { continue };
        let own = curve.unit.get_or_insert_with(|| Unit::spelling_in_witsml(first).into_owned());
        if let Some(unit) = heading.units.iter().find(|unit| !Unit::are_same(own, unit)) {
            return Err(invalid(format!(
                "The column {} is in {}, but its curve is in {}. The gateway converts no units.",
                excerpt(&heading.name),
                excerpt(unit),
                excerpt(own),
            )));
        }
    }
    Ok(places)
}

fn require_curves(curves: &[Curve], places: &[Option<usize>], needs_all: bool) -> Result<()> {
    let absent = curves
        .iter()
        .zip(0..)
        .filter(|(_, at)| (*at == 0 || needs_all) && !places.contains(&Some(*at)));
    match absent.map(|(curve, _)| curve.mnemonic.as_str()).collect::<Vec<_>>().join(", ") {
        names if names.is_empty() => Ok(()),
        names if needs_all => Err(invalid(format!(
            "Whole rows are replaced, so the table needs every curve. It lacks: {names}."
        ))),
        index => Err(invalid(format!("The table lacks the index, {index}."))),
    }
}

impl Checker<'_> {
    /// For each of so many curves, its cell, unless the table lacks that curve. Empty is null.
    fn row<'c>(
        &self,
        place: Place<'_>,
        cells: &[&'c str],
        width: usize,
    ) -> Result<Vec<Option<Cow<'c, str>>>> {
        let mut row: Vec<Option<Cow<'c, str>>> = vec![None; width];
        for source in &self.sources {
            let (Some(cell), Some(slot)) = (cells.get(source.nth), row.get_mut(source.place))
            else {
                continue;
            };
            let value = self
                .value(source, cell, cells)
                .map_err(|fault| refusal(place, source.curve, cell, &fault))?;
            match (source.is_item, slot) {
                (false, slot) => *slot = Some(value),
                (true, slot) => {
                    push_item(slot.get_or_insert_default().to_mut(), &value, source.curve)
                }
            }
        }
        for source in self.sources.iter().filter(|source| source.is_item) {
            let array = row.get_mut(source.place).and_then(Option::as_mut);
            if let Some(array) =
                array.filter(|array| array.split(' ').all(|item| source.curve.is_missing(item)))
            {
                *array = "".into();
            }
        }
        Ok(row)
    }

    fn value<'c>(
        &self,
        source: &Source<'_>,
        cell: &'c str,
        cells: &[&str],
    ) -> std::result::Result<Cow<'c, str>, Fault> {
        let text = match (self.table.value(cell, source.nth, source.curve)?, &source.times) {
            (Value::Null, _) => return Ok("".into()),
            (Value::Number(number), None) => return Ok(number),
            (Value::Number(text) | Value::Text(text), _) => text,
        };
        let (curve, trimmed) = (source.curve, text.trim());
        if curve.is_missing(trimmed)
            || ((curve.is_numeric() || curve.is_time()) && is_null_word(trimmed))
        {
            return Ok("".into());
        }
        if let Some(times) = &source.times {
            let whole = self.with_date(trimmed, cells)?;
            return times.read(&whole, &|see| self.each_time(source, see)).map(Cow::Owned);
        }
        check_text(curve, trimmed)?;
        Ok(if trimmed.len() == text.len() { text } else { trimmed.to_owned().into() })
    }

    /// A time of day with its date, if that is in a column of its own.
    fn with_date<'t>(
        &self,
        time: &'t str,
        cells: &[&str],
    ) -> std::result::Result<Cow<'t, str>, Fault> {
        match (self.dates, is_time_of_day(time)) {
            (Some((nth, _)), true) => {
                // A workbook gives a date as its midnight.
                let date = cells.get(nth).copied().unwrap_or_default().trim_matches('"');
                Ok(format!("{} {time}", date.trim_end_matches("T00:00:00")).into())
            }
            (Some((_, true)), false) => {
                Err("is no time of day, so the column of dates has no use; skip that by ignore="
                    .into())
            }
            _ => Ok(time.into()),
        }
    }

    /// Shows `see` every time in one column. A row that cannot be read is left for its own turn.
    fn each_time(&self, source: &Source<'_>, see: &mut dyn FnMut(&str)) {
        let _ = self.table.each_row(&mut |_, cells| {
            let value =
                cells.get(source.nth).map(|cell| self.table.value(cell, source.nth, source.curve));
            if let Some(Ok(Value::Text(text))) = value {
                self.with_date(text.trim(), cells).iter().for_each(|whole| see(whole));
            }
            Ok(())
        });
    }
}

fn push_item(array: &mut String, item: &str, curve: &Curve) {
    let item = if item.is_empty() { curve.null.as_deref().unwrap_or("NaN") } else { item };
    array.extend([if array.is_empty() { "" } else { " " }, item]);
}

pub(super) fn is_null_word(cell: &str) -> bool {
    NULL_WORDS.iter().any(|word| word.eq_ignore_ascii_case(cell))
}

pub(super) fn is_spreadsheet_error(cell: &str) -> bool {
    cell.starts_with('#') && (cell.ends_with(['!', '?']) || cell.bytes().all(|byte| byte == b'#'))
}

/// Refuses what is no plain number, unless the curve can hold it.
fn check_text(curve: &Curve, cell: &str) -> std::result::Result<(), &'static str> {
    let is_value =
        |item: &str| is_number(item) || curve.is_missing(item) || matches!(item, "INF" | "-INF");
    match cell {
        _ if cell.contains(|c| !is_xml_char(c) || c == '\n') => {
            Err("holds a line break or a control character")
        }
        _ if curve.is_text() => Ok(()),
        _ if is_spreadsheet_error(cell) => Err("is a spreadsheet's error"),
        _ if curve.array_length.is_some() && cell.split_ascii_whitespace().all(is_value) => Ok(()),
        _ if curve.is_numeric() && !is_value(cell) => Err("is not a number"),
        _ => Ok(()),
    }
}

fn refusal(place: Place<'_>, curve: &Curve, cell: &str, fault: &str) -> Error {
    let cell = excerpt(cell.trim_matches('"'));
    invalid(format!(
        "In {place}, {} has {cell}, which {fault}. Nothing was written.",
        curve.mnemonic
    ))
}
