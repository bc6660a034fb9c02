//! What to send to a store that updates curve by curve. It clears each curve from the first to the last
//! value that it is sent for it, so a curve that has not changed need not be touched at all.

use std::{collections::BTreeSet, ops::Range};

use wellgate_witsml::{Layout, Row};

use crate::verify::{Entry, RowComparison, State, is_no_value};

/// The layout of the index, and of the curves in which a `run` of entries is not yet as wanted.
pub(crate) fn changed_curves(rows: &RowComparison<'_>, run: &Range<usize>) -> Layout {
    let (layout, mut changed) = (rows.layout, BTreeSet::new());
    let entries = rows.entries.iter().take(run.end).skip(run.start);
    for entry in entries.filter(|entry| !matches!(entry.state, State::Held | State::Outside)) {
        let [wanted, stored] = [entry.wanted, entry.stored].map(|row| values(layout, row));
        let differing = layout
            .curves()
            .iter()
            .zip(wanted.zip(stored))
            .filter(|(_, (wanted, stored))| wanted != stored);
        changed.extend(differing.map(|(curve, _)| curve.id.as_str()));
    }
    layout.narrowed(|curve| changed.contains(curve.id.as_str()))
}

/// `run`, with as many rows that are right on either side, up to `most`, as put each cell that is to be
/// cleared between two values of its curve. One update then does it all.
pub(super) fn with_spans(rows: &RowComparison<'_>, run: Range<usize>, most: usize) -> Range<usize> {
    let entries = rows
        .entries
        .iter()
        .take(run.end)
        .skip(run.start)
        .filter(|entry| entry.state == State::Changed);
    let cleared: BTreeSet<usize> = entries
        .flat_map(|entry| {
            let [wanted, stored] = [entry.wanted, entry.stored].map(|row| values(rows.layout, row));
            wanted
                .zip(stored)
                .enumerate()
                .filter(|(_, (wanted, stored))| wanted.is_none() && stored.is_some())
                .map(|(column, _)| column)
        })
        .collect();
    let reach = |neighbours: &mut dyn Iterator<Item = &Entry<'_>>, column: usize| {
        let mut held = neighbours.take(most).take_while(|entry| entry.state == State::Held);
        held.position(|entry| values(rows.layout, entry.wanted).nth(column).flatten().is_some())
            .map(|distance| distance + 1)
    };
    let span = |column: usize| {
        let before = reach(&mut rows.entries.iter().take(run.start).rev(), column)?;
        Some(run.start - before..run.end + reach(&mut rows.entries.iter().skip(run.end), column)?)
    };
    cleared
        .into_iter()
        .filter_map(span)
        .fold(run.clone(), |all, span| all.start.min(span.start)..all.end.max(span.end))
}

/// For each curve, the value that `row` has, if there is a row and a value.
fn values<'a>(layout: &'a Layout, row: Option<&'a Row>) -> impl Iterator<Item = Option<&'a str>> {
    let cells = row.into_iter().flat_map(|row| layout.cells(row)).chain(std::iter::repeat(""));
    layout
        .curves()
        .iter()
        .zip(cells)
        .map(|(curve, cell)| (!is_no_value(curve, cell)).then_some(cell.trim_ascii()))
}
