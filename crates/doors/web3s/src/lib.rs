//! The Web3S door: every element has an address under `/web3s`, and every write is a merge.
//!
//! `infoset` is the protocol's data model and knows no WITSML. `mapping` turns an object into it
//! and back, and `read` and `write` carry out the methods.

mod infoset;
mod mapping;
mod media_types;
mod read;
mod route;
mod target;
mod version;
mod write;

use axum::{
    extract::Request,
    http::{HeaderValue, header, request::Parts},
    response::Response,
};
use futures_util::future::BoxFuture;
use wellgate_door::{Context, Door, Payload, Query, is_under, other_method, problem_response};
use wellgate_resource::{Error, ErrorKind, Result};

use crate::{
    infoset::Item,
    media_types::{DELTA, PAGED, PLAIN},
    target::Target,
    write::Method,
};

pub use route::ROUTE;

/// The Web3S door.
#[derive(Debug, Default, Clone, Copy)]
#[non_exhaustive]
pub struct Web3s;

impl Door for Web3s {
    fn name(&self) -> &'static str {
        "web3s"
    }

    fn title(&self) -> &'static str {
        "Web3S"
    }

    fn start_path(&self) -> &'static str {
        "/web3s/org.witsml.repository"
    }

    fn claims(&self, request: &Parts) -> bool {
        is_under(ROUTE, request)
    }

    fn answer(&self, context: Context, request: Request) -> BoxFuture<'_, Response> {
        Box::pin(handle(context, request))
    }
}

/// Answers a request for `/web3s` or anything below it.
pub async fn handle(context: Context, request: Request) -> Response {
    let mut response = answer(&context, request).await.unwrap_or_else(|error| match error.kind {
        // The method is allowed here, so it is the body that asks for something that is not.
        ErrorKind::NotAllowed => {
            problem_response(&context, &Error { kind: ErrorKind::Invalid, ..error })
        }
        _ => problem_response(&context, &error),
    });
    response.headers_mut().append(header::VARY, HeaderValue::from_static("accept"));
    response
}

async fn answer(context: &Context, request: Request) -> Result<Response> {
    let (request, body) = request.into_parts();
    let (target, query) =
        (Target::parse(context.schema, request.uri.path())?, Query::parse(request.uri.query())?);
    let allowed = match &target.object {
        Some(address) if address.kind().is_snapshot() => "GET, HEAD, OPTIONS",
        Some(_) => "GET, HEAD, PUT, POST, UPDATE, DELETE, OPTIONS",
        None => "GET, HEAD, PUT, POST, UPDATE, OPTIONS",
    };
    let method = match allowed.split(", ").find(|name| *name == request.method) {
        Some("GET" | "HEAD") => return read::get(context, &target, &query, &request.headers).await,
        Some("DELETE") => return write::delete(context, target, &query, &request.headers).await,
        Some("PUT") => Method::Put,
        Some("POST") => Method::Post,
        Some("UPDATE") => Method::Update,
        _ => return Ok(other_method(context, &request.method, allowed)),
    };
    query.require_known(&[])?;
    let payload = Payload::receive(context, &request.headers, body).await?;
    let is = |media_type: &str| payload.is(&media_type.to_lowercase());
    if payload.is_json() || is(PAGED) || (is(DELTA) && method != Method::Update) {
        return Err(ErrorKind::WrongMediaType
            .error(format!("PUT and POST take {PLAIN}, and UPDATE takes {DELTA}.")));
    }
    let source = Item::parse(&payload.xml(context).await?)?;
    write::write(context, method, target, source, &request.headers).await
}
