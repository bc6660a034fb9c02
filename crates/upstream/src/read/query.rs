//! One query for one object.

use wellgate_resource::{ErrorKind, Result};
use wellgate_witsml::{Address, Object, Template};

use super::narrow::drop_growth;
use crate::{
    client::{Found, Return, pick},
    plan::incomplete::incomplete,
    session::StoreSession,
};

/// The address of an object as the store spells it, if the object exists.
pub(crate) async fn locate(store: &StoreSession, address: &Address) -> Result<Option<Address>> {
    let template = Template::summary(address.kind(), address.uids());
    let (found, _) = find(store, address, template, Return::Requested).await?;
    Ok(found.and_then(|object| object.address().ok()))
}

pub(super) async fn read_whole(store: &StoreSession, address: &Address) -> Result<Option<Object>> {
    match find(store, address, Template::whole(address), Return::All).await? {
        (Some(_), true) => Err(incomplete("it sent only part of the object")),
        (found, _) => Ok(found),
    }
}

/// A growing object without what it grows by. Its range then describes all that is stored.
pub(super) async fn read_header(store: &StoreSession, address: &Address) -> Result<Option<Object>> {
    let (mut found, _) = find(store, address, Template::header(address), Return::Requested).await?;
    found.iter_mut().for_each(drop_growth);
    Ok(found)
}

/// Runs a query for one object. Also tells whether the store called its reply partial.
pub(super) async fn find(
    store: &StoreSession,
    address: &Address,
    template: Template,
    items: Return,
) -> Result<(Option<Object>, bool)> {
    let Found { objects, partial, .. } = query(store, address, template, items).await?;
    Ok((pick(objects, address), partial))
}

pub(super) async fn query(
    store: &StoreSession,
    address: &Address,
    template: Template,
    items: Return,
) -> Result<Found> {
    match store.get(template, items).await {
        Err(error)
            if error.kind == ErrorKind::StoreFailed
                && Box::pin(is_surely_absent(store, address)).await =>
        {
            Ok(Found::default())
        }
        found => found,
    }
}

/// Whether a list shows that the object, or one that would hold it, does not exist. Some stores
/// have only a vague code for that.
async fn is_surely_absent(store: &StoreSession, address: &Address) -> bool {
    for step in address.ancestors().iter().chain([address]) {
        let parent = step.parent();
        let siblings = Template::summary(step.kind(), parent.as_ref().map_or(&[], Address::uids));
        match store.get(siblings, Return::Requested).await {
            Ok(Found { objects, partial: false, .. }) => match pick(objects, step) {
                Some(_) => {}
                None => return true,
            },
            _ => return false,
        }
    }
    false
}
