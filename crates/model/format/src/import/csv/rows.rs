//! Those rows of a CSV file that are not empty.

use std::io::{Chain, Read};

use csv::{ReaderBuilder, StringRecord};
use wellgate_resource::{Result, invalid};

use crate::import::table::Place;

/// Where a CSV text comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    Text,
    /// A sheet, with one line for each of its rows.
    Workbook,
}

/// A place among the rows.
pub(super) struct Rows<'a> {
    text: &'a str,
    origin: Origin,
    reader: csv::Reader<Chain<&'a [u8], &'static [u8]>>,
    record: StringRecord,
}

impl<'a> Rows<'a> {
    pub(super) fn new(text: &'a str, origin: Origin, delimiter: u8) -> Self {
        let reader = ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(delimiter)
            // The line break at the end shows up in a cell whose quote is not closed.
            .from_reader(text.as_bytes().chain(&b"\n"[..]));
        Self { text, origin, reader, record: StringRecord::new() }
    }

    /// Moves to the next row, and tells whether there is one.
    pub(super) fn advance(&mut self) -> Result<bool> {
        while self
            .reader
            .read_record(&mut self.record)
            .map_err(|error| invalid(format!("The CSV cannot be read: {error}.")))?
        {
            // Old editors end a file with Ctrl-Z.
            if self.cells().any(|cell| !matches!(cell, "" | "\u{1a}")) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub(super) fn place(&self) -> Place<'a> {
        let word = if self.origin == Origin::Workbook { "row" } else { "line" };
        Place::At(
            word,
            self.text,
            self.record.position().map_or(0, |position| position.byte() as usize),
        )
    }

    pub(super) fn width(&self) -> usize {
        self.record.len()
    }

    pub(super) fn has_line_break(&self) -> bool {
        self.record.as_slice().contains('\n')
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = &str> {
        self.record.iter().map(str::trim)
    }

    /// Spreadsheets leave out the empty cells at the end of a row.
    pub(super) fn cell(&self, nth: usize) -> &str {
        self.record.get(nth).unwrap_or_default().trim()
    }
}
