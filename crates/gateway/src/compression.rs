//! Compresses responses. A compressed one is other bytes than the plain one, so it has another ETag,
//! of which no door needs to know.

use axum::{
    Router,
    extract::Request,
    http::{HeaderMap, HeaderName, HeaderValue, StatusCode, header},
    middleware::{Next, from_fn},
    response::Response,
};
use tower_http::compression::{
    CompressionLayer, CompressionLevel, DefaultPredicate, Predicate, predicate::SizeAbove,
};

/// How the tag of a compressed response ends.
const GZIP_END: &str = "-gzip\"";

pub(crate) fn compressing(router: Router) -> Router {
    // The fastest level gets most of the gain on rows of numbers, for a fraction of the time.
    let compression = CompressionLayer::new()
        .quality(CompressionLevel::Fastest)
        .compress_when(DefaultPredicate::new().and(SizeAbove::new(1024)));
    router.layer(compression).layer(from_fn(tell_tags_apart))
}

async fn tell_tags_apart(mut request: Request, next: Next) -> Response {
    let takes_gzip = lines(request.headers(), header::ACCEPT_ENCODING)
        .any(|line| line.contains("gzip") || line.contains('*'));
    let cached: Vec<String> =
        lines(request.headers(), header::IF_NONE_MATCH).map(str::to_owned).collect();
    make_tags_plain(request.headers_mut(), header::IF_MATCH);
    // A compressed copy is of no use to a reader who no longer takes gzip.
    if takes_gzip || !request.method().is_safe() {
        make_tags_plain(request.headers_mut(), header::IF_NONE_MATCH);
    }

    let mut response = next.run(request).await;
    let (status, headers) = (response.status(), response.headers_mut());
    let plain = lines(headers, header::ETAG).next().and_then(|tag| tag.strip_suffix('"'));
    let Some(compressed) = plain.map(|plain| format!("{plain}{GZIP_END}")) else { return response };
    let is_compressed = match status {
        StatusCode::NOT_MODIFIED => {
            takes_gzip && cached.iter().any(|line| line.contains(&compressed))
        }
        _ => headers.contains_key(header::CONTENT_ENCODING),
    };
    if is_compressed && let Ok(tag) = HeaderValue::try_from(compressed) {
        headers.insert(header::ETAG, tag);
    }
    // A 304 has no body to compress, but must name all that the 200 would vary by.
    if !lines(headers, header::VARY).any(|line| line.contains("accept-encoding")) {
        headers.append(header::VARY, HeaderValue::from_static("accept-encoding"));
    }
    response
}

fn lines(headers: &HeaderMap, name: HeaderName) -> impl Iterator<Item = &str> {
    headers.get_all(name).into_iter().filter_map(|line| line.to_str().ok())
}

fn make_tags_plain(headers: &mut HeaderMap, name: HeaderName) {
    let header::Entry::Occupied(mut entry) = headers.entry(name) else { return };
    for line in entry.iter_mut() {
        let plain = line
            .to_str()
            .ok()
            .and_then(|text| HeaderValue::try_from(text.replace(GZIP_END, "\"")).ok());
        if let Some(plain) = plain {
            *line = plain;
        }
    }
}
