//! Serialises the writes to one object, across all doors.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError, Weak},
};

use tokio::sync::{OwnedRwLockReadGuard, OwnedRwLockWriteGuard, RwLock};
use wellgate_witsml::Address;

#[derive(Default)]
pub(crate) struct Locks {
    by_path: Mutex<HashMap<String, Weak<RwLock<()>>>>,
}

/// Held for the length of a write.
pub(crate) struct Lock {
    _object: OwnedRwLockWriteGuard<()>,
    _ancestors: Vec<OwnedRwLockReadGuard<()>>,
}

impl Locks {
    /// Locks one object, and shares the locks of those that hold it, so that no child appears in
    /// a well while it is being deleted. Locks are taken from the outside in and cannot deadlock.
    pub(crate) async fn acquire(&self, address: &Address) -> Lock {
        let address = address.folded();
        let mut ancestors = Vec::new();
        for ancestor in address.ancestors() {
            ancestors.push(self.lock_for(&ancestor).read_owned().await);
        }
        Lock { _object: self.lock_for(&address).write_owned().await, _ancestors: ancestors }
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
