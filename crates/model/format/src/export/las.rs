//! LAS 2.0, which holds nothing but numbers. A time index becomes seconds since 1970, an array one
//! column for each item, and other text is put in quotes, as LAS 3.0 does.

mod header;

use wellgate_resource::{ErrorKind, Result};
use wellgate_witsml::{Axis, Curve, Key};

pub use self::header::{LasHeader, LasRange};
use self::header::{index_text, width};
use crate::number::is_number;

pub(super) struct Las {
    pub(super) head: String,
    axis: Axis,
    /// Has just the file's null value.
    null: Curve,
    /// Whether a value has come that would read as null.
    has_false_null: bool,
}

impl Las {
    pub(super) fn new(columns: &[Curve], header: &LasHeader<'_>) -> Self {
        let null = header.null(columns);
        let head = header.text(columns, &null);
        Self {
            head,
            axis: header.axis,
            null: Curve { null: Some(null), ..Curve::default() },
            has_false_null: false,
        }
    }

    pub(super) fn row(
        &mut self,
        columns: &[Curve],
        key: Option<Key>,
        cells: &[&str],
        out: &mut String,
    ) {
        match key.filter(|_| self.axis.by_time()) {
            Some(key) => out.push_str(&index_text(self.axis, key)),
            None => out.extend(cells.first().copied()),
        }
        for (column, cell) in columns.iter().zip(cells).skip(1) {
            let Some(width) = width(column) else {
                self.value(column, cell, out);
                continue;
            };
            // The last column takes all that is left, so an array that is too long loses nothing.
            let mut rest = *cell;
            for left in (0..width).rev() {
                let (item, more) =
                    rest.split_once(char::is_whitespace).filter(|_| left > 0).unwrap_or((rest, ""));
                self.value(column, item, out);
                rest = more.trim_start();
            }
        }
        out.push('\n');
    }

    /// The null is chosen before the later rows of a long log are known.
    pub(super) fn require_no_false_null(&self) -> Result<()> {
        match self.has_false_null {
            true => Err(ErrorKind::DataConflict.error("A value equals the null that was chosen for the LAS file. Ask for a shorter range.")),
            false => Ok(()),
        }
    }

    fn value(&mut self, column: &Curve, text: &str, out: &mut String) {
        if column.is_missing(text) {
            out.extend([" ", self.null.null.as_deref().unwrap_or_default()]);
        } else if is_number(text) {
            self.has_false_null |= self.null.is_null(text);
            out.extend([" ", text]);
        } else {
            // LAS has no escapes, so a text that holds both kinds of quote loses the difference.
            let quote = if text.contains('"') && !text.contains('\'') { "'" } else { "\"" };
            let text = if quote == "'" { text.to_owned() } else { text.replace('"', "'") };
            out.extend([" ", quote, &text.replace(char::is_control, " "), quote]);
        }
    }
}
