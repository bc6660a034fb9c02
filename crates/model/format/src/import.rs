//! Takes a client's table, by mnemonic, as rows or stations for a stored object.
//!
//! `csv` and `json` read the text and hand its headings and cells to an [`Intake`], which checks
//! them against the stored header.

mod csv;
mod decimal;
mod intake;
mod json;
mod target;

pub use decimal::DecimalMark;
use wellgate_resource::{Addition, Result};
use wellgate_witsml::Object;

use self::intake::Intake;

/// A table as a client sent it, in JSON or CSV.
#[derive(Debug)]
pub struct Upload<'a> {
    /// Its text.
    pub text: &'a str,
    /// The decimal mark of a CSV file, if the client has named it.
    pub decimal_mark: Option<DecimalMark>,
    /// What it is for.
    pub purpose: Purpose,
}

/// What a table is sent for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Curves that it lacks are null.
    Append,
    /// It needs every curve, since the values of one that it lacked would be lost.
    Replace,
}

impl Upload<'_> {
    /// What the table comes to for `stored`. One bad cell refuses it all.
    pub fn fit(&self, stored: &Object) -> Result<Addition> {
        let mut intake = Intake::new(stored, self.purpose)?;
        let start = self.text.trim_start();
        let in_array = start
            .strip_prefix('[')
            .is_some_and(|rest| rest.trim_start().starts_with(['{', '[', ']']));
        match start.starts_with('{') || in_array {
            true => json::read(self.text, &mut intake)?,
            false => csv::read(self.text, self.decimal_mark, &mut intake)?,
        }
        intake.finish()
    }
}

#[cfg(test)]
mod tests;
