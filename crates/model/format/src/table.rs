use std::borrow::Cow;

use wellgate_resource::{ErrorKind, Result};
use wellgate_witsml::{Curve, Key, Layout, Row, excerpt, text_of_cell};

/// The rows of a log, or of a block, as a table whose first column is the index.
#[derive(Debug, Clone)]
pub struct LogTable {
    layout: Layout,
    columns: Vec<Curve>,
}

impl LogTable {
    /// The table for rows in `layout`.
    pub fn new(layout: Layout) -> Self {
        let index = layout.index_column();
        let others = layout.curves().iter().enumerate().filter(|(at, _)| Some(*at) != index);
        let mut columns: Vec<Curve> = [layout.index_curve()]
            .into_iter()
            .chain(others.map(|(_, curve)| curve))
            .cloned()
            .collect();
        if let Some(index) = columns.first_mut() {
            // An index is never missing, even one that equals the null value.
            index.null = None;
            index.data_type =
                Some(if layout.axis().by_time() { "date time" } else { "double" }.to_owned());
        }
        Self { layout, columns }
    }

    /// Its columns.
    pub fn columns(&self) -> &[Curve] {
        &self.columns
    }

    /// The layout of the rows that it takes.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// Gives each row to `take`, with one cell for each column. A missing value is an empty cell.
    pub fn each_row(&self, rows: &[Row], mut take: impl FnMut(Key, &[&str])) -> Result<()> {
        let index = self.layout.index_column();
        let implied: Vec<String> = rows
            .iter()
            .take_while(|_| index.is_none())
            .map(|row| self.layout.index_text(row))
            .collect();
        let mut cells: Vec<&str> = Vec::with_capacity(self.columns.len());
        for (nth, row) in rows.iter().enumerate() {
            cells.clear();
            cells.extend(implied.get(nth).map(String::as_str));
            cells.extend(self.layout.cells(row).map(str::trim_ascii));
            if cells.len() > self.columns.len() {
                return Err(ErrorKind::StoreFailed.error(format!(
                    "The stored row at index {}, {}, has {} cells for {} curves, so its values cannot be placed. The XML document shows it as it is.",
                    self.layout.index_text(row),
                    excerpt(&row.line),
                    self.layout.cells(row).count(),
                    self.layout.curves().len(),
                )));
            }
            cells.resize(self.columns.len(), "");
            if let Some(before) = index.and_then(|index| cells.get_mut(..=index)) {
                before.rotate_right(1);
            }
            for (cell, column) in cells.iter_mut().zip(&self.columns) {
                if column.is_missing(cell) {
                    *cell = "";
                }
            }
            if row.line.contains('"') {
                let texts: Vec<Cow<'_, str>> = cells.iter().copied().map(text_of_cell).collect();
                take(row.key, &texts.iter().map(AsRef::as_ref).collect::<Vec<_>>());
            } else {
                take(row.key, &cells);
            }
        }
        Ok(())
    }
}
