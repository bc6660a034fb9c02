//! Keeps a read of many calls from blending what was there before a write with what came after.
//!
//! A write that changes stored data in several steps marks its object while it runs. A read waits
//! for a marked object, and is broken off if one is marked before it has ended. An append, which
//! leaves what is stored alone, marks nothing, and a slow download never holds a writer up.

use std::{
    collections::HashMap,
    sync::{
        Arc, Mutex, PoisonError, Weak,
        atomic::{AtomicU64, Ordering::SeqCst},
    },
    time::Duration,
};

use tokio::sync::{OwnedRwLockReadGuard, OwnedRwLockWriteGuard, RwLock};
use wellgate_resource::{Error, ErrorKind, Result};
use wellgate_witsml::Address;

use crate::{Leases, RewriteMark};

/// The longest that a read waits for a write to end, and how often it asks the other gateways.
const MAX_WAIT: Duration = Duration::from_secs(10);
const SHARED_POLL: Duration = Duration::from_millis(50);

#[derive(Default)]
pub(crate) struct Rewrites(Mutex<HashMap<String, Weak<History>>>);

/// The rewrites of one object, for as long as anybody reads or writes it.
#[derive(Default)]
struct History {
    begun: AtomicU64,
    turn: Arc<RwLock<()>>,
}

/// Marks an object until it is dropped.
pub(crate) struct Rewrite {
    _turn: OwnedRwLockWriteGuard<()>,
    _history: Arc<History>,
}

/// Keeps this gateway's rewrites of an object waiting until it is dropped.
pub(crate) type Quiet = OwnedRwLockReadGuard<()>;

/// The state of an object's rewrites when a read began.
#[derive(Clone)]
pub(crate) struct Watch {
    path: String,
    history: Arc<History>,
    begun: u64,
    /// The same among replicas, unless there are none or they could not be asked.
    shared: Option<(Arc<dyn Leases>, RewriteMark)>,
}

impl Rewrites {
    pub(crate) async fn begin(&self, address: &Address, longest_wait: Duration) -> Result<Rewrite> {
        let history = self.history(address.folded().to_string());
        let turn =
            tokio::time::timeout(longest_wait, Arc::clone(&history.turn).write_owned()).await;
        let turn = turn
            .map_err(|_| ErrorKind::Busy.error(format!("The data of {address} are being read.")))?;
        history.begun.fetch_add(1, SeqCst);
        Ok(Rewrite { _turn: turn, _history: history })
    }

    /// Waits until nobody is rewriting the object.
    pub(crate) async fn watch(
        &self,
        address: &Address,
        leases: Option<&Arc<dyn Leases>>,
    ) -> Result<(Watch, Quiet)> {
        let path = address.folded().to_string();
        let history = self.history(path.clone());
        let wait = async {
            let quiet = Arc::clone(&history.turn).read_owned().await;
            let Some(leases) = leases else { return (quiet, None) };
            loop {
                match leases.last_rewrite(path.clone()).await {
                    Some(mark) if mark.is_running => tokio::time::sleep(SHARED_POLL).await,
                    mark => return (quiet, mark.map(|mark| (Arc::clone(leases), mark))),
                }
            }
        };
        let Ok((quiet, shared)) = tokio::time::timeout(MAX_WAIT, wait).await else {
            return Err(
                ErrorKind::Busy.error(format!("The data of {address} are being rewritten."))
            );
        };
        Ok((Watch { path, begun: history.begun.load(SeqCst), history, shared }, quiet))
    }

    fn history(&self, path: String) -> Arc<History> {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if all.len() == all.capacity() {
            all.retain(|_, history| history.strong_count() > 0);
        }
        let entry = all.entry(path).or_default();
        let history = entry.upgrade().unwrap_or_default();
        *entry = Arc::downgrade(&history);
        history
    }
}

impl Watch {
    /// Fails if this gateway has begun a rewrite since the read began.
    pub(crate) fn require_undisturbed(&self) -> Result<()> {
        if self.history.begun.load(SeqCst) == self.begun { Ok(()) } else { Err(self.disturbed()) }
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
