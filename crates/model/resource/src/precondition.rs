//! A condition on an object that holds the one that is written.

use std::{
    fmt,
    panic::{RefUnwindSafe, UnwindSafe},
    sync::Arc,
};

use futures_util::future::BoxFuture;
use wellgate_witsml::Address;

use crate::error::Result;

type Check = dyn Fn() -> BoxFuture<'static, Result<()>> + Send + Sync;

/// What must be true of an object for a write to it, or to anything in it, to go ahead. From the
/// check until that write has ended, no other write reaches anything in the object.
#[derive(Clone)]
pub struct Precondition {
    holder: Address,
    check: Arc<Check>,
}

impl Precondition {
    pub(crate) fn new(holder: Address, check: Arc<Check>) -> Self {
        Self { holder, check }
    }

    /// The object to lock.
    pub fn holder(&self) -> &Address {
        &self.holder
    }

    /// Fails unless it is true now.
    pub async fn check(&self) -> Result<()> {
        (self.check)().await
    }
}

// A check only reads the store, so a panic leaves nothing half changed. A `Caller`, which holds one, promises both.
impl UnwindSafe for Precondition {}
impl RefUnwindSafe for Precondition {}

impl fmt::Debug for Precondition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Precondition({})", self.holder)
    }
}
