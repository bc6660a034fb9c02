//! The built binary, through real sockets.
//!
//! Each test starts a gateway of its own in front of a fresh embedded store, or in front of the
//! store that `WELLGATE_TEST_UPSTREAM` names. docs/development.md lists the variables.

#![allow(
    clippy::unwrap_used,
    clippy::panic,
    clippy::indexing_slicing,
    clippy::string_slice,
    unreachable_pub,
    reason = "test code"
)]

mod addressing;
mod appending;
mod commands;
mod conditions;
mod deleting;
mod embedded_store;
mod fragments;
mod harness;
mod logs;
mod odd_stores;
mod replacing;
mod round_trips;
mod transfer;
mod wixp;
