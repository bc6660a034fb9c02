//! Finds where a log or a block ends, before rows are appended to it. Its header may lag.

use wellgate_resource::Result;
use wellgate_witsml::{Key, Row, dialect::row_count};

use super::{
    series::SeriesHeader,
    stored_rows::{StoredRows, hidden_rows, keys_near},
};
use crate::{
    clock::Clock,
    habits::Habit,
    plan::{bounds::Bounds, rows::SLACK},
    read::Cursor,
    session::StoreSession,
    verify::{decimals, is_empty_row, same_index},
};

/// How far past the header's end to look for rows, in the unit of the index or in seconds.
const JUST_PAST: f64 = 1e-6;

/// What is known of the end before any row has been read.
pub(super) struct End {
    /// By the header.
    claimed: Option<Key>,
    /// By this gateway's last write, if it remembers one.
    pub(super) remembered: Option<Option<Key>>,
    clock: Clock,
}

impl End {
    /// The end of `series`. An implied index is made to go on from there.
    pub(super) async fn of(store: &StoreSession, series: &mut SeriesHeader) -> Result<Self> {
        let [_, claimed] = series.layout.extent(&series.header);
        let remembered = store.shared.tails.take(&series.address);
        let is_known = remembered == Some(claimed);
        let mut source = series.source(store);
        if source.clock.is_unknown() && !is_known {
            source.set_clock().await?;
        }
        if series.layout.step().is_some() {
            let start = claimed.map(|end| source.clock.mark(source.clock.advance(end, -SLACK)));
            let tail = if is_known {
                Vec::new()
            } else {
                source.collect(Bounds::starting_at(start)).await?
            };
            series.continue_after(tail.last().map(|row| row.key).or(claimed));
        }
        Ok(Self { claimed, remembered, clock: source.clock })
    }

    /// The stored rows that `sent` may meet.
    pub(super) async fn tail(
        &self,
        store: &StoreSession,
        series: &SeriesHeader,
        sent: &[Row],
    ) -> Result<StoredRows> {
        if series.layout.step().is_some() || self.lies_before(store, series, sent).await? {
            return Ok(StoredRows::none(self.clock.clone()));
        }
        let tail =
            read_tail(store, series, self.clock.clone(), sent, self.remembered.flatten()).await?;
        if self.claimed.is_some() && tail.rows.last().map(|row| row.key) > self.claimed {
            store.shared.observed.note(Habit::LetsHeaderLag);
        }
        Ok(tail)
    }

    /// Whether no stored row is near `sent`, as far as one call at most can tell.
    async fn lies_before(
        &self,
        store: &StoreSession,
        series: &SeriesHeader,
        sent: &[Row],
    ) -> Result<bool> {
        let (clock, Some(first)) = (&self.clock, sent.first()) else { return Ok(true) };
        if !is_well_after(series, clock, first, self.claimed) {
            return Ok(false);
        }
        if self.remembered == Some(self.claimed) {
            return Ok(true);
        }
        let Some(claimed) = self.claimed.filter(|_| self.remembered.is_none()) else {
            return Ok(false);
        };
        let near_first = clock.advance(clock.place(&series.layout, first), -SLACK);
        let start = clock.mark(near_first.max(clock.advance(claimed, JUST_PAST)));
        Ok(series.source(store).peek(&Bounds::starting_at(Some(start))).await?.1.is_empty())
    }

    /// Leaves out the first of `rows` if they have no values, and reach an index at which the series
    /// is said to end. On a store that never shows such rows, that is all the proof of them there is.
    pub(super) fn without_known_empty_rows<'a>(
        &self,
        series: &SeriesHeader,
        tail: &StoredRows,
        rows: &'a [Row],
    ) -> &'a [Row] {
        let ends = [self.claimed, self.remembered.flatten()];
        let (layout, ends) =
            (&series.layout, ends.into_iter().flatten().filter(|_| tail.around.unseen_rows > 0));
        let is_at_an_end = |row: &Row| {
            ends.clone()
                .any(|end| layout.axis().distance(end, tail.clock.place(layout, row)).abs() < 1e-6)
        };
        let empty =
            rows.split_at(rows.iter().take_while(|row| is_empty_row(layout, row)).count()).0;
        rows.split_at(empty.iter().rposition(is_at_an_end).map_or(0, |last| last + 1)).1
    }
}

/// The stored rows from a little before `sent` on, as far as the first one after them.
async fn read_tail(
    store: &StoreSession,
    series: &SeriesHeader,
    mut clock: Clock,
    sent: &[Row],
    remembered_end: Option<Key>,
) -> Result<StoredRows> {
    let keys = keys_near(series, &clock, sent);
    let start = keys.first().map(|first| clock.mark(clock.advance(*first, -SLACK)));
    let beyond = keys.last().map(|last| clock.advance(*last, SLACK));
    let (mut source, range) = (series.source(store), Bounds::starting_at(start));
    source.clock = clock.clone();
    let read = |mut cursor: Cursor| async move {
        let mut rows: Vec<Row> = Vec::new();
        while rows.last().is_none_or(|row| Some(row.key) <= beyond) {
            let Some(page) = cursor.next().await? else { break };
            rows.extend(page);
        }
        Ok(rows)
    };
    let rows = source.with_retry(range.clone(), read).await?;
    rows.last().into_iter().for_each(|row| clock.follow(&series.layout.index_text(row)));
    let mut tail = StoredRows { rows, ..StoredRows::none(clock) };
    // Rows that have only their index are stored too, though no ordinary read shows them.
    let last_seen = tail.rows.last().map(|row| row.key);
    let claimed_end = series.layout.extent(&series.header)[1].max(remembered_end);
    let may_meet_them = (claimed_end > last_seen && claimed_end >= keys.first().copied())
        || (claimed_end.is_none() && row_count(&series.header) > Some(0))
        || sent
            .iter()
            .zip(&keys)
            .any(|(row, key)| Some(*key) <= last_seen && is_empty_row(&series.layout, row));
    if may_meet_them {
        let end = beyond.filter(|_| last_seen > beyond).map(|key| tail.clock.mark(key));
        match hidden_rows(store, series, series, &Bounds { end, ..range }, &tail.rows, &keys)
            .await?
        {
            Some(hidden) => tail.add_hidden(hidden),
            None => {
                tail.around.unseen_rows = usize::MAX;
                tail.around.edges[1] = claimed_end.map(|end| tail.clock.mark(end));
            }
        }
    }
    Ok(tail)
}

/// Whether `row` lies after `end` by more than a store could round away.
fn is_well_after(series: &SeriesHeader, clock: &Clock, row: &Row, end: Option<Key>) -> bool {
    let Some(end) = end else { return true };
    let (axis, index) = (series.layout.axis(), series.layout.index_text(row));
    let Some(stored) = series.header.value(axis.range_names()[1]) else { return false };
    let distance = axis.distance(end, clock.place(&series.layout, row));
    distance >= 0.5 * 0.1_f64.powi(decimals(stored))
        && same_index(&index, stored, clock.store_zone()).is_none()
}
