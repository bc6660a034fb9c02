//! The WITSML 1.4.1.1 door.

mod client;
mod explorer;
mod reading;
mod writing;
