//! Carries out resource operations as calls to a WITSML store.
//!
//! [`Upstream`] takes an operation's lock and hands it to `read` or `write`. Those speak to the
//! store through a `Conversation`, which knows the seven STORE functions and keeps account of what
//! a failed write had already changed.

mod conversation;
mod diagnosis;
mod follow;
mod joining;
mod locks;
mod read;
mod relay;
mod settings;
mod store;
mod upstream;
mod write;

pub use diagnosis::{Diagnosis, Finding};
pub use locks::{Lease, Leases};
pub use relay::RelayCall;
pub use settings::{Observer, Removal, Settings, Tls};
pub use upstream::Upstream;
