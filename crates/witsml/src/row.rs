//! Rows and their cells.

use crate::{
    Error, Key, Line,
    error::{excerpt, refuse},
};

/// One row, in the layout that it was read with.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Row {
    /// Its place in the log.
    pub key: Key,
    /// Its cells, separated by commas, as they were written.
    pub line: Line,
}

/// Moves the cells of a row from one layout into another.
#[derive(Debug)]
pub struct ColumnMap {
    /// For each new column, the old one. `None` when nothing moves.
    pub(crate) sources: Option<Vec<Option<usize>>>,
    pub(crate) width: usize,
}

impl ColumnMap {
    /// The row in the new layout. A short row is padded; a long one cannot be moved safely.
    pub fn apply(&self, row: Row) -> Result<Row, Error> {
        let Some(sources) = &self.sources else { return Ok(row) };
        let cells: Vec<&str> = row.line.split(',').collect();
        if cells.len() > self.width {
            refuse!(
                "the row {} has {} cells for {} columns",
                excerpt(&row.line),
                cells.len(),
                self.width
            );
        }
        let moved: Vec<&str> = sources
            .iter()
            .map(|source| source.and_then(|at| cells.get(at).copied()).unwrap_or(""))
            .collect();
        Ok(Row { key: row.key, line: moved.join(",").into() })
    }
}

pub(crate) fn same_cell(a: &str, b: &str) -> bool {
    let (a, b) = (a.trim_ascii(), b.trim_ascii());
    a == b || same_number(a, b)
}

/// Whether two texts spell one number. Beyond 15 digits, a float could not tell them apart.
pub(crate) fn same_number(a: &str, b: &str) -> bool {
    let is_short = |text: &str| {
        text.trim_matches(['0', '.', '-']).bytes().filter(u8::is_ascii_digit).count() <= 15
    };
    a.parse::<f64>().is_ok_and(|number| b.parse() == Ok(number)) && is_short(a) && is_short(b)
}
