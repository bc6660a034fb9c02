//! How WITSML 1.3.1 spells a table of rows. No other code of the gateway knows these names.

pub(crate) mod names;
pub(crate) mod split;
