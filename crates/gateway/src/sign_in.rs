//! How the gateway itself signs callers in, where it does not leave that to the store.

mod digest;
mod digest_hash;
mod digest_header;
pub(crate) mod local;
pub(crate) mod oidc;
mod passwords;
mod protocol;
pub(crate) mod users_file;

pub use protocol::{Permissions, Proof, SignIn};
