//! Takes a client's file as rows or stations for a stored object, or as a new log.
//!
//! `json`, `csv` and `las` each read their text as a `Table` of headings and cells, and a workbook is
//! first written as CSV. `checker` fits any table to the curves of a header, which is the stored one
//! or one that `new_log` has made.

mod cells;
mod checker;
mod columns;
mod csv;
mod decimal;
mod encoding;
mod json;
mod las;
mod new_log;
mod nodes;
mod options;
mod purpose;
mod report;
mod table;
mod target;
mod times;
mod workbook;

use bytes::Bytes;
pub use decimal::DecimalMark;
pub use options::TableOptions;
pub use purpose::Purpose;
pub use report::Understanding;
pub use times::DateOrder;
use wellgate_resource::{Addition, Result, invalid};
use wellgate_witsml::{Curve, Kind, Line, Object};

use self::{
    checker::fit_table,
    csv::{Csv, Origin},
    json::JsonTable,
    las::Las,
    table::Table,
    target::Target,
};

/// A table as a client sent it. Its format is known by its content.
#[derive(Debug)]
pub struct TableFile {
    text: Line,
    format: Format,
    options: TableOptions,
    /// What has been found out by opening it.
    understanding: Understanding,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Format {
    Json,
    Csv(Origin),
    Las,
}

impl TableFile {
    /// Whether `bytes` are a workbook or a LAS file, which no other body is mistaken for.
    pub fn is_workbook_or_las(bytes: &[u8]) -> bool {
        let start = bytes.get(..las::SEARCHED_BYTES).unwrap_or(bytes);
        let ascii =
            start.iter().filter(|byte| (1..0x80).contains(*byte)).map(|byte| char::from(*byte));
        workbook::is_workbook(bytes) || las::is_las(&ascii.collect::<String>())
    }

    /// How much memory [`TableFile::open`] will take. It fails for a workbook that unpacks to more
    /// than `limit` bytes.
    pub fn memory_to_open(bytes: &[u8], limit: usize) -> Result<usize> {
        match workbook::is_workbook(bytes) {
            true => workbook::memory_to_read(bytes, limit),
            false if str::from_utf8(bytes).is_ok() => Ok(0),
            false => Ok(bytes.len().saturating_mul(2)),
        }
    }

    /// Decodes a file, or one sheet of it, into at most `limit` bytes. `label` is the charset that it came with.
    pub fn open(
        bytes: Bytes,
        label: Option<&str>,
        options: TableOptions,
        limit: usize,
    ) -> Result<Self> {
        let mut understanding = Understanding::default();
        if workbook::is_workbook(&bytes) {
            let text = workbook::sheet_as_csv(&bytes, &options, limit, &mut understanding)?.into();
            return Ok(Self {
                text,
                format: Format::Csv(Origin::Workbook),
                options,
                understanding,
            });
        }
        if options.sheet.is_some() {
            return Err(invalid("The parameter sheet is for a workbook, and this file is none."));
        }
        let text = encoding::decode(bytes, options.charset.as_deref(), label, &mut understanding)?;
        let (format, name) = match &*text {
            text if text.trim().is_empty() => return Err(invalid("The body is empty.")),
            text if json::is_json(text) => (Format::Json, "json"),
            text if las::is_las(text) => (Format::Las, "las"),
            _ => (Format::Csv(Origin::Text), "csv"),
        };
        understanding.format = name;
        Ok(Self { text, format, options, understanding })
    }

    /// The table as text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// What the table comes to for `stored`. One bad cell refuses it all.
    pub fn fit(&self, stored: &Object, purpose: Purpose) -> Result<(Addition, Understanding)> {
        let (target, curves) = Target::of(stored, self.text.len())?;
        let (table, mut understanding) = (self.table(&curves)?, self.understanding.clone());
        let columns = columns::for_stored(&*table, &curves, &self.options, &mut understanding)?;
        let fit = checker::Fit { stored, target, curves, purpose, options: &self.options };
        Ok((fit_table(&*table, columns, fit, &mut understanding)?, understanding))
    }

    /// The header of a log of `kind` that has the table's columns, and its rows.
    pub fn to_new_log(&self, kind: Kind) -> Result<(Object, Addition, Understanding)> {
        let (table, mut understanding) = (self.table(&[])?, self.understanding.clone());
        let columns = columns::for_new_log(&*table, &self.options, &mut understanding)?;
        let mut log = new_log::header(kind, &*table, &columns, &mut understanding)?;
        let (target, curves) = Target::of(&log, self.text.len())?;
        let fit = checker::Fit {
            stored: &log,
            target,
            curves,
            purpose: Purpose::Append,
            options: &self.options,
        };
        let rows = fit_table(&*table, columns, fit, &mut understanding)?;
        new_log::set_direction(&mut log, &rows)?;
        Ok((log, rows, understanding))
    }

    /// `curves` are those that the headings are expected to name, if any are known.
    fn table<'a>(&'a self, curves: &[Curve]) -> Result<Box<dyn Table + 'a>> {
        Ok(match self.format {
            Format::Json => {
                Box::new(JsonTable::read(&self.text, curves.len() + self.options.ignore.len())?)
            }
            Format::Csv(origin) => Box::new(Csv::read(&self.text, origin, curves, &self.options)?),
            Format::Las => Box::new(Las::read(&self.text)?),
        })
    }
}

#[cfg(test)]
mod tests;
