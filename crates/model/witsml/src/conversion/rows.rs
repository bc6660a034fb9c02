//! A 1.3.1 log's rows as 1.4.1 has them: the index first, a cell for every curve, and times with a zone.

use std::borrow::Cow;

use jiff::tz::TimeZone;

use super::{notes::Notes, zone::with_zone};
use crate::{
    Curve, Error, Layout, Line, Row, cells,
    dialect::{ROW, TABLE},
    error::{excerpt, refuse},
};

/// Converts the rows of one log.
#[derive(Debug, Clone)]
pub struct RowConversion {
    layout: Layout,
    /// The new places of the columns that hold times.
    times: Vec<usize>,
    zone: Option<TimeZone>,
}

impl RowConversion {
    pub(super) fn new(layout: &Layout, zone: Option<&TimeZone>) -> Self {
        Self { layout: layout.clone(), times: time_columns(layout), zone: zone.cloned() }
    }

    /// For rows that go the other way, to a version that takes any time.
    pub(super) fn without_zones(layout: &Layout) -> Self {
        Self { layout: layout.clone(), times: Vec::new(), zone: None }
    }

    /// The line of `row` in the other version. `notes` is told if a time has got a zone.
    pub fn line(&self, row: &Row, notes: &mut Notes) -> Result<Line, Error> {
        let (layout, width) = (&self.layout, self.layout.curves().len());
        let count = cells::count(&row.line, width);
        if count > width {
            refuse!("the row {} has {count} cells for {width} curves", excerpt(&row.line));
        }
        if count == width && layout.index_column() == Some(0) && self.times.is_empty() {
            return Ok(row.line.clone());
        }
        let mut cells: Vec<Cow<'_, str>> = layout.cells(row).map(Cow::from).collect();
        cells.resize(width, Cow::default());
        let index = match layout.index_column().filter(|column| *column < width) {
            Some(column) => cells.remove(column),
            None => layout.index_text(row).into(),
        };
        cells.insert(0, index);
        for place in &self.times {
            let Some(cell) = cells.get_mut(*place) else { continue };
            if let Some(zoned) = with_zone(cell, self.zone.as_ref(), "a row")? {
                *cell = zoned.into();
                notes.supply(format!("{TABLE}/{ROW}"));
            }
        }
        Ok(cells.join(",").into())
    }
}

/// The index, and then the other curves in their order.
pub(super) fn columns(layout: &Layout) -> impl Iterator<Item = &Curve> {
    let others = layout
        .curves()
        .iter()
        .enumerate()
        .filter(|(place, _)| Some(*place) != layout.index_column());
    [layout.index_curve()].into_iter().chain(others.map(|(_, curve)| curve))
}

/// The places of the times among [`columns`].
pub(super) fn time_columns(layout: &Layout) -> Vec<usize> {
    let is_time = |place: usize, curve: &Curve| {
        if place == 0 { layout.axis().by_time() } else { curve.is_time() }
    };
    columns(layout)
        .enumerate()
        .filter(|(place, curve)| is_time(*place, curve))
        .map(|(place, _)| place)
        .collect()
}
