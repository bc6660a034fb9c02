//! Carries out resource operations as calls to a WITSML store.
//!
//! [`Upstream`] takes an operation's lock and hands it to `read` or `write`. Those speak to the
//! store through a `Conversation`, which knows the seven STORE functions and keeps account of what
//! a failed write had already changed.
//!
//! What is decided makes no calls: `read::pager` and `read::stretches` judge whether a read is
//! complete, `write::row_plan` plans the change of rows, and `verify` ends every write.

mod clock;
mod conversation;
mod diagnosis;
mod follow;
mod habits;
mod joining;
mod locks;
mod read;
mod relay;
mod rewrites;
mod settings;
mod settle;
mod store;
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
