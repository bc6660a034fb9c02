//! What a store says that it can do.

use wellgate_witsml::{Function, Kind};

/// A store's capabilities, as far as one caller can use them.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Capabilities {
    /// Each function on objects, with the types that it takes.
    pub functions: Vec<(Function, Vec<Kind>)>,
    /// Whether the store keeps a `changeLog`.
    pub has_change_log: bool,
    /// The seconds within which a change shows in an object's date.
    pub change_detection_period: Option<u32>,
    /// For each growing type, the seconds after which an object with no append stops growing.
    pub growing_timeouts: Vec<(Kind, u32)>,
}
