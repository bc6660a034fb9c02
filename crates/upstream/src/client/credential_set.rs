//! A set of credentials that the store has accepted. Only a keyed hash of each is kept.

use std::{
    collections::HashSet,
    hash::{BuildHasher, RandomState},
    sync::{PoisonError, RwLock},
};

use wellgate_resource::Credentials;

/// Beyond this many, all are forgotten, and each is proven again by its next call.
const MAX_CREDENTIALS: usize = 10_000;

#[derive(Default)]
pub(crate) struct CredentialSet {
    key: RandomState,
    hashes: RwLock<HashSet<u64>>,
}

impl CredentialSet {
    /// `None` stands for a caller who gives no credentials.
    pub(crate) fn has(&self, credentials: Option<&Credentials>) -> bool {
        let hashes = self.hashes.read().unwrap_or_else(PoisonError::into_inner);
        hashes.contains(&self.key.hash_one(credentials))
    }

    pub(crate) fn add(&self, credentials: Option<&Credentials>) {
        if self.has(credentials) {
            return;
        }
        let mut hashes = self.hashes.write().unwrap_or_else(PoisonError::into_inner);
        if hashes.len() >= MAX_CREDENTIALS {
            hashes.clear();
        }
        hashes.insert(self.key.hash_one(credentials));
    }

    pub(crate) fn remove(&self, credentials: Option<&Credentials>) {
        if self.has(credentials) {
            let mut hashes = self.hashes.write().unwrap_or_else(PoisonError::into_inner);
            hashes.remove(&self.key.hash_one(credentials));
        }
    }
}
