//! One budget of memory for all requests.
//!
//! Each request has a [`MemoryShare`]. Whoever is about to take much memory for the request first
//! holds an estimate of it there, and the share gives all back when its last copy is dropped.

use std::{
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicUsize, Ordering::SeqCst},
    },
    time::Duration,
};

use tokio::sync::Notify;

use crate::{
    error::{ErrorKind, Result},
    setting::Setting,
};

/// How long a request waits for others to give memory back.
const WAIT: Duration = Duration::from_secs(2);

/// An eighth of the budget is kept for requests of up to this size, so that large ones cannot shut
/// them out.
const SMALL_REQUEST: usize = 1 << 20;

const SETTING: Setting = Setting::named("max-memory");

/// The memory that all requests may take together.
#[derive(Debug, Clone)]
pub struct MemoryBudget(Arc<Pool>);

#[derive(Debug)]
struct Pool {
    limit: usize,
    used: AtomicUsize,
    freed: Notify,
}

/// One request's part of a budget. The default has no budget, and grants everything.
#[derive(Debug, Clone, Default)]
pub struct MemoryShare(Option<Arc<Share>>);

#[derive(Debug)]
struct Share {
    pool: Arc<Pool>,
    state: Mutex<State>,
}

#[derive(Debug, Default)]
struct State {
    held: [usize; 4],
    is_committed: bool,
    has_been_too_large: bool,
}

/// What memory is held for. A share holds the most that has been asked for each.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum MemoryUse {
    /// The request's body, and what is made of it.
    Body,
    /// One reply of the store.
    Reply,
    /// What has been collected from several replies.
    Collected,
    /// The replies that are asked for before they are needed.
    ReadAhead,
}

impl MemoryBudget {
    /// A budget of `limit` bytes.
    pub fn new(limit: usize) -> Self {
        Self(Arc::new(Pool { limit, used: AtomicUsize::new(0), freed: Notify::new() }))
    }

    /// An empty share, for a new request.
    pub fn share(&self) -> MemoryShare {
        MemoryShare(Some(Arc::new(Share { pool: Arc::clone(&self.0), state: Mutex::default() })))
    }

    /// The bytes that are held now.
    pub fn used(&self) -> usize {
        self.0.used.load(SeqCst)
    }
}

impl MemoryShare {
    /// Holds at least `bytes` for `purpose`. What can never fit is `TooLarge` at once, and what does
    /// not fit now is `Busy` after a short wait.
    pub async fn hold(&self, purpose: MemoryUse, bytes: usize) -> Result<()> {
        let Some(share) = &self.0 else { return Ok(()) };
        if share.grow(purpose, bytes, true)? {
            return Ok(());
        }
        let wait = async {
            loop {
                let freed = share.pool.freed.notified();
                if share.grow(purpose, bytes, true)? {
                    return Ok(());
                }
                freed.await;
            }
        };
        Box::pin(tokio::time::timeout(WAIT, wait)).await.unwrap_or_else(|_| {
            Err(ErrorKind::Busy
                .error(format!("Other requests are using the memory that {SETTING} allows.")))
        })
    }

    /// As [`MemoryShare::hold`], for `bytes` more than are held for `purpose` already.
    pub async fn hold_more(&self, purpose: MemoryUse, bytes: usize) -> Result<()> {
        let held = self.0.as_ref().map_or(0, |share| *share.state().of(purpose));
        self.hold(purpose, held.saturating_add(bytes)).await
    }

    /// Holds `bytes` if they are free now, for work that the request can do without.
    pub fn try_hold(&self, purpose: MemoryUse, bytes: usize) -> bool {
        self.0.as_ref().is_none_or(|share| share.grow(purpose, bytes, false).unwrap_or(false))
    }

    /// Gives back all but `bytes` of what is held for `purpose`.
    pub fn release_down_to(&self, purpose: MemoryUse, bytes: usize) {
        let Some(share) = &self.0 else { return };
        let mut state = share.state();
        let freed = state.of(purpose).saturating_sub(bytes);
        *state.of(purpose) -= freed;
        share.pool.give_back(freed);
    }

    /// Grants all that is asked from now on, because the request has begun to write or to answer and
    /// must not be cut short. Other requests wait for what it overdraws.
    pub fn commit(&self) {
        if let Some(share) = &self.0 {
            share.state().is_committed = true;
        }
    }

    /// Whether it has been refused something that can never fit.
    pub fn has_been_too_large(&self) -> bool {
        self.0.as_ref().is_some_and(|share| share.state().has_been_too_large)
    }

    /// An empty share of the same budget, for work that outlives this request.
    pub fn sibling(&self) -> Self {
        self.0
            .as_ref()
            .map_or_else(Self::default, |share| MemoryBudget(Arc::clone(&share.pool)).share())
    }
}

impl Share {
    /// False if the memory is not free now.
    fn grow(&self, purpose: MemoryUse, bytes: usize, is_needed: bool) -> Result<bool> {
        let mut state = self.state();
        let more = bytes.saturating_sub(*state.of(purpose));
        if more == 0 {
            return Ok(true);
        }
        let (total, limit) = (state.total().saturating_add(more), self.pool.limit);
        let ceiling = match (state.is_committed && is_needed, total <= SMALL_REQUEST) {
            (true, _) => usize::MAX,
            (false, true) => limit,
            (false, false) => limit - limit / 8,
        };
        if total > ceiling {
            state.has_been_too_large |= is_needed;
            let [total, ceiling] = [total, ceiling].map(|bytes| bytes.div_ceil(1 << 20));
            return Err(ErrorKind::TooLarge.error(format!(
                "The request needs at least {total} MiB of memory, and {SETTING} leaves {ceiling} MiB for one request."
            )));
        }
        let add = |used: usize| used.checked_add(more).filter(|used| *used <= ceiling);
        if self.pool.used.fetch_update(SeqCst, SeqCst, add).is_err() {
            return Ok(false);
        }
        *state.of(purpose) = bytes;
        Ok(true)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        self.pool.give_back(self.state().total());
    }
}

impl Pool {
    fn give_back(&self, bytes: usize) {
        if bytes > 0 {
            self.used.fetch_sub(bytes, SeqCst);
            self.freed.notify_waiters();
        }
    }
}

impl State {
    fn of(&mut self, purpose: MemoryUse) -> &mut usize {
        let [body, reply, collected, read_ahead] = &mut self.held;
        match purpose {
            MemoryUse::Body => body,
            MemoryUse::Reply => reply,
            MemoryUse::Collected => collected,
            MemoryUse::ReadAhead => read_ahead,
        }
    }

    fn total(&self) -> usize {
        self.held.iter().sum()
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::{MemoryUse::*, *};

    const MIB: usize = 1 << 20;

    #[tokio::test]
    async fn what_does_not_fit_now_waits_and_what_never_can_is_refused() {
        let budget = MemoryBudget::new(80 * MIB);
        let (first, second) = (budget.share(), budget.share());
        assert_eq!(first.hold(Body, 71 * MIB).await.unwrap_err().kind, ErrorKind::TooLarge);
        first.hold(Body, 60 * MIB).await.unwrap();
        first.hold_more(Body, 10 * MIB).await.unwrap();
        let mut waiting = std::pin::pin!(second.hold(Reply, 2 * MIB));
        assert!((&mut waiting).now_or_never().is_none());
        budget.share().hold(Reply, MIB).await.unwrap();
        drop(first);
        waiting.await.unwrap();
        assert_eq!(budget.used(), 2 * MIB);
    }

    #[tokio::test]
    async fn a_request_that_has_begun_may_overdraw_but_not_to_read_ahead() {
        let budget = MemoryBudget::new(8 * MIB);
        let share = budget.share();
        share.commit();
        share.hold(Collected, 9 * MIB).await.unwrap();
        assert!(!share.try_hold(ReadAhead, 1));
        share.release_down_to(Collected, MIB);
        assert!(share.try_hold(ReadAhead, MIB));
        assert_eq!(budget.used(), 2 * MIB);
    }
}
