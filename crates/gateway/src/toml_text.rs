//! Files of settings and secrets, as editors and shells on any system save them.

use std::{io, path::Path};

use anyhow::{Result, anyhow, bail};
use serde::de::DeserializeOwned;

const BACKSLASH_ADVICE: &str =
    "in double quotes a backslash begins an escape, so put a Windows path in single quotes";

/// Reads UTF-8, UTF-16 as PowerShell writes it, or else Windows-1252. A byte-order mark is dropped.
pub fn read_text_file(path: &Path) -> io::Result<String> {
    let bytes = std::fs::read(path)?;
    let text = wellgate_xml::decode(&bytes, None)
        .or_else(|_| wellgate_xml::decode(&bytes, Some("windows-1252")));
    Ok(text.map_err(io::Error::other)?.into_owned())
}

/// Parses TOML. An error gives a line's number and not the line, which may hold a secret.
pub fn parse_toml<T: DeserializeOwned>(text: &str) -> Result<T> {
    // `"C:\temp\new"` is valid, and is no path.
    let has_drive = |line: &str| {
        let value = line
            .split_once('=')
            .filter(|_| !line.trim_start().starts_with('#'))
            .map_or("", |(_, value)| value.trim_start());
        matches!(value.as_bytes(), [b'"', _, b':', b'\\', next, ..] if *next != b'\\')
    };
    if let Some(position) = text.lines().position(has_drive) {
        bail!("line {}: {BACKSLASH_ADVICE}", position + 1);
    }
    toml::from_str(text).map_err(|error| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        let number = before.matches('\n').count();
        let has_escape =
            text.lines().nth(number).is_some_and(|line| line.contains('"') && line.contains('\\'));
        let advice = if has_escape { format!("; {BACKSLASH_ADVICE}") } else { String::new() };
        anyhow!("line {}: {}{advice}", number + 1, error.message())
    })
}
