//! One query for one object.

use std::collections::HashSet;

use wellgate_resource::{ErrorKind, Result};
use wellgate_witsml::{Address, Object, Template};

use super::narrow::drop_growth;
use crate::{
    client::{Found, Options, Return, pick},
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
    let (mut found, _) = find(store, address, Template::header(address), Return::Header).await?;
    found.iter_mut().for_each(drop_growth);
    Ok(found)
}

/// Runs a query for one object. Also tells whether the store called its reply partial.
pub(super) async fn find(
    store: &StoreSession,
    address: &Address,
    template: Template,
    options: impl Into<Options>,
) -> Result<(Option<Object>, bool)> {
    let Found { objects, partial, .. } = query(store, address, template, options).await?;
    Ok((pick(objects, address), partial))
}

pub(super) async fn query(
    store: &StoreSession,
    address: &Address,
    template: Template,
    options: impl Into<Options>,
) -> Result<Found> {
    match get_one(store, template, options.into()).await {
        Err(error)
            if error.kind == ErrorKind::StoreFailed
                && Box::pin(is_surely_absent(store, address)).await =>
        {
            Ok(Found::default())
        }
        found => found,
    }
}

/// A 1.4.1 store shows an object that is private to a group only to a query for such objects.
async fn get_one(store: &StoreSession, template: Template, options: Options) -> Result<Found> {
    if options.private.is_some() || !template.kind().schema().is_141() {
        return store.get(template, options).await;
    }
    match store.get(template.clone(), options).await? {
        found if found.objects.is_empty() && !found.partial => {
            get_private(store, template, options).await
        }
        found => Ok(found),
    }
}

/// Every object that matches, private or not.
pub(super) async fn get_all(store: &StoreSession, template: Template) -> Result<Found> {
    if !template.kind().schema().is_141() {
        return store.get(template, Return::Requested).await;
    }
    let mut found = store.get(template.clone(), Return::Requested).await?;
    let mut private = get_private(store, template, Return::Requested.into()).await?;
    // A store that ignores the option sends the others again.
    let known: HashSet<String> =
        found.objects.iter().map(|object| object.element.shell().to_string()).collect();
    private.objects.retain(|object| !known.contains(&object.element.shell().to_string()));
    found.objects.append(&mut private.objects);
    found.partial |= private.partial;
    Ok(found)
}

async fn get_private(store: &StoreSession, template: Template, options: Options) -> Result<Found> {
    match Box::pin(store.get(template, Options { private: Some(true), ..options })).await {
        // A store that refuses the option has no such objects.
        Err(error) if error.kind == ErrorKind::Invalid => Ok(Found::default()),
        found => found,
    }
}

/// Whether a list shows that the object, or one that would hold it, does not exist. Some stores
/// have only a vague code for that.
async fn is_surely_absent(store: &StoreSession, address: &Address) -> bool {
    for step in address.ancestors().iter().chain([address]) {
        let parent = step.parent();
        let siblings = Template::summary(step.kind(), parent.as_ref().map_or(&[], Address::uids));
        match get_all(store, siblings).await {
            Ok(Found { objects, partial: false, .. }) => match pick(objects, step) {
                Some(_) => {}
                None => return true,
            },
            _ => return false,
        }
    }
    false
}
