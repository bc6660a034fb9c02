//! Gives each request its context, and sends it to the door that its path names.

mod relay;

use std::sync::Arc;

use anyhow::Result;
use axum::{
    Router,
    extract::{Request, State},
    http::{HeaderMap, HeaderValue, Method, StatusCode, header, uri::Authority},
    response::{IntoResponse, Redirect, Response},
};
use base64::prelude::{BASE64_STANDARD, Engine};
use tracing::Instrument;
use wellgate_door::{Context, Limits, problem_response};
use wellgate_resource::{Caller, Credentials, ErrorKind, Resources, Session};
use wellgate_transfer::{Callbacks, Transfer};
use wellgate_upstream::{Settings, Upstream};
use wellgate_witsml::Schema;

use crate::cli::GatewayArgs;

struct Gateway {
    schema: &'static Schema,
    upstream: Upstream,
    resources: Arc<dyn Resources>,
    transfer: Transfer,
    limits: Limits,
    public_url: Option<String>,
    own_url: String,
}

pub(crate) fn router(settings: &GatewayArgs, upstream: Settings, own_url: &str) -> Result<Router> {
    let (schema, limits) = (Schema::v1311(), &settings.limits);
    let upstream = Upstream::new(schema, upstream)?;
    let gateway = Gateway {
        schema,
        resources: Arc::new(upstream.clone()),
        upstream,
        transfer: Transfer::new(Callbacks::new(settings.allow_callback.clone())?),
        limits: Limits {
            max_body_bytes: limits.max_body,
            max_depth: limits.max_depth.into(),
            body_timeout: limits.body_timeout,
        },
        public_url: settings
            .public_url
            .as_ref()
            .map(|url| url.as_str().trim_end_matches('/').to_owned()),
        own_url: own_url.to_owned(),
    };
    Ok(Router::new().fallback(handle).with_state(Arc::new(gateway)))
}

async fn handle(State(gateway): State<Arc<Gateway>>, request: Request) -> Response {
    let request_id = uuid::Uuid::new_v4().to_string();
    let span = tracing::info_span!("request", id = request_id);
    let caller = Caller {
        credentials: basic_credentials(request.headers()),
        request_id: request_id.clone(),
        door: "",
    };
    let context = Context {
        session: Session::new(Arc::clone(&gateway.resources), caller),
        schema: gateway.schema,
        base_url: gateway.base_url(&request),
        limits: gateway.limits,
    };
    let mut response = gateway.route(context, request).instrument(span).await;
    finish(&mut response, &request_id);
    response
}

impl Gateway {
    async fn route(&self, context: Context, request: Request) -> Response {
        let path = request.uri().path().trim_matches('/');
        let reads = matches!(*request.method(), Method::GET | Method::HEAD);
        match path.split_once('/').unwrap_or((path, "")) {
            (wellgate_wixp::ROUTE, _) => wellgate_wixp::handle(context, request).await,
            (wellgate_transfer::ROUTE, _) => self.transfer.handle(context, request).await,
            ("witsml", "store") if reads => description(&context, wellgate_wsdl::STORE),
            ("witsml", "store") => relay::relay(&self.upstream, &context, request).await,
            ("wsdl", name) if reads => description(&context, name),
            ("", _) if reads => {
                Redirect::temporary(&context.url(wellgate_wixp::ROUTE, "")).into_response()
            }
            _ => no_such_route(&context),
        }
    }

    fn base_url(&self, request: &Request) -> String {
        let host = request
            .headers()
            .get(header::HOST)
            .and_then(|host| Authority::try_from(host.as_bytes()).ok());
        let host =
            request.uri().authority().cloned().or(host).filter(|host| !host.as_str().contains('@'));
        let scheme = self.own_url.split(':').next().unwrap_or("http");
        self.public_url
            .clone()
            .or(host.map(|host| format!("{scheme}://{host}")))
            .unwrap_or_else(|| self.own_url.clone())
    }
}

fn description(context: &Context, name: &str) -> Response {
    match wellgate_wsdl::document(name, &context.base_url, "") {
        Some(document) => {
            ([(header::CONTENT_TYPE, "text/xml; charset=utf-8")], document).into_response()
        }
        None => no_such_route(context),
    }
}

fn no_such_route(context: &Context) -> Response {
    problem_response(
        context,
        &ErrorKind::NotFound.error(
            "Nothing is served here. The doors are /repository, /transfer and /witsml/store.",
        ),
    )
}

fn basic_credentials(headers: &HeaderMap) -> Option<Credentials> {
    let (scheme, token) = headers.get(header::AUTHORIZATION)?.to_str().ok()?.split_once(' ')?;
    let joined = BASE64_STANDARD
        .decode(token.trim())
        .ok()
        .filter(|_| scheme.eq_ignore_ascii_case("basic"))?;
    Some(Credentials::from_joined(joined))
}

/// Adds the headers that every response has.
fn finish(response: &mut Response, request_id: &str) {
    let status = response.status();
    let headers = response.headers_mut();
    headers.extend(
        HeaderValue::from_str(request_id)
            .map(|id| (header::HeaderName::from_static("x-request-id"), id)),
    );
    // One caller's data must not reach another through a cache, nor run in a browser as a page.
    headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("private, no-cache"));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.insert(header::CONTENT_SECURITY_POLICY, HeaderValue::from_static("default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'; form-action 'none'"));
    if status == StatusCode::UNAUTHORIZED {
        headers.insert(
            header::WWW_AUTHENTICATE,
            HeaderValue::from_static("Basic realm=\"Wellgate\", charset=\"UTF-8\""),
        );
    }
    if status == StatusCode::SERVICE_UNAVAILABLE {
        headers.insert(header::RETRY_AFTER, HeaderValue::from_static("1"));
    }
}
