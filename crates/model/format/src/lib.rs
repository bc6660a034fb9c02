//! WITSML data in other formats, with no I/O.
//!
//! An object is [`Json`] by way of [`to_json`] and [`from_json`]. Its rows are a table, which a
//! [`LogTable`] or a [`Sheet`] gives, a [`Writer`] writes, and a [`TableFile`] takes back.

mod blocks;
mod compat;
mod document;
mod export;
mod import;
mod json;
mod las_names;
mod nodes;
mod number;
mod quality;
mod sheet;
mod table;
mod zone;

pub use blocks::BlockTables;
#[allow(deprecated, reason = "it is exported for released programs")]
pub use compat::Upload;
pub use document::{
    OTHER_ATTRIBUTES, OTHER_NODES, VALUE, element_from_json, element_to_json, from_json, to_json,
    to_untyped_json, typed,
};
pub use export::{LasHeader, LasRange, ParquetWriter, Writer, curves_json, push_json_row};
pub use import::{DateOrder, DecimalMark, Purpose, TableFile, TableOptions, Understanding};
pub use json::{Json, push_json_string};
pub use quality::{CurveSummary, Finding, FindingKind, Quality, Report};
pub use sheet::{Part, Sheet};
pub use table::LogTable;
