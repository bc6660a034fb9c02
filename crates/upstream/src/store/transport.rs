//! One HTTP exchange with the store, within the cap on concurrent calls.

use std::error::Error as _;

use base64::prelude::{BASE64_STANDARD, Engine};
use bytes::Bytes;
use http::{HeaderMap, HeaderValue, StatusCode, header};
use tokio::sync::{Semaphore, SemaphorePermit};
use wellgate_resource::{Caller, Effects, Error, ErrorKind, Result};

use crate::Settings;

pub(crate) struct Transport {
    client: reqwest::Client,
    settings: Settings,
    calls: Semaphore,
    queue: Semaphore,
}

/// What the store answered, unread.
pub(crate) struct HttpReply {
    pub(crate) status: StatusCode,
    pub(crate) headers: HeaderMap,
    pub(crate) body: Vec<u8>,
}

impl Transport {
    pub(crate) fn new(settings: &Settings) -> Result<Self> {
        let client = reqwest::Client::builder()
            .user_agent(concat!("Wellgate/", env!("CARGO_PKG_VERSION")))
            .timeout(settings.timeout)
            .connect_timeout(settings.timeout / 2)
            // A redirect would carry the caller's credentials to a place that nobody chose.
            .redirect(reqwest::redirect::Policy::none())
            .no_proxy()
            .build()
            .map_err(|error| Error::caused_by(ErrorKind::Internal, root_cause(&error)))?;
        let (calls, queue) =
            (Semaphore::new(settings.max_calls), Semaphore::new(settings.max_queue));
        Ok(Self { client, settings: settings.clone(), calls, queue })
    }

    /// Waits for a free call. Only an operation that has not begun can be turned away, so that load
    /// never cuts a write or a download short.
    pub(crate) async fn turn(&self, begun: bool) -> Result<SemaphorePermit<'_>> {
        if let Ok(turn) = self.calls.try_acquire() {
            return Ok(turn);
        }
        let busy = || ErrorKind::Busy.error("Too many requests are waiting for the store.");
        let _place = if begun { None } else { Some(self.queue.try_acquire().map_err(|_| busy())?) };
        self.calls.acquire().await.map_err(|_| busy())
    }

    /// Posts `body`. An error has [`Effects::Unknown`] if the store may have received it.
    pub(crate) async fn post(
        &self,
        caller: &Caller,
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
        let mut response = request.send().await.map_err(|error| self.explain(&error))?;
        let mut body = Vec::new();
        while let Some(chunk) = response.chunk().await.map_err(|error| self.explain(&error))? {
            let limit = self.settings.max_reply_bytes;
            if body.len() + chunk.len() > limit {
                let message =
                    format!("The store's reply is larger than --max-store-reply, {limit} bytes.");
                return Err(Error {
                    effects: Effects::Unknown,
                    ..ErrorKind::TooLarge.error(message)
                });
            }
            body.extend_from_slice(&chunk);
        }
        Ok(HttpReply {
            status: response.status(),
            headers: std::mem::take(response.headers_mut()),
            body,
        })
    }

    fn explain(&self, error: &reqwest::Error) -> Error {
        let cause = root_cause(error);
        if error.is_connect() {
            return ErrorKind::StoreUnavailable
                .error(format!("The store cannot be reached: {cause}."));
        }
        let failure = if error.is_timeout() {
            ErrorKind::StoreTooSlow
                .error(format!("The store did not answer within {:?}.", self.settings.timeout))
        } else {
            ErrorKind::StoreUnavailable
                .error(format!("The connection to the store broke: {cause}."))
        };
        Error { effects: Effects::Unknown, ..failure }
    }
}

/// The innermost cause, which unlike the outer ones does not quote the store's address.
fn root_cause(error: &reqwest::Error) -> String {
    let causes = std::iter::successors(error.source(), |cause| (*cause).source());
    causes.last().map_or_else(|| "no cause was given".to_owned(), ToString::to_string)
}
