//! Signs a browser in by the code flow with PKCE, and out again.

use axum::{
    http::{Method, request::Parts, uri::PathAndQuery},
    response::{IntoResponse, Redirect, Response},
};
use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use cookie::time::Duration;
use oauth2::{
    AuthUrl, AuthorizationCode, ClientId, ClientSecret, CsrfToken, EndpointNotSet, EndpointSet,
    ExtraTokenFields, HttpRequest, HttpResponse, PkceCodeChallenge, PkceCodeVerifier, RedirectUrl,
    RequestTokenError, Scope, StandardRevocableToken, StandardTokenResponse, TokenUrl,
    basic::{
        BasicErrorResponse, BasicRevocationErrorResponse, BasicTokenIntrospectionResponse,
        BasicTokenType,
    },
};
use serde::{Deserialize, Serialize};
use wellgate_door::{Context, Query, VIEW, other_method};
use wellgate_resource::{ErrorKind, Result, invalid};
use wellgate_witsml::excerpt;

use super::{
    Oidc,
    cookies::Jar,
    provider::{body_of, no_answer, secure_url},
    token,
};

pub(super) const START: &str = "/view/sign-in";
/// The redirect URI that the provider has to know.
const FINISH: &str = "/view/signed-in";
const SIGN_OUT: &str = "/view/sign-out";
const LEAVE_PROVIDER: &str = "/view/sign-out/provider";
pub(super) const PATHS: [&str; 4] = [START, FINISH, SIGN_OUT, LEAVE_PROVIDER];

/// How long a user may take at the provider.
const PATIENCE: Duration = Duration::minutes(15);
const MAX_WAY_BACK: usize = 2000;

type Client<Endpoint> = oauth2::Client<
    BasicErrorResponse,
    StandardTokenResponse<IdToken, BasicTokenType>,
    BasicTokenIntrospectionResponse,
    StandardRevocableToken,
    BasicRevocationErrorResponse,
    Endpoint,
    EndpointNotSet,
    EndpointNotSet,
    EndpointNotSet,
    Endpoint,
>;

#[derive(Debug, Serialize, Deserialize)]
struct IdToken {
    id_token: String,
}

impl ExtraTokenFields for IdToken {}

/// A sign-in that has begun. It is in a cookie named for its `state`, so only that browser can finish it.
#[derive(Serialize, Deserialize)]
struct Begun {
    nonce: String,
    verifier: PkceCodeVerifier,
    way_back: String,
}

pub(super) async fn answer(
    oidc: &Oidc,
    path: &str,
    context: &Context,
    request: &Parts,
) -> Result<Response> {
    let (query, mut jar) =
        (Query::parse(request.uri.query())?, Jar::of(request, oidc.settings.is_behind_https));
    let next = match (path, &request.method) {
        (START, &Method::GET) => start(oidc, context, &query, &mut jar).await?,
        (FINISH, &Method::GET) => finish(oidc, context, &query, &mut jar).await?,
        (LEAVE_PROVIDER, &Method::GET) => end_of_session(oidc).await?,
        (SIGN_OUT, &Method::POST) => jar.set_token("").map(|()| context.url(VIEW, "signed-out"))?,
        (SIGN_OUT, method) => return Ok(other_method(context, method, "POST")),
        (_, method) => return Ok(other_method(context, method, "GET")),
    };
    Ok((jar.headers, Redirect::to(&next)).into_response())
}

/// The address at which the provider signs the user in.
async fn start(oidc: &Oidc, context: &Context, query: &Query, jar: &mut Jar<'_>) -> Result<String> {
    let (client, (challenge, verifier)) =
        (client(oidc, context).await?, PkceCodeChallenge::new_random_sha256());
    let nonce = CsrfToken::new_random().into_secret();
    let scopes = oidc.settings.scopes.iter().map(String::as_str).filter(|scope| *scope != "openid");
    let scopes = ["openid"].into_iter().chain(scopes).map(|scope| Scope::new(scope.to_owned()));
    let request = client
        .authorize_url(CsrfToken::new_random)
        .add_scopes(scopes)
        .set_pkce_challenge(challenge);
    let (url, state) = request.add_extra_param("nonce", &nonce).url();
    let way_back =
        query.single("to")?.filter(|to| to.len() <= MAX_WAY_BACK).unwrap_or_default().to_owned();
    let begun = serde_json::to_vec(&Begun { nonce, verifier, way_back })
        .map_err(|error| ErrorKind::Internal.error(error.to_string()))?;
    jar.set(&cookie_for(state.secret()), &BASE64_URL_SAFE_NO_PAD.encode(begun), Some(PATIENCE))?;
    Ok(url.into())
}

/// Exchanges the code for a token. Returns the address that the user first asked for.
async fn finish(
    oidc: &Oidc,
    context: &Context,
    query: &Query,
    jar: &mut Jar<'_>,
) -> Result<String> {
    if let Some(error) = query.single("error")? {
        return Err(ErrorKind::Forbidden
            .error(format!("The provider did not sign you in. It says {}.", excerpt(error))));
    }
    let name = cookie_for(query.single("state")?.unwrap_or_default());
    let begun = jar
        .get(&name)
        .and_then(|text| serde_json::from_slice(&BASE64_URL_SAFE_NO_PAD.decode(text).ok()?).ok());
    let (Some(Begun { nonce, verifier, way_back }), Some(code)) = (begun, query.single("code")?)
    else {
        return Err(invalid(
            "This sign-in was not begun in this browser, or has taken too long. Open the first page again.",
        ));
    };
    let client = client(oidc, context).await?;
    let exchange =
        client.exchange_code(AuthorizationCode::new(code.to_owned())).set_pkce_verifier(verifier);
    let http = oidc.provider.http.clone();
    let tokens = exchange
        .request_async(&move |request| send(http.clone(), request))
        .await
        .map_err(|error| match error {
            RequestTokenError::ServerResponse(refusal) => invalid(format!(
                "The provider gave no token. It says {}.",
                excerpt(refusal.error().as_ref())
            )),
            // Only the first line of the error, since its cause holds the answer.
            error => {
                tracing::warn!(cause = error.to_string(), "the OpenID provider gave no token");
                no_answer()
            }
        })?;
    let id_token = &tokens.extra_fields().id_token;
    let verified = token::verify(oidc, id_token, client.client_id(), Some(&nonce)).await;
    // As a 401, this would ask for a password.
    verified.map_err(|error| {
        if error.kind == ErrorKind::NotSignedIn {
            ErrorKind::Forbidden.error(error.message)
        } else {
            error
        }
    })?;
    jar.remove(&name)?;
    jar.set_token(id_token)?;
    // After the gateway's own address, a path can lead nowhere else.
    Ok(match way_back.parse::<PathAndQuery>() {
        Ok(path) if way_back.starts_with('/') => format!("{}{path}", context.base_url),
        _ => context.url(VIEW, ""),
    })
}

async fn end_of_session(oidc: &Oidc) -> Result<String> {
    let published = oidc.provider.published(|_| true).await?;
    let url =
        published.endpoints.end_session_endpoint.as_deref().and_then(|url| secure_url(url).ok());
    let mut url = url.ok_or_else(|| {
        ErrorKind::NotFound
            .error("The provider names no page for signing out. Close the browser instead.")
    })?;
    url.query_pairs_mut().extend_pairs(oidc.settings.client_id.iter().map(|id| ("client_id", id)));
    Ok(url.into())
}

fn cookie_for(state: &str) -> String {
    format!("wellgate-sign-in-{state}")
}

async fn client(oidc: &Oidc, context: &Context) -> Result<Client<EndpointSet>> {
    let published = oidc.provider.published(|_| true).await?;
    let [authorization, token] =
        [&published.endpoints.authorization_endpoint, &published.endpoints.token_endpoint]
            .map(|url| secure_url(url.as_deref()?).ok());
    let (Some(authorization), Some(token), Some(id)) =
        (authorization, token, &oidc.settings.client_id)
    else {
        return Err(ErrorKind::Internal
            .error("The provider names no secure endpoints for signing a browser in."));
    };
    let finish = RedirectUrl::new(format!("{}{FINISH}", context.base_url))
        .map_err(|_| invalid("The request's Host is not usable."))?;
    let mut client =
        Client::<EndpointNotSet>::new(ClientId::new(id.clone())).set_redirect_uri(finish);
    if let Some(secret) = &oidc.settings.client_secret {
        client = client.set_client_secret(ClientSecret::new(secret.clone()));
    }
    Ok(client
        .set_auth_uri(AuthUrl::from_url(authorization))
        .set_token_uri(TokenUrl::from_url(token)))
}

async fn send(http: reqwest::Client, request: HttpRequest) -> std::io::Result<HttpResponse> {
    let exchange = async {
        let response = http.execute(request.try_into()?).await?;
        let mut answer = HttpResponse::default();
        (*answer.status_mut(), *answer.headers_mut()) =
            (response.status(), response.headers().clone());
        *answer.body_mut() = body_of(response).await?;
        anyhow::Ok(answer)
    };
    exchange.await.map_err(|error| {
        tracing::warn!(cause = format!("{error:#}"), "the OpenID provider cannot be reached");
        std::io::Error::other("no answer")
    })
}
