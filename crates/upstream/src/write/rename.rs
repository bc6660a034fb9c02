//! Renames curves on a 1.4.1 store, which knows a curve by its uid and keeps its values with that.

use std::collections::HashSet;

use wellgate_resource::{ErrorKind, Result};
use wellgate_witsml::{Growth, Object};
use wellgate_xml::Element;

use super::update::update_once;
use crate::{
    read::{Loaded, reload},
    session::StoreSession,
};

const CURVE: &str = "logCurveInfo";
const RANGE: [&str; 4] = ["minIndex", "maxIndex", "minDateTimeIndex", "maxDateTimeIndex"];

/// The uid and the new mnemonic of each curve to which an edit has given a name that no stored one has.
pub(super) fn renamings(stored: &Object, edited: &Object) -> Vec<(String, String)> {
    if stored.kind.growth() != Growth::Rows || !stored.kind.schema().is_141() {
        return Vec::new();
    }
    let names = |log: &Object| -> HashSet<String> {
        log.element
            .children(CURVE)
            .filter_map(|curve| curve.value("mnemonic"))
            .map(str::to_lowercase)
            .collect()
    };
    let (old_names, new_names, index) =
        (names(stored), names(edited), stored.element.value("indexCurve"));
    let renaming = |curve: &Element| {
        let (uid, new) = curve.attribute("uid").zip(curve.value("mnemonic"))?;
        let old =
            with_uid(&stored.element, uid)?.value("mnemonic").filter(|old| Some(*old) != index)?;
        let is_renamed =
            !old_names.contains(&new.to_lowercase()) && !new_names.contains(&old.to_lowercase());
        is_renamed.then(|| (uid.to_owned(), new.to_owned()))
    };
    edited.element.children(CURVE).filter_map(renaming).collect()
}

/// `log` as it will be afterwards.
pub(super) fn with_new_names(log: &Object, renamings: &[(String, String)]) -> Object {
    let mut log = log.clone();
    for curve in log.element.children_mut(CURVE) {
        if let Some((_, name)) =
            renamings.iter().find(|(uid, _)| curve.attribute("uid") == Some(uid))
        {
            curve.children_mut("mnemonic").for_each(|mnemonic| mnemonic.set_text(name));
        }
    }
    log
}

/// Returns the log as it is afterwards. A curve whose range has changed has not kept its values.
pub(super) async fn rename_curves(
    store: &StoreSession,
    stored: Loaded,
    renamings: &[(String, String)],
) -> Result<Loaded> {
    if renamings.is_empty() {
        return Ok(stored);
    }
    store.begin_rewrite(&stored.address).await?;
    let header = &stored.object.element;
    let handle = |(uid, name): &(String, String)| {
        header.new_child(CURVE).with_attribute("uid", uid).with_value("mnemonic", name)
    };
    update_once(store, &stored, renamings.iter().map(handle).collect()).await?;
    let now = reload(store, &stored).await?;
    for (uid, name) in renamings {
        let [old, new] = [header, &now.object.element].map(|log| with_uid(log, uid));
        let [old_range, new_range] = [old, new].map(|curve| RANGE.map(|end| curve?.value(end)));
        if new.and_then(|curve| curve.value("mnemonic")) != Some(name) || old_range != new_range {
            return Err(ErrorKind::NotApplied.error(format!("The store accepted the name {name:?}, but does not hold the curve's values under it.")));
        }
    }
    Ok(now)
}

fn with_uid<'a>(log: &'a Element, uid: &str) -> Option<&'a Element> {
    log.children(CURVE).find(|curve| curve.attribute("uid") == Some(uid))
}
