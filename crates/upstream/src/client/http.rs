//! The HTTP client, and its failures in words.

use std::{error::Error as _, fmt::Display};

use reqwest::{Certificate, ClientBuilder, Identity, Proxy};
use wellgate_resource::{Effects, Error, ErrorKind, Result, Setting};

use crate::{Settings, Tls};

const URL: Setting = Setting::named("upstream");
const PROXY: Setting = Setting::named("store-proxy");
const TIMEOUT: Setting = Setting::named("store-timeout");
const AUTHORITIES: Setting = Setting::named("store-ca");
const CERTIFICATE: Setting = Setting::named("store-cert");
const KEY: Setting = Setting::named("store-key");
const OPENSSL: Setting = Setting::named("store-openssl");

/// What rustls and OpenSSL say when a handshake fails, and what that means. The first match counts.
fn handshake_failures() -> [(&'static [&'static str], String); 8] {
    [
        (
            &["causedasendentity"],
            format!(
                "its certificate is marked as an authority's, as self-signed ones often are; issue it again with CA:FALSE, or see {OPENSSL}"
            ),
        ),
        (
            &["expired", "not valid yet", "not yet valid"],
            "its certificate has expired or is not valid yet; renew it, or check both clocks"
                .to_owned(),
        ),
        (
            &["not valid for name", "notvalidforname", "hostname mismatch", "address mismatch"],
            format!("its certificate is for another name than the one in {URL}"),
        ),
        (
            &[
                "certificaterequired",
                "certificate required",
                "alert: badcertificate",
                "alert bad certificate",
                "unknownca",
                "unknown ca",
                "certificateunknown",
            ],
            format!(
                "it wants a client certificate that it trusts; give one with {CERTIFICATE} and {KEY}"
            ),
        ),
        (
            &["invalid peer certificate", "certificate verify failed"],
            format!(
                "its certificate is not signed by an authority that is trusted here; give the authority's certificate with {AUTHORITIES}"
            ),
        ),
        (
            &["corrupt message", "wrong version number"],
            format!("it does not speak TLS on this port; try http:// in {URL}"),
        ),
        (
            &[
                "handshakefailure",
                "handshake failure",
                "protocolversion",
                "protocol version",
                "unsupported protocol",
                "peer is incompatible",
            ],
            format!(
                "it shares no TLS version or cipher suite with the gateway, or wants a client certificate; for old IIS, see {OPENSSL}"
            ),
        ),
        (
            &["handshake eof", "unexpected eof", "connection reset"],
            format!(
                "it hung up, as old IIS does when it shares no cipher suite with the gateway; see {OPENSSL}"
            ),
        ),
    ]
}

pub(super) fn build_client(settings: &Settings) -> Result<reqwest::Client> {
    let mut builder = reqwest::Client::builder()
        .user_agent(concat!("Wellgate/", env!("CARGO_PKG_VERSION")))
        .timeout(settings.timeout)
        .connect_timeout(settings.timeout / 2)
        // A redirect would carry the caller's credentials to a place that nobody chose.
        .redirect(reqwest::redirect::Policy::none())
        .retry(reqwest::retry::never())
        .http1_only()
        .no_proxy();
    if let Some(proxy) = &settings.proxy {
        builder = builder.proxy(Proxy::all(proxy.clone()).map_err(unusable(PROXY))?);
    }
    builder = match &settings.tls.authorities {
        Some(pem) => match Certificate::from_pem_bundle(pem).map_err(unusable(AUTHORITIES))? {
            authorities if authorities.is_empty() => {
                return Err(
                    ErrorKind::Invalid.error(format!("{AUTHORITIES} holds no PEM certificate."))
                );
            }
            authorities => builder.tls_certs_only(authorities),
        },
        // With no TLS to do, the system need have no certificates.
        None if [Some(&settings.url), settings.proxy.as_ref()]
            .into_iter()
            .flatten()
            .all(|url| url.scheme() == "http") =>
        {
            builder.tls_certs_only([])
        }
        None => builder,
    };
    let builder = if settings.tls.openssl {
        with_openssl(builder, &settings.tls)
    } else {
        with_rustls(builder, &settings.tls)
    };
    builder?.build().map_err(unusable("The TLS setup for the store"))
}

fn with_rustls(builder: ClientBuilder, tls: &Tls) -> Result<ClientBuilder> {
    let identity = tls.identity.as_ref().map(|(certificate, key)| {
        Identity::from_pem(&[certificate.as_slice(), b"\n", key].concat())
    });
    let identity = identity.transpose().map_err(unusable(format!("{CERTIFICATE} or {KEY}")))?;
    Ok(identity.into_iter().fold(builder.tls_backend_rustls(), ClientBuilder::identity))
}

#[cfg(feature = "openssl")]
fn with_openssl(builder: ClientBuilder, tls: &Tls) -> Result<ClientBuilder> {
    let identity =
        tls.identity.as_ref().map(|(certificate, key)| Identity::from_pkcs8_pem(certificate, key));
    let identity = identity
        .transpose()
        .map_err(unusable(format!("{CERTIFICATE} or {KEY}, which must be PKCS #8,")))?;
    let builder = builder.tls_backend_native().tls_version_min(reqwest::tls::Version::TLS_1_0);
    Ok(identity.into_iter().fold(builder, ClientBuilder::identity))
}

#[cfg(not(feature = "openssl"))]
fn with_openssl(_: ClientBuilder, _: &Tls) -> Result<ClientBuilder> {
    Err(ErrorKind::Invalid.error(format!("{OPENSSL} needs a build with the feature `openssl`.")))
}

fn unusable(what: impl Display) -> impl Fn(reqwest::Error) -> Error {
    move |error| {
        ErrorKind::Invalid
            .error(format!("{what} cannot be used: {}.", causes(&error).pop().unwrap_or_default()))
    }
}

/// The error for a call that got no answer. It has [`Effects::Unknown`] if the store may have acted.
pub(super) fn explain(error: &reqwest::Error, settings: &Settings) -> Error {
    let mut causes = causes(error);
    let (all, cause) = (
        causes.join(": ").to_lowercase(),
        causes.pop().unwrap_or_else(|| "no cause was given".to_owned()),
    );
    // In TLS 1.3 the refusal of a client certificate comes after the connection seems to be made.
    let in_handshake =
        settings.url.scheme() == "https" && (error.is_connect() || all.contains("alert"));
    let meaning = handshake_failures()
        .into_iter()
        .find(|(signs, _)| in_handshake && signs.iter().any(|sign| all.contains(sign)));
    if let Some((_, meaning)) = meaning {
        return ErrorKind::StoreUnavailable
            .error(format!("The TLS handshake with the store failed: {meaning} ({cause})."));
    }
    if all.contains("invalid http version") {
        let failure = ErrorKind::StoreUnavailable.error(format!(
            "The store's answer is not HTTP. If it speaks TLS, use https:// in {URL}."
        ));
        return Error { effects: Effects::Unknown, ..failure };
    }
    if error.is_connect() {
        let way = if settings.proxy.is_some() { " through the proxy" } else { "" };
        return ErrorKind::StoreUnavailable
            .error(format!("The store cannot be reached{way}: {cause}."));
    }
    let failure = match error.is_timeout() {
        true => ErrorKind::StoreTooSlow
            .error(format!("The store did not answer within {TIMEOUT}, {:?}.", settings.timeout)),
        false => ErrorKind::StoreUnavailable
            .error(format!("The connection to the store broke: {cause}.")),
    };
    Error { effects: Effects::Unknown, ..failure }
}

/// The causes, innermost last. Unlike the error itself, they do not quote the store's address.
fn causes(error: &reqwest::Error) -> Vec<String> {
    std::iter::successors(error.source(), |cause| (*cause).source())
        .map(ToString::to_string)
        .collect()
}
