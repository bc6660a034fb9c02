//! Every setting. Each flag is also a `WELLGATE_*` variable and a key of the settings file.

use std::{net::SocketAddr, num::NonZeroUsize, path::PathBuf, time::Duration};

use bytesize::ByteSize;
use clap::{Args, Parser, Subcommand, ValueEnum};
use url::Url;
use wellgate_upstream::Removal;

/// A REST and WS-Transfer gateway for WITSML 1.3.1 stores.
///
/// Settings come from flags, then from WELLGATE_* variables, then from the --config file.
#[derive(Parser)]
#[command(name = "wellgate", version)]
pub(crate) struct Cli {
    #[command(subcommand)]
    pub(crate) command: Command,
    /// A TOML file of settings, whose keys are the names of the flags
    #[arg(long, global = true, value_name = "FILE", help_heading = "General")]
    pub(crate) config: Option<PathBuf>,
    /// What to log: error, warn, info or debug, or a tracing filter
    #[arg(
        long,
        global = true,
        default_value = "info",
        value_name = "FILTER",
        help_heading = "General"
    )]
    pub(crate) log: String,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Serve a sample field from the embedded store, with no sign-in
    Demo {
        #[command(flatten)]
        store: StoreArgs,
        #[command(flatten)]
        gateway: GatewayArgs,
    },
    /// Serve the gateway in front of a WITSML store
    Serve {
        #[command(flatten)]
        upstream: UpstreamArgs,
        #[command(flatten)]
        gateway: GatewayArgs,
    },
    /// Serve the embedded WITSML store alone, with no sign-in
    Store {
        #[command(flatten)]
        store: StoreArgs,
        #[command(flatten)]
        server: ServerArgs,
    },
}

#[derive(Args)]
#[command(next_help_heading = "Listening")]
pub(crate) struct ServerArgs {
    /// The address and port to listen on
    #[arg(long, default_value = "127.0.0.1:8080", value_name = "ADDRESS")]
    pub(crate) listen: SocketAddr,
    /// How long a client may take to send its headers
    #[arg(long, default_value = "30s", value_name = "DURATION", value_parser = duration)]
    pub(crate) header_timeout: Duration,
    /// How long requests may take to finish after SIGTERM
    #[arg(long, default_value = "60s", value_name = "DURATION", value_parser = duration)]
    pub(crate) drain_timeout: Duration,
}

#[derive(Args)]
pub(crate) struct GatewayArgs {
    #[command(flatten)]
    pub(crate) server: ServerArgs,
    /// The base of every link and endpoint reference [default: the request's Host]
    #[arg(long, value_name = "URL", value_parser = http_url)]
    pub(crate) public_url: Option<Url>,
    /// An address that WS-Addressing replies may be sent to, with the paths below it
    #[arg(long, value_name = "URL", value_delimiter = ',', value_parser = http_url)]
    pub(crate) allow_callback: Vec<Url>,
    #[command(flatten)]
    pub(crate) limits: LimitArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub(crate) struct LimitArgs {
    /// The largest request body, after decompression
    #[arg(long, default_value = "64MiB", value_name = "SIZE", value_parser = size)]
    pub(crate) max_body: usize,
    /// How deeply the elements of a request may nest
    #[arg(long, default_value = "64", value_name = "N", value_parser = clap::value_parser!(u8).range(8..=120))]
    pub(crate) max_depth: u8,
    /// The longest pause while a request's body arrives
    #[arg(long, default_value = "30s", value_name = "DURATION", value_parser = duration)]
    pub(crate) body_timeout: Duration,
}

#[derive(Args)]
#[command(next_help_heading = "The store")]
pub(crate) struct UpstreamArgs {
    /// The address of the store's STORE endpoint
    #[arg(long, value_name = "URL")]
    pub(crate) upstream: Url,
    /// How to remove an ordinary element from an object
    #[arg(long, default_value = "update", value_name = "METHOD")]
    pub(crate) removal: RemovalArg,
    /// The longest wait for one call to the store
    #[arg(long, default_value = "60s", value_name = "DURATION", value_parser = duration)]
    pub(crate) store_timeout: Duration,
    /// The largest reply from the store
    #[arg(long, default_value = "256MiB", value_name = "SIZE", value_parser = size)]
    pub(crate) max_store_reply: usize,
    /// The most calls to the store at once
    #[arg(long, default_value = "16", value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    pub(crate) max_store_calls: u16,
    /// The most requests that may wait for the store; more get 503
    #[arg(long, default_value = "256", value_name = "N")]
    pub(crate) max_store_queue: u16,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum RemovalArg {
    /// An empty element in UpdateInStore, which is harmless where it does not work
    Update,
    /// A partial DeleteFromStore, for stores known to support it
    Delete,
    /// Refuse to remove
    Never,
}

#[derive(Args)]
#[command(next_help_heading = "The embedded store")]
pub(crate) struct StoreArgs {
    /// The SQLite file to keep the data in [default: memory, lost on exit]
    #[arg(long, value_name = "FILE")]
    pub(crate) data: Option<PathBuf>,
    /// The most rows, stations or intervals in one of its replies
    #[arg(long, default_value = "10000", value_name = "N")]
    pub(crate) max_rows: NonZeroUsize,
}

impl From<RemovalArg> for Removal {
    fn from(argument: RemovalArg) -> Self {
        match argument {
            RemovalArg::Update => Self::Update,
            RemovalArg::Delete => Self::Delete,
            RemovalArg::Never => Self::Never,
        }
    }
}

fn duration(text: &str) -> Result<Duration, String> {
    let parsed =
        text.parse().map(Duration::from_secs).ok().or_else(|| humantime::parse_duration(text).ok());
    let sane = Duration::from_millis(1)..Duration::from_secs(86_400 * 365);
    parsed
        .filter(|duration| sane.contains(duration))
        .ok_or_else(|| "give a duration such as 500ms, 30s or 2min".to_owned())
}

fn size(text: &str) -> Result<usize, String> {
    let bytes = text.parse::<ByteSize>().ok().and_then(|size| usize::try_from(size.as_u64()).ok());
    bytes
        .filter(|bytes| (1..usize::MAX).contains(bytes))
        .ok_or_else(|| "give a size such as 500KiB or 64MiB".to_owned())
}

fn http_url(text: &str) -> Result<Url, String> {
    let url = Url::parse(text).ok().filter(|url| {
        matches!(url.scheme(), "http" | "https")
            && url.query().is_none()
            && url.username().is_empty()
    });
    url.ok_or_else(|| "give an http:// or https:// address with no user name or query".to_owned())
}
