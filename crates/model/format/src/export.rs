//! Writes a table piece by piece, so that it can be streamed.

mod csv;
mod json;
mod las;
mod parquet;
mod plain;

pub(crate) use csv::{field as push_csv_field, is_not_available, unguarded};
pub use json::{curves_json, push_json_row};
pub use las::{LasHeader, LasRange};
pub use parquet::ParquetWriter;
use wellgate_resource::{Batch, Result};
use wellgate_witsml::{Axis, Curve, Key, Object, Row};

use self::{las::Las, plain::Plain};
use crate::{LogTable, blocks::BlockTables};

/// Writes the rows of one table in one format.
pub struct Writer {
    columns: Vec<Curve>,
    style: Style,
    has_rows: bool,
}

enum Style {
    Json,
    Csv { with_units: bool },
    Las(Las),
}

impl Writer {
    /// `{"curves": […], "rows": [[…]]}`.
    pub fn json(columns: &[Curve]) -> Self {
        Self::new(columns, Style::Json)
    }

    /// CSV with one header row.
    pub fn csv(columns: &[Curve]) -> Self {
        Self::new(columns, Style::Csv { with_units: false })
    }

    /// CSV whose headings have their units, as in `GR (gAPI)`.
    pub fn csv_with_units(columns: &[Curve]) -> Self {
        Self::new(columns, Style::Csv { with_units: true })
    }

    /// LAS 2.0, for a log with this header.
    pub fn las(columns: &[Curve], log: &Object, axis: Axis, range: &LasRange) -> Self {
        Self::las_with(columns, &LasHeader::new(log, axis, range))
    }

    /// LAS 2.0, with all that its header can say.
    pub fn las_with(columns: &[Curve], header: &LasHeader<'_>) -> Self {
        Self::new(columns, Style::Las(Las::new(columns, header)))
    }

    fn new(columns: &[Curve], style: Style) -> Self {
        Self { columns: columns.to_vec(), style, has_rows: false }
    }

    /// What comes before the rows.
    pub fn head(&self) -> String {
        match &self.style {
            Style::Json => format!("{{\"curves\":{},\n\"rows\":[", curves_json(&self.columns)),
            Style::Csv { with_units } => csv::head(&self.columns, *with_units),
            Style::Las(las) => las.head.clone(),
        }
    }

    /// Appends one row. A missing value is an empty cell.
    pub fn row(&mut self, key: Option<Key>, cells: &[&str], out: &mut String) {
        match &mut self.style {
            Style::Json => {
                out.push_str(if self.has_rows { ",\n" } else { "\n" });
                push_json_row(&self.columns, cells, out);
            }
            Style::Csv { .. } => csv::row(&self.columns, cells, out),
            Style::Las(las) => las.row(&self.columns, key, cells, out),
        }
        self.has_rows = true;
    }

    /// The text of a page of a log.
    pub fn page(&mut self, table: &LogTable, rows: &[Row]) -> Result<String> {
        let mut out = String::with_capacity(rows.iter().map(|row| row.line.len() + 8).sum());
        let (mut rest, plain) =
            (rows, Plain::new(table).filter(|_| !matches!(self.style, Style::Las(_))));
        while !rest.is_empty() {
            let (others, after) = rest.split_at(
                rest.iter()
                    .take_while(|row| plain.as_ref().is_none_or(|plain| !plain.fits(&row.line)))
                    .count(),
            );
            if !others.is_empty() {
                table.each_row(others, |key, cells| self.row(Some(key), cells, &mut out))?;
            }
            let Some(((row, after), plain)) = after.split_first().zip(plain.as_ref()) else {
                break;
            };
            let [before, blank, end] =
                match (&self.style, std::mem::replace(&mut self.has_rows, true)) {
                    (Style::Json, true) => [",\n[", "null", "]"],
                    (Style::Json, false) => ["\n[", "null", "]"],
                    _ => ["", "", "\n"],
                };
            out.push_str(before);
            plain.push(&row.line, blank, &mut out);
            out.push_str(end);
            rest = after;
        }
        match &self.style {
            Style::Las(las) => las.require_no_false_null().map(|()| out),
            _ => Ok(out),
        }
    }

    /// The text of a batch of a wellLog.
    pub fn batch(&mut self, tables: &BlockTables, batch: &Batch) -> Result<String> {
        if let Some(table) = tables.only_table() {
            return self.page(table, &batch.1);
        }
        let mut out = String::new();
        tables.each_row(batch, |key, cells| self.row(Some(key), cells, &mut out))?;
        Ok(out)
    }

    /// What comes after the rows.
    pub fn tail(&self) -> &'static str {
        if matches!(self.style, Style::Json) { "\n]}\n" } else { "" }
    }
}

#[cfg(test)]
mod tests;
