//! TLS towards clients.

use std::{path::Path, sync::Arc};

use anyhow::{Context, Result, ensure};
use rustls::pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject};
use tokio_rustls::TlsAcceptor;
use wellgate_resource::Setting;

const CERTIFICATE: Setting = Setting::named("tls-cert");
const KEY: Setting = Setting::named("tls-key");

pub(crate) fn acceptor(certificate: &Path, key: &Path) -> Result<TlsAcceptor> {
    let chain: Vec<CertificateDer<'_>> = CertificateDer::pem_file_iter(certificate)
        .and_then(Iterator::collect)
        .with_context(|| format!("cannot read {CERTIFICATE} {}", certificate.display()))?;
    ensure!(!chain.is_empty(), "{CERTIFICATE} {} holds no PEM certificate", certificate.display());
    // The parser's error could quote the key.
    let pem = std::fs::read(key).with_context(|| format!("cannot read {KEY} {}", key.display()))?;
    let key = PrivateKeyDer::from_pem_slice(&pem)
        .ok()
        .with_context(|| format!("{KEY} {} holds no unencrypted PEM key", key.display()))?;
    let config = rustls::ServerConfig::builder_with_provider(Arc::new(
        rustls::crypto::aws_lc_rs::default_provider(),
    ))
    .with_safe_default_protocol_versions()?
    .with_no_client_auth()
    .with_single_cert(chain, key);
    let mut config = config.with_context(|| format!("{KEY} is not the key of {CERTIFICATE}"))?;
    config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
    Ok(TlsAcceptor::from(Arc::new(config)))
}

/// Why a client's handshake failed, in words.
pub(crate) fn explain(error: &std::io::Error) -> &'static str {
    match error.get_ref().and_then(|inner| inner.downcast_ref()) {
        Some(rustls::Error::InvalidMessage(_)) => {
            "the client does not speak TLS; it should use https://"
        }
        Some(rustls::Error::PeerIncompatible(_)) => {
            "the client shares no TLS version or cipher suite with the gateway"
        }
        Some(rustls::Error::AlertReceived(_)) => {
            "the client broke off, most likely because it does not trust the gateway's certificate"
        }
        _ => "the client hung up or sent something unexpected",
    }
}
