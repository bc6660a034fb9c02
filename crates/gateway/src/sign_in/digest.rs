//! HTTP Digest (RFC 7616) for local users, with `qop=auth`.
//!
//! A nonce is a signed time, so issuing one costs no memory. Each use of one is remembered for as
//! long as it is valid, so no request can be played again.

use std::{
    collections::HashMap,
    sync::{Mutex, PoisonError},
    time::Duration,
};

use hmac::{Hmac, Mac};
use sha2::Sha256;
use subtle::ConstantTimeEq;

use super::{
    digest_hash::Algorithm, digest_header::parameters, protocol::Proof, users_file::UsersFile,
};
use crate::{headers::REALM, redis::Redis};

const NONCE_LIFE: Duration = Duration::from_secs(300);

pub(crate) struct Digest {
    /// When each use of a nonce was seen, in milliseconds.
    used: Mutex<HashMap<String, i64>>,
    redis: Option<Redis>,
    started: i64,
}

impl Digest {
    pub(crate) fn new(redis: Option<Redis>) -> Self {
        Self { used: Mutex::default(), redis, started: now() }
    }

    /// The values of `WWW-Authenticate`, the stronger first. None if no user can answer them.
    pub(crate) fn challenges(file: &UsersFile, stale: bool) -> Vec<String> {
        let nonce =
            signed(&file.nonce_key, &format!("{}.{}", now(), uuid::Uuid::new_v4().simple()))
                .unwrap_or_default();
        let stale = if stale { ", stale=true" } else { "" };
        let offered = ["SHA-256", "MD5"]
            .into_iter()
            .filter(|_| file.users.values().any(|user| user.digest_sha256.is_some()));
        offered.map(|algorithm| format!(r#"Digest realm="{REALM}", qop="auth", nonce="{nonce}", algorithm={algorithm}{stale}"#)).collect()
    }

    /// Checks the text that follows `Digest`, for a request whose address `is_target` accepts.
    pub(crate) async fn verify(
        &self,
        file: &UsersFile,
        header: &str,
        method: &str,
        is_target: impl Fn(&str) -> bool,
    ) -> Proof {
        let Some(given) = parameters(header) else { return Proof::None };
        let [name, nonce, uri, count, client_nonce, qop, response, algorithm] =
            ["username", "nonce", "uri", "nc", "cnonce", "qop", "response", "algorithm"]
                .map(|key| given.get(key).map_or("", String::as_str));
        let user = file.users.get(name);
        let (algorithm, secret) = match algorithm.to_ascii_uppercase().as_str() {
            "SHA-256" => (Algorithm::Sha256, user.and_then(|user| user.digest_sha256.as_deref())),
            "MD5" | "" => (Algorithm::Md5, user.and_then(|user| user.digest_md5.as_deref())),
            _ => return Proof::None,
        };
        let expected = algorithm.hash(&[
            secret.unwrap_or_default(),
            nonce,
            count,
            client_nonce,
            qop,
            &algorithm.hash(&[method, uri]),
        ]);
        if secret.is_none()
            || qop != "auth"
            || !is_target(uri)
            || !bool::from(expected.as_bytes().ct_eq(response.as_bytes()))
        {
            return Proof::Wrong(name.to_owned());
        }
        match issued_at(&file.nonce_key, nonce).zip(u32::from_str_radix(count, 16).ok()) {
            Some((issued, count))
                if self.is_first_use(issued, format!("{nonce}:{count}:{name}")).await =>
            {
                Proof::Of(name.to_owned())
            }
            Some(_) => Proof::Stale,
            None => Proof::None,
        }
    }

    async fn is_first_use(&self, issued: i64, usage: String) -> bool {
        let life = i64::try_from(NONCE_LIFE.as_millis()).unwrap_or(i64::MAX);
        if (now() - issued).abs() > life {
            return false;
        }
        {
            let mut used = self.used.lock().unwrap_or_else(PoisonError::into_inner);
            if used.len() == used.capacity() {
                used.retain(|_, seen| now() - *seen <= 2 * life);
            }
            if used.insert(usage.clone(), now()).is_some() {
                return false;
            }
        }
        match &self.redis {
            Some(redis) if let Ok(first) = redis.is_first(&usage, 2 * NONCE_LIFE).await => first,
            // Our own memory is all there is, and it holds nothing from before the start.
            _ => issued >= self.started,
        }
    }
}

fn signed(key: &str, content: &str) -> Option<String> {
    let signature =
        Hmac::<Sha256>::new_from_slice(key.as_bytes()).ok()?.chain_update(content).finalize();
    Some(format!("{content}.{:x}", signature.into_bytes()))
}

/// When a nonce was issued, if it is one of ours.
fn issued_at(key: &str, nonce: &str) -> Option<i64> {
    let (content, _) = nonce.rsplit_once('.')?;
    let is_ours: bool = signed(key, content)?.as_bytes().ct_eq(nonce.as_bytes()).into();
    if !is_ours {
        return None;
    }
    content.split('.').next()?.parse().ok()
}

fn now() -> i64 {
    jiff::Timestamp::now().as_millisecond()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_nonce_is_good_once_while_it_is_young_and_not_across_a_restart() {
        let digest = Digest { started: now() - 3_600_000, ..Digest::new(None) };
        assert!(digest.is_first_use(now(), "a".into()).await);
        assert!(!digest.is_first_use(now(), "a".into()).await);
        assert!(!digest.is_first_use(now() - 301_000, "b".into()).await);
        assert!(!Digest::new(None).is_first_use(now() - 1000, "c".into()).await);
    }
}
