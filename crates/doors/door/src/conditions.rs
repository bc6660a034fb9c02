//! The validators and conditional headers of RFC 9110.

use std::time::{Duration, SystemTime};

use axum::http::{HeaderMap, HeaderName, HeaderValue, header};
use jiff::Timestamp;
use wellgate_resource::{Conditions, ErrorKind, Result, Tags, Version};

/// The conditions that a request's headers set. A tag may end in `.format`, which is ignored.
pub fn conditions_in(headers: &HeaderMap) -> Result<Conditions> {
    conditions_for(headers, None)
}

/// As [`conditions_in`], but If-None-Match counts only the tags of `format`, if one is given.
pub fn conditions_for(headers: &HeaderMap, format: Option<&str>) -> Result<Conditions> {
    let if_unmodified_since = date(headers, &header::IF_UNMODIFIED_SINCE);
    // The RFC would have this ignored, but then a write that was meant to be guarded is not.
    if if_unmodified_since.is_none() && headers.contains_key(header::IF_UNMODIFIED_SINCE) {
        return Err(ErrorKind::Invalid.error(
            "If-Unmodified-Since is not an HTTP date such as Wed, 01 May 2024 12:00:00 GMT.",
        ));
    }
    Ok(Conditions {
        // If-Match compares strongly, so a weak tag keeps its prefix and matches nothing.
        if_match: tags(headers, &header::IF_MATCH, "", None),
        if_none_match: tags(headers, &header::IF_NONE_MATCH, "W/", format),
        if_modified_since: date(headers, &header::IF_MODIFIED_SINCE),
        if_unmodified_since,
    })
}

/// Refuses a write to a collection that is to depend on an ETag, since a collection has none.
pub fn require_no_tag(headers: &HeaderMap) -> Result<()> {
    match conditions_in(headers)?.if_match {
        Some(Tags::Listed(_)) => Err(ErrorKind::PreconditionFailed.error(
            "A collection has no ETag, so If-Match cannot hold. Send the request to an object.",
        )),
        _ => Ok(()),
    }
}

/// The `ETag` and `Last-Modified` of a version.
pub fn validators(version: &Version) -> HeaderMap {
    // An HTTP date lies between 1970 and now, whatever the store's clock says.
    let seconds = version.modified.and_then(|modified| u64::try_from(modified.as_second()).ok());
    let modified = seconds.map(|seconds| {
        (SystemTime::UNIX_EPOCH + Duration::from_secs(seconds)).min(SystemTime::now())
    });
    let values = [
        (header::ETAG, Some(format!("\"{}\"", version.tag))),
        (header::LAST_MODIFIED, modified.map(httpdate::fmt_http_date)),
    ];
    values
        .into_iter()
        .filter_map(|(name, value)| Some((name, HeaderValue::try_from(value?).ok()?)))
        .collect()
}

fn tags(
    headers: &HeaderMap,
    name: &HeaderName,
    ignored_prefix: &str,
    format: Option<&str>,
) -> Option<Tags> {
    let lines: Vec<_> = headers
        .get_all(name)
        .iter()
        .map(|value| String::from_utf8_lossy(value.as_bytes()))
        .collect();
    let items: Vec<&str> = lines.iter().flat_map(|line| line.split(',')).map(str::trim).collect();
    let bare = |item: &&str| {
        let tag = item.strip_prefix(ignored_prefix).unwrap_or(item).trim_matches('"');
        let (tag, own) = tag.split_once('.').unwrap_or((tag, ""));
        format.is_none_or(|format| format == own).then(|| tag.to_owned())
    };
    match items.as_slice() {
        [] => None,
        ["*"] => Some(Tags::Any),
        items => Some(Tags::Listed(items.iter().filter_map(bare).collect())),
    }
}

fn date(headers: &HeaderMap, name: &HeaderName) -> Option<Timestamp> {
    httpdate::parse_http_date(headers.get(name)?.to_str().ok()?).ok()?.try_into().ok()
}
