//! Which web pages may use the gateway.
//!
//! A browser attaches the user's saved sign-in to a form that any site posts here, so a write from
//! another origin is refused unless that origin is allowed.
//!
//! tower-http's CORS layer does not fit: it answers every OPTIONS request itself, and the doors use
//! those to list their methods.

use axum::{
    http::{HeaderValue, Method, StatusCode, header, request::Parts},
    response::{IntoResponse, Response},
};
use url::Url;
use wellgate_resource::{ErrorKind, Result, Setting};

pub(crate) struct Origins {
    allowed: Vec<String>,
}

impl Origins {
    pub(crate) fn new(allowed: &[Url]) -> Self {
        Self { allowed: allowed.iter().map(|url| url.origin().ascii_serialization()).collect() }
    }

    pub(crate) fn check(&self, request: &Parts, base_url: &str) -> Result<()> {
        let is_own =
            match (request.headers.get("sec-fetch-site"), request.headers.get(header::ORIGIN)) {
                (Some(site), _) => site == "same-origin" || site == "none",
                // An older browser. Any other client sends neither header.
                (None, Some(origin)) => Url::parse(base_url)
                    .is_ok_and(|own| *origin == own.origin().ascii_serialization()),
                (None, None) => true,
            };
        match request.method.is_safe() || is_own || self.allowed_origin(request).is_some() {
            true => Ok(()),
            false => Err(ErrorKind::Forbidden.error(format!(
                "A page of another site may not send this request, unless {} lists it.",
                Setting::named("cors-origin")
            ))),
        }
    }

    /// The answer to an allowed origin that asks whether it may send a request.
    pub(crate) fn preflight(&self, request: &Parts) -> Option<Response> {
        self.allowed_origin(request).filter(|_| {
            request.method == Method::OPTIONS
                && request.headers.contains_key(header::ACCESS_CONTROL_REQUEST_METHOD)
        })?;
        let headers = request
            .headers
            .get(header::ACCESS_CONTROL_REQUEST_HEADERS)
            .map(|asked| [(header::ACCESS_CONTROL_ALLOW_HEADERS, asked.clone())]);
        let rest = [
            (header::ACCESS_CONTROL_ALLOW_METHODS, "GET, HEAD, POST, PUT, PATCH, DELETE, UPDATE"),
            (header::ACCESS_CONTROL_MAX_AGE, "600"),
        ];
        Some((StatusCode::NO_CONTENT, headers, rest).into_response())
    }

    /// Lets an allowed origin read the response.
    pub(crate) fn share(&self, request: &Parts, response: &mut Response) {
        let headers = response.headers_mut();
        if !self.allowed.is_empty() {
            headers.append(header::VARY, HeaderValue::from_static("origin"));
        }
        if let Some(origin) = self.allowed_origin(request) {
            headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin.clone());
            headers
                .insert(header::ACCESS_CONTROL_ALLOW_CREDENTIALS, HeaderValue::from_static("true"));
            let exposed = "allow, content-disposition, content-location, etag, link, location, retry-after, server-timing, wellgate-left-out, wellgate-supplied, wellgate-warning, x-request-id";
            headers
                .insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, HeaderValue::from_static(exposed));
        }
    }

    fn allowed_origin<'a>(&self, request: &'a Parts) -> Option<&'a HeaderValue> {
        request
            .headers
            .get(header::ORIGIN)
            .filter(|origin| self.allowed.iter().any(|allowed| *origin == allowed))
    }
}
