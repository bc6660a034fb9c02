//! The gateway as a library: everything between a socket and a store that no door's protocol decides.
//!
//! A [`Gateway`] is given its [`Store`]s, its doors and a way of [`SignIn`], and becomes a router for
//! a [`Server`] to run. `examples/embed.rs` does that in a page.
//!
//! `pipeline` shows the life of a request, and `gate` that of an operation.

mod admission;
mod arrival;
mod audit;
mod browsers;
mod builder;
mod client_address;
mod compression;
mod gate;
mod guesses;
mod headers;
mod health;
mod linger;
mod metrics;
mod need;
mod origins;
mod overview;
mod pipeline;
mod public_routes;
mod redis;
mod relay;
mod server;
mod settings;
mod sign_in;
mod stores;
mod strangers;
mod tags;
mod tls;
mod toml_text;
mod version;

pub use builder::Gateway;
pub use relay::Relay;
pub use server::{Server, ServerSettings, stop_signal};
pub use settings::Settings;
pub use sign_in::{
    Permissions, Proof, SignIn,
    local::LocalUsers,
    oidc::{Grant, Oidc, OidcSettings},
    users_file::{User, UsersFile},
};
pub use stores::Store;
pub use toml_text::{parse_toml, read_text_file};
pub use wellgate_door::Door;

pub use self::redis::Redis;
