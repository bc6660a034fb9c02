//! Takes a client's table, by mnemonic, as rows or stations for a stored object.
//!
//! `csv` and `json` read the text and hand its headings and cells to a [`TableChecker`], which checks
//! them against the stored header.

mod checker;
mod csv;
mod decimal;
mod json;
mod purpose;
mod target;

pub use decimal::DecimalMark;
pub use purpose::Purpose;
use wellgate_resource::{Addition, Result};
use wellgate_witsml::Object;

use self::checker::TableChecker;
use crate::Json;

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

impl Upload<'_> {
    /// What the table comes to for `stored`. One bad cell refuses it all.
    pub fn fit(&self, stored: &Object) -> Result<Addition> {
        let mut checker = TableChecker::new(stored, self.purpose, self.text.len())?;
        let start = self.text.trim_start();
        let in_array = start.strip_prefix('[').is_some_and(|rest| {
            rest.trim_start().starts_with(['{', '[', ']']) || Json::follows_comments(rest)
        });
        match start.starts_with('{') || in_array || Json::follows_comments(start) {
            true => json::read(self.text, &mut checker)?,
            false => csv::read(self.text, self.decimal_mark, &mut checker)?,
        }
        checker.finish()
    }
}

#[cfg(test)]
mod tests;
