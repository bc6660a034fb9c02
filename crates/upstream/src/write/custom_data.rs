//! `customData` on a store that merges it: each child that is sent overwrites the first stored one
//! of its name, or is added, and none is removed.

use std::collections::HashSet;

use wellgate_resource::{Effects, Result};
use wellgate_witsml::{Diff, Object};
use wellgate_xml::Element;

use super::{removal::remove_elements, update::update_once};
use crate::{
    habits::Habit,
    read::{Loaded, reload},
    session::StoreSession,
    verify::Expectation,
};

const NAME: &str = "customData";

/// The part of `wanted` that a store which merges turns `stored` into `wanted` by, if there is one:
/// the first child of each name. That takes a change in which no child goes or moves, and no later
/// namesake changes.
fn merge_towards(stored: &Element, wanted: &Element) -> Option<Element> {
    let (mut names, mut kept) = (HashSet::new(), stored.elements());
    let mut firsts = Vec::new();
    for child in wanted.elements() {
        let (old, is_first) = (kept.next(), names.insert(child.local()));
        match is_first {
            true if old.is_none_or(|old| old.local() == child.local()) => {
                firsts.push(child.clone())
            }
            false if old == Some(child) => {}
            _ => return None,
        }
    }
    kept.next().is_none().then(|| wanted.shell().with_children(firsts))
}

/// On a store that is known to merge, takes out of an update what would spoil `customData`.
pub(super) fn hold_back_custom_data(
    store: &StoreSession,
    stored: &Loaded,
    update: &mut Vec<Element>,
) {
    let old = stored.object.element.child(NAME);
    let Some(old) = old.filter(|_| store.shared.observed.has(Habit::MergesCustomData)) else {
        return;
    };
    let sent = update.extract_if(.., |item| item.local() == NAME).last();
    update.extend(sent.and_then(|sent| merge_towards(old, &sent)));
}

/// Mends `customData` after an update has left it otherwise than `wanted` has it: by a merge if
/// one will do, and else by removing it and sending it again.
pub(super) async fn mend_custom_data(
    store: &StoreSession,
    before: &Loaded,
    mut now: Loaded,
    wanted: &Object,
) -> Result<Loaded> {
    let stored = now.object.element.child(NAME);
    let Some((stored, sent)) = stored.zip(wanted.element.child(NAME)) else { return Ok(now) };
    store.announce(&now.address);
    // Sent whole, it would be ignored or stored again just as it was.
    if let Some(firsts) = merge_towards(stored, sent).filter(|firsts| firsts != sent) {
        update_once(store, &now, vec![firsts]).await?;
        now = reload(store, &now).await?;
        let finding = Expectation::holding(wanted).check(&now.object, &store.allowance_after());
        if !finding.names(NAME) {
            store.shared.observed.note(Habit::MergesCustomData);
            return Ok(now);
        }
    }
    resend_custom_data(store, before, now, sent).await
}

/// Removes `customData` and sends it again. If that fails, what `before` had is put back.
async fn resend_custom_data(
    store: &StoreSession,
    before: &Loaded,
    now: Loaded,
    sent: &Element,
) -> Result<Loaded> {
    let earlier_effects = store.journal(|journal| journal.effects);
    let resent = async {
        let mut without = now.object.clone();
        without.element.take(NAME);
        let emptied =
            remove_elements(store, &now, &without, Diff::between(&now.object, &without)?).await?;
        update_once(store, &emptied, vec![sent.clone()]).await?;
        reload(store, &emptied).await
    };
    let mut error = match resent.await {
        Ok(now) => {
            store.shared.observed.note(Habit::MergesCustomData);
            return Ok(now);
        }
        Err(error) => error,
    };
    if store.journal(|journal| journal.effects) != Effects::Unknown {
        store.journal(|journal| journal.effects = journal.effects.max(earlier_effects));
        let _ = unmerge_custom_data(store, before).await;
    }
    if store.journal(|journal| journal.effects) != Effects::None {
        error.message += " The object's customData may be wrong or missing until it is sent again.";
        error.elements = [NAME.to_owned()].into();
    }
    Err(error)
}

/// A merge has overwritten only the first child of each name, so those are sent again.
async fn unmerge_custom_data(store: &StoreSession, before: &Loaded) -> Result<()> {
    let (now, mut names) = (reload(store, before).await?, HashSet::new());
    let Some(mut old) = before.object.element.child(NAME).cloned() else { return Ok(()) };
    if now.object.element.child(NAME).is_some() {
        old.retain(|child| names.insert(child.local().to_owned()));
    }
    if now.object.element.child(NAME) != before.object.element.child(NAME) {
        update_once(store, &now, vec![old]).await?;
    }
    if Diff::between(&reload(store, before).await?.object, &before.object)?.is_empty() {
        store.journal(|journal| journal.effects = Effects::None);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_merge_can_change_first_children_and_add_new_names_and_nothing_else() {
        let data = |children: &str| wellgate_xml::parse(&format!("<c>{children}</c>")).unwrap();
        let merge = |wanted| merge_towards(&data("<a>1</a><a>2</a>"), &data(wanted));
        assert_eq!(merge("<a>9</a><a>2</a><b>3</b>"), Some(data("<a>9</a><b>3</b>")));
        for beyond in ["<a>1</a><a>9</a>", "<a>1</a>", "<a>1</a><a>2</a><a>3</a>", "<b/><a>2</a>"] {
            assert_eq!(merge(beyond), None, "{beyond}");
        }
    }
}
