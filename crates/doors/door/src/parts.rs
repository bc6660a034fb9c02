//! What doors share when a request names a part of an object.

use wellgate_resource::{Result, invalid};
use wellgate_witsml::{dialect::COLUMN_NUMBER, is_maintained};

/// Refuses to remove the child or attribute `name` of `parent`, if it would be there again at once.
/// An edit cannot tell by its result whether such a value was meant to go, or was only left out.
pub fn require_removable(parent: &str, name: &str) -> Result<()> {
    let cause = match name {
        "uid" => "A store knows an element by its uid, so that cannot be removed.".to_owned(),
        "commonData" => {
            "The store maintains the dates in commonData. Remove its other children one by one."
                .to_owned()
        }
        _ if name == COLUMN_NUMBER || is_maintained(parent, name) => {
            format!("The store maintains {name}, so it cannot be removed.")
        }
        _ => return Ok(()),
    };
    Err(invalid(cause))
}

/// Whether a body that is to be merged is a whole document that was read, by the children that it
/// `has`. Its dates and ranges may have gone stale since, and are not what it asks for.
pub fn is_whole_document(has: impl Fn(&str) -> bool) -> bool {
    (has("name") || has("nameWell")) && has("commonData")
}
