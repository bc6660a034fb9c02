//! Appends rows and nodes. Sending again what is already stored adds nothing, so a client may retry.

use wellgate_resource::{Addition, Conditions, ErrorKind, Fit, Result, RowSource};
use wellgate_witsml::{Address, Growth, Row};

use super::{
    append_nodes::append_nodes,
    appended::{Appended, verify_appended, verify_in_block},
    end::End,
    hidden_units::verify_units,
    last_nodes::append_past_the_end,
    receive::receive,
    row_calls::{append_rows, send_rows},
    series::{SentRows, SeriesHeader},
    stored_rows::{StoredRows, stored_rows},
};
use crate::{
    clock::Clock,
    plan::{bounds::Bounds, rows::SLACK},
    read::{Loaded, Scope, require},
    session::StoreSession,
    verify::{RowComparison, State},
};

/// As [`append`], but stations that lie past the end of a trajectory are added without reading all of it.
pub(crate) async fn append_series(
    store: &StoreSession,
    address: &Address,
    mut fit: Fit,
    conditions: &Conditions,
) -> Result<()> {
    if !conditions.constrain_writes() && append_past_the_end(store, address, &mut fit).await? {
        return Ok(());
    }
    append(store, address, fit, conditions).await
}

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
        (_, addition) if stored.holds_rows => append_to_held_blocks(store, &stored, addition).await,
        (_, addition) => {
            append_to_series(store, &stored, addition).await?;
            verify_units(store, &stored).await
        }
    }
}

/// An object that grows and meets the conditions.
pub(super) async fn require_growing(
    store: &StoreSession,
    address: &Address,
    conditions: &Conditions,
) -> Result<Loaded> {
    if address.kind().growth() == Growth::None {
        return Err(ErrorKind::NotAllowed
            .error(format!("A {} does not grow, so it has no rows.", address.kind())));
    }
    let stored = require(store, address, Scope::Versioned).await?;
    conditions.allow_write(Some(&stored.version))?;
    Ok(stored)
}

/// Appends to a log, or to the blocks of a wellLog. All rows are checked before any is sent.
async fn append_to_series(store: &StoreSession, stored: &Loaded, addition: Addition) -> Result<()> {
    let (mut all, mut ends) = (SeriesHeader::all_in(&stored.address, &stored.object)?, Vec::new());
    for series in &mut all {
        ends.push(End::of(store, series).await?);
    }
    let (sent, mut additions) = (receive(stored, all, addition)?, Vec::new());
    for (SentRows { series, rows }, end) in sent.iter().zip(ends) {
        let tail = end.tail(store, series, rows).await?;
        let new =
            end.without_known_empty_rows(series, &tail, new_rows(store, series, rows, &tail)?);
        if !new.is_empty() {
            additions.push((series, tail, new));
        } else if let Some(last) = end.remembered {
            store.shared.tails.remember(&stored.address, last);
        }
    }
    if additions.len() > 1 {
        store.announce(&stored.address);
    }
    for (series, tail, new) in &additions {
        let unseen_end = tail.around.edges[1].as_ref().map(|edge| edge.key);
        let is_among_unseen = |row: &Row| Some(tail.clock.place(&series.layout, row)) <= unseen_end;
        let (overlap, rest) = new.split_at(new.partition_point(is_among_unseen));
        put_among_unseen_rows(store, series, &tail.clock, overlap).await?;
        append_rows(store, series, &tail.clock, rest, &mut series.batches(store)).await?;
        verify_appended(
            store,
            Appended { series, clock: &tail.clock, rows: new, tail: &tail.rows },
        )
        .await?;
    }
    Ok(())
}

/// Sends rows with their range, so that none becomes the twin of one that no read shows.
async fn put_among_unseen_rows(
    store: &StoreSession,
    series: &SeriesHeader,
    clock: &Clock,
    mut rows: &[Row],
) -> Result<()> {
    let mut batches = series.batches(store);
    while let (batch @ ([first, .., last] | [first @ last]), rest) = batches.split_rows(rows) {
        let range = [first, last].map(|row| clock.mark(clock.place(&series.layout, row)).text);
        match send_rows(store, series, clock, batch, Some(range), &[]).await {
            Ok(()) => rows = rest,
            Err(error) => batches.shrink(batch.len(), error)?,
        }
    }
    Ok(())
}

/// The same for a wellLog that is held whole.
async fn append_to_held_blocks(
    store: &StoreSession,
    stored: &Loaded,
    addition: Addition,
) -> Result<()> {
    let (mut blocks, whole) =
        (SeriesHeader::all_in(&stored.address, &stored.object)?, Bounds::default());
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
        append_rows(store, series, clock, new, &mut series.batches(store)).await?;
    }
    let now = require(store, &stored.address, Scope::Versioned).await?;
    for (series, _, new) in additions {
        verify_in_block(store, &now, series, new).await?;
    }
    Ok(())
}

/// Those of `sent` that lie after the stored rows. Any other must be stored already.
fn new_rows<'a>(
    store: &StoreSession,
    series: &SeriesHeader,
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
