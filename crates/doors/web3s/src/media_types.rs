//! The media types of Web3S.

pub(crate) const PLAIN: &str = "Application/Web3S+xml";
pub(crate) const PAGED: &str = "Application/Web3SDefPage+xml";
pub(crate) const DELTA: &str = "Application/Web3SDelta+xml";
