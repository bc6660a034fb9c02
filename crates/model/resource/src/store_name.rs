//! Which of a gateway's stores is meant.

use std::{fmt, sync::Arc};

/// How a gateway knows a store.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StoreName {
    /// The gateway has no other.
    #[default]
    Only,
    /// It is served at the root, beside others.
    Root,
    /// It is served under `/stores/{name}`.
    Named(Arc<str>),
}

impl StoreName {
    /// Its name, unless it is served at the root.
    pub fn name(&self) -> Option<&str> {
        match self {
            Self::Named(name) => Some(name),
            Self::Only | Self::Root => None,
        }
    }

    /// What its paths begin with.
    pub fn path_prefix(&self) -> String {
        self.name().map(|name| format!("/stores/{name}")).unwrap_or_default()
    }

    /// Whether `names` has it. The store at the root is called `/` there.
    pub fn is_among(&self, names: &[String]) -> bool {
        names.contains(&self.to_string())
    }
}

impl fmt::Display for StoreName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name().unwrap_or("/"))
    }
}
