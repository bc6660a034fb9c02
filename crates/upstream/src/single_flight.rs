//! Lets identical queries with the same credentials share one call.
//!
//! An operation shares only a call that is sent after the operation began, so it cannot miss a
//! write that came before it, whichever gateway or client made that. One that comes too late for a
//! call waits for it to end, and shares the next with all who came late too.

use std::{
    sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError},
    time::{Duration, Instant},
};

use bytes::Bytes;
use foldhash::HashMap;
use futures_util::future::{BoxFuture, FutureExt, Shared, WeakShared};
use wellgate_resource::{Credentials, Result};

use crate::client::{Found, Return};

/// The longest that latecomers wait for the call before theirs.
const MAX_WAIT: Duration = Duration::from_millis(100);

type Key = Arc<(Option<Credentials>, Return, Bytes)>;
type Call = BoxFuture<'static, Result<Found>>;

/// The latest call for each query that has one under way.
#[derive(Default, Clone)]
pub(crate) struct SingleFlight(Arc<Mutex<HashMap<Key, Flight>>>);

struct Flight {
    sent: Arc<OnceLock<Instant>>,
    /// Weak, so that a call is dropped with the last operation that waits for it.
    call: Option<WeakShared<Call>>,
}

/// Takes a flight off the list when it has ended, or has been dropped.
struct Unlister(SingleFlight, Key, Arc<OnceLock<Instant>>);

impl SingleFlight {
    /// The call to await for an operation that `began` then, and whether it is somebody else's.
    pub(crate) fn join(
        &self,
        key: (Option<Credentials>, Return, Bytes),
        began: Instant,
        call: impl Future<Output = Result<Found>> + Send + 'static,
    ) -> (Shared<Call>, bool) {
        let (key, mut flights) = (Arc::new(key), self.lock());
        let latest = flights.get(&key).and_then(|flight| {
            Some((flight.sent.get().copied(), flight.call.as_ref()?.upgrade()?))
        });
        let earlier = match latest {
            Some((sent, shared)) if sent.is_none_or(|sent| sent > began) => return (shared, true),
            latest => latest.map(|(_, earlier)| earlier),
        };
        let sent = Arc::<OnceLock<Instant>>::default();
        let landing = Unlister(self.clone(), Arc::clone(&key), Arc::clone(&sent));
        let flight = async move {
            let landing = landing;
            if let Some(earlier) = earlier {
                let _ = tokio::time::timeout(MAX_WAIT, earlier).await;
            }
            landing.2.get_or_init(Instant::now);
            call.await
        };
        let shared = flight.boxed().shared();
        flights.insert(key, Flight { sent, call: shared.downgrade() });
        (shared, false)
    }

    fn lock(&self) -> MutexGuard<'_, HashMap<Key, Flight>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Unlister {
    fn drop(&mut self) {
        let Self(flights, key, sent) = self;
        let mut flights = flights.lock();
        if flights.get(key).is_some_and(|latest| Arc::ptr_eq(&latest.sent, sent)) {
            flights.remove(key);
        }
    }
}
