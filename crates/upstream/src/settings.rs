use std::{sync::Arc, time::Duration};

use jiff::tz::TimeZone;
use url::Url;
use wellgate_witsml::Function;

use crate::Leases;

/// How to reach a store, and how to treat it.
#[derive(Clone)]
#[non_exhaustive]
pub struct Settings {
    /// The address of its STORE endpoint.
    pub url: Url,
    /// How ordinary elements are removed.
    pub removal: Removal,
    /// The longest wait for one call.
    pub timeout: Duration,
    /// How long an object stays locked after a write that got no answer, if not for `timeout`.
    pub lost_write_hold: Option<Duration>,
    /// The zone of the store's times that have none.
    pub zone: Option<TimeZone>,
    /// The largest reply, after decompression.
    pub max_reply_bytes: usize,
    /// The most calls at once.
    pub max_calls: usize,
    /// The most operations that may wait for their first call.
    pub max_queue: usize,
    /// The most pages of one log that are asked for before they are needed.
    pub read_ahead: usize,
    /// How often an object that is followed is asked for what is new.
    pub poll_interval: Duration,
    /// How to secure the connection.
    pub tls: Tls,
    /// An HTTP proxy to go through. None is taken from the environment.
    pub proxy: Option<Url>,
    /// The locks that this gateway shares with its replicas.
    pub leases: Option<Arc<dyn Leases>>,
    /// Is told of each call.
    pub observer: Option<Observer>,
}

/// Takes a call's function, its HTTP status if an answer came, and how long it took.
pub type Observer = Arc<dyn Fn(Function, Option<u16>, Duration) + Send + Sync>;

/// TLS towards the store. Certificates and keys are PEM.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Tls {
    /// The authorities to trust in place of the system's.
    pub authorities: Option<Vec<u8>>,
    /// A client certificate and its key.
    pub identity: Option<(Vec<u8>, Vec<u8>)>,
    /// Whether to use OpenSSL in place of rustls. This needs the build feature `openssl`.
    pub openssl: bool,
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
            lost_write_hold: None,
            zone: None,
            max_reply_bytes: 256 << 20,
            max_calls: 16,
            max_queue: 256,
            read_ahead: 8,
            poll_interval: Duration::from_secs(1),
            tls: Tls::default(),
            proxy: None,
            leases: None,
            observer: None,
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
