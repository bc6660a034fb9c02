//! The client of a store: HTTP, SOAP replies, result codes and capabilities.

mod capabilities;
mod credential_set;
mod found;
mod http;
mod options;
mod reply;
mod request;
mod transport;
mod turns;
mod verdict;

pub(crate) use capabilities::{Capabilities, WriteLimits};
pub(crate) use credential_set::CredentialSet;
pub(crate) use found::{Found, Size, pick};
pub(crate) use options::{Options, Return};
pub(crate) use reply::read_reply;
pub(crate) use request::{envelope, on_object};
pub(crate) use transport::{HttpReply, Transport};
pub(crate) use turns::Turns;
pub(crate) use verdict::{is_known_code, refusal, require_rights};
