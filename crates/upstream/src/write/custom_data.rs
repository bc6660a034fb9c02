//! `customData` on a store that merges it: each child that is sent overwrites the first stored one
//! of its name, or is added, and none is removed.

use std::collections::HashSet;

use wellgate_resource::{Effects, Result};
use wellgate_witsml::{Diff, Object};
use wellgate_xml::Element;

use crate::{conversation::Conversation, habits::Habit, read::Loaded};

const NAME: &str = "customData";

/// Whether a store that merges would turn `stored` into `sent`: no child goes or moves, and no name
/// is sent twice.
fn merges_into(stored: &Element, sent: &Element) -> bool {
    let (mut names, mut sent_names) = (HashSet::new(), sent.elements().map(Element::local));
    sent.elements().all(|child| names.insert(child.local()))
        && stored.elements().all(|child| sent_names.next() == Some(child.local()))
}

impl Conversation {
    /// Takes `customData` out of an update if the store is known to make a mess of it.
    pub(super) fn hold_back_custom_data(&self, stored: &Loaded, update: &mut Vec<Element>) {
        let old = stored.object.element.child(NAME);
        if let Some(old) = old.filter(|_| self.shared.observed.has(Habit::MergesCustomData)) {
            update.retain(|item| item.local() != NAME || merges_into(old, item));
        }
    }

    /// Removes `customData` and sends it again, after an update has left it otherwise than `wanted`
    /// has it. If that fails, what `before` had is put back.
    pub(super) async fn resend_custom_data(
        &self,
        before: &Loaded,
        now: Loaded,
        wanted: &Object,
    ) -> Result<Loaded> {
        let (Some(sent), Some(_)) = (wanted.element.child(NAME), now.object.element.child(NAME))
        else {
            return Ok(now);
        };
        self.announce(&now.address);
        let earlier_effects = self.journal(|journal| journal.effects);
        let resent = async {
            let mut without = now.object.clone();
            without.element.take(NAME);
            let emptied =
                self.remove(&now, &without, Diff::between(&now.object, &without)?).await?;
            self.update_once(&emptied, vec![sent.clone()]).await?;
            self.reload(&emptied).await
        };
        let outcome = resent.await;
        if outcome.is_ok() {
            self.shared.observed.note(Habit::MergesCustomData);
        } else if self.journal(|journal| journal.effects) != Effects::Unknown {
            self.journal(|journal| journal.effects = journal.effects.max(earlier_effects));
            let _ = self.unmerge_custom_data(before).await;
        }
        outcome
    }

    /// A merge has overwritten only the first child of each name, so those are sent again.
    async fn unmerge_custom_data(&self, before: &Loaded) -> Result<()> {
        let (now, mut names) = (self.reload(before).await?, HashSet::new());
        let Some(mut old) = before.object.element.child(NAME).cloned() else { return Ok(()) };
        if now.object.element.child(NAME).is_some() {
            old.retain(|child| names.insert(child.local().to_owned()));
        }
        if now.object.element.child(NAME) != before.object.element.child(NAME) {
            self.update_once(&now, vec![old]).await?;
        }
        if Diff::between(&self.reload(before).await?.object, &before.object)?.is_empty() {
            self.journal(|journal| journal.effects = Effects::None);
        }
        Ok(())
    }
}
