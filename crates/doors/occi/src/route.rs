//! Where this door is.

/// The first segment of the paths of kinds and mixins. The query interface is at `/-/`.
pub const ROUTE: &str = "occi";
