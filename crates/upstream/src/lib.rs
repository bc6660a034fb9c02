//! Carries out resource operations as calls to a WITSML store.
//!
//! | Part | Does |
//! |---|---|
//! | `client` | one HTTP and SOAP exchange with the store |
//! | `plan` | decides each call and judges each reply, with no I/O |
//! | `read`, `write`, `follow` | run those plans, through a `StoreSession` |
//! | `verify` | ends every write, by comparing what is stored with what was asked |
//!
//! [`Upstream`] takes an operation's lock and hands it to its runner. A `StoreSession` makes the
//! calls of one operation, and keeps account of what a failed write had already changed.

mod client;
mod clock;
mod data_version;
mod diagnosis;
mod feeds;
mod follow;
mod habits;
mod known_curves;
mod locks;
mod plan;
mod read;
mod relay;
mod rewrites;
mod session;
mod settings;
mod shared;
mod single_flight;
mod tails;
#[cfg(test)]
mod testing;
mod upstream;
mod verify;
mod write;

pub use diagnosis::{Diagnosis, Finding};
pub use locks::{Lease, Leases, RewriteMark};
pub use relay::RelayCall;
pub use settings::{Observer, Removal, Settings, Tls};
pub use upstream::Upstream;
pub use verify::Likeness;
