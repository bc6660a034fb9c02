//! A request's body, read within the limits and decoded in one way for every door.

use std::{borrow::Cow, io::Read, time::Duration};

use axum::{
    body::Body,
    http::{HeaderMap, HeaderName, header},
};
use bytes::Bytes;
use futures_util::StreamExt;
use mime::Mime;
use tokio::time::{Instant, timeout_at};
use wellgate_resource::{Error, ErrorKind, Result, Setting, invalid};

use wellgate_witsml::Line;

use crate::Limits;

const SLOWEST_BYTES_PER_SECOND: u64 = 1024;
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

/// A body that has arrived whole.
#[derive(Debug)]
pub struct Payload {
    /// Its bytes, decompressed.
    pub(crate) bytes: Bytes,
    /// Its Content-Type. Clients send anything here, so doors go by the content.
    pub media_type: Option<Mime>,
}

impl Payload {
    /// Reads a body to its end.
    pub async fn read(headers: &HeaderMap, body: Body, limits: Limits) -> Result<Self> {
        let text = |name: HeaderName| headers.get(name).and_then(|value| value.to_str().ok());
        let limit = limits.max_body_bytes;
        let announced =
            text(header::CONTENT_LENGTH).and_then(|length| length.parse().ok()).unwrap_or(0);
        if announced > limit {
            return Err(too_large(limit));
        }
        let coding = text(header::CONTENT_ENCODING).unwrap_or_default().trim().to_ascii_lowercase();
        if !matches!(coding.as_str(), "" | "identity" | "gzip" | "x-gzip") {
            return Err(ErrorKind::WrongMediaType.error(format!(
                "The Content-Encoding {coding:?} is not supported; use gzip or none."
            )));
        }
        let bytes = receive(body, announced, limits).await?;
        if coding.ends_with("gzip") && !bytes.starts_with(&GZIP_MAGIC) {
            return Err(invalid("The body is not valid gzip."));
        }
        Self::unpacked(
            bytes.into(),
            text(header::CONTENT_TYPE).and_then(|value| value.parse().ok()),
            limit,
        )
    }

    /// No text starts as gzip does, so a .gz file is known even if nothing labels it.
    pub(crate) fn unpacked(bytes: Bytes, media_type: Option<Mime>, limit: usize) -> Result<Self> {
        let bytes =
            if bytes.starts_with(&GZIP_MAGIC) { decompress(&bytes, limit)?.into() } else { bytes };
        Ok(Self { bytes, media_type })
    }

    /// A body that was found inside another.
    pub fn of_text(text: String) -> Self {
        Self { bytes: text.into(), media_type: None }
    }

    /// Whether it holds nothing but white space.
    pub fn is_empty(&self) -> bool {
        self.bytes.trim_ascii().is_empty()
    }

    /// The body as text, which may not be empty.
    pub fn text(&self) -> Result<Cow<'_, str>> {
        if self.is_empty() {
            return Err(invalid("The body is empty."));
        }
        wellgate_xml::decode(
            &self.bytes,
            self.media_type
                .as_ref()
                .and_then(|own| wellgate_xml::charset_of(own.as_ref().as_bytes())),
        )
        .map_err(|error| match self.is_xml() {
            true => error.into(),
            false => invalid(format!(
                "The body is not usable text: {}.",
                error.to_string().replace("in the XML declaration or ", "")
            )),
        })
    }

    /// As [`Payload::text`], for a text that rows can share.
    pub(crate) fn into_text(self) -> Result<Line> {
        Ok(match self.text()? {
            Cow::Borrowed(text) => Line::try_from(self.bytes.slice_ref(text.as_bytes()))
                .unwrap_or_else(|_| text.into()),
            Cow::Owned(text) => text.into(),
        })
    }

    /// Its first character but for white space, in any encoding, if that is in ASCII.
    pub(crate) fn first_character(&self) -> Option<u8> {
        let is_layout = |byte: &u8| {
            byte.is_ascii_whitespace() || matches!(byte, 0 | 0xef | 0xbb | 0xbf | 0xfe | 0xff)
        };
        self.bytes.iter().find(|byte| !is_layout(byte)).copied()
    }

    /// A parameter of the Content-Type.
    pub fn parameter(&self, name: &str) -> Option<&str> {
        self.media_type
            .as_ref()?
            .params()
            .find(|(key, _)| *key == name)
            .map(|(_, value)| value.as_str())
    }

    /// Whether the Content-Type is `essence`, such as `text/xml`.
    pub fn is(&self, essence: &str) -> bool {
        self.media_type.as_ref().is_some_and(|media_type| media_type.essence_str() == essence)
    }
}

async fn receive(body: Body, announced: usize, limits: Limits) -> Result<Vec<u8>> {
    let (mut chunks, mut bytes) = (body.into_data_stream(), Vec::new());
    let start = Instant::now();
    // A trickle would hold a place for ever, so the body must also keep up a least average speed.
    let deadline = |received: usize| {
        Instant::now().min(start + Duration::from_secs(received as u64 / SLOWEST_BYTES_PER_SECOND))
            + limits.body_timeout
    };
    let stalled = |_| {
        ErrorKind::ClientTooSlow.error(format!(
            "The body stalled for longer than {}, {:?}.",
            Setting::named("body-timeout"),
            limits.body_timeout
        ))
    };
    while let Some(chunk) =
        timeout_at(deadline(bytes.len()), chunks.next()).await.map_err(stalled)?
    {
        let chunk =
            chunk.map_err(|_| ErrorKind::Invalid.error("The body broke off before its end."))?;
        if bytes.len() + chunk.len() > limits.max_body_bytes {
            return Err(too_large(limits.max_body_bytes));
        }
        // Growing by halves would copy a long body, and for a moment hold it twice.
        if bytes.len() > 1 << 20 {
            bytes.reserve_exact(announced.saturating_sub(bytes.len()));
        }
        bytes.extend_from_slice(&chunk);
    }
    Ok(bytes)
}

fn decompress(compressed: &[u8], limit: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = flate2::read::MultiGzDecoder::new(compressed)
        .take(limit as u64 + 1)
        .read_to_end(&mut bytes);
    read.map_err(|error| {
        ErrorKind::Invalid.error(format!("The body is not valid gzip: {error}."))
    })?;
    if bytes.len() > limit { Err(too_large(limit)) } else { Ok(bytes) }
}

fn too_large(limit: usize) -> Error {
    ErrorKind::TooLarge
        .error(format!("The body is larger than {}, {limit} bytes.", Setting::named("max-body")))
}
