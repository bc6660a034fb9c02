//! Checks a table's headings and cells, whichever format they came in.

use std::{borrow::Cow, fmt::Display};

use wellgate_resource::{Addition, Result, invalid};
use wellgate_witsml::{Curve, Object, excerpt, parse_instant};
use wellgate_xml::is_xml_char;

use super::{purpose::Purpose, target::Target};
use crate::{number::is_number, sheet::column_called};

const NOT_A_TIME: &str = "is not a time such as 2024-05-01T12:00:00Z";

pub(super) struct TableChecker<'a> {
    target: Target<'a>,
    purpose: Purpose,
    /// The columns that the stored object has, the index first.
    pub(super) columns: Vec<Curve>,
    /// Which of those each of the table's columns is.
    places: Vec<usize>,
    /// Whether the stored times have a zone, so that one without is ambiguous.
    zoned: bool,
}

impl<'a> TableChecker<'a> {
    /// For a table whose text has so many `bytes`.
    pub(super) fn new(stored: &'a Object, purpose: Purpose, bytes: usize) -> Result<Self> {
        let (target, columns) = Target::of(stored, bytes)?;
        let zoned = stored.element.value("endDateTimeIndex").is_some_and(has_zone);
        Ok(Self { target, purpose, columns, places: Vec::new(), zoned })
    }

    /// Takes the mnemonic of each of the table's columns, and whatever the table gives as its unit.
    pub(super) fn begin(&mut self, headings: &[(&str, Vec<&str>)]) -> Result<()> {
        for (name, units) in headings {
            let place = column_called(&self.columns, name)?;
            if self.places.contains(&place) {
                return Err(invalid(format!("The column {} is given twice.", excerpt(name))));
            }
            self.places.push(place);
            let Some((column, first)) = self.columns.get_mut(place).zip(units.first()) else {
                continue;
            };
            let own = column.unit.get_or_insert_with(|| (*first).to_owned()).clone();
            if let Some(unit) =
                units.iter().find(|unit| !same_unit(&own, unit) && !column.is_time())
            {
                return Err(invalid(format!(
                    "The column {} is in {}, but its curve is in {}. The gateway converts no units.",
                    excerpt(name),
                    excerpt(unit),
                    excerpt(&own),
                )));
            }
        }
        let needs_all = self.purpose == Purpose::Replace && !self.target.keeps_other_values();
        let absent = self
            .columns
            .iter()
            .zip(0..)
            .filter(|(_, at)| (*at == 0 || needs_all) && !self.places.contains(at));
        match absent.map(|(column, _)| column.mnemonic.as_str()).collect::<Vec<_>>().join(", ") {
            names if names.is_empty() => Ok(()),
            names if needs_all => Err(invalid(format!(
                "Whole rows are replaced, so the table needs every curve. It lacks: {names}."
            ))),
            index => Err(invalid(format!("The table lacks the index, {index}."))),
        }
    }

    /// The stored column that the table's `nth` is.
    pub(super) fn column(&self, nth: usize) -> Option<&Curve> {
        self.columns.get(*self.places.get(nth)?)
    }

    /// Takes one row, which has a cell for each heading. `place` names it in a message.
    pub(super) fn row(&mut self, place: impl Display, cells: &[Cow<'_, str>]) -> Result<()> {
        let mut row: Vec<Option<Cow<'_, str>>> = vec![None; self.columns.len()];
        for (cell, at) in cells.iter().zip(&self.places) {
            let (Some(column), Some(slot)) = (self.columns.get(*at), row.get_mut(*at)) else {
                continue;
            };
            let checked = self.checked(column, cell.trim());
            *slot = Some(checked.map_err(|fault| {
                invalid(format!(
                    "In {place}, {} has {}, which {fault}. Nothing was written.",
                    column.mnemonic,
                    excerpt(cell)
                ))
            })?);
        }
        self.target
            .add(&self.columns, &row)
            .map_err(|fault| invalid(format!("In {place}, {fault}. Nothing was written.")))
    }

    pub(super) fn finish(self) -> Result<Addition> {
        self.target.finish()
    }

    fn checked<'c>(
        &self,
        column: &Curve,
        cell: &'c str,
    ) -> std::result::Result<Cow<'c, str>, &'static str> {
        let is_value = |item: &str| {
            is_number(item) || column.is_missing(item) || matches!(item, "INF" | "-INF")
        };
        match cell {
            _ if is_number(cell) && !column.is_time() => Ok(cell.into()),
            _ if column.is_missing(cell) => Ok("".into()),
            _ if cell.contains(|c| !is_xml_char(c) || c == '\n') => {
                Err("holds a line break or a control character")
            }
            _ if column.is_time() => self.timestamp(cell),
            _ if column.is_text() => Ok(cell.into()),
            _ if cell.starts_with('#') && (cell.ends_with(['!', '?']) || cell == "#N/A") => {
                Err("is a spreadsheet's error")
            }
            _ if column.array_length.is_some() && cell.split_ascii_whitespace().all(is_value) => {
                Ok(cell.into())
            }
            _ if column.is_numeric() && !is_value(cell) => Err("is not a number"),
            _ => Ok(cell.into()),
        }
    }

    /// A time as XML has it. Spreadsheets and pandas write a space for the `T`, and may drop the seconds.
    fn timestamp<'c>(&self, cell: &'c str) -> std::result::Result<Cow<'c, str>, &'static str> {
        let parts = cell
            .split_once(['T', ' '])
            .filter(|(date, _)| date.len() == 10 && parse_instant(cell).is_some());
        let Some((date, time)) = parts else {
            return Err(NOT_A_TIME);
        };
        if self.zoned && !has_zone(cell) {
            return Err(
                "is ambiguous: the stored times have a zone, such as Z or +02:00, and it has none",
            );
        }
        let (clock, zone) = time.split_at(time.find(['Z', '+', '-']).unwrap_or(time.len()));
        let zone = match (zone.len(), zone.split_at_checked(3)) {
            (3, _) => format!("{zone}:00"),
            (5, Some((hours, minutes))) => format!("{hours}:{minutes}"),
            _ => zone.to_owned(),
        };
        match (
            clock.matches(':').count(),
            clock.chars().chain(zone.chars()).all(|c| c.is_ascii_digit() || ":.+-Z".contains(c)),
        ) {
            (1, true) => Ok(format!("{date}T{clock}:00{zone}").into()),
            (2, true) => Ok(format!("{date}T{clock}{zone}").into()),
            _ => Err(NOT_A_TIME),
        }
    }
}

fn has_zone(time: &str) -> bool {
    time.get(10..).is_some_and(|clock| clock.contains(['Z', '+', '-']))
}

/// Letter case does not count, except where it tells milli from mega.
fn same_unit(one: &str, other: &str) -> bool {
    let is_prefix =
        one.starts_with(['m', 'M']) && one.chars().nth(1).is_some_and(char::is_alphabetic);
    one.to_lowercase() == other.to_lowercase() && (!is_prefix || one.get(..1) == other.get(..1))
}
