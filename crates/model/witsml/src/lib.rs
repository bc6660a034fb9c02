//! WITSML data, with no I/O.
//!
//! Everything that differs between the object types comes from one [`Schema`] table, except for
//! how the four growing types grow, which is in [`Growth`] and [`Layout`]. How their rows are
//! spelled is in [`dialect`], and a [`Conversion`] brings an object into the other version.

mod address;
mod api;
mod block;
mod cells;
mod compat;
mod composite;
mod conversion;
mod curve;
pub mod dialect;
mod diff;
mod document;
mod error;
mod fingerprint;
mod growth;
mod index;
mod layout;
mod lines;
mod merge;
mod position;
mod property;
mod realtime;
mod row;
mod schema;
mod select;
mod survey;
mod table;
mod template;
mod tidy;
mod uids;
mod units;

pub use address::{Address, Collection, Path};
pub use api::{CAPABILITIES_NAMESPACE, Function, MESSAGE_NAMESPACE};
pub use block::{block_of, block_rows};
pub use cells::{cell_for_text, split as split_cells, text_of_cell};
pub use conversion::{Conversion, Notes, RowConversion, other_version_of};
pub use curve::Curve;
pub use dialect::split::SplitDocument;
pub use diff::{Diff, Difference, Removal};
pub use document::{Object, only_one};
pub use error::{Error, excerpt};
pub use fingerprint::fingerprint;
pub use growth::{Growth, NodeType, drop_extents, is_maintained};
pub use index::{Axis, Key, parse_instant};
pub use layout::Layout;
pub use lines::{Draft, Line, Lines};
pub use merge::{graft_vendor_content, merge, prune};
pub use position::Position;
pub use property::Property;
pub use realtime::realtime_rows;
pub use row::{ColumnMap, Row};
pub use schema::{AttributeShape, Content, Kind, Schema, Shape};
pub use select::select;
pub use survey::minimum_curvature;
pub use template::{Template, spell_out};
pub use tidy::is_blank;
pub use uids::{curve_uid, supply_uids};
pub use units::Unit;
