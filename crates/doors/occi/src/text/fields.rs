//! The names of the fields.

pub(super) const CATEGORY: &str = "Category";
pub(super) const LINK: &str = "Link";
pub(super) const ATTRIBUTE: &str = "X-OCCI-Attribute";
pub(crate) const LOCATION: &str = "X-OCCI-Location";
