//! WITSML 1.4.1 has no quoting. So a comma in a list, or the delimiter in a cell, would make a log unreadable.

use wellgate_resource::{ErrorKind, Result, invalid};
use wellgate_witsml::{Growth, Layout, Object, Row, dialect, excerpt, text_of_cell};

use super::series::SeriesHeader;
use crate::{plan::bounds::Bounds, session::StoreSession};

/// Refuses a log with a mnemonic or a unit that no list could hold.
pub(super) fn require_listable(log: &Object) -> Result<()> {
    let is_listed = log.kind.growth() == Growth::Rows && log.kind.schema().is_141();
    let curves = log.element.children("logCurveInfo").filter(|_| is_listed);
    let mut entries =
        curves.flat_map(|curve| [curve.value("mnemonic"), curve.value("unit")]).flatten();
    match entries.find(|entry| entry.contains(',')) {
        Some(entry) => Err(invalid(format!(
            "{} has a comma, which no mnemonic or unit can have in WITSML 1.4.1.",
            excerpt(entry)
        ))),
        None => Ok(()),
    }
}

/// Refuses rows of which a cell holds the delimiter of their log.
pub(super) fn require_separable(series: &SeriesHeader, rows: &[Row]) -> Result<()> {
    let delimiter = series.layout.delimiter();
    match dialect::in_141(&series.header)
        .then(|| cell_holding(delimiter, &series.layout, rows))
        .flatten()
    {
        Some(cell) => Err(invalid(format!(
            "{cell} holds {delimiter:?}, which parts the cells of this log. Give the log another dataDelimiter."
        ))),
        None => Ok(()),
    }
}

/// Refuses to give a stored log a `delimiter` that one of its cells holds.
pub(super) async fn require_unused(
    store: &StoreSession,
    stored: &SeriesHeader,
    delimiter: &str,
) -> Result<()> {
    if delimiter == stored.layout.delimiter() {
        return Ok(());
    }
    let mut pages = stored.source(store).read(Bounds::default());
    while let Some(rows) = pages.next().await? {
        if let Some(cell) = cell_holding(delimiter, &stored.layout, &rows) {
            return Err(ErrorKind::DataConflict.error(format!(
                "{cell} holds {delimiter:?}, so that cannot become the dataDelimiter."
            )));
        }
    }
    Ok(())
}

/// The first such cell, in words.
fn cell_holding(delimiter: &str, layout: &Layout, rows: &[Row]) -> Option<String> {
    // A comma can be within a cell only between quotes.
    let sign = if delimiter == "," { "\"" } else { delimiter };
    rows.iter().filter(|row| row.line.contains(sign)).find_map(|row| {
        let cell = layout.cells(row).map(text_of_cell).find(|cell| cell.contains(delimiter))?;
        Some(format!("The cell {} at index {}", excerpt(&cell), layout.index_text(row)))
    })
}
