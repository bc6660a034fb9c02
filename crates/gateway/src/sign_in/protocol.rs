//! What a gateway asks of a way to sign in.

use axum::http::request::Parts;
use futures_util::future::BoxFuture;
use wellgate_resource::{Caller, Error, Result};

/// Tells who a caller is, and what they may do.
pub trait SignIn: Send + Sync {
    /// What `caller` may do in their store, or the error `NotSignedIn` or `Forbidden`. It is asked for each operation, and again
    /// for all that a live stream brings, so it must be quick for a caller that it knows.
    fn permissions_of<'a>(&'a self, caller: &'a Caller) -> BoxFuture<'a, Result<Permissions>>;

    /// Reads a proof other than a password from a request's headers, once for each request.
    /// `targets` are the forms in which the client may have written the request's path and query.
    fn read_proof<'a>(
        &'a self,
        request: &'a Parts,
        targets: &'a [&'a str],
    ) -> BoxFuture<'a, Proof> {
        let _ = (request, targets);
        Box::pin(std::future::ready(Proof::None))
    }

    /// The values of `WWW-Authenticate` beside Basic, for the 401 to a request with this `proof`.
    fn challenges(&self, proof: &Proof) -> Vec<String> {
        let _ = proof;
        Vec::new()
    }
}

/// What a request's headers prove.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Proof {
    /// Nothing.
    None,
    /// That the caller is this user, who becomes the caller's `proven_user`.
    Of(String),
    /// The proof was right once. The client may try again without asking its user.
    Stale,
    /// It is made with a wrong password for this name.
    Wrong(String),
    /// The request must be turned away.
    Refused(Error),
}

/// What a caller may do. By default, everything.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Permissions {
    /// Whether they may only read.
    pub read_only: bool,
    /// The uids of the only wells that they may reach.
    pub wells: Option<Vec<String>>,
}
