//! Which uids the curves of a log get in a replace.

use std::collections::{HashMap, HashSet};

use wellgate_witsml::{Growth, Object, curve_uid};

/// Gives each stored curve its stored uid, and each new one a uid that is free.
///
/// A curve is known by its mnemonic, but some stores match it by its uid. So a document that
/// numbers its curves by position would, as it stands, rename one curve to another.
pub(crate) fn settle_curve_uids(wanted: &mut Object, stored: &Object) {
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
