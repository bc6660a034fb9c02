//! Sends a reply to the address that a request named.

use std::{sync::Arc, time::Duration};

use axum::{
    body::{Body, HttpBody},
    http::{HeaderValue, header},
};
use tokio_util::task::TaskTracker;
use tracing::Instrument;
use url::Url;
use wellgate_soap::Version;

const TIMEOUT: Duration = Duration::from_secs(300);

/// The addresses that may be called back. Any other would let a caller aim the gateway at a host
/// of their choice.
#[derive(Clone)]
pub struct Callbacks {
    allowed: Arc<[Url]>,
    client: Option<reqwest::Client>,
    tasks: TaskTracker,
}

impl Callbacks {
    /// Allows each of these addresses, and the paths below it. Deliveries run among `tasks`.
    pub fn new(
        allowed: Vec<Url>,
        tasks: TaskTracker,
    ) -> Result<Self, impl std::error::Error + Send + Sync> {
        let builder = reqwest::Client::builder()
            .redirect(reqwest::redirect::Policy::none())
            .no_proxy()
            .timeout(TIMEOUT);
        let client = (!allowed.is_empty()).then(|| builder.build()).transpose();
        client.map(|client| Self { allowed: allowed.into(), client, tasks })
    }

    pub(crate) fn allow(&self, address: &Url) -> bool {
        let path = address.path().to_ascii_lowercase();
        // Some servers decode these before they resolve `..`, and would leave the allowed path.
        let plain = address.username().is_empty()
            && address.password().is_none()
            && !["%2f", "%5c", ".."].iter().any(|odd| path.contains(odd));
        plain
            && self.allowed.iter().any(|allowed| {
                let below = address.path().strip_prefix(allowed.path().trim_end_matches('/'));
                allowed.origin() == address.origin()
                    && below.is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
            })
    }

    /// Posts a message once, in the background, with no credentials.
    pub(crate) fn send(&self, address: Url, soap: Version, action: &str, body: Body) {
        let Some(client) = &self.client else { return };
        let mut request = match soap {
            Version::Soap11 => client
                .post(address)
                .header(header::CONTENT_TYPE, soap.content_type())
                .header("soapaction", format!("\"{action}\"")),
            Version::Soap12 => client.post(address).header(
                header::CONTENT_TYPE,
                format!("{}; action=\"{action}\"", soap.content_type()),
            ),
        };
        if let Some(length) = body.size_hint().exact() {
            request = request.header(header::CONTENT_LENGTH, HeaderValue::from(length));
        }
        let delivery = async move {
            match request.body(reqwest::Body::wrap_stream(body.into_data_stream())).send().await {
                Ok(response) if response.status().is_success() => {}
                Ok(response) => {
                    tracing::warn!(status = response.status().as_u16(), "a callback was refused")
                }
                Err(error) => tracing::warn!(error = %error.without_url(), "a callback failed"),
            }
        };
        self.tasks.spawn(delivery.in_current_span());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_listed_origin_and_path_are_allowed() {
        let callbacks = Callbacks {
            allowed: [Url::parse("https://hooks.example/wells").unwrap()].into(),
            client: None,
            tasks: TaskTracker::new(),
        };
        let allow = |address| callbacks.allow(&Url::parse(address).unwrap());
        assert!(
            allow("https://hooks.example/wells") && allow("https://HOOKS.example:443/wells/a?b")
        );
        for address in [
            "http://hooks.example/wells",
            "https://hooks.example:8443/wells",
            "https://hooks.example.other.example/wells",
            "https://hooks.example/wells-admin",
            "https://hooks.example/wells/../admin",
            "https://hooks.example/wells/..%2Fadmin",
            "https://user:password@hooks.example/wells",
        ] {
            assert!(!allow(address), "{address}");
        }
    }
}
