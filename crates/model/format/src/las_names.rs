//! What the gateway writes in a LAS header, and knows again when it reads one.

/// The items of the well section that only its own files have.
pub(crate) const WELLBORE_NAME: &str = "WBN";
pub(crate) const LOG_NAME: &str = "LNAM";

/// How the description of a time index begins.
pub(crate) const SINCE_1970: &str = "Seconds since 1970-01-01";
