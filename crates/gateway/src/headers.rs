//! The headers that mean the same at every door.

use std::time::Duration;

use axum::{
    http::{
        HeaderMap, HeaderName, HeaderValue, StatusCode, header, request::Parts, uri::Authority,
    },
    response::Response,
};
use base64::prelude::{BASE64_STANDARD, Engine};
use url::Url;
use wellgate_resource::{Caller, Credentials};

/// Part of every stored Digest secret, so it can never change.
pub(crate) const REALM: &str = "Wellgate";

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
const LEFT_OUT: HeaderName = HeaderName::from_static("wellgate-left-out");
const SUPPLIED: HeaderName = HeaderName::from_static("wellgate-supplied");

/// Lets a browser show XML in its own viewer, and lets no script in a document run.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'; form-action 'none'";

/// The id that a proxy or the client has given the request, if it is harmless, or else a new one.
pub(crate) fn request_id(headers: &HeaderMap) -> String {
    let is_harmless = |id: &&str| {
        (1..=64).contains(&id.len())
            && id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte))
    };
    let given = headers.get(REQUEST_ID).and_then(|id| id.to_str().ok()).filter(is_harmless);
    given.map_or_else(|| uuid::Uuid::new_v4().to_string(), str::to_owned)
}

/// What follows `scheme` in the Authorization header.
pub(crate) fn authorization<'a>(headers: &'a HeaderMap, scheme: &str) -> Option<&'a str> {
    let (given, rest) =
        str::from_utf8(headers.get(header::AUTHORIZATION)?.as_bytes()).ok()?.split_once(' ')?;
    given.eq_ignore_ascii_case(scheme).then_some(rest.trim())
}

pub(crate) fn basic_credentials(headers: &HeaderMap) -> Option<Credentials> {
    BASE64_STANDARD
        .decode(authorization(headers, "basic")?)
        .ok()
        .filter(|joined| joined.contains(&b':'))
        .map(Credentials::from_joined)
}

pub(crate) fn base_url(request: &Parts, public_url: Option<&Url>, own_url: &str) -> String {
    if let Some(url) = public_url {
        return url.as_str().trim_end_matches('/').to_owned();
    }
    let host = request
        .headers
        .get(header::HOST)
        .and_then(|host| Authority::try_from(host.as_bytes()).ok());
    let host =
        request.uri.authority().cloned().or(host).filter(|host| !host.as_str().contains('@'));
    host.zip(own_url.split(':').next())
        .map_or_else(|| own_url.to_owned(), |(host, scheme)| format!("{scheme}://{host}"))
}

/// Each named store has a realm of its own, so that a browser keeps their passwords apart.
pub(crate) fn basic_challenge(store: Option<&str>) -> String {
    let name = store.map(|name| format!(" {name}")).unwrap_or_default();
    format!(r#"Basic realm="{REALM}{name}", charset="UTF-8""#)
}

/// Adds what every response has. `challenges` gives the ways to sign in.
pub(crate) fn finish(
    response: &mut Response,
    caller: &Caller,
    elapsed: Duration,
    challenges: impl FnOnce() -> Vec<String>,
) {
    let store = caller.store_time.total();
    let [store, own] = [store, elapsed.saturating_sub(store)].map(|time| time.as_secs_f64() * 1e3);
    let mut added = vec![
        (REQUEST_ID, caller.request_id.clone()),
        (
            HeaderName::from_static("server-timing"),
            format!("store;dur={store:.1}, gateway;dur={own:.1}"),
        ),
        // One caller's data must not reach another through a shared cache.
        (header::CACHE_CONTROL, "private, no-cache".to_owned()),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff".to_owned()),
    ];
    let notes = caller.conversions.take();
    let lists =
        [(LEFT_OUT, notes.left_out().collect::<Vec<_>>()), (SUPPLIED, notes.supplied().collect())];
    let is_told = |items: &[&str]| !items.is_empty() && response.status().as_u16() < 400;
    added.extend(
        lists
            .into_iter()
            .filter(|(_, items)| is_told(items))
            .map(|(name, items)| (name, items.join(", "))),
    );
    response
        .headers_mut()
        .entry(header::CONTENT_SECURITY_POLICY)
        .or_insert(HeaderValue::from_static(POLICY));
    match response.status() {
        StatusCode::UNAUTHORIZED => {
            added.extend(
                challenges().into_iter().map(|challenge| (header::WWW_AUTHENTICATE, challenge)),
            );
        }
        StatusCode::SERVICE_UNAVAILABLE | StatusCode::TOO_MANY_REQUESTS => {
            added.push((header::RETRY_AFTER, "1".to_owned()))
        }
        _ => {}
    }
    response.headers_mut().extend(
        added
            .into_iter()
            .filter_map(|(name, value)| Some((name, HeaderValue::try_from(value).ok()?))),
    );
}
