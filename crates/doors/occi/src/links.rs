//! The links in a client's rendering. They follow from where objects are, so it may only repeat them.

use wellgate_door::Context;
use wellgate_resource::{ErrorKind, Listing, Result, invalid};
use wellgate_witsml::{Address, excerpt};

use crate::{
    catalogue::{ACTIONS, CONTAINS, KINDS},
    message::{Link, Message},
    target::resource_at,
};

/// Refuses a link that the object at `source` does not have. A new object has none.
pub(crate) async fn require_existing_links(
    context: &Context,
    message: &Message,
    source: Option<&Address>,
) -> Result<()> {
    let links: Vec<_> =
        message.links.iter().filter(|link| !link.category.starts_with(ACTIONS)).collect();
    let held = match source.filter(|source| source.kind().is_container() && !links.is_empty()) {
        Some(source) => {
            match context.session.list(Listing::Contents(source.clone()), Vec::new()).await {
                Err(error) if error.kind == ErrorKind::NotFound => Vec::new(),
                held => held?,
            }
        }
        None => Vec::new(),
    };
    let is_held =
        |target: Address| held.iter().any(|entry| entry.address.folded() == target.folded());
    let is_new = |link: &&Link| {
        !link.category.starts_with(&format!("{KINDS}{CONTAINS}"))
            || !resource_at(context, &link.target).is_ok_and(is_held)
    };
    match links.into_iter().find(is_new) {
        Some(link) => Err(invalid(format!(
            "There is no link to {}. Links follow from where objects are created, and cannot be added.",
            excerpt(&link.target)
        ))),
        None => Ok(()),
    }
}
