//! Writes. Each one checks all that it can before its first call, runs under its object's lock,
//! and ends with the verifier, so that it either does what was asked or says what it did.

mod add;
mod append;
mod append_nodes;
mod appended;
mod create;
mod curves;
mod custom_data;
mod delete;
mod edit;
mod end;
mod hidden_units;
mod identity;
mod last_nodes;
mod lost;
mod receive;
mod removal;
mod rename;
mod replace;
mod replace_rows;
mod row_calls;
mod rows;
mod scratch;
mod separators;
mod series;
mod settle;
mod splice;
mod stored_rows;
mod update;
mod version;
mod written;

pub(crate) use append::{append, append_series};
pub(crate) use create::{address_within, create};
pub(crate) use delete::delete;
pub(crate) use edit::{edit, edit_part};
pub(crate) use identity::require_writable;
pub(crate) use replace::replace;
pub(crate) use scratch::{add_scratch_log, add_scratch_well, add_scratch_wellbore, removal_works};

pub(crate) use settle::finish;
pub(crate) use splice::splice;
