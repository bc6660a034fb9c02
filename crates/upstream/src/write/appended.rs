//! Reads back the rows that an append or a create has added, a slice at a time.

use wellgate_resource::{Effects, Error, ErrorKind, Result};
use wellgate_witsml::{Key, Row};

use super::{
    rows::{Target, replace_range},
    series::SeriesHeader,
    stored_rows::stored_rows,
};
use crate::{
    clock::Clock,
    plan::{bounds::Bounds, rows::SLACK},
    read::{Loaded, Scope, require},
    session::StoreSession,
    verify::{RowComparison, State, is_empty_row, same_index},
};

/// So many rows are compared at once, which bounds what is held beside the request's own.
const SLICE: usize = 10_000;

/// Rows that were sent to the end of a series.
pub(super) struct Appended<'a> {
    pub(super) series: &'a SeriesHeader,
    pub(super) clock: &'a Clock,
    pub(super) rows: &'a [Row],
    /// The last rows before them, if those were read.
    pub(super) tail: &'a [Row],
}

/// A range that the store has made a mess of, and what it should hold.
struct Repair {
    range: Bounds,
    rows: Vec<Row>,
    /// Why the append has failed all the same.
    error: Option<Error>,
}

/// Verifies rows that were added to a log or a block, and remembers where a log now ends.
pub(super) async fn verify_appended(store: &StoreSession, appended: Appended<'_>) -> Result<()> {
    let Appended { series, clock, rows, .. } = appended;
    let (Some(first), Some(last)) = (rows.first(), rows.last()) else { return Ok(()) };
    let place = |row: &Row| clock.place(&series.layout, row);
    if series.layout.curves().len() == 1 && has_only_unseen_rows(store, series, last).await? {
        return Ok(());
    }
    let start = clock.mark(clock.advance(place(first), -SLACK));
    let bounds = Bounds::starting_at((!clock.is_unknown()).then_some(start));
    let mut source = series.source(store);
    source.clock = clock.clone();
    let mut cursor = source.read(bounds).expecting(place(last));
    let (mut stored, mut rest, mut end) = (Vec::new(), rows, None);
    while let Some(split) = rest.get(SLICE.min(rest.len()).saturating_sub(1)) {
        let slice;
        (slice, rest) = rest.split_at(rest.partition_point(|row| row.key <= split.key));
        let with_values = slice.iter().filter(|row| !is_empty_row(&series.layout, row)).count();
        let (finding, repair, reached) = loop {
            let page =
                if stored.len() < with_values { cursor.next().await? } else { Some(Vec::new()) };
            let is_at_end = page.is_none();
            stored.extend(page.into_iter().flatten());
            if stored.len() < with_values && !is_at_end {
                continue;
            }
            let comparison = compare_appended(store, &appended, slice, &stored);
            let reached = comparison
                .entries
                .iter()
                .rev()
                .find(|entry| entry.wanted.is_some())
                .map(|entry| entry.key);
            let (finding, is_passed) =
                (comparison.finding_of_wanted(), stored.last().map(|row| row.key) > reached);
            let repair = repair(&comparison, appended.tail);
            if finding.holds() || is_at_end || is_passed {
                break (finding, repair, reached);
            }
            match cursor.next().await? {
                Some(page) => stored.extend(page),
                None => break (finding, repair, reached),
            }
        };
        if let Some(repair) = repair {
            run_repair(store, series, repair).await?;
        }
        finding.conclude(&store.shared.observed)?;
        end = reached.max(stored.last().map(|row| row.key));
        stored.retain(|row| Some(row.key) > reached);
    }
    if !series.is_block() {
        store.shared.tails.remember(&series.address, end);
    }
    Ok(())
}

/// Whether a log that has only its index curve shows no row, though its header ends at `last`.
/// On a store that gives no rows for the index alone, that is all the proof there is.
async fn has_only_unseen_rows(
    store: &StoreSession,
    log: &SeriesHeader,
    last: &Row,
) -> Result<bool> {
    if !log.source(store).peek(&Bounds::default()).await?.1.is_empty() {
        return Ok(false);
    }
    let header = log.as_stored_in(&require(store, &log.address, Scope::Bare).await?.object)?.header;
    let end = header.value(log.layout.axis().range_names()[1]);
    let (index, zone) = (log.layout.index_text(last), store.shared.settings.zone.as_ref());
    Ok(end.is_some_and(|end| same_index(&index, end, zone).is_some()))
}

fn compare_appended<'a>(
    store: &StoreSession,
    appended: &Appended<'a>,
    slice: &'a [Row],
    stored: &'a [Row],
) -> RowComparison<'a> {
    let (layout, allowance) = (&appended.series.layout, store.allowance_after());
    RowComparison::new(layout, appended.clock, [slice, stored], &Bounds::default(), &allowance)
}

/// Verifies rows that were added to a block of the wellLog `now`.
pub(super) async fn verify_in_block(
    store: &StoreSession,
    now: &Loaded,
    series: &SeriesHeader,
    rows: &[Row],
) -> Result<()> {
    let (range, allowance) = (Bounds::default(), store.allowance_after());
    let stored = stored_rows(store, now, series, &range, rows).await?;
    let comparison =
        RowComparison::new(&series.layout, &stored.clock, [rows, &stored.rows], &range, &allowance);
    comparison.finding_of_wanted().conclude(&store.shared.observed)
}

async fn run_repair(
    store: &StoreSession,
    series: &SeriesHeader,
    Repair { range, rows, error }: Repair,
) -> Result<()> {
    let now = require(store, &series.address, Scope::Versioned).await?;
    replace_range(store, now, Target { series, range: &range, rows: &rows }).await?;
    match error {
        Some(error) => Err(Error { effects: Effects::Partial, ..error }),
        None => Ok(()),
    }
}

/// What is to be undone where a new row has met a stored one, because the header's end lagged or
/// the store rounded the new index. A twin goes, and a row of `tail` that was overwritten returns.
fn repair(comparison: &RowComparison<'_>, tail: &[Row]) -> Option<Repair> {
    let layout = comparison.layout;
    let (mut rows, mut ends, mut error) = (Vec::new(), None::<(Key, Key)>, None);
    for group in comparison.entries.chunk_by(|a, b| a.key == b.key) {
        let (key, new) = (group.first()?.key, group.iter().find_map(|entry| entry.wanted));
        let unwanted = group.iter().filter(|entry| entry.state == State::Surplus);
        let mut old: Vec<&Row> = unwanted.filter_map(|entry| entry.stored).collect();
        let mut sent =
            group.iter().filter(|entry| entry.wanted.is_some()).filter_map(|entry| entry.stored);
        let is_twin = sent.clone().any(|row| old.iter().any(|old| layout.same_values(old, row)));
        let was_overwritten =
            old.is_empty() && new.is_some() && tail.iter().any(|row| row.key == key);
        if was_overwritten {
            old = tail.iter().filter(|row| row.key == key).collect();
            let index = layout.index_text(new?);
            error.get_or_insert(ErrorKind::NotApplied.error(format!(
                "The store rounds the index {index} to that of a stored row, which has been kept. The new row is not stored."
            )));
        }
        if is_twin || was_overwritten {
            ends = Some((ends.map_or(key, |(first, _)| first), key));
            rows.extend(old.into_iter().cloned());
        } else {
            rows.extend(old.into_iter().chain(sent.by_ref()).cloned());
        }
    }
    let (first, last) = ends?;
    rows.retain(|row| (first..=last).contains(&row.key));
    let [start, end] = [first, last].map(|key| Some(comparison.clock.mark(key)));
    Some(Repair { range: Bounds { start, end, limit: None }, rows, error })
}
