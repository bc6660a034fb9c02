//! The command line. Each flag under a heading is a setting, and so also a `WELLGATE_*` variable
//! and a key of the settings file.

mod copy;
mod oidc;
mod values;

use std::{net::SocketAddr, num::NonZeroUsize, path::PathBuf, time::Duration};

use clap::{Args, Parser, Subcommand, ValueEnum, builder::BoolishValueParser};
use ipnet::IpNet;
use jiff::tz::TimeZone;
use url::Url;
use wellgate_upstream::Removal;
use wellgate_witsml::Schema;

use self::{
    oidc::OidcArgs,
    values::{duration, http_url, network, schema, scheme_base, size, socket_address, zone},
};

pub(crate) use self::copy::CopyArgs;

/// A gateway from HTTP, WS-Transfer, Web3S and OCCI to WITSML 1.3.1 and 1.4.1.1 stores.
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
    /// How to write the log, which goes to standard error
    #[arg(
        long,
        global = true,
        default_value = "text",
        value_name = "FORMAT",
        help_heading = "General"
    )]
    pub(crate) log_format: LogFormat,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum LogFormat {
    Text,
    Json,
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
        upstream: Box<UpstreamArgs>,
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
    /// Tell what a store supports, and what is wrong with the connection to it
    Check {
        /// Also make a scratch well, to find out the store's habits and which --removal works, and delete it again
        #[arg(long)]
        write: bool,
        /// Check the store with this name in the settings file, and not that of --upstream
        #[arg(long, value_name = "NAME")]
        store: Option<String>,
        #[command(flatten)]
        upstream: UpstreamArgs,
    },
    /// Copy wells from one store to another, or to a file, and compare the two
    ///
    /// The settings of a store hold for both sides, but for its address and account.
    Copy {
        #[command(flatten)]
        copy: CopyArgs,
        #[command(flatten)]
        upstream: UpstreamArgs,
    },
    /// Manage the local users
    #[command(subcommand)]
    User(UserCommand),
}

#[derive(Subcommand)]
pub(crate) enum UserCommand {
    /// Add or replace a user. The password is asked for, or read from standard input
    Add {
        name: String,
        /// Let them read, and not write
        #[arg(long)]
        read_only: bool,
        /// Limit them to the well with this uid; may be repeated [default: all wells]
        #[arg(long = "well", value_name = "UID")]
        wells: Vec<String>,
        /// Limit them to the store with this name, or / for that of --upstream; may be repeated [default: all stores]
        #[arg(long = "store", value_name = "NAME")]
        stores: Vec<String>,
        /// Leave out the quick hashes that Digest sign-in needs
        #[arg(long)]
        no_digest: bool,
        #[command(flatten)]
        file: UsersArg,
    },
    /// Remove a user
    Remove {
        name: String,
        #[command(flatten)]
        file: UsersArg,
    },
    /// List the users
    List {
        #[command(flatten)]
        file: UsersArg,
    },
}

#[derive(Args)]
#[command(next_help_heading = "Access")]
pub(crate) struct UsersArg {
    /// The users file
    #[arg(long, value_name = "FILE")]
    pub(crate) users: PathBuf,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "Listening")]
pub(crate) struct ServerArgs {
    /// The address or host, and the port, to listen on. A port alone is on 127.0.0.1
    #[arg(long, default_value = "127.0.0.1:8080", value_name = "ADDRESS", value_parser = socket_address)]
    pub(crate) listen: SocketAddr,
    /// A PEM certificate chain, to serve HTTPS with
    #[arg(long, value_name = "FILE")]
    pub(crate) tls_cert: Option<PathBuf>,
    /// The PEM key of that certificate
    #[arg(long, value_name = "FILE")]
    pub(crate) tls_key: Option<PathBuf>,
    /// The longest pause while a body is sent or received
    #[arg(long, default_value = "30s", value_name = "DURATION", value_parser = duration)]
    pub(crate) body_timeout: Duration,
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
    #[command(flatten)]
    pub(crate) access: AccessArgs,
    #[command(flatten)]
    pub(crate) oidc: OidcArgs,
    #[command(flatten)]
    pub(crate) limits: LimitArgs,
    #[command(flatten)]
    pub(crate) replicas: ReplicaArgs,
    #[command(flatten)]
    pub(crate) occi: OcciArgs,
}

impl GatewayArgs {
    /// Whom the gateway signs in itself, in words, unless it leaves that to the stores.
    pub(crate) fn users(&self) -> Option<&'static str> {
        match (&self.access.users, &self.oidc.oidc_issuer) {
            (Some(_), Some(_)) => Some("for local users and those of OpenID Connect"),
            (Some(_), None) => Some("for local users"),
            (None, Some(_)) => Some("for the users of OpenID Connect"),
            (None, None) => None,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "OCCI")]
pub(crate) struct OcciArgs {
    /// The file of tag definitions, unless --redis holds them [default: wellgate-tags.toml]
    #[arg(long, value_name = "FILE")]
    pub(crate) tags: Option<PathBuf>,
    /// Let one DELETE remove every object of a type
    #[arg(long, value_parser = BoolishValueParser::new())]
    pub(crate) allow_collection_delete: bool,
    /// The base of the schemes of kinds, mixins and actions, for clients that want URLs [default: URNs]
    #[arg(long, value_name = "URL", value_parser = scheme_base)]
    pub(crate) occi_scheme: Option<Url>,
}

#[derive(Args)]
#[command(next_help_heading = "Access")]
pub(crate) struct AccessArgs {
    /// Sign callers in against this file of local users [default: pass their sign-in to the store]
    #[arg(long, value_name = "FILE")]
    pub(crate) users: Option<PathBuf>,
    /// Refuse every write, on every door
    #[arg(long, value_parser = BoolishValueParser::new())]
    pub(crate) read_only: bool,
    /// Let a DELETE of a well or wellbore take all that it holds, without ?cascade=true
    #[arg(long, value_parser = BoolishValueParser::new())]
    pub(crate) cascade_deletes: bool,
    /// A door to switch off; may be repeated
    #[arg(long, value_name = "DOOR", value_delimiter = ',')]
    pub(crate) disable_door: Vec<DoorArg>,
    /// An origin whose web pages may use the gateway; may be repeated
    #[arg(long, value_name = "URL", value_delimiter = ',', value_parser = http_url)]
    pub(crate) cors_origin: Vec<Url>,
    /// The address or network of a proxy whose X-Forwarded-For to believe; may be repeated
    #[arg(long, value_name = "NETWORK", value_delimiter = ',', value_parser = network)]
    pub(crate) trusted_proxy: Vec<IpNet>,
    /// An address that WS-Addressing replies may be sent to, with the paths below it; may be repeated
    #[arg(long, value_name = "URL", value_delimiter = ',', value_parser = http_url)]
    pub(crate) allow_callback: Vec<Url>,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum DoorArg {
    /// /repository
    Wixp,
    /// /transfer
    Transfer,
    /// /web3s
    Web3s,
    /// /-/ and /occi
    Occi,
    /// /view
    View,
    /// /witsml/1411
    Witsml1411,
    /// /witsml/store
    Relay,
}

#[derive(Args)]
#[command(next_help_heading = "Replicas")]
pub(crate) struct ReplicaArgs {
    /// The Redis server through which replicas share their locks and tags
    #[arg(long, value_name = "URL")]
    pub(crate) redis: Option<String>,
    /// How long the lock of a replica that has died stays held
    #[arg(long, default_value = "10s", value_name = "DURATION", value_parser = duration)]
    pub(crate) lock_lease: Duration,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub(crate) struct LimitArgs {
    /// The largest request body, after decompression
    #[arg(long, default_value = "64MiB", value_name = "SIZE", value_parser = size)]
    pub(crate) max_body: usize,
    /// The memory that the bodies, documents and store replies of all requests may take together
    #[arg(long, default_value = "1GiB", value_name = "SIZE", value_parser = size)]
    pub(crate) max_memory: usize,
    /// How deeply the elements of a request may nest
    #[arg(long, default_value = "64", value_name = "N", value_parser = clap::value_parser!(u8).range(8..=120))]
    pub(crate) max_depth: u8,
    /// The most requests in flight for one store; more get 503
    #[arg(long, default_value = "1024", value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    pub(crate) max_requests: u16,
    /// The most live streams from one store; more get 503
    #[arg(long, default_value = "4096", value_name = "N")]
    pub(crate) max_followers: u16,
    /// How often the store is asked for the new rows of a log that is followed
    #[arg(long, default_value = "1s", value_name = "DURATION", value_parser = duration)]
    pub(crate) poll_interval: Duration,
    /// The most requests a second from one caller to one store, or 0 for no limit; more get 429
    #[arg(long, default_value = "0", value_name = "N")]
    pub(crate) rate_limit: u32,
}

#[derive(Args, Clone)]
#[command(next_help_heading = "The store")]
pub(crate) struct UpstreamArgs {
    /// The address of the store's STORE endpoint; optional if the settings file has [stores.NAME] tables
    #[arg(long, value_name = "URL")]
    pub(crate) upstream: Option<String>,
    /// The account that the users of --users and --oidc-issuer share, and that `check` signs in with
    #[arg(long, value_name = "NAME")]
    pub(crate) store_user: Option<String>,
    // If so, it may be there for another command.
    #[arg(skip)]
    pub(crate) is_store_user_from_file: bool,
    // The variable that holds the password, where that is not the usual one.
    #[arg(skip)]
    pub(crate) password_variable: Option<String>,
    /// A file that holds its password [default: the variable WELLGATE_STORE_PASSWORD]
    #[arg(long, value_name = "FILE")]
    pub(crate) store_password_file: Option<PathBuf>,
    /// The PEM certificates of the authorities to trust [default: the system's]
    #[arg(long, value_name = "FILE")]
    pub(crate) store_ca: Option<PathBuf>,
    /// A PEM client certificate to show the store
    #[arg(long, value_name = "FILE")]
    pub(crate) store_cert: Option<PathBuf>,
    /// The PEM key of that certificate
    #[arg(long, value_name = "FILE")]
    pub(crate) store_key: Option<PathBuf>,
    /// An HTTP proxy to reach the store through
    #[arg(long, value_name = "URL")]
    pub(crate) store_proxy: Option<String>,
    /// Use OpenSSL towards the store, for old IIS; needs a build with the feature `openssl`
    #[arg(long, value_parser = BoolishValueParser::new())]
    pub(crate) store_openssl: bool,
    /// The version of WITSML to speak [default: 1.3.1 if the store offers it, and otherwise 1.4.1.1]
    #[arg(long, value_name = "VERSION", value_parser = schema)]
    pub(crate) witsml_version: Option<&'static Schema>,

    /// How to remove an ordinary element from an object
    #[arg(long, default_value = "update", value_name = "METHOD")]
    pub(crate) removal: RemovalArg,
    /// The longest wait for one call to the store
    #[arg(long, default_value = "60s", value_name = "DURATION", value_parser = duration)]
    pub(crate) store_timeout: Duration,
    /// How long an object stays locked after a write that got no answer [default: --store-timeout]
    #[arg(long, value_name = "DURATION", value_parser = duration)]
    pub(crate) lost_write_hold: Option<Duration>,
    /// The zone of the store's times that have none: a name such as Europe/Oslo, or an offset
    #[arg(long, value_name = "ZONE", value_parser = zone, allow_hyphen_values = true)]
    pub(crate) store_zone: Option<TimeZone>,
    /// The largest reply from the store
    #[arg(long, default_value = "256MiB", value_name = "SIZE", value_parser = size)]
    pub(crate) max_store_reply: usize,
    /// The most calls to the store at once
    #[arg(long, default_value = "16", value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    pub(crate) max_store_calls: u16,
    /// The most pages of one log to ask for before they are needed, or 0 to ask in sequence
    #[arg(long, default_value = "8", value_name = "N")]
    pub(crate) read_ahead: u8,
    /// The most requests that may wait for the store; more get 503
    #[arg(long, default_value = "256", value_name = "N")]
    pub(crate) max_store_queue: u16,
}

#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum RemovalArg {
    /// An empty element in UpdateInStore, which is harmless where it does not work; a 1.4.1.1 store gets its standard partial delete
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
