//! The stores that a gateway stands in front of, and which of them a request is for.

use std::{collections::HashMap, path::PathBuf, sync::Arc};

use axum::http::Uri;
use wellgate_resource::Credentials;
use wellgate_witsml::Schema;

use crate::{gate::Gate, health::Health};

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
    /// `None` for the one at the root.
    pub(crate) name: Option<String>,
    pub(crate) gate: Arc<Gate>,
    pub(crate) health: Health,
}

impl ServedStore {
    /// What its paths begin with.
    pub(crate) fn path_prefix(&self) -> String {
        self.name.as_ref().map(|name| format!("{PREFIX}{name}")).unwrap_or_default()
    }
}

pub(crate) struct Stores {
    pub(crate) root: Arc<ServedStore>,
    pub(crate) named: HashMap<String, Arc<ServedStore>>,
}

impl Stores {
    /// The store that an address is for, and the address as that store's doors know it.
    pub(crate) fn route(&self, uri: &Uri) -> (Arc<ServedStore>, Uri) {
        let (store, uri) = self.route_by_name(uri).unwrap_or_else(|| (&self.root, uri.clone()));
        (Arc::clone(store), uri)
    }

    fn route_by_name(&self, uri: &Uri) -> Option<(&Arc<ServedStore>, Uri)> {
        let rest = uri.path().strip_prefix(PREFIX)?;
        let (name, path) = rest.split_once('/').unwrap_or((rest, ""));
        let query = uri.query().map(|query| format!("?{query}")).unwrap_or_default();
        Some((self.named.get(name)?, format!("/{path}{query}").parse().ok()?))
    }
}
