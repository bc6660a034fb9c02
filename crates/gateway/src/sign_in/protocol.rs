//! What a gateway asks of a way to sign in.

use std::sync::Arc;

use axum::{http::request::Parts, response::Response};
use futures_util::future::BoxFuture;
use wellgate_door::Context;
use wellgate_resource::{Caller, Error, ErrorKind, Result, Token};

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

    /// Whether the 401 to a request with this `proof` asks for a password.
    fn asks_for_password(&self, proof: &Proof) -> bool {
        let _ = proof;
        true
    }

    /// The path at which a browser signs in, if that is a page. It is given the way back as `?to=`.
    fn start_path(&self) -> Option<&'static str> {
        None
    }

    /// Whether it answers at this path itself.
    fn claims(&self, path: &str) -> bool {
        let _ = path;
        false
    }

    /// Answers a request that it has claimed.
    fn answer<'a>(
        &'a self,
        context: &'a Context,
        request: &'a Parts,
    ) -> BoxFuture<'a, Result<Response>> {
        let _ = (context, request);
        Box::pin(std::future::ready(Err(ErrorKind::NotFound.error("Nothing is served here."))))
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
    /// That the caller has this valid token.
    Token(Arc<Token>),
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
    /// The uids of the only wells among those that they may write to.
    pub writable_wells: Option<Vec<String>>,
}
