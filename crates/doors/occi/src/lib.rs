//! The OCCI 1.2 door: each object is a resource, what holds it is a link, and tags are mixins.
//!
//! `text` and `json` are the renderings, `catalogue` has the categories, and `entity` maps an object
//! to its attributes. `query`, `instance`, `collection` and `mixin` carry out the methods.

mod call;
mod catalogue;
mod collection;
mod entity;
mod id;
mod in_turn;
mod instance;
mod json;
mod members;
mod message;
mod mixin;
mod pictures;
mod query;
mod rendering;
mod reply;
mod route;
mod stored_mixins;
mod target;
mod text;

use axum::{
    extract::Request,
    http::{HeaderMap, HeaderValue, Method, header, request::Parts},
    response::Response,
};
use futures_util::future::BoxFuture;
use wellgate_door::{Context, Door, Payload, Query, is_under, other_method, problem_response};
use wellgate_resource::{Error, ErrorKind, Result};

use crate::{call::Call, message::Message, rendering::Rendering, reply::Reply, target::Target};

pub use route::ROUTE;

const VERSION: (u64, u64) = (1, 2);

/// The door.
#[derive(Debug, Clone, Copy)]
pub struct Occi {
    /// Whether one DELETE may remove every object of a type.
    pub may_delete_collections: bool,
}

impl Door for Occi {
    fn name(&self) -> &'static str {
        "occi"
    }

    fn title(&self) -> &'static str {
        "OCCI"
    }

    fn start_path(&self) -> &'static str {
        "/-/"
    }

    fn claims(&self, request: &Parts) -> bool {
        let path = request.uri.path().trim_matches('/');
        is_under(ROUTE, request) || matches!(path, "-" | ".well-known/org/ogf/occi/-")
    }

    fn answer(&self, context: Context, request: Request) -> BoxFuture<'_, Response> {
        Box::pin(self.handle(context, request))
    }

    fn refusal<'a>(
        &'a self,
        context: &'a Context,
        _: &'a Parts,
        error: Error,
    ) -> BoxFuture<'a, Response> {
        Box::pin(std::future::ready(refusal(context, &error)))
    }
}

impl Occi {
    /// Answers a request for the query interface, or for anything below `/occi`.
    pub async fn handle(&self, context: Context, request: Request) -> Response {
        match self.serve(&context, request).await {
            Ok(response) => finish(response),
            // The method is allowed here, so it is the rendering that asks for something that is not.
            Err(error) if error.kind == ErrorKind::NotAllowed => {
                refusal(&context, &Error { kind: ErrorKind::Invalid, ..error })
            }
            Err(error) => refusal(&context, &error),
        }
    }

    async fn serve(&self, context: &Context, request: Request) -> Result<Response> {
        let (request, body) = request.into_parts();
        require_version(&request.headers)?;
        let target = Target::find(context, request.uri.path()).await?;
        let method = if request.method == Method::HEAD { Method::GET } else { request.method };
        if method == Method::OPTIONS
            || !target.methods().split(", ").any(|allowed| allowed == method)
        {
            return Ok(other_method(context, &method, target.methods()));
        }
        // The specification's example of paging has a semicolon between its parameters.
        let query =
            Query::parse(request.uri.query().map(|query| query.replace(';', "&")).as_deref())?;
        let payload = Payload::receive(context, &request.headers, body).await?;
        let rendering = Rendering::choose(&request.headers, &payload, target.is_listing())?;
        let message = Message::read(context, &request.headers, &payload).await?;
        let call = Call { context, method, headers: request.headers, query, message, rendering };
        let reply: Reply = match target {
            Target::Query => query::answer(&call).await?,
            Target::Resource(address) => instance::answer(&call, address).await?,
            Target::Link(address) => instance::link(&call, address).await?,
            Target::Collection(scope) => {
                collection::answer(&call, &scope, self.may_delete_collections).await?
            }
        };
        rendering.respond(&reply)
    }
}

/// The response for an error.
pub fn refusal(context: &Context, error: &Error) -> Response {
    finish(problem_response(context, error))
}

fn finish(mut response: Response) -> Response {
    let headers = response.headers_mut();
    headers.insert(
        header::SERVER,
        HeaderValue::from_static(concat!("Wellgate/", env!("CARGO_PKG_VERSION"), " OCCI/1.2")),
    );
    headers.insert(
        header::ACCEPT,
        HeaderValue::from_static("text/plain, text/occi, text/uri-list, application/occi+json"),
    );
    headers.append(header::VARY, HeaderValue::from_static("accept, category, x-occi-attribute"));
    headers.entry(header::CONTENT_TYPE).or_insert(HeaderValue::from_static("text/plain"));
    response
}

fn require_version(headers: &HeaderMap) -> Result<()> {
    let agent = headers
        .get(header::USER_AGENT)
        .map(|agent| String::from_utf8_lossy(agent.as_bytes()))
        .unwrap_or_default();
    let asked = agent.split([' ', '(', ')', ',', ';']).filter_map(|product| {
        let mut numbers = product.strip_prefix("OCCI/")?.split('.').map(str::parse::<u64>);
        Some((numbers.next()?.ok()?, numbers.next().unwrap_or(Ok(0)).ok()?))
    });
    match asked.max().filter(|asked| *asked > VERSION) {
        Some((major, minor)) => Err(ErrorKind::Unsupported
            .error(format!("The gateway speaks OCCI/1.2, not OCCI/{major}.{minor}."))),
        None => Ok(()),
    }
}
