//! The names, for the doors through which a client names an element.

/// The element that holds a log's or a wellLog's rows.
pub const TABLE: &str = "logData";

/// One row.
pub const ROW: &str = "data";

/// The number of rows: in a header, how many there are, and in a template, how many are wanted.
pub const ROW_COUNT: &str = "dataRowCount";

/// The element of a curve, and the attribute of the index curve, that gives its place in a row.
pub const COLUMN_NUMBER: &str = "columnIndex";

/// The attribute by which a row of a wellLog names its block.
pub(crate) const BLOCK_OF_ROW: &str = "id";

/// The elements that give a range of rows or nodes.
pub const RANGE_ENDS: [&str; 8] = [
    "startIndex",
    "endIndex",
    "startDateTimeIndex",
    "endDateTimeIndex",
    "mdMn",
    "mdMx",
    "startMd",
    "endMd",
];

/// In WITSML 1.4.1, the mnemonics and the units of a table's columns, which come before its rows.
pub(crate) const LISTS: [&str; 2] = ["mnemonicList", "unitList"];

/// In WITSML 1.4.1, what stands between the cells of a row, if that is no comma.
pub(crate) const DELIMITER: &str = "dataDelimiter";
