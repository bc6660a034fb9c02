//! Lists objects by type and by what holds them.

use std::collections::HashMap;

use futures_util::{StreamExt, TryStreamExt, stream};
use wellgate_resource::{Entry, Error, ErrorKind, Listing, Result};
use wellgate_witsml::{Address, Kind, Template};

use super::query::{get_all, locate};
use crate::{plan::incomplete::incomplete, session::StoreSession};

/// How many types are listed at once.
const CONCURRENCY: usize = 4;

/// What to do about an object that has no usable uid, and so no address.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unnamed {
    Skip,
    Refuse,
}

pub(crate) async fn list_objects(
    store: &StoreSession,
    listing: &Listing,
    with: &[&str],
) -> Result<Vec<Entry>> {
    let locate = async |parent: &Address| {
        locate(store, parent).await?.ok_or_else(|| Error::not_found(parent))
    };
    match listing {
        Listing::Members(collection) => match &collection.parent {
            Some(parent) => {
                list_members(
                    store,
                    collection.kind,
                    Some(&locate(parent).await?),
                    with,
                    Unnamed::Skip,
                )
                .await
            }
            None => list_members(store, collection.kind, None, with, Unnamed::Skip).await,
        },
        Listing::Descendants(holder) => {
            list_inside(store, &locate(holder).await?, with, Unnamed::Skip, |_| true).await
        }
        Listing::Contents(parent) => {
            list_inside(store, &locate(parent).await?, with, Unnamed::Skip, |kind| {
                kind.parent() == Some(parent.kind())
            })
            .await
        }
    }
}

/// The objects at any depth in `holder` whose type `wanted` accepts.
pub(crate) async fn list_inside(
    store: &StoreSession,
    holder: &Address,
    with: &[&str],
    unnamed: Unnamed,
    wanted: impl Fn(Kind) -> bool,
) -> Result<Vec<Entry>> {
    let mut kinds = store.kinds().await?;
    kinds
        .retain(|kind| kind.ancestors().any(|ancestor| ancestor == holder.kind()) && wanted(*kind));
    let lists = kinds.into_iter().map(|kind| async move {
        match list_members(store, kind, Some(holder), with, unnamed).await {
            Err(error) if error.kind == ErrorKind::Unsupported => Ok(Vec::new()),
            members => members,
        }
    });
    stream::iter(lists.collect::<Vec<_>>()).buffered(CONCURRENCY).try_concat().await
}

async fn list_members(
    store: &StoreSession,
    kind: Kind,
    holder: Option<&Address>,
    with: &[&str],
    unnamed: Unnamed,
) -> Result<Vec<Entry>> {
    let summary = Template::summary(kind, holder.map_or(&[], Address::uids));
    let template = with.iter().copied().fold(summary, Template::with);
    let found = get_all(store, template).await;
    let found = found.and_then(|found| {
        if found.partial { Err(incomplete("it sent only part of a list")) } else { Ok(found) }
    });
    let between = kind.parent().filter(|parent| Some(*parent) != holder.map(Address::kind));
    let mut entries = Vec::new();
    match (found, between) {
        (Ok(found), _) => {
            if let Some(cause) = found.objects.iter().find_map(|object| object.address().err()) {
                if unnamed == Unnamed::Refuse {
                    return Err(ErrorKind::HasChildren.error(format!("It holds a {kind} that has no address, since {cause}. Only the store's own tools can delete that.")));
                }
                tracing::warn!(%kind, "a list leaves out an object that has no usable uid");
            }
            let named = found
                .objects
                .into_iter()
                .filter_map(|object| Some(Entry::new(object.address().ok()?, object.element)));
            entries = held_by(store, holder, named.collect()).await?;
        }
        // Some stores need every parent's uid, and some find the whole list too long.
        (Err(error), Some(between))
            if matches!(
                error.kind,
                ErrorKind::Invalid | ErrorKind::TooLarge | ErrorKind::StoreFailed
            ) =>
        {
            for parent in Box::pin(list_members(store, between, holder, &[], unnamed)).await? {
                entries.extend(
                    Box::pin(list_members(store, kind, Some(&parent.address), with, unnamed))
                        .await?,
                );
            }
        }
        (Err(error), _) => return Err(error),
    }
    entries.sort_by(|a, b| a.address.uids().cmp(b.address.uids()));
    entries.dedup_by(|a, b| a.address == b.address);
    Ok(entries)
}

/// Keeps the entries that lie in `holder`. One that spells the holder's uid in another case
/// does so only if the store has no other object of that spelling.
async fn held_by(
    store: &StoreSession,
    holder: Option<&Address>,
    entries: Vec<Entry>,
) -> Result<Vec<Entry>> {
    let Some(holder) = holder else { return Ok(entries) };
    let mut spellings: HashMap<Vec<String>, bool> = HashMap::from([(holder.uids().to_vec(), true)]);
    let mut kept = Vec::new();
    for entry in entries {
        let claimed = entry
            .address
            .ancestors()
            .into_iter()
            .find(|ancestor| ancestor.folded() == holder.folded());
        let Some(claimed) = claimed else { continue };
        if !spellings.contains_key(claimed.uids()) {
            spellings.insert(
                claimed.uids().to_vec(),
                locate(store, &claimed).await?.as_ref() == Some(holder),
            );
        }
        if spellings.get(claimed.uids()) == Some(&true) {
            kept.push(entry);
        }
    }
    Ok(kept)
}
