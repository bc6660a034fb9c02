//! The settings that hold for all of a gateway's stores and doors.

use std::{num::NonZeroU32, time::Duration};

use ipnet::IpNet;
use url::Url;
use wellgate_door::Limits;

/// How a gateway treats its callers.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Settings {
    /// The base of every link, in place of the request's Host.
    pub public_url: Option<Url>,
    /// Whether to refuse every write.
    pub read_only: bool,
    /// Whether a delete takes an object's contents too, unless it says otherwise.
    pub cascade_deletes: bool,
    /// The origins whose web pages may use the gateway.
    pub cors_origins: Vec<Url>,
    /// The proxies whose `X-Forwarded-For` is believed.
    pub trusted_proxies: Vec<IpNet>,
    /// The limits on a request's body.
    pub body: Limits,
    /// The bytes that the bodies, trees and replies of all requests may take together.
    pub max_memory: usize,
    /// The most requests in flight for one store.
    pub max_requests: usize,
    /// The most live streams from one store.
    pub max_followers: usize,
    /// The most requests a second from one caller to one store.
    pub rate_limit: Option<NonZeroU32>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            public_url: None,
            read_only: false,
            cascade_deletes: false,
            cors_origins: Vec::new(),
            trusted_proxies: Vec::new(),
            body: Limits {
                max_body_bytes: 64 << 20,
                max_depth: 64,
                body_timeout: Duration::from_secs(30),
            },
            max_memory: 1 << 30,
            max_requests: 1024,
            max_followers: 4096,
            rate_limit: None,
        }
    }
}
