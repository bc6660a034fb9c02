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
mod bounded;
mod check;
mod commands;
mod composite;
mod conditions;
mod copying;
mod deleting;
mod descriptions;
mod doors;
mod embedded_store;
mod embedding;
mod encodings;
mod faults;
mod files;
mod forms;
mod fragments;
mod guessing;
mod habits;
mod harness;
mod json;
mod last_rows;
mod limits;
mod lists;
mod live;
mod logs;
mod long_series;
mod modern;
mod mud_logs;
mod occi;
mod odd_stores;
mod oidc;
mod parts;
mod quality;
mod races;
mod random_parts;
mod replacing;
mod replicas;
mod round_trips;
mod sequences;
mod sign_in;
mod sparing;
mod store_habits;
mod stores;
mod tables;
mod telemetry;
mod tls;
mod transfer;
mod versions;
mod view;
mod web3s;
mod witsml1411;
mod wixp;
