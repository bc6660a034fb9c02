//! Checks a table's headings and cells, whichever format they came in.

use std::{borrow::Cow, fmt::Display};

use wellgate_resource::{Addition, Result, invalid};
use wellgate_witsml::{Curve, Object, excerpt, parse_instant};
use wellgate_xml::is_xml_char;

use super::{Purpose, target::Target};
use crate::{number::is_number, sheet::column_called};

pub(super) struct Intake<'a> {
    target: Target<'a>,
    purpose: Purpose,
    /// The columns that the stored object has, the index first.
    pub(super) columns: Vec<Curve>,
    /// Which of those each of the table's columns is.
    places: Vec<usize>,
    /// Whether the stored times have a zone, so that one without is ambiguous.
    zoned: bool,
}

impl<'a> Intake<'a> {
    pub(super) fn new(stored: &'a Object, purpose: Purpose) -> Result<Self> {
        let (target, columns) = Target::of(stored)?;
        let zoned = stored.element.value("endDateTimeIndex").is_some_and(has_zone);
        Ok(Self { target, purpose, columns, places: Vec::new(), zoned })
    }

    /// Takes the mnemonic of each of the table's columns, and its unit if the table gives one.
    pub(super) fn begin(&mut self, headings: &[(&str, Option<&str>)]) -> Result<()> {
        for (name, unit) in headings {
            let place = column_called(&self.columns, name)?;
            if self.places.contains(&place) {
                return Err(invalid(format!("The column {} is given twice.", excerpt(name))));
            }
            self.places.push(place);
            let (Some(column), Some(unit)) = (self.columns.get_mut(place), unit) else { continue };
            let own = column.unit.get_or_insert_with(|| (*unit).to_owned());
            if own.to_lowercase() != unit.to_lowercase() && !column.is_time() {
                return Err(invalid(format!(
                    "The column {} is in {}, but its curve is in {}. The gateway converts no units.",
                    excerpt(name),
                    excerpt(unit),
                    excerpt(column.unit.as_deref().unwrap_or_default()),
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

    pub(super) fn finish(self) -> Addition {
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
            return Err("is not a time such as 2024-05-01T12:00:00Z");
        };
        if self.zoned && !has_zone(cell) {
            return Err(
                "is ambiguous: the stored times have a zone, such as Z or +02:00, and it has none",
            );
        }
        let (clock, zone) = time.split_at(time.find(['Z', '+', '-']).unwrap_or(time.len()));
        Ok(format!("{date}T{clock}{}{zone}", if clock.len() == 5 { ":00" } else { "" }).into())
    }
}

fn has_zone(time: &str) -> bool {
    time.get(10..).is_some_and(|clock| clock.contains(['Z', '+', '-']))
}
