//! Removes parts of an object, which is where stores differ most, and most dangerously.

use std::sync::atomic::Ordering;

use wellgate_resource::{Effects, Error, ErrorKind, Result, Setting};
use wellgate_witsml::{Diff, Function, Growth, Object, prune};
use wellgate_xml::Element;

use super::{
    lost::put_back,
    scratch::{removal_works, rules_out_a_trial},
    settle::{Landed, send_write},
    update::{update_object, update_once},
};
use crate::{
    Removal,
    read::{Loaded, load, reload, with_rows},
    session::StoreSession,
    verify::some_of,
};

const REMOVAL: Setting = Setting::named("removal");

/// Removes the ordinary elements in `diff` and reads the object back. If one has stayed, those
/// that went are put back, and the error names it.
pub(super) async fn remove_elements(
    store: &StoreSession,
    stored: &Loaded,
    wanted: &Object,
    diff: Diff,
) -> Result<Loaded> {
    let method = match store.shared.settings.removal {
        // In WITSML 1.4.1, a partial delete is the standard's own way.
        Removal::Update
            if stored.object.kind.schema().is_141() && partial_delete_is_safe(store).await? =>
        {
            Removal::Delete
        }
        method => method,
    };
    let paths = |diff: &Diff| {
        diff.removals.iter().map(|removal| removal.path.clone()).collect::<Box<[String]>>()
    };
    let (asked, any_required) =
        (paths(&diff), diff.removals.iter().any(|removal| removal.is_required));
    if method == Removal::Never {
        return Err(not_removed(asked, method, "The gateway may not remove"));
    }
    if method == Removal::Delete && !partial_delete_is_safe(store).await? {
        return Err(not_removed(
            asked,
            method,
            "A partial delete does not work on this store, and was not sent for",
        ));
    }
    let refusal = match try_removal(store, stored, wanted, diff, method).await {
        Ok(()) => None,
        // A store that insists on a mandatory element has judged the document, not the method.
        Err(error) if error.kind == ErrorKind::Invalid && !any_required => Some(error),
        Err(error) if error.kind == ErrorKind::RemovalFailed => {
            return Err(Error { elements: asked, ..error });
        }
        Err(error) => return Err(error),
    };
    let now = look_after_removal(store, stored)
        .await?
        .ok_or_else(|| Error::not_found(&stored.address))?;
    let left = paths(&Diff::between(&now.object, wanted)?);
    if left.is_empty() {
        return Ok(now);
    }
    restore(store, stored, now).await?;
    let error = not_removed(left, method, "The store did not remove");
    Err(match refusal {
        Some(refusal) => Error {
            message: format!("{} {}", error.message, refusal.message),
            verdict: refusal.verdict,
            ..error
        },
        None => error,
    })
}

async fn try_removal(
    store: &StoreSession,
    stored: &Loaded,
    wanted: &Object,
    mut diff: Diff,
    method: Removal,
) -> Result<()> {
    if method == Removal::Delete && !diff.deleting.is_empty() {
        // What cannot be named in a delete is left for an update.
        diff = Diff::between(&delete_parts(store, stored, diff.deleting).await?.object, wanted)?;
    }
    match diff.emptying.is_empty() {
        true => Ok(()),
        false => update_once(store, stored, diff.emptying).await,
    }
}

/// A store acknowledges a removal whatever it makes of it, so without this look nothing is known.
async fn look_after_removal(store: &StoreSession, stored: &Loaded) -> Result<Option<Loaded>> {
    let now = load(store, &stored.address, stored.scope).await;
    now.inspect_err(|_| store.journal(|journal| journal.effects = Effects::Unknown))
}

/// Puts back the elements that `now` lacks, and tells the journal if that undid everything.
pub(super) async fn restore(store: &StoreSession, before: &Loaded, mut now: Loaded) -> Result<()> {
    let lost = Diff::between(&now.object, &before.object)?.update;
    if !lost.is_empty() {
        update_object(store, &now, lost).await?;
        now = reload(store, before).await?;
    }
    if Diff::between(&now.object, &before.object)?.is_empty() {
        store.journal(|journal| journal.effects = Effects::None);
    }
    Ok(())
}

/// A partial DeleteFromStore. If the store takes the whole object, the copy in `stored` is put
/// back, provided that it is whole. Returns the object as it is afterwards.
pub(super) async fn delete_parts(
    store: &StoreSession,
    stored: &Loaded,
    parts: Vec<Element>,
) -> Result<Loaded> {
    // With no parts, this would be the template that deletes the object.
    if parts.is_empty() {
        return Ok(stored.clone());
    }
    let (address, kind) = (&stored.address, stored.object.kind);
    let copy = with_rows(store, stored.clone()).await?;
    let mut template = address.element().with_children(parts);
    kind.shape().sort(&mut template);
    let sent = template.clone();
    let read_back = async {
        let Some(now) = load(store, address, stored.scope).await? else {
            return Ok(Landed::Yes);
        };
        let mut pruned = now.object.element.clone();
        prune(&mut pruned, &sent, kind.shape());
        Ok(match Diff::between(&now.object, &stored.object)?.is_empty() {
            _ if pruned == now.object.element => Landed::Yes,
            true if now.version == stored.version || kind.growth() != Growth::Rows => Landed::No,
            // Some stores delete a curve's cells and keep the curve, which only the header's ranges show.
            true => Landed::Yes,
            false => Landed::Partly,
        })
    };
    send_write(store, Function::DeleteFromStore, address, template, read_back).await?;
    match look_after_removal(store, stored).await? {
        Some(now) => Ok(now),
        None => Err(put_back(store, &copy).await),
    }
}

/// Whether a partial delete of an ordinary element may be sent. A copy that is put back can never
/// be known to be all that was lost, so the store first proves itself, once, on a scratch well.
async fn partial_delete_is_safe(store: &StoreSession) -> Result<bool> {
    let proof = store
        .shared
        .partial_delete_works
        .get_or_try_init(|| async { removal_works(&store.aside(), Removal::Delete).await });
    let works = match proof.await {
        // This caller may not make wells, so the operator's setting is all there is to go by.
        Err(error) if rules_out_a_trial(&error) => true,
        proof => *proof?,
    };
    Ok(works && !store.shared.partial_delete_destroys.load(Ordering::Relaxed))
}

fn not_removed(elements: Box<[String]>, method: Removal, what: &str) -> Error {
    let message = format!(
        "{what} {}, so no other change was made. The gateway has {REMOVAL} {}.",
        some_of(&elements),
        method.name()
    );
    Error { elements, ..ErrorKind::RemovalFailed.error(message) }
}
