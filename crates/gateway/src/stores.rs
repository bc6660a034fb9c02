//! The stores that a gateway stands in front of, and which of them a request is for.

use std::{collections::BTreeMap, path::PathBuf, sync::Arc};

use axum::http::Uri;
use futures_util::future::BoxFuture;
use wellgate_resource::{
    Caller, Credentials, Error, ErrorKind, Operation, Outcome, Resources, Result, StoreName,
};
use wellgate_witsml::Schema;

use crate::{admission::Admission, gate::Gate, health::Health};

/// What the paths of a named store begin with.
const PREFIX: &str = "/stores/";

/// One WITSML store, and what the gateway keeps for it.
#[derive(Clone)]
#[non_exhaustive]
pub struct Store {
    /// How to reach it, and how to treat it.
    pub upstream: wellgate_upstream::Settings,
    /// The account that callers share if the gateway signs them in itself.
    pub account: Option<Credentials>,
    /// The file of its tag definitions. Redis comes before this, and memory after it.
    pub tags_file: Option<PathBuf>,
    /// The version of WITSML to speak to it. `None` is 1.3.1 if it offers that, and otherwise 1.4.1.1.
    pub schema: Option<&'static Schema>,
}

impl Store {
    /// A store with no account, whose tags are kept in memory.
    pub fn new(upstream: wellgate_upstream::Settings) -> Self {
        Self { upstream, account: None, tags_file: None, schema: None }
    }
}

/// A store that is being served.
pub(crate) struct ServedStore {
    pub(crate) name: StoreName,
    pub(crate) gate: Arc<Gate>,
    pub(crate) health: Health,
    /// Its own, so that the requests which wait for one store take no place from another's.
    pub(crate) admission: Admission,
}

pub(crate) struct Stores {
    pub(crate) root: Option<Arc<ServedStore>>,
    pub(crate) named: BTreeMap<String, Arc<ServedStore>>,
}

impl Stores {
    pub(crate) fn all(&self) -> impl Iterator<Item = &Arc<ServedStore>> {
        self.root.iter().chain(self.named.values())
    }

    pub(crate) fn are_several(&self) -> bool {
        !self.named.is_empty()
    }

    /// What the root is called, whether a store is served there or not.
    pub(crate) fn root_name(&self) -> StoreName {
        if self.are_several() { StoreName::Root } else { StoreName::Only }
    }

    /// The store that an address is for, and the address as that store's doors know it.
    pub(crate) fn route(&self, uri: &Uri) -> (Option<Arc<ServedStore>>, Uri) {
        match self.route_by_name(uri) {
            Some((store, uri)) => (Some(Arc::clone(store)), uri),
            None => (self.root.clone(), uri.clone()),
        }
    }

    fn route_by_name(&self, uri: &Uri) -> Option<(&Arc<ServedStore>, Uri)> {
        let rest = uri.path().strip_prefix(PREFIX)?;
        let (name, path) = rest.split_once('/').unwrap_or((rest, ""));
        let query = uri.query().map(|query| format!("?{query}")).unwrap_or_default();
        Some((self.named.get(name)?, format!("/{path}{query}").parse().ok()?))
    }
}

/// What is behind a root that serves no store.
pub(crate) struct NoStore;

impl NoStore {
    pub(crate) fn error() -> Error {
        ErrorKind::NotFound
            .error("No store is served here. Each is under /stores/NAME, and /stores lists them.")
    }
}

impl Resources for NoStore {
    fn execute(&self, _: Caller, _: Operation) -> BoxFuture<'_, Result<Outcome>> {
        Box::pin(std::future::ready(Err(Self::error())))
    }
}
