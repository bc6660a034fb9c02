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
mod links;
mod members;
mod message;
mod mixin;
mod pictures;
mod query;
mod rendering;
mod reply;
mod route;
mod schemes;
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
use wellgate_resource::{Error, ErrorKind, Result, invalid};

use crate::{
    call::Call,
    message::Message,
    rendering::Rendering,
    reply::Reply,
    schemes::Schemes,
    target::{Target, names_a_missing_kind},
};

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

/// The door, with the schemes that it shows.
struct OcciWithSchemes {
    door: Occi,
    schemes: Schemes,
}

impl Door for OcciWithSchemes {
    fn name(&self) -> &'static str {
        self.door.name()
    }

    fn title(&self) -> &'static str {
        self.door.title()
    }

    fn start_path(&self) -> &'static str {
        self.door.start_path()
    }

    fn claims(&self, request: &Parts) -> bool {
        self.door.claims(request)
    }

    fn answer(&self, context: Context, request: Request) -> BoxFuture<'_, Response> {
        Box::pin(self.door.respond(context, request, &self.schemes))
    }

    fn refusal<'a>(
        &'a self,
        context: &'a Context,
        request: &'a Parts,
        error: Error,
    ) -> BoxFuture<'a, Response> {
        self.door.refusal(context, request, error)
    }
}

impl Occi {
    /// The door with its own schemes under `base`, such as `{base}/kind#`, in place of the URNs.
    /// Requests may use either.
    pub fn with_scheme(self, base: Option<&str>) -> impl Door + use<> {
        OcciWithSchemes { door: self, schemes: base.map(Schemes::under).unwrap_or_default() }
    }

    /// Answers a request for the query interface, or for anything below `/occi`.
    pub async fn handle(&self, context: Context, request: Request) -> Response {
        self.respond(context, request, &Schemes::default()).await
    }

    async fn respond(&self, context: Context, request: Request, schemes: &Schemes) -> Response {
        let path = request.uri().path().to_owned();
        let error = match self.serve(&context, request, schemes).await {
            Ok(response) => return finish(response),
            Err(error) => error,
        };
        let kind = match error.kind {
            // The method is allowed here, so it is the rendering that asks for something that is not.
            ErrorKind::NotAllowed => ErrorKind::Invalid,
            // `/-/` does not list such a kind, so it has no location.
            ErrorKind::Unsupported if names_a_missing_kind(&context, &path).await => {
                ErrorKind::NotFound
            }
            kind => kind,
        };
        refusal(&context, &Error { kind, ..error })
    }

    async fn serve(
        &self,
        context: &Context,
        request: Request,
        schemes: &Schemes,
    ) -> Result<Response> {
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
        let mut message = Message::read(context, &request.headers, &payload).await?;
        if payload.is_empty() && message.is_empty() && target.needs_a_rendering(&method) {
            return Err(invalid(
                "The body is empty, and no Category or X-OCCI-Attribute header stands in for it.",
            ));
        }
        schemes.read(&mut message);
        let call = Call { context, method, headers: request.headers, query, message, rendering };
        let mut reply: Reply = match target {
            Target::Query => query::answer(&call).await?,
            Target::Resource(address) => instance::answer(&call, address).await?,
            Target::Link(address) => instance::link(&call, address).await?,
            Target::Collection(scope) => {
                collection::answer(&call, &scope, self.may_delete_collections).await?
            }
        };
        schemes.show(&mut reply);
        if call.method == Method::GET
            && let Some(response) = rendering.unchanged(&reply, &call.headers)?
        {
            return Ok(response);
        }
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
