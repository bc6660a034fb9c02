//! The settings of a sign-in by OpenID Connect.

use super::grants::Grant;

/// Whose tokens to take, and what they allow.
#[derive(Clone)]
#[non_exhaustive]
pub struct OidcSettings {
    /// The provider, as the `iss` of its tokens spells it.
    pub issuer: String,
    /// The `aud` that a bearer token must have.
    pub audience: String,
    /// The claim that holds a user's groups or roles. Dots lead into an object.
    pub claim: String,
    /// What each value of that claim allows.
    pub grants: Vec<(String, Grant)>,
    /// The client as which browsers are signed in. Without one, only bearer tokens are taken.
    pub client_id: Option<String>,
    /// That client's secret, unless it is a public one.
    pub client_secret: Option<String>,
    /// The scopes that it asks for, beside `openid`.
    pub scopes: Vec<String>,
    /// Whether browsers reach the gateway by HTTPS, so that its cookies can be kept to that.
    pub is_behind_https: bool,
    /// The PEM certificates of the authorities to trust, in place of the system's.
    pub authorities: Option<Vec<u8>>,
}

impl OidcSettings {
    /// Settings that allow nobody anything yet.
    pub fn new(issuer: String, audience: String) -> Self {
        Self {
            issuer,
            audience,
            claim: "groups".to_owned(),
            grants: Vec::new(),
            client_id: None,
            client_secret: None,
            scopes: Vec::new(),
            is_behind_https: true,
            authorities: None,
        }
    }
}
