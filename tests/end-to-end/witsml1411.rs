//! The WITSML 1.4.1.1 door.

pub mod client;
mod explorer;
mod reading;
mod writing;
