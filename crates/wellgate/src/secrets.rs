//! Secrets have no flags, because a command line can be read by every user of a machine.

use std::path::Path;

use anyhow::{Context, Result};
use wellgate_gateway::read_text_file;

/// The secret in `file` if one is given, and otherwise that in `variable`.
pub(crate) fn secret(file: Option<&Path>, variable: &str) -> Result<Option<String>> {
    let Some(file) = file else { return Ok(std::env::var(variable).ok()) };
    let text = read_text_file(file).with_context(|| format!("cannot read {}", file.display()))?;
    Ok(Some(first_line(&text).to_owned()))
}

/// A password as an editor or a shell leaves it: without a byte-order mark or the line's end.
pub(crate) fn first_line(text: &str) -> &str {
    text.trim_start_matches('\u{feff}').lines().next().unwrap_or_default()
}

/// A file of certificates or keys.
pub(crate) fn read(file: &Path) -> Result<Vec<u8>> {
    std::fs::read(file).with_context(|| format!("cannot read {}", file.display()))
}
