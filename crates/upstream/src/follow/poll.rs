//! The one poll of an object that fills its feed. It stops when the last follower has gone.

use std::{
    pin::pin,
    sync::Arc,
    time::{Duration, Instant},
};

use wellgate_resource::{Error, ErrorKind, MemoryUse, Result, Version};
use wellgate_witsml::{Address, Growth, Layout, Object, Position};
use wellgate_xml::Element;

use crate::{
    feeds::{Key, Sender, State, Status},
    plan::bounds::Bounds,
    read::{Cursor, Depth, Polled, RowReader, Scope, Stations, require, with_rows},
    session::StoreSession,
};

/// A poll that brings this many rows may have been cut short, so the next one does not wait.
const FULL_PAGE: usize = 500;

/// A poll sees only the end of a trajectory, so this often all of it is read.
const WHOLE_READ_INTERVAL: Duration = Duration::from_secs(60);

/// A store that keeps a poll waiting this long counts as lost, though the call may yet succeed.
const SILENCE: Duration = Duration::from_secs(10);

/// What a poll goes by.
enum Source {
    Rows(Box<Cursor>),
    /// With when it was last read whole.
    Object(Version, Instant),
}

pub(super) async fn run(store: StoreSession, address: Address, key: Key, sender: Sender) {
    let feeds = &store.shared.feeds;
    let polling = async {
        let (state, mut source) = open(&store, &address).await?;
        let status = state.status.clone();
        sender.send_replace(Some(Ok(state)));
        let mut hurry = false;
        loop {
            if matches!(source, Source::Rows(_)) {
                store.memory().release_down_to(MemoryUse::Reply, 0);
                store.memory().release_down_to(MemoryUse::ReadAhead, 0);
            }
            if !hurry {
                tokio::time::sleep(store.shared.settings.poll_interval).await;
            }
            if feeds.retire(&key, &sender) {
                return Ok(());
            }
            let outcome = with_notice(&status, poll(&store, &address, &mut source, &sender)).await;
            hurry = match outcome {
                // A browser never comes back after an error, so an outage is waited out.
                Err(error) if error.kind.is_transient() => {
                    tracing::warn!(code = error.kind.code(), "a poll for followers failed");
                    false
                }
                has_more => has_more?,
            };
        }
    };
    if let Err(error) = polling.await {
        feeds.remove(&key);
        sender.send_replace(Some(Err(store.account_for(error))));
    }
}

/// Runs a poll, and tells the followers whether the store answers.
async fn with_notice(status: &Status, poll: impl Future<Output = Result<bool>>) -> Result<bool> {
    let mut poll = pin!(poll);
    let outcome = match tokio::time::timeout(SILENCE, &mut poll).await {
        Ok(outcome) => outcome,
        Err(_) => {
            let silence = format!("The store has not answered for {SILENCE:?}.");
            status.set_outage(Some(ErrorKind::StoreTooSlow.error(silence)));
            poll.await
        }
    };
    status.set_outage(outcome.as_ref().err().filter(|error| error.kind.is_transient()).cloned());
    outcome
}

async fn open(store: &StoreSession, address: &Address) -> Result<(State, Source)> {
    let is_log = address.kind().growth() == Growth::Rows;
    let stored = with_rows(store, require(store, address, Scope::Versioned).await?).await?;
    let (mut source, mut end) =
        (Source::Object(stored.version, Instant::now()), Position::default());
    if is_log {
        // The header may be stale, so the rows from its end on say where the log really ends.
        let layout = Layout::of_log(&stored.object.element)?;
        let claimed = layout.extent(&stored.object.element)[1];
        // A header that overstates, or ends in rows that no read shows, leaves no row to go on from.
        for lead in [0.0, 1.0, 1e2, 1e4, f64::INFINITY] {
            let start =
                claimed.filter(|_| lead.is_finite()).map(|end| layout.axis().advance(end, -lead));
            end = start.map(Position::before).unwrap_or_default();
            let mut cursor = cursor(store, &stored.object, &layout, end).await?;
            while let Some(page) = cursor.next().await? {
                page.iter().for_each(|row| _ = end.pass(row.key));
            }
            source = Source::Rows(Box::new(cursor));
            if start.is_none() || end.rows_at_key() > 0 {
                break;
            }
        }
    }
    Ok((State::new(stored.object, end), source))
}

/// Asks the store once, gives the followers what is new, and tells whether more is waiting.
async fn poll(
    store: &StoreSession,
    address: &Address,
    source: &mut Source,
    sender: &Sender,
) -> Result<bool> {
    fn publish(sender: &Sender, change: impl FnOnce(&mut State)) {
        sender.send_modify(|shared| {
            if let Some(Ok(state)) = shared {
                change(state);
                state.status.note_growth();
            }
        });
    }
    match source {
        Source::Rows(cursor) => {
            let (rows, has_more) = match cursor.poll().await {
                Ok(Polled::Rows(rows, has_more)) => (rows, has_more),
                Ok(Polled::Changed) => return Err(changed()),
                // The rows cannot be continued, and the header tells whether the store is to blame.
                Err(error) if error.kind == ErrorKind::StoreFailed => {
                    let now = require(store, address, Scope::Bare).await?.object;
                    let curves = |log: &Object| {
                        Layout::of_log(&log.element).map(|layout| layout.curves().to_vec())
                    };
                    let is_same = matches!(&*sender.borrow(), Some(Ok(state)) if curves(&state.object) == curves(&now));
                    return Err(if is_same { error } else { changed() });
                }
                Err(error) => return Err(error),
            };
            let count = rows.len();
            if count > 0 {
                publish(sender, |state| state.add(rows, store.memory()));
            }
            Ok(has_more || count >= FULL_PAGE)
        }
        Source::Object(version, read_at) => {
            let known = match &*sender.borrow() {
                Some(Ok(state)) => Some(Arc::clone(&state.object)),
                _ => None,
            };
            if let Some(known) = known.filter(|_| read_at.elapsed() < WHOLE_READ_INTERVAL)
                && ends_as_before(store, address, &known).await?
            {
                return Ok(false);
            }
            let now = require(store, address, Scope::Versioned).await?;
            *read_at = Instant::now();
            if now.version != *version {
                let now = with_rows(store, now).await?;
                *version = now.version;
                publish(sender, |state| state.object = Arc::new(now.object));
            }
            Ok(false)
        }
    }
}

/// Whether a trajectory has the date and the last station of the one that is `known`, and none after it.
async fn ends_as_before(store: &StoreSession, address: &Address, known: &Object) -> Result<bool> {
    let Some(stations) = Stations::of(store, address) else { return Ok(false) };
    let (name, top) = (stations.of.name, stations.of.top);
    let Some([_, last]) = stations.span(known.element.children(name)) else { return Ok(false) };
    let Some(now) = stations.starting_at(last).await? else { return Ok(false) };
    let is_last = |station: &&Element| {
        station.child(top).and_then(Depth::of).is_some_and(|depth| depth.value == last.value)
    };
    let were_last = known.element.children(name).filter(is_last);
    Ok(now.changed_at() == known.changed_at() && now.element.children(name).eq(were_last))
}

pub(super) async fn cursor(
    store: &StoreSession,
    header: &Object,
    layout: &Layout,
    from: Position,
) -> Result<Cursor> {
    let mut source =
        RowReader::new(store, &header.address()?, &header.element, layout.clone(), layout.clone());
    if from.key().is_some() {
        source.set_clock().await?;
    }
    let start = from.key().map(|key| source.clock.mark(key));
    Ok(source.read(Bounds::starting_at(start)).unchecked())
}

pub(super) fn changed() -> Error {
    ErrorKind::DataConflict.error("The log's curves have changed, or the rows that were followed are gone. Read it again, and follow it afresh.")
}
