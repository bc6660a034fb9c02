//! Appends stations and intervals.

use std::collections::{HashMap, HashSet};

use wellgate_resource::{Error, ErrorKind, Result};
use wellgate_witsml::{NodeType, Object, supply_uids};
use wellgate_xml::Element;

use super::{receive::does_not_grow_by, update::update_nodes};
use crate::{
    read::{Loaded, reload},
    session::StoreSession,
    verify::{Allowance, Expectation, Finding},
};

pub(super) async fn append_nodes(
    store: &StoreSession,
    stored: &Loaded,
    types: &[NodeType],
    fragment: Vec<Element>,
) -> Result<()> {
    let new = new_nodes(stored, types, fragment, &store.allowance_after())?;
    if new.is_empty() {
        return Ok(());
    }
    update_nodes(store, stored, &new, &mut store.batches(stored.object.kind, 1)).await?;
    verify_nodes(store, stored, &new).await
}

/// Reads the whole object back, to see that it holds the `new` nodes.
pub(super) async fn verify_nodes(
    store: &StoreSession,
    stored: &Loaded,
    new: &[Element],
) -> Result<()> {
    let now = reload(store, stored).await?.object;
    check_nodes(store, stored, now, new).conclude(&store.shared.observed)
}

pub(super) fn check_nodes(
    store: &StoreSession,
    stored: &Loaded,
    mut now: Object,
    new: &[Element],
) -> Finding {
    // New nodes have uids, and go beside any stored ones that have none.
    now.element.retain(|child| child.attribute("uid").is_some());
    let element = stored.address.element().with_children(new.iter().cloned());
    Expectation::holding(&Object { kind: now.kind, element }).check(&now, &store.allowance_after())
}

/// The nodes of a fragment that are not stored yet.
pub(super) fn new_nodes(
    stored: &Loaded,
    types: &[NodeType],
    fragment: Vec<Element>,
    allowance: &Allowance,
) -> Result<Vec<Element>> {
    let (kind, old) = (stored.object.kind, &stored.object.element);
    let is_node = |element: &Element| {
        types.iter().any(|of| of.name == element.local())
            && ["", kind.schema().namespace()].contains(&element.name.namespace())
    };
    if let Some(stranger) = fragment.iter().find(|element| !is_node(element)) {
        let names: Vec<String> = types.iter().map(|of| format!("<{}>", of.name)).collect();
        return Err(does_not_grow_by(stored, stranger, &names.join(" and ")));
    }
    let count = fragment.len();
    require_no_cleared_values(old, &fragment)?;
    let mut sent = Object::from_client(kind, stored.address.element().with_children(fragment))?;
    if sent.element.elements().count() < count {
        return Err(ErrorKind::Invalid.error("The fragment holds an empty element."));
    }
    let keyed = old.elements().filter(|node| is_node(node) && node.attribute("uid").is_some());
    // Stored nodes without uids are known by their content. New ones get uids, so as to go beside them.
    let unnamed: HashSet<String> = old
        .elements()
        .filter(|node| is_node(node) && node.attribute("uid").is_none())
        .map(Element::to_string)
        .collect();
    sent.element.retain(|node| !unnamed.contains(&node.to_string()));
    supply_uids(&mut sent, Some(old).filter(|_| unnamed.is_empty()));
    let alone = |node: &Element| Object {
        kind,
        element: stored.address.element().with_child(node.clone()),
    };
    let id = |node: &Element| (node.local().to_owned(), node.attribute("uid").map(str::to_owned));
    let mut known: HashMap<_, &Element> = keyed.map(|node| (id(node), node)).collect();
    require_distinct_uids(old, &sent.element, true)?;
    let mut new = Vec::new();
    for node in sent.element.elements() {
        match known.insert(id(node), node) {
            None => new.push(node.clone()),
            Some(twin)
                if Expectation::holding(&alone(node)).check(&alone(twin), allowance).holds() => {}
            Some(_) => {
                let (name, uid) = (node.local(), node.attribute("uid").unwrap_or_default());
                return Err(conflict(format!(
                    "There is a {name} with the uid {uid:?} and other values."
                )));
            }
        }
    }
    Ok(new)
}

/// An empty element is dropped from a node, which would then pass for a repeat of the stored one.
fn require_no_cleared_values(stored: &Element, fragment: &[Element]) -> Result<()> {
    let known: HashMap<_, _> = stored
        .elements()
        .filter_map(|node| Some(((node.local(), node.attribute("uid")?), node)))
        .collect();
    for node in fragment {
        let uid = node.attribute("uid").unwrap_or_default();
        let Some(twin) = known.get(&(node.local(), uid)) else { continue };
        let is_cleared = |item: &&Element| {
            !item.has_text()
                && item.elements().next().is_none()
                && twin.value(item.local()).is_some()
        };
        if let Some(item) = node.elements().find(is_cleared) {
            let (name, item) = (node.local(), item.local());
            return Err(conflict(format!(
                "The {name} with the uid {uid:?} has a value for {item}, which an append cannot remove."
            )));
        }
    }
    Ok(())
}

/// Refuses a new child whose uid differs only in case from that of another, which most stores
/// would overwrite with it. `keeps_stored` says whether the children that `sent` lacks will stay.
pub(super) fn require_distinct_uids(
    stored: &Element,
    sent: &Element,
    keeps_stored: bool,
) -> Result<()> {
    fn uids(parent: &Element) -> impl Iterator<Item = (&str, &str)> {
        parent.elements().filter_map(|child| Some((child.local(), child.attribute("uid")?)))
    }
    let (old, asked): (HashSet<_>, HashSet<_>) = (uids(stored).collect(), uids(sent).collect());
    let staying = uids(stored).filter(|child| keeps_stored || asked.contains(child));
    let mut taken: HashMap<_, &str> =
        staying.map(|(name, uid)| ((name, uid.to_lowercase()), uid)).collect();
    for (name, uid) in uids(sent).filter(|child| !old.contains(child)) {
        if let Some(other) =
            taken.insert((name, uid.to_lowercase()), uid).filter(|other| *other != uid)
        {
            return Err(conflict(format!(
                "There is a {name} with the uid {other:?}, which a store may not tell from {uid:?}."
            )));
        }
    }
    let twins: HashMap<_, _> =
        stored.elements().map(|child| ((child.local(), child.attribute("uid")), child)).collect();
    let holders = sent.elements().filter(|child| child.local() != "customData");
    holders
        .filter_map(|child| Some((*twins.get(&(child.local(), child.attribute("uid")))?, child)))
        .try_for_each(|(twin, child)| require_distinct_uids(twin, child, keeps_stored))
}

fn conflict(cause: String) -> Error {
    ErrorKind::DataConflict.error(format!("{cause} Nothing was written."))
}
