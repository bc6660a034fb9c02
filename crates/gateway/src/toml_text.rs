//! TOML files that may hold secrets.

use anyhow::{Result, anyhow};
use serde::de::DeserializeOwned;

/// Parses TOML. An error gives a line's number and not the line, which may hold a secret.
pub fn parse_toml<T: DeserializeOwned>(text: &str) -> Result<T> {
    toml::from_str(text).map_err(|error| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        anyhow!("line {}: {}", before.matches('\n').count() + 1, error.message())
    })
}
