//! The flags of a sign-in by OpenID Connect.

use std::path::PathBuf;

use clap::Args;

#[derive(Args)]
#[command(next_help_heading = "OpenID Connect")]
pub(crate) struct OidcArgs {
    /// Take the bearer tokens of this provider, spelled as their iss is
    #[arg(long, value_name = "URL")]
    pub(crate) oidc_issuer: Option<String>,
    /// The aud that a bearer token must have
    #[arg(long, value_name = "AUDIENCE")]
    pub(crate) oidc_audience: Option<String>,
    /// The claim that holds a user's groups or roles; dots lead into an object
    #[arg(long, default_value = "groups", value_name = "NAME")]
    pub(crate) oidc_claim: String,
    /// A value of that claim which may read everything; may be repeated
    #[arg(long, value_name = "VALUE")]
    pub(crate) oidc_read: Vec<String>,
    /// A value of that claim which may read and write everything; may be repeated
    #[arg(long, value_name = "VALUE")]
    pub(crate) oidc_write: Vec<String>,
    /// The client as which the web view signs browsers in [default: --oidc-audience]
    #[arg(long, value_name = "ID")]
    pub(crate) oidc_client_id: Option<String>,
    /// A file that holds its secret [default: the variable WELLGATE_OIDC_CLIENT_SECRET, or none]
    #[arg(long, value_name = "FILE")]
    pub(crate) oidc_client_secret_file: Option<PathBuf>,
    /// The scopes that it asks for, beside openid
    #[arg(long, default_value = "profile,email", value_name = "SCOPE", value_delimiter = ',')]
    pub(crate) oidc_scope: Vec<String>,
    /// The PEM certificates of the authorities to trust for the provider [default: the system's]
    #[arg(long, value_name = "FILE")]
    pub(crate) oidc_ca: Option<PathBuf>,
}
