//! The resource operations that every door speaks, and the one trait that executes them.
//!
//! A door parses its request into an [`Operation`], hands it to [`Resources`] through a
//! [`Session`], and renders the [`Outcome`] or the [`Error`]. Nothing here knows HTTP or SOAP.

mod caller;
mod capabilities;
mod compat;
mod conditions;
mod disorder;
mod error;
mod last_rows;
mod long_work;
mod memory;
mod operation;
mod outcome;
mod part_edit;
mod precondition;
mod series;
mod session;
mod setting;
mod status;
mod store_name;
mod tags;

pub use caller::{Caller, ConversionNotes, Credentials, Stopwatch, Token};
pub use capabilities::Capabilities;
#[allow(deprecated, reason = "they are exported for released programs")]
pub use compat::{News, Supply};
pub use conditions::{Conditions, Tags, Version};
pub use disorder::Disorder;
pub use error::{Effects, Error, ErrorKind, Result, Verdict, invalid};
pub use last_rows::LastRows;
pub use long_work::without_holding_up;
pub use memory::{MemoryBudget, MemoryShare, MemoryUse};
pub use operation::{
    Addition, Change, Detail, IfMissing, Listing, Operation, Origin, RowSource, Selection,
};
pub use outcome::{Entry, Fidelity, Following, LiveEvent, Outcome, Read, Reading, Rows, Written};
pub use part_edit::PartEdit;
pub use precondition::Precondition;
pub use series::{Batch, Block, Fit, Series, SeriesOperation, SeriesOutcome, layout_of};
pub use session::{Resources, Session};
pub use setting::Setting;
pub use status::StoreStatus;
pub use store_name::StoreName;
pub use tags::{Tag, TagRequest};
