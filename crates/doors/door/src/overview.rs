//! What a door is told of each store, for a page about them all.

use wellgate_resource::{ErrorKind, Result, StoreName};

use crate::Context;

/// One store that the caller may reach.
#[non_exhaustive]
pub struct StoreEntry {
    /// How the gateway knows it.
    pub name: StoreName,
    /// What its links start with.
    pub base_url: String,
    /// Why it does not answer, if it does not.
    pub outage: Option<ErrorKind>,
    /// The caller's way to it, or why there is none. It has no password that is meant for another store.
    pub context: Result<Context>,
}

impl StoreEntry {
    /// The entry for a store.
    pub fn new(
        name: StoreName,
        base_url: String,
        outage: Option<ErrorKind>,
        context: Result<Context>,
    ) -> Self {
        Self { name, base_url, outage, context }
    }
}
