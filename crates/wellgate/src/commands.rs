//! The commands, and what they share.

pub(crate) mod check;
pub(crate) mod copy;
pub(crate) mod serve;
pub(crate) mod user;

use std::io::Write;

use anyhow::{Context, Result, bail, ensure};
use url::Url;
use wellgate_resource::Credentials;
use wellgate_upstream::{Settings, Upstream};
use wellgate_witsml::Schema;

use crate::{
    cli::UpstreamArgs,
    secrets::{read, secret},
};

const STORE_PASSWORD: &str = "WELLGATE_STORE_PASSWORD";

fn upstream_settings(arguments: &UpstreamArgs) -> Result<Settings> {
    let url = arguments
        .upstream
        .as_deref()
        .context("--upstream is required: it is the address of the store")?;
    let url = secret_url("--upstream", url)?;
    ensure!(
        url.username().is_empty() && url.password().is_none(),
        "--upstream must not hold a user name or password; see --store-user"
    );
    let mut settings = Settings::new(url);
    settings.removal = arguments.removal.into();
    settings.timeout = arguments.store_timeout;
    settings.lost_write_hold = arguments.lost_write_hold;
    settings.zone = arguments.store_zone.clone();
    settings.max_reply_bytes = arguments.max_store_reply;
    settings.max_calls = arguments.max_store_calls.into();
    settings.read_ahead = arguments.read_ahead.into();
    settings.max_queue = arguments.max_store_queue.into();
    settings.proxy = arguments
        .store_proxy
        .as_deref()
        .map(|proxy| secret_url("--store-proxy", proxy))
        .transpose()?;
    settings.tls.openssl = arguments.store_openssl;
    settings.tls.authorities = arguments.store_ca.as_deref().map(read).transpose()?;
    settings.tls.identity = match (&arguments.store_cert, &arguments.store_key) {
        (Some(certificate), Some(key)) => Some((read(certificate)?, read(key)?)),
        (None, None) => None,
        _ => bail!("--store-cert and --store-key go together"),
    };
    Ok(settings)
}

/// Parses an address without ever quoting it, since it may hold a password.
fn secret_url(flag: &str, text: &str) -> Result<Url> {
    Url::parse(text)
        .ok()
        .filter(|url| matches!(url.scheme(), "http" | "https"))
        .with_context(|| format!("{flag} must be an http:// or https:// address"))
}

fn upstream(settings: Settings, version: Option<&'static Schema>) -> Result<Upstream> {
    Ok(match version {
        Some(schema) => Upstream::new(schema, settings)?,
        None => Upstream::of_either_version(settings)?,
    })
}

/// The gateway's own account at the store, if it has one.
fn store_account(arguments: &UpstreamArgs) -> Result<Option<Credentials>> {
    let Some(user) = &arguments.store_user else { return Ok(None) };
    ensure!(!user.contains(':'), "--store-user cannot hold a colon");
    let variable = arguments.password_variable.as_deref().unwrap_or(STORE_PASSWORD);
    let password = secret(arguments.store_password_file.as_deref(), variable)?;
    let password = password
        .with_context(|| format!("--store-user needs --store-password-file or {variable}"))?;
    Ok(Some(Credentials::new(user, &password)))
}

/// An address without its query, which may hold a token.
fn printable(url: &Url) -> String {
    format!("{}{}", url.origin().ascii_serialization(), url.path())
}

/// Prints without failing if nobody reads.
fn announce(text: &str) {
    let _ = std::io::stdout().write_all(text.as_bytes());
}
