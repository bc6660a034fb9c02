//! Released items that others have superseded.

#![allow(deprecated, reason = "they are defined here")]

use wellgate_resource::{Addition, Result};
use wellgate_witsml::Object;

use crate::import::{DecimalMark, Purpose, TableFile, TableOptions};

/// A table as a client sent it, in JSON or CSV.
#[derive(Debug)]
#[deprecated(note = "use `TableFile`, which takes workbooks and more options")]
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
        let options = TableOptions { decimal_mark: self.decimal_mark, ..TableOptions::default() };
        let file = TableFile::open(self.text.to_owned().into(), None, options, usize::MAX)?;
        Ok(file.fit(stored, self.purpose)?.0)
    }
}
