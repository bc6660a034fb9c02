//! The HTTP client, and its failures in words.

use std::error::Error as _;

use reqwest::{Certificate, ClientBuilder, Identity, Proxy};
use wellgate_resource::{Effects, Error, ErrorKind, Result};

use crate::{Settings, Tls};

/// What rustls and OpenSSL say when a handshake fails, and what that means. The first match counts.
const HANDSHAKE_FAILURES: [(&[&str], &str); 8] = [
    (
        &["causedasendentity"],
        "its certificate is marked as an authority's, as self-signed ones often are; issue it again with CA:FALSE, or see --store-openssl",
    ),
    (
        &["expired", "not valid yet", "not yet valid"],
        "its certificate has expired or is not valid yet; renew it, or check both clocks",
    ),
    (
        &["not valid for name", "notvalidforname", "hostname mismatch", "address mismatch"],
        "its certificate is for another name than the one in --upstream",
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
        "it wants a client certificate that it trusts; give one with --store-cert and --store-key",
    ),
    (
        &["invalid peer certificate", "certificate verify failed"],
        "its certificate is not signed by an authority that is trusted here; give the authority's certificate with --store-ca",
    ),
    (
        &["corrupt message", "wrong version number"],
        "it does not speak TLS on this port; try http:// in --upstream",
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
        "it shares no TLS version or cipher suite with the gateway, or wants a client certificate; for old IIS, see --store-openssl",
    ),
    (
        &["handshake eof", "unexpected eof", "connection reset"],
        "it hung up, as old IIS does when it shares no cipher suite with the gateway; see --store-openssl",
    ),
];

pub(super) fn build(settings: &Settings) -> Result<reqwest::Client> {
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
        builder = builder.proxy(Proxy::all(proxy.clone()).map_err(unusable("--store-proxy"))?);
    }
    builder = match &settings.tls.authorities {
        Some(pem) => match Certificate::from_pem_bundle(pem).map_err(unusable("--store-ca"))? {
            authorities if authorities.is_empty() => {
                return Err(ErrorKind::Invalid.error("--store-ca holds no PEM certificate."));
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
    let identity = identity.transpose().map_err(unusable("--store-cert or --store-key"))?;
    Ok(identity.into_iter().fold(builder.tls_backend_rustls(), ClientBuilder::identity))
}

#[cfg(feature = "openssl")]
fn with_openssl(builder: ClientBuilder, tls: &Tls) -> Result<ClientBuilder> {
    let identity =
        tls.identity.as_ref().map(|(certificate, key)| Identity::from_pkcs8_pem(certificate, key));
    let identity = identity
        .transpose()
        .map_err(unusable("--store-cert or --store-key, which must be PKCS #8,"))?;
    let builder = builder.tls_backend_native().tls_version_min(reqwest::tls::Version::TLS_1_0);
    Ok(identity.into_iter().fold(builder, ClientBuilder::identity))
}

#[cfg(not(feature = "openssl"))]
fn with_openssl(_: ClientBuilder, _: &Tls) -> Result<ClientBuilder> {
    Err(ErrorKind::Invalid.error("--store-openssl needs a build with `--features openssl`."))
}

fn unusable(what: &'static str) -> impl Fn(reqwest::Error) -> Error {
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
    let meaning = HANDSHAKE_FAILURES
        .iter()
        .find(|(signs, _)| in_handshake && signs.iter().any(|sign| all.contains(sign)));
    if let Some((_, meaning)) = meaning {
        return ErrorKind::StoreUnavailable
            .error(format!("The TLS handshake with the store failed: {meaning} ({cause})."));
    }
    if all.contains("invalid http version") {
        let failure = ErrorKind::StoreUnavailable
            .error("The store's answer is not HTTP. If it speaks TLS, use https:// in --upstream.");
        return Error { effects: Effects::Unknown, ..failure };
    }
    if error.is_connect() {
        let way = if settings.proxy.is_some() { " through the proxy" } else { "" };
        return ErrorKind::StoreUnavailable
            .error(format!("The store cannot be reached{way}: {cause}."));
    }
    let failure = match error.is_timeout() {
        true => ErrorKind::StoreTooSlow.error(format!(
            "The store did not answer within --store-timeout, {:?}.",
            settings.timeout
        )),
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
