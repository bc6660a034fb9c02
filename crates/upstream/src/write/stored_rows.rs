//! Reads the stored rows that a write has to know of, before and after it.

use wellgate_resource::Result;
use wellgate_witsml::{Key, Row, block_rows, dialect, dialect::row_count};

use super::series::SeriesHeader;
use crate::{
    clock::Clock,
    habits::Habit,
    plan::{
        bounds::Bounds,
        rows::{Surroundings, widened},
    },
    read::{Cursor, Loaded},
    session::StoreSession,
    verify::is_empty_row,
};

/// The rows of a range, and a little beyond it, in the layout of a series.
pub(super) struct StoredRows {
    /// In order. Of a long run with no wanted row in it, only the ends are kept.
    pub(super) rows: Vec<Row>,
    /// Those of them that only a read of the index alone shows.
    pub(super) hidden: Vec<Row>,
    pub(super) around: Surroundings,
    pub(super) clock: Clock,
}

impl StoredRows {
    pub(super) fn none(clock: Clock) -> Self {
        Self { rows: Vec::new(), hidden: Vec::new(), around: Surroundings::default(), clock }
    }

    pub(super) fn add_hidden(&mut self, hidden: Vec<Row>) {
        self.rows.extend(hidden.iter().cloned());
        self.rows.sort_by_key(|row| row.key);
        self.hidden = hidden;
    }
}

/// The rows of `series` in `range`. `now` is its object as just read, and `wanted` are the rows
/// that they will be compared with.
pub(super) async fn stored_rows(
    store: &StoreSession,
    now: &Loaded,
    series: &SeriesHeader,
    range: &Bounds,
    wanted: &[Row],
) -> Result<StoredRows> {
    let stored = series.as_stored_in(&now.object)?;
    let (source, map) = (stored.source(store), stored.layout.map_to(&series.layout));
    let mut clock = source.clock.clone();
    let wider = widened(range, &clock);
    let keys = keys_near(series, &clock, wanted);
    let (read, visible) = if now.holds_rows {
        let mut rows = block_rows(&now.object.element, &stored.header, &stored.layout)?;
        rows.sort_by_key(|row| row.key);
        (rows.clone(), rows.len())
    } else {
        source.with_retry(wider.clone(), |cursor| thinned(cursor, &keys)).await?
    };
    let rows: Vec<Row> =
        read.into_iter().map(|row| map.apply(row)).collect::<std::result::Result<_, _>>()?;
    rows.last().into_iter().for_each(|row| clock.follow(&series.layout.index_text(row)));

    let uncounted = row_count(&stored.header).map(|count| count.saturating_sub(visible));
    let mut around = Surroundings {
        is_block: series.is_block(),
        updates_by_curve: dialect::in_141(&series.header),
        is_whole: range.is_open(),
        is_end_seen: range.end.is_none() || now.holds_rows,
        ..Surroundings::default()
    };
    let mut hidden = Vec::new();
    if uncounted != Some(0) && series.layout.step().is_none() {
        match hidden_rows(store, &stored, series, &wider, &rows, &keys).await? {
            Some(found) => hidden = found,
            None => {
                let empty_rows =
                    wanted.iter().filter(|row| is_empty_row(&series.layout, row)).count();
                // Only for the whole series does the header's count say how many there are.
                let guess = if rows.is_empty() { 0 } else { empty_rows.max(1) };
                around.unseen_rows = uncounted.filter(|_| range.is_open()).unwrap_or(guess);
                let edges = stored.layout.extent(&stored.header);
                around.edges = edges
                    .map(|edge| edge.filter(|key| range.contain(*key)).map(|key| clock.mark(key)));
            }
        }
    }
    let mut stored = StoredRows { rows, around, ..StoredRows::none(clock) };
    stored.add_hidden(hidden);
    Ok(stored)
}

/// The rows that have only their index, or `None` if the store does not show them even so.
pub(super) async fn hidden_rows(
    store: &StoreSession,
    stored: &SeriesHeader,
    series: &SeriesHeader,
    range: &Bounds,
    visible: &[Row],
    keys: &[Key],
) -> Result<Option<Vec<Row>>> {
    let (observed, index) = (&store.shared.observed, stored.layout.narrowed(|_| false));
    // In WITSML 1.4.1, a row is no more than the values in it.
    if observed.has(Habit::HidesIndexOnlyRows) || dialect::in_141(&stored.header) {
        return Ok(None);
    }
    let source = stored.source_of(store, index.clone());
    let anywhere = Bounds::default();
    if source.peek(&anywhere).await?.1.is_empty() {
        if !visible.is_empty() && !stored.is_block() {
            observed.note(Habit::HidesIndexOnlyRows);
        }
        return Ok(None);
    }
    let (indexes, _) =
        source.with_retry(range.clone(), |cursor| thinned(cursor.of_index_alone(), keys)).await?;
    let (map, mut hidden) = (index.map_to(&series.layout), Vec::new());
    for group in indexes.chunk_by(|a, b| a.key == b.key) {
        let key = group.first().map(|row| row.key);
        let shown = visible.partition_point(|row| Some(row.key) <= key)
            - visible.partition_point(|row| Some(row.key) < key);
        for row in group.iter().skip(shown) {
            hidden.push(map.apply(row.clone())?);
        }
    }
    Ok(Some(hidden))
}

/// The keys at which the wanted rows may be stored, in order.
pub(super) fn keys_near(series: &SeriesHeader, clock: &Clock, wanted: &[Row]) -> Vec<Key> {
    let mut keys: Vec<Key> = wanted.iter().map(|row| clock.place(&series.layout, row)).collect();
    keys.sort_unstable();
    keys
}

/// All the rows of a read, and their number. So that replacing a long log by a short one takes
/// little memory, a run of rows between two of `keys` is cut down to its ends.
async fn thinned(mut cursor: Cursor, keys: &[Key]) -> Result<(Vec<Row>, usize)> {
    const KEPT_WHOLE: usize = 50_000;
    /// The row itself, and its part in the comparison with the wanted ones.
    const BYTES_PER_ROW: usize = 150;
    let (mut rows, mut count, mut bytes) = (Vec::new(), 0, 0);
    while let Some(page) = cursor.next().await? {
        count += page.len();
        if rows.len() < keys.len() + KEPT_WHOLE {
            bytes += page.iter().map(|row| row.line.len() + BYTES_PER_ROW).sum::<usize>();
            cursor.hold(bytes).await?;
            rows.extend(page);
            continue;
        }
        let gap = |row: &Row| {
            (
                keys.partition_point(|key| *key < row.key),
                keys.partition_point(|key| *key <= row.key),
            )
        };
        for run in page.chunk_by(|a, b| gap(a) == gap(b) && gap(a).0 == gap(a).1) {
            let ends = [run.first(), run.last().filter(|_| run.len() > 1)].into_iter().flatten();
            rows.extend(
                ends.map(|row| Row { key: row.key, line: String::from(&*row.line).into() }),
            );
        }
    }
    Ok((rows, count))
}
