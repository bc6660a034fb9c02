//! What the followers of one object share: its latest state, and its latest rows.

use std::{
    collections::{HashMap, VecDeque},
    sync::{Arc, Mutex, PoisonError},
    time::SystemTime,
};

use futures_util::{
    StreamExt,
    stream::{self, BoxStream},
};
use tokio::sync::watch;
use wellgate_resource::{
    Credentials, Error, ErrorKind, MemoryShare, MemoryUse, Result, StoreStatus,
};
use wellgate_witsml::{Object, Position, Row};

/// How many of a log's latest rows are kept for followers who lag.
const REMEMBERED_ROWS: usize = 10_000;

/// `None` until the object has first been read.
type Latest = Option<Result<State>>;
pub(crate) type Sender = watch::Sender<Latest>;
pub(crate) type Key = (Option<Credentials>, String);

#[derive(Default)]
pub(crate) struct Feeds(Mutex<HashMap<Key, Sender>>);

/// One follower's share in a poll.
pub(crate) struct Feed(watch::Receiver<Latest>);

pub(crate) struct State {
    pub(crate) object: Arc<Object>,
    /// The place after a log's last row.
    pub(crate) end: Position,
    batches: VecDeque<Batch>,
    pub(crate) status: Status,
}

/// Tells the followers when the store is lost, and when it is back.
#[derive(Clone)]
pub(crate) struct Status(watch::Sender<StoreStatus>);

/// The rows that one poll brought, between their two places.
#[derive(Clone)]
pub(crate) struct Batch {
    pub(crate) start: Position,
    pub(crate) rows: Arc<[Row]>,
    pub(crate) end: Position,
}

/// What a feed has for a follower.
pub(crate) enum Recent {
    Nothing,
    /// The batch that holds their next row.
    Batch(Batch),
    /// They are further back than it remembers.
    Forgotten {
        until: Position,
    },
}

impl Feeds {
    /// Joins the feed for `key`. If there is none yet, `start_polling` is given the way to fill it.
    pub(crate) async fn join(&self, key: Key, start_polling: impl FnOnce(Key, Sender)) -> Feed {
        let mut feed = self
            .lock()
            .entry(key.clone())
            .or_insert_with(|| {
                let sender = watch::Sender::new(None);
                start_polling(key, sender.clone());
                sender
            })
            .subscribe();
        let _ = feed.wait_for(Option::is_some).await;
        Feed(feed)
    }

    fn lock(&self) -> std::sync::MutexGuard<'_, HashMap<Key, Sender>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn remove(&self, key: &Key) {
        self.lock().remove(key);
    }

    /// Forgets a feed if it has no followers. That is decided under the lock by which they join.
    pub(crate) fn retire(&self, key: &Key, sender: &Sender) -> bool {
        let mut feeds = self.lock();
        sender.is_closed() && feeds.remove(key).is_some()
    }
}

impl Feed {
    pub(crate) fn look<T>(&mut self, at: impl FnOnce(&State) -> T) -> Result<T> {
        let stopped = self.0.has_changed().is_err();
        match &*self.0.borrow_and_update() {
            Some(Err(error)) => Err(error.clone()),
            Some(Ok(state)) if !stopped => Ok(at(state)),
            _ => Err(ErrorKind::Internal.error("The poll of the store has stopped.")),
        }
    }

    /// Waits until there is something that has not been looked at.
    pub(crate) async fn changed(&mut self) {
        let _ = self.0.changed().await;
    }
}

impl Status {
    pub(crate) fn set_outage(&self, outage: Option<Error>) {
        self.0.send_if_modified(|status| {
            let was_lost = std::mem::replace(&mut status.outage, outage).is_some();
            was_lost != status.outage.is_some()
        });
    }

    pub(crate) fn note_growth(&self) {
        self.0.send_if_modified(|status| {
            status.last_growth = Some(SystemTime::now());
            false
        });
    }
}

impl State {
    pub(crate) fn new(object: Object, end: Position) -> Self {
        let status = Status(watch::Sender::new(StoreStatus::default()));
        Self { object: Arc::new(object), end, batches: VecDeque::new(), status }
    }

    /// Each change of the status, and at once an outage that has begun.
    pub(crate) fn statuses(&self) -> BoxStream<'static, StoreStatus> {
        let mut changes = self.status.0.subscribe();
        if changes.borrow().outage.is_some() {
            changes.mark_changed();
        }
        let next = async |mut changes: watch::Receiver<StoreStatus>| {
            changes.changed().await.ok()?;
            let status = changes.borrow_and_update().clone();
            Some((status, changes))
        };
        stream::unfold(changes, next).boxed()
    }

    pub(crate) fn after(&self, position: Position) -> Recent {
        let until = self.batches.front().map_or(self.end, |oldest| oldest.start);
        if position < until {
            return Recent::Forgotten { until };
        }
        let next = self.batches.partition_point(|batch| batch.end <= position);
        self.batches.get(next).cloned().map_or(Recent::Nothing, Recent::Batch)
    }

    pub(crate) fn add(&mut self, rows: Vec<Row>, memory: &MemoryShare) {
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
