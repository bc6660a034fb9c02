//! Appends rows and nodes. Sending again what is already stored adds nothing, so a client may retry.

use wellgate_resource::{Addition, Conditions, Detail, ErrorKind, Result, RowSource};
use wellgate_witsml::{Address, Growth, Key, Row, dialect::row_count};

use super::{
    append_nodes::append_nodes,
    appended::{Appended, verify_appended, verify_in_block},
    receive::receive,
    row_calls::{append_rows, send_rows},
    series::{SentRows, Series},
    stored_rows::{StoredRows, hidden_rows, keys_near, stored_rows},
};
use crate::{
    clock::Clock,
    habits::Habit,
    plan::{batch::Batches, bounds::Bounds, rows::SLACK},
    read::{Cursor, Loaded, require},
    session::StoreSession,
    verify::{RowComparison, State, decimals, is_empty_row, same_index},
};

pub(crate) async fn append(
    store: &StoreSession,
    address: &Address,
    row_source: RowSource,
    conditions: &Conditions,
) -> Result<()> {
    let stored = require_growing(store, address, conditions).await?;
    match (address.kind().growth(), row_source(&stored.object)?) {
        (Growth::Nodes { types, .. }, Addition::Elements(nodes)) => {
            append_nodes(store, &stored, types, nodes).await
        }
        (Growth::Rows, addition) => append_to_log(store, &stored, addition).await,
        (_, addition) => append_to_blocks(store, &stored, addition).await,
    }
}

/// An object that grows and meets the conditions; a log, without its rows.
pub(super) async fn require_growing(
    store: &StoreSession,
    address: &Address,
    conditions: &Conditions,
) -> Result<Loaded> {
    let detail = match address.kind().growth() {
        Growth::None => {
            return Err(ErrorKind::NotAllowed
                .error(format!("A {} does not grow, so it has no rows.", address.kind())));
        }
        Growth::Rows => Detail::NoRows,
        Growth::Blocks | Growth::Nodes { .. } => Detail::Everything,
    };
    let stored = require(store, address, detail).await?;
    conditions.allow_write(Some(&stored.version))?;
    Ok(stored)
}

async fn append_to_log(store: &StoreSession, stored: &Loaded, addition: Addition) -> Result<()> {
    let mut log = Series::of_log(&stored.address, &stored.object)?;
    let [_, claimed_end] = log.layout.extent(&log.header);
    let remembered = store.shared.tails.take(&stored.address);
    let is_end_known = remembered == Some(claimed_end);
    let mut source = log.source(store);
    if source.clock.is_unknown() && !is_end_known {
        source.set_clock().await?;
    }
    if log.layout.step().is_some() {
        let from = Bounds::starting_at(
            claimed_end.map(|end| source.clock.mark(source.clock.advance(end, -SLACK))),
        );
        let tail = if is_end_known { Vec::new() } else { source.collect(from).await? };
        log.continue_after(tail.last().map(|row| row.key).or(claimed_end));
    }
    let Some(SentRows { series, rows }) = receive(stored, vec![log], addition)?.pop() else {
        return Ok(());
    };
    let (clock, Some(first)) = (source.clock, rows.first()) else { return Ok(()) };
    let is_clear = series.layout.step().is_some()
        || (is_end_known && is_well_after(&series, &clock, first, claimed_end));
    let tail = match is_clear {
        true => StoredRows::none(clock),
        false => read_tail(store, &series, clock, &rows, remembered.flatten()).await?,
    };
    if tail.rows.last().is_some_and(|row| Some(row.key) > claimed_end) && claimed_end.is_some() {
        store.shared.observed.note(Habit::LetsHeaderLag);
    }
    let new = new_rows(store, &series, &rows, &tail)?;
    let new = without_known_empty_rows(&series, &tail, new, [claimed_end, remembered.flatten()]);
    if new.is_empty() {
        remembered.into_iter().for_each(|end| store.shared.tails.remember(&stored.address, end));
        return Ok(());
    }
    let unseen_end = tail.around.edges[1].as_ref().map(|edge| edge.key);
    let is_among_unseen = |row: &Row| Some(tail.clock.place(&series.layout, row)) <= unseen_end;
    let (overlap, rest) = new.split_at(new.partition_point(is_among_unseen));
    put_among_unseen_rows(store, &series, &tail.clock, overlap).await?;
    append_rows(store, &series, &tail.clock, rest, &mut Batches::new()).await?;
    verify_appended(
        store,
        Appended { series: &series, clock: &tail.clock, rows: new, tail: &tail.rows },
    )
    .await
}

/// The stored rows from a little before `sent` on, as far as the first one after them.
async fn read_tail(
    store: &StoreSession,
    series: &Series,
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

/// Sends rows with their range, so that none becomes the twin of one that no read shows.
async fn put_among_unseen_rows(
    store: &StoreSession,
    series: &Series,
    clock: &Clock,
    mut rows: &[Row],
) -> Result<()> {
    let mut batches = Batches::new();
    while let (batch @ ([first, .., last] | [first @ last]), rest) = batches.split_rows(rows) {
        let range = [first, last].map(|row| clock.mark(clock.place(&series.layout, row)).text);
        match send_rows(store, series, clock, batch, Some(range), &[]).await {
            Ok(()) => rows = rest,
            Err(error) => batches.shrink(batch.len(), error)?,
        }
    }
    Ok(())
}

async fn append_to_blocks(store: &StoreSession, stored: &Loaded, addition: Addition) -> Result<()> {
    let (mut blocks, whole) = (Series::all_in(&stored.address, &stored.object)?, Bounds::default());
    let mut tails = Vec::new();
    for block in &mut blocks {
        let tail = stored_rows(store, stored, block, &whole, &[]).await?;
        block.continue_after(tail.rows.last().map(|row| row.key));
        tails.push(tail);
    }
    let sent = receive(stored, blocks, addition)?;
    let mut additions = Vec::new();
    for (SentRows { series, rows }, tail) in sent.iter().zip(&tails) {
        let new = new_rows(store, series, rows, tail)?;
        if !new.is_empty() {
            additions.push((series, &tail.clock, new));
        }
    }
    if additions.is_empty() {
        return Ok(());
    }
    if additions.len() > 1 {
        store.announce(&stored.address);
    }
    for (series, clock, new) in &additions {
        append_rows(store, series, clock, new, &mut Batches::new()).await?;
    }
    let now = require(store, &stored.address, Detail::Everything).await?;
    for (series, _, new) in additions {
        verify_in_block(store, &now, series, new).await?;
    }
    Ok(())
}

/// Those of `sent` that lie after the stored rows. Any other must be stored already.
fn new_rows<'a>(
    store: &StoreSession,
    series: &Series,
    sent: &'a [Row],
    tail: &StoredRows,
) -> Result<&'a [Row]> {
    let (layout, Some(last)) = (&series.layout, tail.rows.last()) else { return Ok(sent) };
    let is_near = |row: &Row| tail.clock.place(layout, row) <= tail.clock.advance(last.key, SLACK);
    let near = sent.split_at(sent.partition_point(is_near)).0;
    let allowance = store.allowance_before().with_any_spelling();
    let comparison =
        RowComparison::new(layout, &tail.clock, [near, &tail.rows], &Bounds::default(), &allowance);
    let old =
        comparison.entries.iter().filter(|entry| entry.key <= last.key && entry.wanted.is_some());
    let is_stored =
        |state| state == State::Held || (state == State::Unseen && tail.around.unseen_rows > 0);
    if let Some(row) =
        old.clone().find(|entry| !is_stored(entry.state)).and_then(|entry| entry.wanted)
    {
        return Err(ErrorKind::DataConflict.error(format!(
            "The row at index {} is not after the stored one at {}, and is not stored with these values. Nothing was written.",
            layout.index_text(row),
            layout.index_text(last),
        )));
    }
    Ok(sent.split_at(old.count()).1)
}

/// Leaves out the first of `rows` if they have no values, and reach one of the `ends` at which the
/// log is said to end. On a store that never shows such rows, that is all the proof of them there is.
fn without_known_empty_rows<'a>(
    series: &Series,
    tail: &StoredRows,
    rows: &'a [Row],
    ends: [Option<Key>; 2],
) -> &'a [Row] {
    let (layout, ends) =
        (&series.layout, ends.into_iter().flatten().filter(|_| tail.around.unseen_rows > 0));
    let is_at_an_end = |row: &Row| {
        ends.clone()
            .any(|end| layout.axis().distance(end, tail.clock.place(layout, row)).abs() < 1e-6)
    };
    let empty = rows.split_at(rows.iter().take_while(|row| is_empty_row(layout, row)).count()).0;
    rows.split_at(empty.iter().rposition(is_at_an_end).map_or(0, |last| last + 1)).1
}

/// Whether `row` lies after `end` by more than a store could round away.
fn is_well_after(series: &Series, clock: &Clock, row: &Row, end: Option<Key>) -> bool {
    let Some(end) = end else { return true };
    let (axis, index) = (series.layout.axis(), series.layout.index_text(row));
    let Some(stored) = series.header.value(axis.range_names()[1]) else { return false };
    let distance = axis.distance(end, clock.place(&series.layout, row));
    distance >= 0.5 * 0.1_f64.powi(decimals(stored))
        && same_index(&index, stored, clock.store_zone()).is_none()
}
