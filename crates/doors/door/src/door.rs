//! What a gateway needs to know of a door.

use axum::{
    extract::Request,
    http::{Method, request::Parts},
    response::Response,
};
use futures_util::future::BoxFuture;
use wellgate_resource::{Credentials, Error, ErrorKind};

use crate::{StoreEntry, context::Context, problem::problem_response, receive::BodyStart};

/// One protocol's way to the resources. It parses a request into operations, executes those through
/// the context's session, and renders the outcome.
pub trait Door: Send + Sync {
    /// Its name in logs and metrics, such as `wixp`.
    fn name(&self) -> &'static str;

    /// What people call it.
    fn title(&self) -> &'static str;

    /// The path at which a newcomer starts.
    fn start_path(&self) -> &'static str;

    /// Whether a request is for this door. Such a request is signed in and counted against the limits.
    fn claims(&self, request: &Parts) -> bool;

    /// Answers a request that it has claimed.
    fn answer(&self, context: Context, request: Request) -> BoxFuture<'_, Response>;

    /// Turns away a request that it has claimed, with an error of the gateway's in the door's form.
    fn refusal<'a>(
        &'a self,
        context: &'a Context,
        request: &'a Parts,
        error: Error,
    ) -> BoxFuture<'a, Response> {
        let _ = request;
        Box::pin(std::future::ready(problem_response(context, &error)))
    }

    /// What it serves to anybody at a `path` that no door claims, such as a WSDL or a style sheet.
    /// The path has no slash at either end.
    fn public_file(&self, context: &Context, path: &str) -> Option<Response> {
        let _ = (context, path);
        None
    }

    /// The path of its page about all the stores, where a gateway with several of them starts.
    fn overview_path(&self) -> Option<&'static str> {
        None
    }

    /// That page. Its `context` leads to no store.
    fn overview<'a>(
        &'a self,
        context: &'a Context,
        request: &'a Parts,
        stores: Vec<StoreEntry>,
    ) -> BoxFuture<'a, Response> {
        drop(stores);
        self.refusal(
            context,
            request,
            ErrorKind::NotFound.error("This door has no list of the stores."),
        )
    }

    /// Whether it reads this request by [`Context::schema`], for which the store may have to be asked first.
    fn needs_version(&self, request: &Parts) -> bool {
        request.method != Method::OPTIONS
    }

    /// Whether credentials may come inside a request's body.
    fn takes_credentials_in_body(&self) -> bool {
        false
    }

    /// The credentials in the start of a body, so that a stranger's is not read to its end.
    fn credentials_in(&self, context: &Context, start: &BodyStart) -> Option<Credentials> {
        let _ = (context, start);
        None
    }
}

/// Whether the first segment of a request's path is `route`.
pub fn is_under(route: &str, request: &Parts) -> bool {
    request.uri.path().trim_start_matches('/').split('/').next() == Some(route)
}
