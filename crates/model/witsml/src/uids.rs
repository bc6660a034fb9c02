//! Uids for the children that a client left without.

use std::collections::{HashMap, HashSet};

use wellgate_xml::Element;

use crate::{
    Object, Shape,
    dialect::{TABLE, in_141},
    fingerprint,
    growth::{identity, is_curve},
};

/// Gives a uid to each child of `object` that should have one, the same one every time.
///
/// A child that is already in `stored`, value for value, takes the uid that it has there. Otherwise
/// a curve is named for its mnemonic, a growing node for its content (later appends must not
/// collide with it), and anything else for its position (so that editing it is an update).
pub fn supply_uids(object: &mut Object, stored: Option<&Element>) {
    supply(&mut object.element, object.kind.shape(), stored, &object.kind.growth().elements());
}

fn supply(element: &mut Element, shape: &Shape, stored: Option<&Element>, growing: &[&str]) {
    // In WITSML 1.4.1, a write gives a uid to every child that can have one.
    let names_all = in_141(element);
    let may_need_uids = |inner: &&Shape| {
        inner.name != TABLE && (!inner.children.is_empty() || inner.has_attribute("uid"))
    };
    for inner in shape.children.iter().filter(may_need_uids) {
        let known: Vec<&Element> =
            stored.into_iter().flat_map(|stored| stored.children(inner.name)).collect();
        // A list that is stored without uids is replaced as a whole; with uids it would be doubled.
        let keyed = known.iter().all(|item| identity(shape, inner, item).is_some());
        if inner.recurring && inner.has_attribute("uid") && keyed {
            name_items(element, shape, inner, &known, growing.contains(&inner.name));
        }
        let by_identity: HashMap<_, _> =
            known.iter().map(|item| (identity(shape, inner, item), *item)).collect();
        for item in element.children_mut(inner.name).filter(|_| keyed || !inner.recurring) {
            let twin = by_identity.get(&identity(shape, inner, item)).copied();
            let may_be_named = names_all && twin.is_none_or(|twin| twin.attribute("uid").is_some());
            let wants_uid =
                inner.attributes.iter().any(|a| a.name == "uid" && (a.required || may_be_named));
            if !inner.recurring && wants_uid && item.attribute("uid").is_none() {
                item.set_attribute(
                    "uid",
                    twin.map_or(Some(inner.name), |twin| twin.attribute("uid"))
                        .unwrap_or(inner.name),
                );
            }
            supply(item, inner, twin, &[]);
        }
    }
}

fn name_items(
    element: &mut Element,
    shape: &Shape,
    inner: &Shape,
    known: &[&Element],
    grows: bool,
) {
    if element.children(inner.name).all(|item| item.attribute("uid").is_some()) {
        return;
    }
    let curve = is_curve(shape, inner);
    let likeness = |item: &Element| match item.value("mnemonic").filter(|_| curve) {
        Some(mnemonic) => mnemonic.to_owned(),
        None => {
            let mut bare = item.clone();
            drop_uids(&mut bare);
            fingerprint([&bare])
        }
    };
    let twins: HashMap<String, Option<&str>> =
        known.iter().map(|item| (likeness(item), item.attribute("uid"))).collect();
    let mut taken: HashSet<String> = element
        .children(inner.name)
        .filter_map(|item| item.attribute("uid"))
        .map(str::to_owned)
        .collect();
    let mut unnamed = Vec::new();
    for (item, position) in element
        .children_mut(inner.name)
        .zip(1..)
        .filter(|(item, _)| item.attribute("uid").is_none())
    {
        let likeness = likeness(item);
        match twins.get(&likeness) {
            Some(Some(uid)) if taken.insert((*uid).to_owned()) => item.set_attribute("uid", *uid),
            Some(None) => {}
            _ if curve => unnamed.push((item, curve_uid(&likeness))),
            _ if grows => unnamed.push((item, likeness)),
            _ => unnamed.push((item, format!("{}-{position}", inner.name))),
        }
    }
    let mut repeats: HashMap<String, usize> = HashMap::new();
    for (item, stem) in unnamed {
        let mut uid = stem.clone();
        while !taken.insert(uid.clone()) {
            let repeat = repeats.entry(stem.clone()).or_insert(1);
            *repeat += 1;
            uid = format!("{stem}-{repeat}");
        }
        item.set_attribute("uid", uid);
    }
}

/// The uid for a curve that has none.
pub fn curve_uid(mnemonic: &str) -> String {
    mnemonic.replace(' ', "_")
}

fn drop_uids(element: &mut Element) {
    element.attributes.retain(|attribute| !attribute.name.is("", "uid"));
    element.elements_mut().for_each(drop_uids);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::document::object;

    fn uids(xml: &str, stored: Option<&str>) -> Vec<String> {
        let mut sent = object(xml);
        supply_uids(&mut sent, stored.map(|xml| object(xml).element).as_ref());
        sent.element
            .elements()
            .map(|item| item.attribute("uid").unwrap_or("-").to_owned())
            .collect()
    }

    #[test]
    fn a_supplied_uid_never_collides() {
        let well =
            "<well><wellDatum><name>a</name></wellDatum><wellDatum uid='wellDatum-1'/></well>";
        assert_eq!(uids(well, None), ["wellDatum-1-2", "wellDatum-1"]);
    }

    #[test]
    fn a_stored_twin_lends_its_uid() {
        let sent = "<well><wellDatum><name>new</name></wellDatum><wellDatum><name>KB</name></wellDatum></well>";
        let stored = "<well><wellDatum uid='wellDatum-1'><name>KB</name></wellDatum></well>";
        assert_eq!(uids(sent, Some(stored)), ["wellDatum-1-2", "wellDatum-1"]);
    }

    #[test]
    fn a_list_stored_without_uids_gets_none() {
        let well = "<well><wellDatum><name>KB</name></wellDatum></well>";
        assert_eq!(uids(well, Some(well)), ["-"]);
    }

    #[test]
    fn stations_are_named_for_their_content() {
        let station = |md| {
            uids(
                &format!(
                    "<trajectory><trajectoryStation><md>{md}</md></trajectoryStation></trajectory>"
                ),
                None,
            )
        };
        assert_eq!(station(10), station(10));
        assert_ne!(station(10), station(20));
    }
}
