//! What the doors share over HTTP.
//!
//! A door is one function from a [`Context`] and a request to a response. This crate reads its
//! body, streams its documents, and writes the listings and problems that more than one door uses.

mod conditions;
mod context;
mod document;
mod listing;
mod payload;
mod problem;

pub use conditions::{conditions_in, validators};
pub use context::{Context, Limits};
pub use document::{document_body, whole_document, xml_body};
pub use listing::{
    REPOSITORY, collection_document, collection_entry, failed_entry, repository_document,
};
pub use payload::Payload;
pub use problem::{problem_element, problem_response, status_of};
