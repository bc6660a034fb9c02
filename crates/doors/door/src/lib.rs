//! What the doors share over HTTP.
//!
//! A [`Door`] makes a response of a [`Context`] and a request. This crate reads its
//! body, streams its documents, and writes the listings and problems that more than one door uses.

mod accept;
mod compat;
mod conditions;
mod content;
mod context;
mod cost;
mod creation;
mod document;
mod door;
mod listing;
mod multipart;
mod overview;
mod parts;
mod payload;
mod problem;
mod quality;
mod query;
mod receive;
mod sent;
mod upload;
mod versions;
mod zones;

pub use accept::{accepts_by_name, preferred};
#[allow(deprecated, reason = "they are exported for released programs")]
pub use compat::{document_body, whole_document};
pub use conditions::{conditions_for, conditions_in, require_no_tag, validators};
pub use context::{Context, Limits, OpenDoors, REPOSITORY, VIEW};
pub use creation::{Refused, create_each, name_parents};
pub use document::{series_body, streamed, streamed_bytes, xml_body};
pub use door::{Door, is_under};
pub use listing::{Description, Item};
pub use multipart::FormPart;
pub use overview::StoreEntry;
pub use parts::{is_whole_document, require_removable};
pub use payload::Payload;
pub use problem::{
    other_method, problem_element, problem_json, problem_response, problem_response_with, status_of,
};
pub use quality::QualityCheck;
pub use query::{Page, Query};
pub use receive::BodyStart;
pub use sent::Sent;
pub use upload::{NewLog, RowUpload, Warnings};
pub use versions::{in_version, version_asked};
pub use zones::Zones;
