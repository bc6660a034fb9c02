//! Writes a table piece by piece, so that it can be streamed.

mod csv;
mod json;
mod las;

pub(crate) use csv::is_guarded;
pub use json::{curves_json, push_json_row};
pub use las::LasRange;
use wellgate_witsml::{Axis, Curve, Key, Object};

use self::las::Las;

/// Writes the rows of one table in one format.
pub struct Writer {
    columns: Vec<Curve>,
    style: Style,
    has_rows: bool,
}

enum Style {
    Json,
    Csv,
    Las(Las),
}

impl Writer {
    /// `{"curves": […], "rows": [[…]]}`.
    pub fn json(columns: &[Curve]) -> Self {
        Self::new(columns, Style::Json)
    }

    /// CSV with one header row.
    pub fn csv(columns: &[Curve]) -> Self {
        Self::new(columns, Style::Csv)
    }

    /// LAS 2.0, for a log with this header.
    pub fn las(columns: &[Curve], log: &Object, axis: Axis, range: &LasRange) -> Self {
        Self::new(columns, Style::Las(Las::new(columns, &log.element, axis, range)))
    }

    fn new(columns: &[Curve], style: Style) -> Self {
        Self { columns: columns.to_vec(), style, has_rows: false }
    }

    /// What comes before the rows.
    pub fn head(&self) -> String {
        match &self.style {
            Style::Json => format!("{{\"curves\":{},\n\"rows\":[", curves_json(&self.columns)),
            Style::Csv => csv::head(&self.columns),
            Style::Las(las) => las.head.clone(),
        }
    }

    /// Appends one row. A missing value is an empty cell.
    pub fn row(&mut self, key: Option<Key>, cells: &[&str], out: &mut String) {
        match &self.style {
            Style::Json => {
                out.push_str(if self.has_rows { ",\n" } else { "\n" });
                push_json_row(&self.columns, cells, out);
            }
            Style::Csv => csv::row(&self.columns, cells, out),
            Style::Las(las) => las.row(&self.columns, key, cells, out),
        }
        self.has_rows = true;
    }

    /// What comes after the rows.
    pub fn tail(&self) -> &'static str {
        if matches!(self.style, Style::Json) { "\n]}\n" } else { "" }
    }
}

#[cfg(test)]
mod tests;
