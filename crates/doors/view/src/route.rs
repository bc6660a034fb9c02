//! Where this door is.

/// The first segment of this door's paths.
pub const ROUTE: &str = wellgate_door::VIEW;

/// The page about all the stores.
pub(crate) const STORES: &str = "/view/stores";
