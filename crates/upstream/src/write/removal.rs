//! Removes parts of an object, which is where stores differ most, and most dangerously.

use wellgate_resource::{Detail, Effects, Error, ErrorKind, Result};
use wellgate_witsml::{Address, Diff, Function, Growth, Object, prune};
use wellgate_xml::Element;

use super::create::take_rows;
use crate::{
    Removal,
    conversation::{Conversation, Landed},
    read::Loaded,
};

impl Conversation {
    /// Removes the ordinary elements in `diff` and reads the object back. If one has stayed, those
    /// that went are put back, and the error names it.
    pub(super) async fn remove(
        &self,
        stored: Loaded,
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
        if method == Removal::Delete && !self.may_risk_partial_delete(&stored).await? {
            return Err(not_removed(
                asked,
                method,
                "This store deletes the whole object when asked to delete",
            ));
        }
        let refusal = match self.try_removal(&stored, wanted, diff, method).await {
            Ok(()) => None,
            // A store that insists on a mandatory element has judged the document, not the method.
            Err(error) if error.kind == ErrorKind::Invalid && !any_required => Some(error),
            Err(error) if error.kind == ErrorKind::RemovalFailed => {
                return Err(Error { elements: asked, ..error });
            }
            Err(error) => return Err(error),
        };
        let now = self.require(&stored.address, stored.detail).await?;
        let left = paths(&Diff::between(&now.object, wanted)?);
        if left.is_empty() {
            return Ok(now);
        }
        self.restore(&stored, now).await?;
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
            self.delete_parts(stored, diff.deleting).await?;
            // An attribute cannot be named in a delete, so it is left for an update.
            diff =
                Diff::between(&self.require(&stored.address, stored.detail).await?.object, wanted)?;
        }
        match diff.emptying.is_empty() {
            true => Ok(()),
            false => self.update_once(stored, diff.emptying).await,
        }
    }

    /// Puts back the elements that `now` lacks, and tells the journal if that undid everything.
    async fn restore(&self, before: &Loaded, mut now: Loaded) -> Result<()> {
        let lost = Diff::between(&now.object, &before.object)?.update;
        if !lost.is_empty() {
            self.update(&now, lost).await?;
            now = self.require(&before.address, before.detail).await?;
        }
        if Diff::between(&now.object, &before.object)?.is_empty() {
            self.journal(|journal| journal.effects = Effects::None);
        }
        Ok(())
    }

    /// A partial DeleteFromStore. If the store takes the whole object, the copy in `stored` is put
    /// back, provided that it is whole.
    pub(super) async fn delete_parts(&self, stored: &Loaded, parts: Vec<Element>) -> Result<()> {
        // With no parts, this would be the template that deletes the object.
        if parts.is_empty() {
            return Ok(());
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
            Ok(if pruned == now.object.element { Landed::Yes } else { Landed::No })
        };
        self.write(Function::DeleteFromStore, kind, template, read_back).await?;
        if self.locate(address).await?.is_some() {
            return Ok(());
        }
        let _ = self.shared.partial_delete_works.set(false);
        if !is_whole(stored) {
            return Err(object_lost(address));
        }
        let mut copy = stored.object.clone();
        let rows = take_rows(address, &mut copy)?.unwrap_or_default();
        let lost = |error: Error| Error {
            message: format!(
                "{} Putting it back failed: {}",
                object_lost(address).message,
                error.message
            ),
            ..error
        };
        self.add(address, copy, &rows).await.map_err(lost)?;
        self.journal(|journal| journal.last_index = None);
        Err(ErrorKind::RemovalFailed.error(format!(
            "The store deleted the whole {kind} when asked to delete part of it. It was put back as it had been read, \
             with new dates. This store must not be used with --removal delete."
        )))
    }

    /// Whether a partial delete of an ordinary element may be sent. Where losing the object would
    /// lose rows or children that cannot be put back, the store proves itself on a scratch well first.
    async fn may_risk_partial_delete(&self, stored: &Loaded) -> Result<bool> {
        if let Some(works) = self.shared.partial_delete_works.get() {
            return Ok(*works);
        }
        let address = &stored.address;
        if is_whole(stored)
            && (!address.kind().is_container() || self.descendants(address).await?.is_empty())
        {
            return Ok(true);
        }
        match self.aside().removal_works(Removal::Delete).await {
            Ok(works) => Ok(*self.shared.partial_delete_works.get_or_init(|| works)),
            // This caller may not make wells, so the operator's setting is all there is to go by.
            Err(error) if matches!(error.kind, ErrorKind::Forbidden | ErrorKind::Invalid) => {
                Ok(true)
            }
            Err(error) => Err(error),
        }
    }

    /// Tries a method of removal on a scratch well, which is then deleted.
    pub(crate) async fn removal_works(&self, method: Removal) -> Result<bool> {
        let kind = self
            .schema()
            .kind("well")
            .ok_or_else(|| ErrorKind::Internal.error("The schema has no well."))?;
        let address =
            Address::new(kind, vec![format!("wellgate-scratch-{}", uuid::Uuid::new_v4())])?;
        let element = address
            .element()
            .with_value("name", "Wellgate scratch well")
            .with_value("field", "scratch")
            .with_value("timeZone", "Z");
        self.add(&address, Object { kind, element }, &[]).await?;
        let (function, field) = match method {
            Removal::Delete => {
                (Function::DeleteFromStore, address.element().new_child("field").with_text(""))
            }
            _ => (Function::UpdateInStore, address.element().new_child("field")),
        };
        let tried = self
            .write(function, kind, address.element().with_child(field), async {
                Ok(Landed::Unclear)
            })
            .await;
        let after = self.load(&address, Detail::Everything).await;
        if !matches!(after, Ok(None)) {
            self.delete_object(&address).await?;
        }
        match tried {
            Err(error) if error.verdict.is_none() => Err(error),
            _ => Ok(after?.is_some_and(|after| after.object.element.child("field").is_none())),
        }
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

pub(super) fn object_lost(address: &Address) -> Error {
    ErrorKind::StoreFailed.error(format!(
        "The store deleted the whole of {address} when asked to delete part of it, and the gateway has no whole copy to put back."
    ))
}

fn not_removed(elements: Box<[String]>, method: Removal, what: &str) -> Error {
    let message = format!(
        "{what} {}, so no other change was made. The setting is --removal {}.",
        some_of(&elements),
        method.name()
    );
    Error { elements, ..ErrorKind::RemovalFailed.error(message) }
}

/// The first few of `names`, for a message.
pub(super) fn some_of(names: &[String]) -> String {
    const SHOWN: usize = 5;
    let shown = names.get(..SHOWN).unwrap_or(names).join(", ");
    if names.len() > SHOWN { format!("{shown} and {} more", names.len() - SHOWN) } else { shown }
}
