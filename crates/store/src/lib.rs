//! A WITSML 1.3.1 store on SQLite, reached over SOAP like any other.
//!
//! [`Store`] answers the STORE functions, each in one transaction; [`router`] serves it. It asks
//! for no sign-in.

mod budget;
mod database;
mod delete;
mod extents;
mod mandatory;
mod nodes;
mod query;
mod refusal;
mod selection;
mod series;
mod service;
mod spelling;
mod store;
mod write;

pub use database::OpenError;
pub use refusal::Refusal;
pub use service::{ROUTE, router};
pub use store::Store;
