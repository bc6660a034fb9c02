//! The curves of a log in a replace: which uids they get, and how they are dropped.

use std::collections::{HashMap, HashSet};

use wellgate_resource::Result;
use wellgate_witsml::{Address, Diff, Growth, Object, curve_uid};
use wellgate_xml::Element;

use super::{removal::delete_parts, scratch::bare_uid_removes_a_curve};
use crate::{habits::Habit, read::Loaded, session::StoreSession};

/// Gives each stored curve its stored uid, and each new one a uid that is free.
///
/// A curve is known by its mnemonic, but some stores match it by its uid. So a document that
/// numbers its curves by position would, as it stands, rename one curve to another.
pub(super) fn settle_curve_uids(wanted: &mut Object, stored: &Object) {
    if wanted.kind.growth() != Growth::Rows {
        return;
    }
    let mut known: HashMap<&str, Vec<Option<&str>>> = HashMap::new();
    for curve in stored.element.children("logCurveInfo").rev() {
        known
            .entry(curve.value("mnemonic").unwrap_or_default())
            .or_default()
            .push(curve.attribute("uid"));
    }
    let mut taken: HashSet<String> =
        known.values().flatten().flatten().map(|uid| uid.to_lowercase()).collect();
    for curve in wanted.element.children_mut("logCurveInfo") {
        let mnemonic = curve.value("mnemonic").unwrap_or_default();
        let uid = match known.get_mut(mnemonic).and_then(Vec::pop) {
            Some(stored) => stored.map(str::to_owned),
            None => {
                let stem = curve_uid(mnemonic);
                let own =
                    curve.attribute("uid").map(str::to_owned).into_iter().chain([stem.clone()]);
                own.chain((2..).map(|n| format!("{stem}-{n}")))
                    .find(|uid| taken.insert(uid.to_lowercase()))
            }
        };
        match uid {
            Some(uid) => curve.set_attribute("uid", uid),
            None => curve.attributes.retain(|attribute| !attribute.name.is("", "uid")),
        }
    }
}

/// Deletes the curves and growing nodes that `wanted` lacks, and returns the object afterwards.
pub(super) async fn drop_parts(
    store: &StoreSession,
    now: Loaded,
    wanted: &Object,
) -> Result<Loaded> {
    let parts = Diff::between(&now.object, wanted)?.standard_deletes;
    if parts.is_empty() {
        return Ok(now);
    }
    store.begin_rewrite(&now.address).await?;
    let after = delete_parts(store, &now, parts).await?;
    // To some stores, a mnemonic in a delete means the curve's cells, and only a bare uid the curve.
    let left = Diff::between(&after.object, wanted)?.standard_deletes;
    let bare: Vec<Element> = (left.iter())
        .filter(|part| part.local() == "logCurveInfo" && part.attribute("uid").is_some())
        .map(|curve| curve.shell().with_text(""))
        .collect();
    if bare.is_empty() || !deletes_curves_by_uid(store, &now.address).await? {
        return Ok(after);
    }
    delete_parts(store, &after, bare).await
}

/// Whether a delete that gives a curve's bare uid removes that curve. Another store would take
/// it for a delete of the log, so it is first tried on a scratch log beside `log`.
async fn deletes_curves_by_uid(store: &StoreSession, log: &Address) -> Result<bool> {
    if store.shared.observed.has(Habit::DeletesCurvesByUid) {
        return Ok(true);
    }
    let Some(wellbore) = log.parent() else { return Ok(false) };
    let works = bare_uid_removes_a_curve(&store.aside(), &wellbore).await?;
    if works {
        store.shared.observed.note(Habit::DeletesCurvesByUid);
    }
    Ok(works)
}
