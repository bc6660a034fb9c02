//! A table in LAS 1.2 or 2.0.

mod data;
mod header;

use std::{borrow::Cow, cell::OnceCell};

use jiff::Timestamp;
use wellgate_resource::{Result, invalid};
use wellgate_witsml::Curve;

use self::{
    data::DataSection,
    header::{Header, lines},
};
use super::table::{Fault, Heading, LogDetails, Table, TakeRow, Value};
use crate::number::is_number;

/// How far into a file its first section is looked for.
pub(super) const SEARCHED_BYTES: usize = 8192;

pub(super) struct Las<'a> {
    headings: Vec<Heading>,
    details: LogDetails,
    /// Has just the file's null value.
    null: Curve,
    data: DataSection<'a>,
    /// Where two numbers first run together with nothing to part them.
    run_on: OnceCell<String>,
}

pub(super) fn is_las(text: &str) -> bool {
    let is_section = |line: &str| {
        line.trim_start()
            .strip_prefix('~')
            .is_some_and(|name| name.starts_with(['V', 'v', 'W', 'w', 'C', 'c']))
    };
    let is_markup = text.trim_start().starts_with(['<', '{', '[']);
    !is_markup
        && lines(text)
            .take_while(|(offset, _)| *offset < SEARCHED_BYTES)
            .any(|(_, line)| is_section(line))
}

impl<'a> Las<'a> {
    pub(super) fn read(text: &'a str) -> Result<Self> {
        let header = Header::read(text)?;
        let mut headings = header.headings();
        if headings.is_empty() {
            return Err(invalid("The LAS file names no curves: it needs a ~Curve section."));
        }
        let data = DataSection::of(text, header.data.clone(), headings.len(), header.is_wrapped());
        headings.resize_with(headings.len().max(data.width()), Heading::default);
        let null = Curve { null: header.null(), ..Curve::default() };
        Ok(Self { headings, details: header.details(), null, data, run_on: OnceCell::new() })
    }
}

impl Table for Las<'_> {
    fn headings(&self) -> &[Heading] {
        &self.headings
    }

    fn each_row(&self, take: &mut TakeRow<'_>) -> Result<()> {
        self.data.each_row(self.headings.len(), &self.run_on, take)
    }

    fn value<'c>(
        &self,
        cell: &'c str,
        nth: usize,
        curve: &Curve,
    ) -> std::result::Result<Value<'c>, Fault> {
        let number = match cell {
            _ if is_number(cell) => cell.into(),
            "" => return Ok(Value::Null),
            _ => match plain_number(cell) {
                Some(number) if !curve.is_text() => Cow::Owned(number),
                _ => return Ok(Value::Text(unquoted(cell).into())),
            },
        };
        Ok(match self.headings.first() {
            Some(index) if nth == 0 && index.is_in_seconds => {
                Value::Text(time_at(&number).ok_or("is too far from 1970")?.into())
            }
            _ if nth > 0 && self.null.is_null(&number) => Value::Null,
            _ => Value::Number(number),
        })
    }

    fn log_details(&self) -> Option<&LogDetails> {
        Some(&self.details)
    }

    fn warnings(&self) -> Vec<String> {
        let run_on = self.run_on.get().map(|place| {
            format!("Two numbers run together, first in {place}. Nothing shows where they part, so both are null.")
        });
        let (width, curves) = (self.data.width(), self.headings.len());
        let short = (0 < width && width < curves).then(|| {
            format!(
                "The rows have {width} values for {curves} curves, so the last curves are null."
            )
        });
        run_on.into_iter().chain(short).collect()
    }
}

/// A number with a decimal comma, or with Fortran's letter for the exponent.
fn plain_number(cell: &str) -> Option<String> {
    Some(cell.replacen(',', ".", 1).replacen(['D', 'd'], "E", 1))
        .filter(|number| is_number(number) && (cell.contains(['.', ','])))
}

fn unquoted(cell: &str) -> &str {
    ['"', '\'']
        .into_iter()
        .find_map(|quote| cell.strip_prefix(quote)?.strip_suffix(quote))
        .unwrap_or(cell)
}

/// The time so many seconds after 1970 began, without a zone.
fn time_at(seconds: &str) -> Option<String> {
    let (whole, fraction) = seconds.split_once('.').unwrap_or((seconds, ""));
    let nanoseconds: i128 = format!("{whole}{fraction:0<9.9}").parse().ok()?;
    Some(Timestamp::from_nanosecond(nanoseconds).ok()?.to_string().trim_end_matches('Z').to_owned())
}

#[cfg(test)]
mod tests;
