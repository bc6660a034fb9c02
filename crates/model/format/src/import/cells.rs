//! One checked row of a table, in the order of the stored columns.

use std::borrow::Cow;

/// For each stored column, its cell, unless the table lacks that column. Empty is null.
pub(super) type Cells<'a> = [Option<Cow<'a, str>>];

/// What is wrong with a row.
pub(super) type Fault = String;

pub(super) fn cell<'a>(cells: &'a Cells<'_>, at: usize) -> &'a str {
    cells.get(at).and_then(Option::as_deref).unwrap_or_default()
}
