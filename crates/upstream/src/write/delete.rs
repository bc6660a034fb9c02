//! Deletes objects. A store may cascade, refuse or leave orphans, so it is never left to choose.

use wellgate_resource::{Conditions, Error, ErrorKind, Result};
use wellgate_witsml::{Address, Function, Growth};

use super::settle::{Landed, send_write};
use crate::{
    read::{Scope, Unnamed, list_inside, locate, require},
    session::StoreSession,
    verify::{Finding, some_of},
};

pub(crate) async fn delete(
    store: &StoreSession,
    address: &Address,
    cascade: bool,
    conditions: &Conditions,
) -> Result<()> {
    let address = if conditions.constrain_writes() {
        let stored = require(store, address, Scope::Versioned).await?;
        conditions.allow_write(Some(&stored.version))?;
        stored.address
    } else {
        locate(store, address).await?.ok_or_else(|| Error::not_found(address))?
    };
    // A trajectory's stations are part of it, even where a store also lists them as objects.
    let guards_children = address.kind().is_container() && address.kind().growth() == Growth::None;
    let mut inside = Vec::new();
    if guards_children || (cascade && address.kind().is_container()) {
        inside = descendants(store, &address).await?;
    }
    if !inside.is_empty() && !cascade {
        return Err(has_children(&address, inside));
    }
    if !inside.is_empty() {
        store.announce(&address);
    }
    let mut deleted = Vec::new();
    for object in inside.into_iter().rev().chain([address]) {
        if let Err(error) = delete_object(store, &object).await {
            return Err(after_deleting(deleted, error));
        }
        deleted.push(object);
    }
    Ok(())
}

/// Everything in an object, outermost first. Each wellbore of a well is asked too, because some
/// stores list nothing unless they get every parent's uid.
async fn descendants(store: &StoreSession, holder: &Address) -> Result<Vec<Address>> {
    let inside = async |holder: &Address| -> Result<Vec<Address>> {
        Ok(list_inside(store, holder, &[], Unnamed::Refuse, |kind| !kind.is_snapshot())
            .await?
            .into_iter()
            .map(|entry| entry.address)
            .collect())
    };
    let mut found = inside(holder).await?;
    for child in found
        .clone()
        .iter()
        .filter(|child| child.kind().is_container() && child.kind().growth() == Growth::None)
    {
        found.extend(inside(child).await?);
    }
    found.sort_by_cached_key(|address| (address.uids().len(), address.to_string()));
    found.dedup();
    Ok(found)
}

pub(super) async fn delete_object(store: &StoreSession, address: &Address) -> Result<()> {
    store.shared.tails.take(address);
    let is_there = async || Ok::<_, Error>(locate(store, address).await?.as_ref() == Some(address));
    let read_back = async { Ok(if is_there().await? { Landed::No } else { Landed::Yes }) };
    let earlier_effects = store.journal(|journal| journal.effects);
    match send_write(store, Function::DeleteFromStore, address, address.element(), read_back).await
    {
        Err(error) if error.kind != ErrorKind::NotFound => return Err(error),
        _ => {}
    }
    let is_still_there = is_there().await?;
    if is_still_there {
        store.journal(|journal| journal.effects = earlier_effects);
    }
    Finding::of_delete(address, is_still_there).conclude(&store.shared.observed)
}

/// Makes the error of a cascade list what had been deleted by then.
fn after_deleting(deleted: Vec<Address>, error: Error) -> Error {
    if deleted.is_empty() {
        return error;
    }
    let paths: Vec<String> = deleted.iter().map(Address::to_string).collect();
    let message =
        format!("{} By then, these had been deleted: {}.", error.message, some_of(&paths));
    Error { message, objects: deleted.into(), ..error }
}

fn has_children(address: &Address, inside: Vec<Address>) -> Error {
    let paths: Vec<String> = inside.iter().map(Address::to_string).collect();
    let message = format!("The {} still holds {}.", address.kind(), some_of(&paths));
    Error { objects: inside.into(), ..ErrorKind::HasChildren.error(message) }
}
