//! Where a store puts the items of a list that it merges by uid or mnemonic: those that it has stay
//! in their order, and new ones go last.

use std::collections::{HashMap, HashSet};

use wellgate_resource::{ErrorKind, Result, invalid};
use wellgate_witsml::{Growth, Shape, dialect::COLUMN_NUMBER};
use wellgate_xml::Element;

use crate::verify::{ListOrder, Step, id_of};

/// An item, and what a store knows it by.
type Item<'a> = (&'a str, &'a Element);

/// One list before and after an edit.
pub(super) struct List<'a> {
    shape: &'static Shape,
    old: Vec<Item<'a>>,
    new: Vec<Item<'a>>,
    stored: HashMap<&'a str, &'a Element>,
}

impl<'a> List<'a> {
    /// `None` unless every item has a uid or mnemonic.
    pub(super) fn of(
        parent: &Shape,
        shape: &'static Shape,
        holders: [&'a Element; 2],
    ) -> Option<Self> {
        let [old, new] = holders.map(|holder| {
            let items =
                holder.children(shape.name).map(|item| Some((id_of(parent, shape, item)?, item)));
            items.collect::<Option<Vec<Item<'a>>>>()
        });
        let (old, new) = old.zip(new)?;
        Some(Self { shape, stored: old.iter().copied().collect(), old, new })
    }

    pub(super) fn pairs(&self) -> Vec<[&'a Element; 2]> {
        self.new.iter().filter_map(|(id, new)| Some([*self.stored.get(id)?, *new])).collect()
    }

    /// Whether its items are the columns of rows.
    pub(super) fn has_columns(&self) -> bool {
        self.shape.child(COLUMN_NUMBER).is_some()
    }

    /// Why the new order cannot be kept, if it cannot.
    pub(super) fn disorder(&self) -> Option<String> {
        let (name, count) = (self.shape.name, self.new.len());
        (!is_kept(&self.old, &self.new)).then(|| {
            format!(
                "A store keeps the order of its {name} elements, and puts a new one last, here as \
                 {name}[{count}]. One with another uid or mnemonic is a new one."
            )
        })
    }

    /// Refuses to move a column, after which bare rows would land in other curves than were meant.
    pub(super) fn require_same_columns(&self) -> Result<()> {
        if !self.has_columns() {
            return Ok(());
        }
        let number = |item: &Element| item.value(COLUMN_NUMBER)?.parse::<usize>().ok();
        let [old, new] = [&self.old, &self.new].map(|items| {
            let mut items = items.clone();
            items.sort_by_key(|(id, item)| {
                number(item).or_else(|| number(self.stored.get(id)?)).unwrap_or(usize::MAX)
            });
            items
        });
        let pairs = self.pairs();
        let is_renumbered =
            |[old, new]: &[&Element; 2]| number(new).is_some_and(|new| Some(new) != number(old));
        let has_same_items = pairs.len() == old.len() && pairs.len() == new.len();
        match is_kept(&old, &new) && !(has_same_items && pairs.iter().any(is_renumbered)) {
            true => Ok(()),
            false => Err(invalid(format!(
                "The store maintains {COLUMN_NUMBER}: it keeps the order of its columns, and puts a new one last."
            ))),
        }
    }

    /// Most stores ignore the case of a uid, so they would take the new item for the stored one.
    pub(super) fn require_distinct_uids(&self) -> Result<()> {
        let folded: HashMap<String, &str> =
            self.old.iter().map(|(id, _)| (id.to_lowercase(), *id)).collect();
        let mut added = self.new.iter().filter(|(id, _)| !self.stored.contains_key(id));
        match added.find_map(|(id, _)| Some((id, folded.get(&id.to_lowercase())?))) {
            Some((id, other)) => Err(ErrorKind::DataConflict.error(format!(
                "There is a {} {other:?}, which a store may not tell from {id:?}. Nothing was written.",
                self.shape.name
            ))),
            None => Ok(()),
        }
    }

    /// Stations and intervals are read in the order of depth from many stores, and from all once
    /// they take several pages.
    pub(super) fn require_order_of_depth(&self, growth: Growth) -> Result<()> {
        let Growth::Nodes { types, .. } = growth else { return Ok(()) };
        let Some(of) = types.iter().find(|of| of.name == self.shape.name) else { return Ok(()) };
        let is_sorted = |items: &[Item<'_>]| {
            items.iter().filter_map(|(_, node)| Some(of.span_in(node, Some("m"))?.0)).is_sorted()
        };
        match is_sorted(&self.old) && !is_sorted(&self.new) {
            true => Err(invalid(format!(
                "Each {} lies in the order of its depth, and this one does not belong at that position.",
                of.name
            ))),
            false => Ok(()),
        }
    }

    /// The order that must be read back, if the edit adds an item.
    pub(super) fn order_to_expect(&self, way: &[Step]) -> Option<ListOrder> {
        let ids = self.new.iter().map(|(id, _)| (*id).to_owned());
        (self.new.iter().any(|(id, _)| !self.stored.contains_key(id))).then(|| ListOrder {
            way: way.to_vec(),
            name: self.shape.name,
            ids: ids.collect(),
        })
    }
}

/// Whether `new` begins with what is left of `old`, in that order.
fn is_kept(old: &[Item<'_>], new: &[Item<'_>]) -> bool {
    let staying: HashSet<&str> = new.iter().map(|(id, _)| *id).collect();
    old.iter().filter(|(id, _)| staying.contains(id)).zip(new).all(|(old, new)| old.0 == new.0)
}

/// Gives an item that comes without a uid that of the one in whose place it is put.
pub(super) fn lend_uids(edited: &mut Element, before: &Element, shape: &Shape) {
    for inner in shape.children.iter().filter(|inner| !inner.children.is_empty()) {
        if edited.children(inner.name).count() != before.children(inner.name).count() {
            continue;
        }
        let uids = edited.children(inner.name).filter_map(|item| item.attribute("uid"));
        let taken: HashSet<String> = uids.map(str::to_owned).collect();
        for (item, old) in edited.children_mut(inner.name).zip(before.children(inner.name)) {
            let free = old.attribute("uid").filter(|uid| !taken.contains(*uid));
            if let (None, Some(uid)) = (id_of(shape, inner, item), free)
                && inner.recurring
            {
                item.set_attribute("uid", uid);
            }
            if item.attribute("uid") == old.attribute("uid") {
                lend_uids(item, old, inner);
            }
        }
    }
}
