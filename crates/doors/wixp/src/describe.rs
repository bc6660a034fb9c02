//! The routes, described for programs.

mod inputs;
mod openapi;
mod schemas;
mod wsdl;

pub(crate) use inputs::{DOCUMENT, NAMESPACE};
pub use openapi::openapi;
pub(crate) use wsdl::wsdl;
