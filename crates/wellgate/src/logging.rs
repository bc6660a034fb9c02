//! Where the log goes, and how much of it.

use anyhow::{Context, bail};
use tracing_subscriber::{EnvFilter, filter::LevelFilter};

use crate::cli::LogFormat;

/// Logs to standard error. Audit lines are kept at every level, unless the filter says `audit=off`.
pub(crate) fn start(filter: &str, format: LogFormat) -> anyhow::Result<()> {
    // To a filter, a misspelt level is the name of a target, and would silence everything else.
    let is_stray = |directive: &&str| {
        !directive.contains('=') && directive.trim().parse::<LevelFilter>().is_err()
    };
    if let Some(word) = filter.split(',').find(is_stray) {
        bail!("--log takes error, warn, info or debug, and pairs such as audit=off, not {word:?}");
    }
    let audit = if filter.contains("audit=") { "" } else { ",audit=info" };
    let filter = EnvFilter::builder()
        .parse(format!("{filter}{audit}"))
        .context("--log is not a level or a filter")?;
    let logs = tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(std::io::stderr)
        .with_ansi(false);
    match format {
        LogFormat::Text => logs.init(),
        LogFormat::Json => logs.json().flatten_event(true).with_span_list(false).init(),
    }
    Ok(())
}
