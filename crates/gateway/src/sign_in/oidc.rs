//! Sign-in by OpenID Connect: a program sends a bearer token, and a browser keeps one in a cookie.

mod browser;
mod cookies;
mod grants;
mod provider;
mod settings;
mod token;

use std::sync::Arc;

use axum::{
    http::{header, request::Parts},
    response::{IntoResponse, Redirect, Response},
};
use futures_util::future::BoxFuture;
use wellgate_door::{Context, VIEW};
use wellgate_resource::{Caller, ErrorKind, Result};

use self::provider::Provider;
pub use self::{grants::Grant, settings::OidcSettings};
use super::{Permissions, Proof, SignIn};
use crate::headers::{self, REALM};

/// Where a browser is asked for a password, in place of being sent to the provider. It is in the top
/// folder, so that the browser then sends the password to every path.
const PASSWORD_PATH: &str = "/sign-in";

/// The users of an OpenID provider.
pub struct Oidc {
    settings: OidcSettings,
    provider: Provider,
    /// Those who sign in with a password.
    others: Option<Box<dyn SignIn>>,
}

impl Oidc {
    /// Prepares to use the provider, without calling it.
    pub fn new(settings: OidcSettings) -> anyhow::Result<Self> {
        Ok(Self { provider: Provider::new(&settings)?, settings, others: None })
    }

    /// Leaves the callers who have no token to `others`.
    #[must_use]
    pub fn beside(self, others: impl SignIn + 'static) -> Self {
        Self { others: Some(Box::new(others)), ..self }
    }

    /// What the request's token proves, if it has one. A cookie counts only if nothing else is offered.
    async fn read_token(&self, request: &Parts) -> Option<Proof> {
        let token =
            match (headers::authorization(&request.headers, "bearer"), &self.settings.client_id) {
                (Some(text), _) => token::verify(self, text, &self.settings.audience, None).await,
                (None, Some(client)) if !request.headers.contains_key(header::AUTHORIZATION) => {
                    token::verify(
                        self,
                        &cookies::Jar::of(request, self.settings.is_behind_https).token()?,
                        client,
                        None,
                    )
                    .await
                    .map(|mut token| {
                        token.is_in_cookie = true;
                        token
                    })
                }
                _ => return None,
            };
        Some(token.map_or_else(Proof::Refused, |token| Proof::Token(Arc::new(token))))
    }
}

impl SignIn for Oidc {
    fn permissions_of<'a>(&'a self, caller: &'a Caller) -> BoxFuture<'a, Result<Permissions>> {
        Box::pin(async move {
            // A name in a SOAP header would be the one in the audit log, so it has to be proved too.
            match (caller.token.as_ref().filter(|_| caller.credentials.is_none()), &self.others) {
                (Some(token), _) => {
                    grants::permissions(&self.settings, &token.roles, &caller.store)
                }
                (None, Some(others)) => others.permissions_of(caller).await,
                (None, None) => Err(ErrorKind::NotSignedIn
                    .error("The gateway wants a bearer token, and takes no password.")),
            }
        })
    }

    fn read_proof<'a>(
        &'a self,
        request: &'a Parts,
        targets: &'a [&'a str],
    ) -> BoxFuture<'a, Proof> {
        Box::pin(async move {
            match (self.read_token(request).await, &self.others) {
                (Some(proof), _) => proof,
                (None, Some(others)) => others.read_proof(request, targets).await,
                (None, None) => Proof::None,
            }
        })
    }

    fn challenges(&self, proof: &Proof) -> Vec<String> {
        if matches!(proof, Proof::Refused(_) | Proof::Token(_)) {
            return vec![format!(r#"Bearer realm="{REALM}", error="invalid_token""#)];
        }
        let others = self.others.iter().flat_map(|others| others.challenges(proof));
        others.chain([format!(r#"Bearer realm="{REALM}""#)]).collect()
    }

    fn asks_for_password(&self, proof: &Proof) -> bool {
        self.others.is_some() && !matches!(proof, Proof::Refused(_) | Proof::Token(_))
    }

    fn start_path(&self) -> Option<&'static str> {
        self.settings.client_id.as_ref().map(|_| browser::START)
    }

    fn claims(&self, path: &str) -> bool {
        self.settings.client_id.is_some()
            && (browser::PATHS.contains(&path) || (path == PASSWORD_PATH && self.others.is_some()))
    }

    fn answer<'a>(
        &'a self,
        context: &'a Context,
        request: &'a Parts,
    ) -> BoxFuture<'a, Result<Response>> {
        Box::pin(async move {
            let caller = &context.session.caller;
            match request.uri.path().trim_end_matches('/') {
                PASSWORD_PATH if caller.credentials.is_none() && caller.proven_user.is_none() => {
                    Err(ErrorKind::NotSignedIn
                        .error("The gateway wants a valid user name and password."))
                }
                PASSWORD_PATH => Ok(Redirect::to(&context.url(VIEW, "")).into_response()),
                path => browser::answer(self, path, context, request).await,
            }
        })
    }
}
