//! Keeps a read of many calls from blending what was there before a write with what came after.
//!
//! A write that changes stored rows or nodes marks its object while it runs. A read waits for a
//! marked object, and is broken off if one is marked before it has ended. Readers never hold a
//! writer up, and an append, which leaves what is stored alone, marks nothing.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError, Weak},
    time::Duration,
};

use tokio::sync::watch;
use wellgate_resource::{Error, ErrorKind, Result};
use wellgate_witsml::Address;

use crate::{Leases, RewriteMark};

/// The longest that a read waits for a write to end, and how often it asks the other gateways.
const MAX_WAIT: Duration = Duration::from_secs(5);
const SHARED_POLL: Duration = Duration::from_millis(50);

/// How often an object's rewrites have begun or ended. It is odd while one runs.
type Counter = watch::Sender<u64>;

#[derive(Default)]
pub(crate) struct Rewrites(Mutex<HashMap<String, Weak<Counter>>>);

/// Marks an object until it is dropped. Its holder must have the object's lock.
pub(crate) struct Rewrite(Arc<Counter>);

/// The state of an object's rewrites when a read began.
#[derive(Clone)]
pub(crate) struct Watch {
    path: String,
    counter: Arc<Counter>,
    count: u64,
    /// The same among replicas, unless there are none or they could not be asked.
    shared: Option<(Arc<dyn Leases>, RewriteMark)>,
}

impl Rewrites {
    pub(crate) fn begin(&self, address: &Address) -> Rewrite {
        let counter = self.counter(address.folded().to_string());
        counter.send_modify(|count| *count += 1);
        Rewrite(counter)
    }

    /// Waits until nobody is rewriting the object.
    pub(crate) async fn watch(
        &self,
        address: &Address,
        leases: Option<&Arc<dyn Leases>>,
    ) -> Result<Watch> {
        let path = address.folded().to_string();
        let counter = self.counter(path.clone());
        let quiet = async {
            let count = *counter.subscribe().wait_for(|count| count % 2 == 0).await.ok()?;
            let Some(leases) = leases else { return Some((count, None)) };
            loop {
                match leases.last_rewrite(path.clone()).await {
                    Some(mark) if mark.is_running => tokio::time::sleep(SHARED_POLL).await,
                    mark => return Some((count, mark.map(|mark| (Arc::clone(leases), mark)))),
                }
            }
        };
        let Ok(Some((count, shared))) = tokio::time::timeout(MAX_WAIT, quiet).await else {
            return Err(
                ErrorKind::Busy.error(format!("The data of {address} are being rewritten."))
            );
        };
        Ok(Watch { path, counter, count, shared })
    }

    fn counter(&self, path: String) -> Arc<Counter> {
        let mut counters = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if counters.len() == counters.capacity() {
            counters.retain(|_, counter| counter.strong_count() > 0);
        }
        let entry = counters.entry(path).or_default();
        let counter = entry.upgrade().unwrap_or_default();
        *entry = Arc::downgrade(&counter);
        counter
    }
}

impl Drop for Rewrite {
    fn drop(&mut self) {
        self.0.send_modify(|count| *count += 1);
    }
}

impl Watch {
    /// Fails if this gateway has begun a rewrite since the read began.
    pub(crate) fn require_undisturbed(&self) -> Result<()> {
        if *self.counter.borrow() == self.count { Ok(()) } else { Err(self.disturbed()) }
    }

    /// Fails if any gateway has. A read may end only after this.
    pub(crate) async fn require_whole(&self) -> Result<()> {
        if let Some((leases, before)) = &self.shared
            && leases
                .last_rewrite(self.path.clone())
                .await
                .is_some_and(|now| now != *before && !now.id.is_empty())
        {
            return Err(self.disturbed());
        }
        self.require_undisturbed()
    }

    fn disturbed(&self) -> Error {
        let path = &self.path;
        ErrorKind::Busy
            .error(format!("The data of {path} were rewritten while they were being read."))
    }
}
