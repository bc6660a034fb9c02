use std::time::Duration;

use url::Url;

/// How to reach a store, and how to treat it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Settings {
    /// The address of its STORE endpoint.
    pub url: Url,
    /// How ordinary elements are removed.
    pub removal: Removal,
    /// The longest wait for one call.
    pub timeout: Duration,
    /// The largest reply, after decompression.
    pub max_reply_bytes: usize,
    /// The most calls at once.
    pub max_calls: usize,
    /// The most operations that may wait for their first call.
    pub max_queue: usize,
}

/// How to remove an ordinary element from an object, for which the standard has no way.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Removal {
    /// By an empty element in UpdateInStore, which is harmless where it does not work.
    #[default]
    Update,
    /// By a partial DeleteFromStore, which some stores take as an order to delete the object.
    Delete,
    /// Not at all.
    Never,
}

impl Settings {
    /// The defaults for the store at `url`.
    pub fn new(url: Url) -> Self {
        Self {
            url,
            removal: Removal::default(),
            timeout: Duration::from_secs(60),
            max_reply_bytes: 256 << 20,
            max_calls: 16,
            max_queue: 256,
        }
    }
}

impl Removal {
    /// Its name as a setting.
    pub fn name(self) -> &'static str {
        match self {
            Self::Update => "update",
            Self::Delete => "delete",
            Self::Never => "never",
        }
    }
}
