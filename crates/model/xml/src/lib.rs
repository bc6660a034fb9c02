//! An XML tree that keeps every value and namespace.
//!
//! Bytes become text in [`decode`], text becomes an [`Element`] in [`Parser`], and an element
//! becomes text again through its `Display`. Comments and processing instructions are not kept.

mod decode;
mod description;
mod element;
mod error;
mod guard;
mod name;
mod parse;
mod repair;
mod scan;
mod size;
mod write;

pub use decode::{charset_of, decode, decode_literally};
pub use description::write_description;
pub use element::{Attribute, Element, Node};
pub use error::Error;
pub use name::Name;
pub use parse::{Parser, parse, redeclared};
pub use repair::parse_repairing;
pub use scan::is_xml_text;
pub use size::tree_size;
pub use write::{DECLARATION, escape_text, is_xml_char};
