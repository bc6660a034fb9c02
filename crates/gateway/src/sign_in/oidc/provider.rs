//! What the provider publishes: its endpoints, and the keys that it signs with.

use std::{
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

use anyhow::{Context, bail, ensure};
use jsonwebtoken::jwk::Jwk;
use reqwest::{Certificate, Client};
use serde::{Deserialize, de::DeserializeOwned};
use url::{Host, Url};
use wellgate_resource::{Error, ErrorKind, Result, Setting};

use super::settings::OidcSettings;

/// After this long it is asked again, so that a key which it has withdrawn stops being taken.
const FRESH_FOR: Duration = Duration::from_secs(300);

/// Anybody can send a token with an unknown key, so it is asked no more often than this.
const LEAST_INTERVAL: Duration = Duration::from_secs(2);
const TIMEOUT: Duration = Duration::from_secs(5);
const MAX_BYTES: usize = 1 << 20;

pub(super) struct Provider {
    issuer: String,
    pub(super) http: Client,
    known: Mutex<Option<Arc<Published>>>,
    /// When it was last asked. This is held while it is asked.
    asked: tokio::sync::Mutex<Option<Instant>>,
}

pub(super) struct Published {
    pub(super) endpoints: Endpoints,
    pub(super) keys: Vec<Jwk>,
    at: Instant,
}

#[derive(Deserialize)]
pub(super) struct Endpoints {
    issuer: String,
    jwks_uri: String,
    pub(super) authorization_endpoint: Option<String>,
    pub(super) token_endpoint: Option<String>,
    pub(super) end_session_endpoint: Option<String>,
}

#[derive(Deserialize)]
struct KeySet {
    keys: Vec<serde_json::Value>,
}

impl Provider {
    pub(super) fn new(settings: &OidcSettings) -> anyhow::Result<Self> {
        let url = secure_url(&settings.issuer)
            .with_context(|| format!("in {}", Setting::named("oidc-issuer")))?;
        let builder =
            Client::builder().timeout(TIMEOUT).redirect(reqwest::redirect::Policy::none());
        let builder = match &settings.authorities {
            Some(pem) => {
                let authorities = Certificate::from_pem_bundle(pem).unwrap_or_default();
                ensure!(
                    !authorities.is_empty(),
                    "{} holds no PEM certificate",
                    Setting::named("oidc-ca")
                );
                builder.tls_certs_only(authorities)
            }
            // With no TLS to do, the system need have no certificates.
            None if url.scheme() == "http" => builder.tls_certs_only([]),
            None => builder,
        };
        let http = if is_loopback(&url) { builder.no_proxy() } else { builder }.build()?;
        Ok(Self {
            issuer: settings.issuer.clone(),
            http,
            known: Mutex::default(),
            asked: Default::default(),
        })
    }

    /// What it publishes. It is asked again if what is known is old, or is not `enough`. While it does
    /// not answer, what is known stays in use.
    pub(super) async fn published(
        &self,
        enough: impl Fn(&Published) -> bool,
    ) -> Result<Arc<Published>> {
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let usable = known().clone().filter(|known| enough(known));
        let mut asked = match (usable, self.asked.try_lock()) {
            (Some(usable), Ok(_)) if usable.at.elapsed() < FRESH_FOR => return Ok(usable),
            (Some(usable), Err(_)) => return Ok(usable),
            (_, Ok(asked)) => asked,
            (None, Err(_)) => self.asked.lock().await,
        };
        if asked.is_none_or(|at| at.elapsed() >= LEAST_INTERVAL) {
            // Also before, since a caller who hangs up ends the fetch.
            *asked = Some(Instant::now());
            match self.fetch().await {
                Ok(published) => *known() = Some(Arc::new(published)),
                Err(error) => tracing::warn!(
                    cause = format!("{error:#}"),
                    "the OpenID provider's keys cannot be had"
                ),
            }
            *asked = Some(Instant::now());
        }
        known().clone().ok_or_else(no_answer)
    }

    async fn fetch(&self) -> anyhow::Result<Published> {
        let discovery =
            format!("{}/.well-known/openid-configuration", self.issuer.trim_end_matches('/'));
        let endpoints: Endpoints = self.get(&discovery).await?;
        ensure!(
            endpoints.issuer == self.issuer,
            "it calls itself {:?}, so {} must say that",
            endpoints.issuer,
            Setting::named("oidc-issuer")
        );
        let KeySet { keys } = self.get(&endpoints.jwks_uri).await?;
        // A key of a type that is not known must not spoil the others.
        let keys = keys.into_iter().filter_map(|key| serde_json::from_value(key).ok()).collect();
        Ok(Published { endpoints, keys, at: Instant::now() })
    }

    async fn get<T: DeserializeOwned>(&self, url: &str) -> anyhow::Result<T> {
        let response = self.http.get(secure_url(url)?).send().await?.error_for_status()?;
        serde_json::from_slice(&body_of(response).await?)
            .with_context(|| format!("{url} is not the JSON that is expected"))
    }
}

pub(super) async fn body_of(mut response: reqwest::Response) -> anyhow::Result<Vec<u8>> {
    let mut body = Vec::new();
    while let Some(chunk) = response.chunk().await? {
        body.extend_from_slice(&chunk);
        ensure!(body.len() <= MAX_BYTES, "its answer is longer than {MAX_BYTES} bytes");
    }
    Ok(body)
}

pub(super) fn no_answer() -> Error {
    ErrorKind::Busy.error("The OpenID provider does not answer as one. The gateway's log says why.")
}

/// Whoever could change the keys on their way could sign in as anybody.
pub(super) fn secure_url(text: &str) -> anyhow::Result<Url> {
    match Url::parse(text) {
        Ok(url) if url.scheme() == "https" || (url.scheme() == "http" && is_loopback(&url)) => {
            Ok(url)
        }
        _ => bail!("{text:?} is not an https:// address, nor an http:// one on loopback"),
    }
}

fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        host => host == Some(Host::Domain("localhost")),
    }
}
