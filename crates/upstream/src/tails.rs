//! Where each log ended when this gateway last wrote to it.
//!
//! A header's end may lag behind the rows, so an append first reads the log's last rows. It is
//! spared that call when the header agrees with what is remembered here.

use std::{
    collections::HashMap,
    sync::{Mutex, MutexGuard, PoisonError},
};

use wellgate_witsml::{Address, Key};

/// Beyond this many logs, all are forgotten, which costs each one call.
const MAX_LOGS: usize = 10_000;

/// The last index of each log, or `None` for one without rows.
#[derive(Default)]
pub(crate) struct Tails(Mutex<HashMap<String, Option<Key>>>);

impl Tails {
    pub(crate) fn remember(&self, address: &Address, last: Option<Key>) {
        let mut tails = self.lock();
        if tails.len() >= MAX_LOGS {
            tails.clear();
        }
        tails.insert(address.folded().to_string(), last);
    }

    /// Forgets a log's end, which a write is about to make unknown, and returns it.
    pub(crate) fn take(&self, address: &Address) -> Option<Option<Key>> {
        self.lock().remove(&address.folded().to_string())
    }

    fn lock(&self) -> MutexGuard<'_, HashMap<String, Option<Key>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
