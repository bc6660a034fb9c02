use std::{fmt::Display, time::Duration};

use wellgate_resource::{MemoryShare, Session};
use wellgate_witsml::Schema;
use wellgate_xml::Parser;

/// The first segment of the WIXP door's paths.
pub const REPOSITORY: &str = "repository";

/// The first segment of the web view's paths.
pub const VIEW: &str = "view";

/// Everything that a door needs beside the request.
#[derive(Clone)]
pub struct Context {
    /// The caller's way to the resources.
    pub session: Session,
    /// The version of WITSML that is served.
    pub schema: &'static Schema,
    /// What links start with. It has no trailing slash.
    pub base_url: String,
    /// The limits on a request's body.
    pub limits: Limits,
    /// Which other doors may be linked to.
    pub open: OpenDoors,
}

/// Whether each of the doors that others link to is switched on.
#[derive(Debug, Clone, Copy)]
pub struct OpenDoors {
    /// WIXP.
    pub wixp: bool,
    /// WS-Transfer.
    pub transfer: bool,
    /// The web view.
    pub view: bool,
}

/// The limits on a request's body.
#[derive(Debug, Clone, Copy)]
pub struct Limits {
    /// Its size, after decompression.
    pub max_body_bytes: usize,
    /// How deeply its elements may nest.
    pub max_depth: usize,
    /// The longest pause while it arrives.
    pub body_timeout: Duration,
}

impl OpenDoors {
    /// Those among the doors with these names.
    pub fn among(names: &[&str]) -> Self {
        let [wixp, transfer, view] = ["wixp", "transfer", "view"].map(|name| names.contains(&name));
        Self { wixp, transfer, view }
    }
}

impl Context {
    /// The address of `path` behind the door at `route`.
    pub fn url(&self, route: &str, path: impl Display) -> String {
        format!("{}/{route}/{path}", self.base_url).trim_end_matches('/').to_owned()
    }

    /// As [`Context::url`], without the scheme and host.
    pub fn path(&self, route: &str, path: impl Display) -> String {
        format!("/{}", self.url(route, path).splitn(4, '/').nth(3).unwrap_or_default())
    }

    /// What the gateway's own links start with, whichever store this is.
    pub fn root_url(&self) -> &str {
        self.base_url
            .strip_suffix(&self.session.caller.store.path_prefix())
            .unwrap_or(&self.base_url)
    }

    /// The memory that the request holds.
    pub fn memory(&self) -> &MemoryShare {
        &self.session.caller.memory
    }

    /// A parser for the request's body.
    pub fn parser(&self) -> Parser {
        Parser::new(self.limits.max_depth)
    }
}
