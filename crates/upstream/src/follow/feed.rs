//! The one poll of an object that its followers share. It stops when the last has gone.

use std::{
    collections::{HashMap, VecDeque},
    sync::{Arc, Mutex, PoisonError},
};

use tokio::sync::watch;
use wellgate_resource::{
    Credentials, Detail, Error, ErrorKind, MemoryShare, MemoryUse, Result, Version,
};
use wellgate_witsml::{Address, Growth, Layout, Object, Position, Row};

use crate::{
    conversation::Conversation,
    read::{Bounds, Cursor, Polled, RowSource},
};

/// How many of a log's latest rows are kept for followers who lag.
const REMEMBERED_ROWS: usize = 10_000;

/// A poll that brings this many rows may have been cut short, so the next one does not wait.
const FULL_PAGE: usize = 500;

/// `None` until the object has first been read.
type Shared = Option<Result<State>>;
type Key = (Option<Credentials>, String);

#[derive(Default)]
pub(crate) struct Feeds(Mutex<HashMap<Key, watch::Sender<Shared>>>);

/// One follower's share in a poll.
pub(super) struct Feed(watch::Receiver<Shared>);

pub(super) struct State {
    pub(super) object: Arc<Object>,
    /// The place after a log's last row.
    pub(super) end: Position,
    batches: VecDeque<Batch>,
}

/// The rows that one poll brought, between their two places.
#[derive(Clone)]
pub(super) struct Batch {
    pub(super) start: Position,
    pub(super) rows: Arc<[Row]>,
    pub(super) end: Position,
}

/// What a feed has for a follower.
pub(super) enum Recent {
    Nothing,
    /// The batch that holds their next row.
    Batch(Batch),
    /// They are further back than it remembers.
    Forgotten {
        until: Position,
    },
}

/// What a poll goes by.
enum Source {
    Rows(Box<Cursor>),
    Object(Version),
}

impl Feeds {
    pub(super) async fn join(&self, store: &Conversation, address: &Address) -> Result<Feed> {
        let key = (store.credentials().cloned(), address.to_string());
        let mut feed = self
            .lock()
            .entry(key.clone())
            .or_insert_with(|| {
                let sender = watch::Sender::new(None);
                tokio::spawn(run(store.detached(), address.clone(), key, sender.clone()));
                sender
            })
            .subscribe();
        let _ = feed.wait_for(Option::is_some).await;
        Ok(Feed(feed))
    }

    fn lock(&self) -> std::sync::MutexGuard<'_, HashMap<Key, watch::Sender<Shared>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Forgets a feed if it has no followers. That is decided under the lock by which they join.
    fn retire(&self, key: &Key, sender: &watch::Sender<Shared>) -> bool {
        let mut feeds = self.lock();
        sender.is_closed() && feeds.remove(key).is_some()
    }
}

impl Feed {
    pub(super) fn look<T>(&mut self, at: impl FnOnce(&State) -> T) -> Result<T> {
        let stopped = self.0.has_changed().is_err();
        match &*self.0.borrow_and_update() {
            Some(Err(error)) => Err(error.clone()),
            Some(Ok(state)) if !stopped => Ok(at(state)),
            _ => Err(ErrorKind::Internal.error("The poll of the store has stopped.")),
        }
    }

    /// Waits until there is something that has not been looked at.
    pub(super) async fn changed(&mut self) {
        let _ = self.0.changed().await;
    }

    pub(super) async fn cursor(
        &mut self,
        store: &Conversation,
        layout: &Layout,
        from: Position,
    ) -> Result<Cursor> {
        let header = self.look(|state| Arc::clone(&state.object))?;
        cursor(store, &header, layout, from).await
    }
}

impl State {
    pub(super) fn after(&self, position: Position) -> Recent {
        let until = self.batches.front().map_or(self.end, |oldest| oldest.start);
        if position < until {
            return Recent::Forgotten { until };
        }
        let next = self.batches.partition_point(|batch| batch.end <= position);
        self.batches.get(next).cloned().map_or(Recent::Nothing, Recent::Batch)
    }

    fn add(&mut self, rows: Vec<Row>, memory: &MemoryShare) {
        let start = self.end;
        rows.iter().for_each(|row| _ = self.end.pass(row.key));
        let mut room = REMEMBERED_ROWS.saturating_sub(rows.len());
        let fitting = self.batches.iter().rev().take_while(|batch| {
            room.checked_sub(batch.rows.len()).inspect(|left| room = *left).is_some()
        });
        let surplus = self.batches.len() - fitting.count();
        self.batches.drain(..surplus);
        self.batches.push_back(Batch { start, rows: rows.into(), end: self.end });
        let rows = self.batches.iter().flat_map(|batch| batch.rows.iter());
        let bytes = rows.map(|row| row.line.len() + size_of::<Row>()).sum();
        // A follower who needs older rows then reads them from the store.
        if !memory.try_hold(MemoryUse::Collected, bytes) {
            self.batches.drain(..self.batches.len() - 1);
        }
    }
}

async fn run(store: Conversation, address: Address, key: Key, sender: watch::Sender<Shared>) {
    let feeds = &store.shared.feeds;
    let polling = async {
        let (state, mut source) = open(&store, &address).await?;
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
            hurry = match poll(&store, &address, &mut source, &sender).await {
                // A browser never comes back after an error, so an outage is waited out.
                Err(error) if error.kind.is_passing() => {
                    tracing::warn!(code = error.kind.code(), "a poll for followers failed");
                    false
                }
                has_more => has_more?,
            };
        }
    };
    if let Err(error) = polling.await {
        feeds.lock().remove(&key);
        sender.send_replace(Some(Err(store.account_for(error))));
    }
}

async fn open(store: &Conversation, address: &Address) -> Result<(State, Source)> {
    let is_log = address.kind().growth() == Growth::Rows;
    let stored =
        store.require(address, if is_log { Detail::NoRows } else { Detail::Everything }).await?;
    let (mut source, mut end) = (Source::Object(stored.version), Position::default());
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
    Ok((State { object: Arc::new(stored.object), end, batches: VecDeque::new() }, source))
}

/// Asks the store once, tells the followers of any news, and whether more is waiting.
async fn poll(
    store: &Conversation,
    address: &Address,
    source: &mut Source,
    sender: &watch::Sender<Shared>,
) -> Result<bool> {
    fn publish(sender: &watch::Sender<Shared>, change: impl FnOnce(&mut State)) {
        sender.send_modify(|shared| {
            if let Some(Ok(state)) = shared {
                change(state);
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
                    let now = store.require(address, Detail::NoRows).await?.object;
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
        Source::Object(version) => {
            let now = store.require(address, Detail::Everything).await?;
            if now.version != *version {
                *version = now.version;
                publish(sender, |state| state.object = Arc::new(now.object));
            }
            Ok(false)
        }
    }
}

async fn cursor(
    store: &Conversation,
    header: &Object,
    layout: &Layout,
    from: Position,
) -> Result<Cursor> {
    let mut source =
        RowSource::new(store, &header.address()?, &header.element, layout.clone(), layout.clone());
    if from.key().is_some() {
        source.set_clock().await?;
    }
    let start = from.key().map(|key| source.clock.mark(key));
    Ok(source.read(Bounds::starting_at(start)).unchecked())
}

pub(super) fn changed() -> Error {
    ErrorKind::DataConflict.error("The log's curves have changed, or the rows that were followed are gone. Read it again, and follow it afresh.")
}
