//! The cookies of a browser that signs in.
//!
//! The session is the provider's own signed token, so any replica can check it, and none needs a secret.

use axum::http::{HeaderMap, HeaderValue, header, request::Parts};
use cookie::{Cookie, SameSite, time::Duration};
use wellgate_resource::{ErrorKind, Result};

/// A browser keeps 4,096 bytes in a cookie, and a token with many groups is longer.
const PIECE: usize = 3800;
const TOKEN_PIECES: [&str; 4] = ["wellgate", "wellgate-2", "wellgate-3", "wellgate-4"];

/// The cookies of a request, and those that its response sets.
pub(super) struct Jar<'a> {
    request: &'a Parts,
    is_secure: bool,
    pub(super) headers: HeaderMap,
}

impl<'a> Jar<'a> {
    pub(super) fn of(request: &'a Parts, is_secure: bool) -> Self {
        Self { request, is_secure, headers: HeaderMap::new() }
    }

    pub(super) fn get(&self, name: &str) -> Option<String> {
        let lines = self
            .request
            .headers
            .get_all(header::COOKIE)
            .into_iter()
            .map(|line| String::from_utf8_lossy(line.as_bytes()));
        let name = self.full_name(name);
        lines
            .flat_map(Cookie::split_parse)
            .flatten()
            .find(|cookie| cookie.name() == name)
            .map(|cookie| cookie.value().to_owned())
    }

    pub(super) fn token(&self) -> Option<String> {
        Some(TOKEN_PIECES.into_iter().map_while(|name| self.get(name)).collect::<String>())
            .filter(|token| !token.is_empty())
    }

    /// Over HTTPS, the prefix keeps any other host from setting the cookie.
    fn full_name(&self, name: &str) -> String {
        format!("{}{name}", if self.is_secure { "__Host-" } else { "" })
    }

    /// Without a `life`, it lasts until the browser is closed.
    pub(super) fn set(&mut self, name: &str, value: &str, life: Option<Duration>) -> Result<()> {
        let mut cookie = Cookie::build((self.full_name(name), value))
            .path("/")
            .http_only(true)
            .secure(self.is_secure)
            .same_site(SameSite::Lax)
            .build();
        cookie.set_max_age(life);
        let line = HeaderValue::try_from(cookie.to_string())
            .map_err(|_| ErrorKind::Internal.error("A cookie cannot be sent."))?;
        self.headers.append(header::SET_COOKIE, line);
        Ok(())
    }

    pub(super) fn remove(&mut self, name: &str) -> Result<()> {
        self.set(name, "", Some(Duration::ZERO))
    }

    /// An empty token signs the browser out.
    pub(super) fn set_token(&mut self, mut token: &str) -> Result<()> {
        for name in TOKEN_PIECES {
            let piece;
            (piece, token) = token.split_at_checked(PIECE).unwrap_or((token, ""));
            if piece.is_empty() { self.remove(name) } else { self.set(name, piece, None) }?;
        }
        match token {
            "" => Ok(()),
            _ => Err(ErrorKind::TooLarge.error("The provider's token is too long for a browser's cookies. Have it list fewer groups.")),
        }
    }
}
