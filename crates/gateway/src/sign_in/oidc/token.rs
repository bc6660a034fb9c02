//! Checks a token, and reads what it says of its bearer. No error quotes a token.

use std::time::{Duration, SystemTime};

use jsonwebtoken::{
    Algorithm, DecodingKey, Header, Validation,
    errors::ErrorKind as Fault,
    jwk::{AlgorithmParameters, Jwk, PublicKeyUse},
};
use serde_json::Value;
use wellgate_resource::{Error, ErrorKind, Result, Token};

use super::{Oidc, provider::Published};

/// By how many seconds the provider's clock may be ahead.
const LEEWAY: u64 = 60;

/// The claims that can name a user, the best first.
const NAMES: [&str; 3] = ["preferred_username", "email", "sub"];

/// The token in `text`, if the provider has signed it for `audience`, and with `nonce` if one is given.
pub(super) async fn verify(
    oidc: &Oidc,
    text: &str,
    audience: &str,
    nonce: Option<&str>,
) -> Result<Token> {
    let header = jsonwebtoken::decode_header(text).map_err(|_| refusal("is not a signed JWT"))?;
    // With these, the public key would be the secret.
    if matches!(header.alg, Algorithm::HS256 | Algorithm::HS384 | Algorithm::HS512) {
        return Err(refusal("is not signed with a private key"));
    }
    let mut rules = Validation::new(header.alg);
    rules.set_issuer(&[&oidc.settings.issuer]);
    rules.set_audience(&[audience]);
    rules.set_required_spec_claims(&["iss", "aud", "exp", "sub"]);
    (rules.leeway, rules.validate_nbf) = (LEEWAY, true);

    let mut claims = decode(text, &header, &rules, &*oidc.provider.published(|_| true).await?);
    if claims.is_none() {
        claims = decode(text, &header, &rules, &*oidc.provider.published(|_| false).await?);
    }
    let claims = claims.ok_or_else(|| refusal("is not signed by any key of the provider"))??;
    let text_of = |name: &str| claims.get(name).and_then(Value::as_str);
    if nonce.is_some_and(|nonce| {
        text_of("nonce") != Some(nonce) || text_of("azp").is_some_and(|party| party != audience)
    }) {
        return Err(refusal("is not the one that this sign-in asked for"));
    }
    let life = claims
        .get("exp")
        .and_then(Value::as_f64)
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let expires = life
        .and_then(|life| SystemTime::UNIX_EPOCH.checked_add(life))
        .filter(|end| *end > SystemTime::now());
    let name = NAMES.into_iter().find_map(text_of).ok_or_else(|| refusal("names nobody"))?;
    Ok(Token::new(
        name.to_owned(),
        values_of(&claims, &oidc.settings.claim),
        expires.ok_or_else(|| refusal("has expired"))?,
    ))
}

/// The claims, or what is wrong with them. `None` if none of the keys has signed it.
fn decode(
    text: &str,
    header: &Header,
    rules: &Validation,
    published: &Published,
) -> Option<Result<Value>> {
    published.keys.iter().filter(|key| may_have_signed(key, header)).find_map(|key| {
        let fault = match jsonwebtoken::decode(text, &DecodingKey::from_jwk(key).ok()?, rules) {
            Ok(token) => return Some(Ok(token.claims)),
            Err(error) => error.into_kind(),
        };
        Some(Err(match fault {
            Fault::ExpiredSignature => refusal("has expired"),
            Fault::ImmatureSignature => refusal("is not valid yet"),
            Fault::InvalidIssuer => refusal("is from another issuer"),
            Fault::InvalidAudience => refusal("is for another audience"),
            Fault::MissingRequiredClaim(name) | Fault::InvalidClaimFormat(name) => {
                refusal(&format!("has no usable {name}"))
            }
            _ => return None,
        }))
    })
}

fn may_have_signed(key: &Jwk, header: &Header) -> bool {
    let common = &key.common;
    (header.kid.is_none() || common.key_id == header.kid)
        && common.public_key_use.as_ref().is_none_or(|purpose| *purpose == PublicKeyUse::Signature)
        && common.key_algorithm.is_none_or(|own| own.to_string().parse().ok() == Some(header.alg))
        && !matches!(key.algorithm, AlgorithmParameters::OctetKey(_))
}

/// The texts in the claim called `name`, or else in that to which its dots lead.
fn values_of(claims: &Value, name: &str) -> Vec<String> {
    match claims
        .get(name)
        .or_else(|| name.split('.').try_fold(claims, |object, step| object.get(step)))
    {
        Some(Value::Array(values)) => {
            values.iter().filter_map(Value::as_str).map(str::to_owned).collect()
        }
        Some(Value::String(scopes)) if matches!(name, "scope" | "scp") => {
            scopes.split(' ').map(str::to_owned).collect()
        }
        Some(Value::String(value)) => vec![value.clone()],
        _ => Vec::new(),
    }
}

fn refusal(fault: &str) -> Error {
    ErrorKind::NotSignedIn.error(format!("The token {fault}."))
}
