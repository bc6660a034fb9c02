//! One HTTP exchange with the store.

use std::time::Instant;

use base64::prelude::{BASE64_STANDARD, Engine};
use bytes::Bytes;
use http::{HeaderMap, HeaderName, HeaderValue, StatusCode, header};
use wellgate_resource::{Caller, Effects, Error, ErrorKind, MemoryUse, Result, Setting};
use wellgate_soap::Version;
use wellgate_witsml::Function;

use super::http::{build_client, explain};
use crate::Settings;

/// A reply is held as it came, and as the document that is unescaped from it.
const COPIES_OF_A_REPLY: usize = 2;

pub(crate) struct Transport {
    client: reqwest::Client,
    settings: Settings,
}

/// What the store answered, unread.
pub(crate) struct HttpReply {
    pub(crate) status: StatusCode,
    pub(crate) headers: HeaderMap,
    pub(crate) body: Vec<u8>,
}

impl HttpReply {
    /// Whether the store itself has answered, so that the call has ended. An error page may be that
    /// of a proxy which has given up waiting.
    pub(crate) fn is_from_the_store(&self) -> bool {
        let start = self.body.get(..4096).unwrap_or(&self.body);
        match self.status.as_u16() {
            502..=504 => false,
            500.. => start.windows(8).any(|word| word == b"Envelope"),
            _ => true,
        }
    }
}

impl Transport {
    pub(crate) fn new(settings: &Settings) -> Result<Self> {
        let client = build_client(settings)?;

        Ok(Self { client, settings: settings.clone() })
    }

    /// Posts `body`. An error has [`Effects::Unknown`] if the store may have received it.
    pub(crate) async fn post(
        &self,
        caller: &Caller,
        function: Function,
        version: Version,
        body: Bytes,
    ) -> Result<HttpReply> {
        let values = [
            (header::CONTENT_TYPE, version.content_type().to_owned()),
            (HeaderName::from_static("soapaction"), format!("\"{}\"", function.action())),
        ];
        let headers = values
            .into_iter()
            .filter_map(|(name, value)| Some((name, value.try_into().ok()?)))
            .collect();
        let start = Instant::now();
        let reply = self.exchange(caller, function, headers, body).await;
        caller.store_time.add_since(start);
        let status = reply.as_ref().ok().map(|reply| reply.status.as_u16());
        tracing::debug!(
            function = function.name(),
            status,
            milliseconds = start.elapsed().as_millis(),
            "called the store"
        );
        self.settings
            .observer
            .iter()
            .for_each(|observe| observe(function, status, start.elapsed()));
        reply
    }

    async fn exchange(
        &self,
        caller: &Caller,
        function: Function,
        mut headers: HeaderMap,
        body: Bytes,
    ) -> Result<HttpReply> {
        if let Some(credentials) = &caller.credentials {
            let token = BASE64_STANDARD.encode(credentials.joined());
            if let Ok(mut value) = HeaderValue::from_str(&format!("Basic {token}")) {
                value.set_sensitive(true);
                headers.insert(header::AUTHORIZATION, value);
            }
        }
        if let Ok(id) = HeaderValue::from_str(&caller.request_id) {
            headers.insert("x-request-id", id);
        }
        let request = self.client.post(self.settings.url.clone()).headers(headers).body(body);
        let mut response = request.send().await.map_err(|error| explain(&error, &self.settings))?;
        let announced =
            response.content_length().and_then(|length| usize::try_from(length).ok()).unwrap_or(0);
        let mut body = Vec::new();
        while let Some(chunk) =
            response.chunk().await.map_err(|error| explain(&error, &self.settings))?
        {
            let limit = self.settings.max_reply_bytes;
            if body.len() + chunk.len() > limit {
                let message = format!(
                    "The store's reply is larger than {}, {limit} bytes.",
                    Setting::named("max-store-reply")
                );
                return Err(Error {
                    effects: Effects::Unknown,
                    ..ErrorKind::TooLarge.error(message)
                });
            }
            let expected = announced.min(limit).max(body.len() + chunk.len());
            if !function.writes() {
                caller
                    .memory
                    .hold(MemoryUse::Reply, expected.saturating_mul(COPIES_OF_A_REPLY))
                    .await?;
            }
            body.reserve(expected - body.len());
            body.extend_from_slice(&chunk);
        }
        Ok(HttpReply {
            status: response.status(),
            headers: std::mem::take(response.headers_mut()),
            body,
        })
    }
}
