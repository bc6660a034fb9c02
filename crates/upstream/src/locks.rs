//! Serialises the writes to one object, across all doors.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError, Weak},
    time::Duration,
};

use futures_util::future::BoxFuture;
use tokio::sync::{OwnedRwLockReadGuard, OwnedRwLockWriteGuard, RwLock};
use wellgate_resource::{ErrorKind, Result};
use wellgate_witsml::Address;

/// Locks that several gateways share.
pub trait Leases: Send + Sync {
    /// Waits until nobody holds `exclusive` in any way, and nobody holds any of `shared` exclusively.
    fn acquire(
        &self,
        exclusive: String,
        shared: Vec<String>,
    ) -> BoxFuture<'_, Result<Box<dyn Lease>>>;

    /// The last [`Lease::mark_rewrite`] of the object at `path`, or `None` if that cannot be told.
    fn last_rewrite(&self, path: String) -> BoxFuture<'_, Option<RewriteMark>> {
        let _ = path;
        Box::pin(std::future::ready(None))
    }
}

/// A lock among gateways. It is released when dropped, and runs out if its holder dies.
pub trait Lease: Send + Sync {
    /// Makes sure that it is still held, and will be for `call` even if its holder dies: a write
    /// that is on its way must not land under somebody else's lock.
    fn cover(&self, call: Duration) -> BoxFuture<'_, Result<()>>;

    /// Tells that the call has ended.
    fn uncover(&self);

    /// Tells the other gateways that the holder begins, or has ceased, to change stored rows.
    fn mark_rewrite(&self, is_running: bool) -> BoxFuture<'_, Result<()>> {
        let _ = is_running;
        Box::pin(std::future::ready(Ok(())))
    }
}

/// What the gateways know of the last change to an object's stored rows.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RewriteMark {
    /// A text that no other rewrite has. It is empty if none is remembered.
    pub id: String,
    /// Whether it is still going on.
    pub is_running: bool,
}

#[derive(Default)]
pub(crate) struct Locks {
    by_path: Mutex<HashMap<String, Weak<RwLock<()>>>>,
}

/// Held for the length of a write.
pub(crate) struct Lock {
    lease: Option<Box<dyn Lease>>,
    _object: OwnedRwLockWriteGuard<()>,
    _ancestors: Vec<OwnedRwLockReadGuard<()>>,
    _holder: Option<Box<Lock>>,
}

impl Lock {
    /// See [`Lease::cover`].
    pub(crate) async fn cover(&self, call: Duration) -> Result<()> {
        match &self.lease {
            Some(lease) => lease.cover(call).await,
            None => Ok(()),
        }
    }

    /// See [`Lease::mark_rewrite`].
    pub(crate) async fn mark_rewrite(&self, is_running: bool) -> Result<()> {
        match &self.lease {
            Some(lease) => lease.mark_rewrite(is_running).await,
            None => Ok(()),
        }
    }

    pub(crate) fn uncover(&self) {
        self.lease.iter().for_each(|lease| lease.uncover());
    }
}

impl Locks {
    /// Locks one object, and shares the locks of those that hold it, so that no child appears in
    /// a well while it is being deleted. Locks are taken from the outside in and cannot deadlock.
    ///
    /// A `holder` is one of those, which is to be locked outright.
    pub(crate) async fn acquire(
        &self,
        address: &Address,
        holder: Option<&Address>,
        leases: Option<&dyn Leases>,
        longest_wait: Duration,
    ) -> Result<Lock> {
        let address = address.folded();
        let outer = address.ancestors();
        let Some(holder) = holder.map(Address::folded).filter(|holder| outer.contains(holder))
        else {
            return self.lock(&address, &outer, leases, longest_wait).await;
        };
        let holder = self.lock(&holder, &holder.ancestors(), leases, longest_wait).await?;
        // Readers learn of a rewrite from the object's own lease, so that is taken too.
        let own = self.lock(&address, &[], leases, longest_wait).await?;
        Ok(Lock { _holder: Some(Box::new(holder)), ..own })
    }

    async fn lock(
        &self,
        address: &Address,
        shared: &[Address],
        leases: Option<&dyn Leases>,
        longest_wait: Duration,
    ) -> Result<Lock> {
        let wait = async {
            let mut ancestors = Vec::new();
            for ancestor in shared {
                ancestors.push(self.lock_for(ancestor).read_owned().await);
            }
            (ancestors, self.lock_for(address).write_owned().await)
        };
        let Ok((ancestors, object)) = tokio::time::timeout(longest_wait, wait).await else {
            return Err(ErrorKind::LockUnavailable.error(format!(
                "Other writes have held this object's lock for more than {longest_wait:?}."
            )));
        };
        // The local lock comes first, so that each gateway has one writer at a time asking the others.
        let lease = match leases {
            Some(leases) => Some(
                leases
                    .acquire(address.to_string(), shared.iter().map(Address::to_string).collect())
                    .await?,
            ),
            None => None,
        };
        Ok(Lock { lease, _object: object, _ancestors: ancestors, _holder: None })
    }

    fn lock_for(&self, address: &Address) -> Arc<RwLock<()>> {
        let mut locks = self.by_path.lock().unwrap_or_else(PoisonError::into_inner);
        if locks.len() == locks.capacity() {
            locks.retain(|_, lock| lock.strong_count() > 0);
        }
        let entry = locks.entry(address.to_string()).or_default();
        let lock = entry.upgrade().unwrap_or_default();
        *entry = Arc::downgrade(&lock);
        lock
    }
}
