//! The names.

/// The element that holds a log's or a wellLog's rows, and one row.
pub(crate) const TABLE: &str = "logData";
pub(crate) const ROW: &str = "data";

/// The attribute by which a row of a wellLog names its block.
pub(crate) const BLOCK_OF_ROW: &str = "id";
