//! Drops the curves and nodes that a replace leaves out.

use wellgate_resource::Result;
use wellgate_witsml::{Address, Diff, Object};
use wellgate_xml::Element;

use super::{removal::delete_parts, scratch::bare_uid_removes_a_curve};
use crate::{habits::Habit, read::Loaded, session::StoreSession};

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
