//! SOAP 1.1 and 1.2 messages as values: envelopes, faults, and rpc/encoded calls.

mod envelope;
mod fault;
mod rpc;
mod version;

pub use envelope::{Envelope, EnvelopeError};
pub use fault::{Code, Fault};
pub use rpc::RpcMessage;
pub use version::Version;
