//! Shares out the calls that may be made to the store at once.

use std::{
    collections::HashMap,
    hash::{BuildHasher, RandomState},
    sync::{Arc, Mutex, PoisonError, Weak},
    time::Duration,
};

use tokio::{
    sync::{OwnedSemaphorePermit, Semaphore, SemaphorePermit},
    time::timeout,
};
use wellgate_resource::{Caller, ErrorKind, Result};

use crate::settings::Settings;

/// How long a request waits for a place in a full queue. Were it turned away at once, clients that
/// retry at once would take the CPU from those that are being served.
const QUEUE_GRACE: Duration = Duration::from_millis(250);

pub(crate) struct Turns {
    calls: Semaphore,
    /// The places of the operations that wait for their first call.
    queue: Semaphore,
    /// For each caller who is calling, the three quarters of the calls that one caller may have.
    callers: Mutex<HashMap<u64, Weak<Semaphore>>>,
    per_caller: usize,
    /// The quarter that all have together whom the store has not let in yet.
    strangers: Arc<Semaphore>,
    hasher: RandomState,
    longest_wait: Duration,
}

/// The right to make one call.
pub(crate) struct Turn<'a> {
    _own: OwnedSemaphorePermit,
    _call: SemaphorePermit<'a>,
}

impl Turns {
    pub(crate) fn new(settings: &Settings) -> Self {
        let quarter = settings.max_calls.div_ceil(4);
        Self {
            calls: Semaphore::new(settings.max_calls),
            queue: Semaphore::new(settings.max_queue),
            callers: Mutex::default(),
            per_caller: (settings.max_calls - quarter).max(1),
            strangers: Arc::new(Semaphore::new(quarter)),
            hasher: RandomState::new(),
            longest_wait: settings.timeout,
        }
    }

    /// Waits for a free call. A full queue turns away only an operation that has not begun, so that
    /// load does not cut a write or a download short.
    pub(crate) async fn take(
        &self,
        caller: &Caller,
        is_known: bool,
        has_begun: bool,
    ) -> Result<Turn<'_>> {
        let own = if is_known { self.share_of(caller) } else { Arc::clone(&self.strangers) };
        if let Ok(_own) = Arc::clone(&own).try_acquire_owned()
            && let Ok(_call) = self.calls.try_acquire()
        {
            return Ok(Turn { _own, _call });
        }
        let wait = async {
            let _place = match has_begun {
                true => None,
                false => Some(timeout(QUEUE_GRACE, self.queue.acquire()).await.ok()?),
            };
            Some(Turn {
                _own: own.acquire_owned().await.ok()?,
                _call: self.calls.acquire().await.ok()?,
            })
        };
        let turn = Box::pin(timeout(self.longest_wait, wait)).await.ok().flatten();
        turn.ok_or_else(|| ErrorKind::Busy.error("Too many requests are waiting for the store."))
    }

    fn share_of(&self, caller: &Caller) -> Arc<Semaphore> {
        let key = self.hasher.hash_one((&caller.credentials, &caller.proven_user));
        let mut callers = self.callers.lock().unwrap_or_else(PoisonError::into_inner);
        if callers.len() == callers.capacity() {
            callers.retain(|_, share| share.strong_count() > 0);
        }
        let entry = callers.entry(key).or_default();
        let share = entry.upgrade().unwrap_or_else(|| Arc::new(Semaphore::new(self.per_caller)));
        *entry = Arc::downgrade(&share);
        share
    }
}
