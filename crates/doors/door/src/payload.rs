//! A request's body, read within the limits and decoded in one way for every door.

use std::{
    borrow::Cow,
    sync::atomic::{AtomicBool, Ordering},
};

use axum::{
    body::Body,
    http::{HeaderMap, HeaderName, header},
};
use bytes::Bytes;
use mime::Mime;
use wellgate_format::Json;
use wellgate_resource::{ErrorKind, MemoryShare, MemoryUse, Result, invalid};
use wellgate_witsml::Line;

use crate::{
    context::{Context, Limits},
    cost,
    receive::{decompress, is_gzip, receive, too_large},
};

/// A body that has arrived whole.
#[derive(Debug)]
pub struct Payload {
    /// Its bytes, decompressed.
    pub(crate) bytes: Bytes,
    /// Its Content-Type. Clients send anything here, so doors go by the content.
    pub media_type: Option<Mime>,
    /// Whether the request holds the memory for its tree, which is counted once however often it is parsed.
    has_room_for_tree: AtomicBool,
}

impl Payload {
    /// Reads a body to its end, within the context's limits and memory.
    pub async fn receive(context: &Context, headers: &HeaderMap, body: Body) -> Result<Self> {
        Self::receive_within(headers, body, context.limits, context.memory()).await
    }

    pub(crate) async fn receive_within(
        headers: &HeaderMap,
        body: Body,
        limits: Limits,
        memory: &MemoryShare,
    ) -> Result<Self> {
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
        let bytes = receive(body, announced, limits, memory).await?;
        if coding.ends_with("gzip") && !is_gzip(&bytes) {
            return Err(invalid("The body is not valid gzip."));
        }
        let media_type = text(header::CONTENT_TYPE).and_then(|value| value.parse().ok());
        Self::unpacked(bytes.into(), media_type, limit, memory).await
    }

    /// No text starts as gzip does, so a .gz file is known even if nothing labels it.
    pub(crate) async fn unpacked(
        bytes: Bytes,
        media_type: Option<Mime>,
        limit: usize,
        memory: &MemoryShare,
    ) -> Result<Self> {
        let bytes =
            if is_gzip(&bytes) { decompress(&bytes, limit, memory).await?.into() } else { bytes };
        let payload = Self { bytes, media_type, has_room_for_tree: AtomicBool::new(false) };
        let is_plain =
            !(payload.is_xml() || payload.is_json() || payload.is("multipart/form-data"));
        let fields = if is_plain { cost::of_fields(&payload.bytes) } else { 0 };
        memory.hold_more(MemoryUse::Body, payload.bytes.len() + fields).await?;
        Ok(payload)
    }

    /// A body that was found inside another.
    pub fn of_text(text: String) -> Self {
        Self { bytes: text.into(), media_type: None, has_room_for_tree: AtomicBool::new(false) }
    }

    /// The same, of gzip. It may unpack to no more than a request's body may have.
    pub async fn of_gzip(context: &Context, bytes: Vec<u8>) -> Result<Self> {
        if !is_gzip(&bytes) {
            return Err(invalid("The document is not gzip."));
        }
        Self::unpacked(bytes.into(), None, context.limits.max_body_bytes, context.memory()).await
    }

    /// Holds `bytes` for the tree of this body, unless that has been done.
    pub(crate) async fn hold_tree(&self, memory: &MemoryShare, bytes: usize) -> Result<()> {
        if self.has_room_for_tree.swap(true, Ordering::Relaxed) {
            return Ok(());
        }
        memory.hold_more(MemoryUse::Body, bytes).await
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
    pub(crate) fn shared_text(&self) -> Result<Line> {
        Ok(match self.text()? {
            Cow::Borrowed(text) => Line::try_from(self.bytes.slice_ref(text.as_bytes()))
                .unwrap_or_else(|_| text.into()),
            Cow::Owned(text) => text.into(),
        })
    }

    /// Whether it begins as XML does.
    pub fn is_xml(&self) -> bool {
        self.first_character() == Some(b'<')
    }

    /// Whether it begins as a JSON object or array does, or with a comment before one.
    pub fn is_json(&self) -> bool {
        match self.first_character() {
            Some(b'/') => self.text().is_ok_and(|text| Json::follows_comments(&text)),
            first => matches!(first, Some(b'{' | b'[')),
        }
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
