//! Where this door is.

/// The first segment of this door's paths.
pub const ROUTE: &str = wellgate_door::VIEW;

/// The page about all the stores.
pub(crate) const STORES: &str = "/view/stores";

/// The page after a sign-out, which anybody may see.
pub(crate) const SIGNED_OUT: &str = "view/signed-out";
