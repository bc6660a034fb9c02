//! Removes parts of an object, which is where stores differ most, and most dangerously.

use std::sync::atomic::Ordering;

use wellgate_resource::{Detail, Effects, Error, ErrorKind, Result, Setting};
use wellgate_witsml::{Address, Diff, Function, Growth, Object, prune, supply_uids};
use wellgate_xml::Element;

use super::{create::take_rows, scratch::rules_out_a_trial, settle::Landed};
use crate::{Removal, read::Loaded, session::StoreSession, verify::some_of};

const REMOVAL: Setting = Setting::named("removal");

impl StoreSession {
    /// Removes the ordinary elements in `diff` and reads the object back. If one has stayed, those
    /// that went are put back, and the error names it.
    pub(super) async fn remove(
        &self,
        stored: &Loaded,
        wanted: &Object,
        diff: Diff,
    ) -> Result<Loaded> {
        let method = self.shared.settings.removal;
        let paths = |diff: &Diff| {
            diff.removals.iter().map(|removal| removal.path.clone()).collect::<Box<[String]>>()
        };
        let (asked, any_required) =
            (paths(&diff), diff.removals.iter().any(|removal| removal.is_required));
        if method == Removal::Never {
            return Err(not_removed(asked, method, "The gateway may not remove"));
        }
        if method == Removal::Delete && !self.partial_delete_is_safe().await? {
            return Err(not_removed(
                asked,
                method,
                "A partial delete does not work on this store, and was not sent for",
            ));
        }
        let refusal = match self.try_removal(stored, wanted, diff, method).await {
            Ok(()) => None,
            // A store that insists on a mandatory element has judged the document, not the method.
            Err(error) if error.kind == ErrorKind::Invalid && !any_required => Some(error),
            Err(error) if error.kind == ErrorKind::RemovalFailed => {
                return Err(Error { elements: asked, ..error });
            }
            Err(error) => return Err(error),
        };
        let now = self
            .look_after_removal(stored)
            .await?
            .ok_or_else(|| Error::not_found(&stored.address))?;
        let left = paths(&Diff::between(&now.object, wanted)?);
        if left.is_empty() {
            return Ok(now);
        }
        self.restore(stored, now).await?;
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
        &self,
        stored: &Loaded,
        wanted: &Object,
        mut diff: Diff,
        method: Removal,
    ) -> Result<()> {
        if method == Removal::Delete && !diff.deleting.is_empty() {
            // An attribute cannot be named in a delete, so it is left for an update.
            diff = Diff::between(&self.delete_parts(stored, diff.deleting).await?.object, wanted)?;
        }
        match diff.emptying.is_empty() {
            true => Ok(()),
            false => self.update_once(stored, diff.emptying).await,
        }
    }

    /// A store acknowledges a removal whatever it makes of it, so without this look nothing is known.
    async fn look_after_removal(&self, stored: &Loaded) -> Result<Option<Loaded>> {
        let now = self.load(&stored.address, stored.detail).await;
        now.inspect_err(|_| self.journal(|journal| journal.effects = Effects::Unknown))
    }

    /// Puts back the elements that `now` lacks, and tells the journal if that undid everything.
    pub(super) async fn restore(&self, before: &Loaded, mut now: Loaded) -> Result<()> {
        let lost = Diff::between(&now.object, &before.object)?.update;
        if !lost.is_empty() {
            self.update(&now, lost).await?;
            now = self.reload(before).await?;
        }
        if Diff::between(&now.object, &before.object)?.is_empty() {
            self.journal(|journal| journal.effects = Effects::None);
        }
        Ok(())
    }

    /// A partial DeleteFromStore. If the store takes the whole object, the copy in `stored` is put
    /// back, provided that it is whole. Returns the object as it is afterwards.
    pub(super) async fn delete_parts(
        &self,
        stored: &Loaded,
        parts: Vec<Element>,
    ) -> Result<Loaded> {
        // With no parts, this would be the template that deletes the object.
        if parts.is_empty() {
            return Ok(stored.clone());
        }
        let (address, kind) = (&stored.address, stored.object.kind);
        let mut template = address.element().with_children(parts);
        kind.shape().sort(&mut template);
        let sent = template.clone();
        let read_back = async {
            let Some(now) = self.load(address, stored.detail).await? else {
                return Ok(Landed::Yes);
            };
            let mut pruned = now.object.element.clone();
            prune(&mut pruned, &sent, kind.shape());
            Ok(match Diff::between(&now.object, &stored.object)?.is_empty() {
                _ if pruned == now.object.element => Landed::Yes,
                true if now.version == stored.version || kind.growth() != Growth::Rows => {
                    Landed::No
                }
                // Some stores delete a curve's cells and keep the curve, which only the header's ranges show.
                true => Landed::Yes,
                false => Landed::Partly,
            })
        };
        self.write(Function::DeleteFromStore, address, template, read_back).await?;
        match self.look_after_removal(stored).await? {
            Some(now) => Ok(now),
            None => Err(self.put_back(stored).await),
        }
    }

    /// The same object again, after a call that may have been a delete of some of its rows.
    pub(super) async fn require_after_delete(&self, stored: &Loaded) -> Result<Loaded> {
        let now = self.load(&stored.address, stored.detail).await?;
        now.ok_or_else(|| object_lost(&stored.address, "Its rows cannot be put back."))
    }

    /// Adds an object again that a partial delete has taken, and says how that went.
    async fn put_back(&self, stored: &Loaded) -> Error {
        self.shared.partial_delete_destroys.store(true, Ordering::Relaxed);
        let address = &stored.address;
        if !is_whole(stored) {
            return object_lost(address, "The gateway has no whole copy to put back.");
        }
        let mut copy = stored.object.clone();
        supply_uids(&mut copy, None);
        let added = async {
            let rows = take_rows(address, &mut copy, None)?.unwrap_or_default();
            self.add(address, copy, &rows).await
        };
        let added = added.await;
        self.journal(|journal| journal.last_index = None);
        match added {
            Ok(()) => ErrorKind::RemovalFailed.error(format!(
                "The store deleted the whole of {address} when asked to delete part of it. It was put back as it had been \
                 read, with new dates. This store must not be used with {REMOVAL} delete."
            )),
            Err(error) => object_lost(address, &format!("Putting it back failed. {}", error.message)),
        }
    }

    /// Whether a partial delete of an ordinary element may be sent. A copy that is put back can never
    /// be known to be all that was lost, so the store first proves itself, once, on a scratch well.
    async fn partial_delete_is_safe(&self) -> Result<bool> {
        let proof = self
            .shared
            .partial_delete_works
            .get_or_try_init(|| async { self.aside().removal_works(Removal::Delete).await });
        let works = match proof.await {
            // This caller may not make wells, so the operator's setting is all there is to go by.
            Err(error) if rules_out_a_trial(&error) => true,
            proof => *proof?,
        };
        Ok(works && !self.shared.partial_delete_destroys.load(Ordering::Relaxed))
    }
}

/// Whether a loaded object holds everything that the store has of it.
fn is_whole(stored: &Loaded) -> bool {
    match stored.object.kind.growth() {
        Growth::Rows => false,
        Growth::Blocks => stored.detail != Detail::NoRows,
        Growth::None | Growth::Nodes { .. } => true,
    }
}

fn object_lost(address: &Address, sequel: &str) -> Error {
    ErrorKind::StoreFailed.error(format!(
        "The store deleted the whole of {address} when asked to delete part of it. {sequel}"
    ))
}

fn not_removed(elements: Box<[String]>, method: Removal, what: &str) -> Error {
    let message = format!(
        "{what} {}, so no other change was made. The gateway has {REMOVAL} {}.",
        some_of(&elements),
        method.name()
    );
    Error { elements, ..ErrorKind::RemovalFailed.error(message) }
}
