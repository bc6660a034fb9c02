//! What must be true after an edit of a part, beside all that must be after a replace.

use wellgate_witsml::{Object, Shape};
use wellgate_xml::Element;

use super::{
    finding::{Finding, Shortfall},
    object::{STORES_OWN, id_of, is_same_item},
};

/// A child by its name, and by its uid or mnemonic if it recurs.
pub(crate) type Step = (&'static str, Option<String>);

pub(crate) struct EditExpectation {
    /// Items that a replace lets the store set itself, but that this edit has set.
    pub(crate) values: Vec<Element>,
    pub(crate) orders: Vec<ListOrder>,
}

/// The uids or mnemonics of one list, in their order.
pub(crate) struct ListOrder {
    /// From the object to the element that holds the list.
    pub(crate) way: Vec<Step>,
    pub(crate) name: &'static str,
    pub(crate) ids: Vec<String>,
}

impl EditExpectation {
    pub(crate) fn check(&self, stored: &Object) -> Finding {
        let is_held = |item: &Element| {
            let own =
                stored.element.value(item.local()).zip(stored.kind.shape().child(item.local()));
            own.is_some_and(|(own, shape)| is_same_item(item.text(), own, shape))
        };
        let values =
            self.values.iter().filter(|item| !is_held(item)).map(|item| item.local().to_owned());
        let orders = self.orders.iter().filter(|order| order.is_held_by(stored) != Some(true));
        let paths: Vec<String> =
            values.chain(orders.map(|order| format!("the order of {}", order.name))).collect();
        Finding {
            shortfall: (!paths.is_empty()).then_some(Shortfall::Elements(paths)),
            ..Finding::default()
        }
    }
}

impl ListOrder {
    /// `None` if the element that holds the list is gone.
    fn is_held_by(&self, stored: &Object) -> Option<bool> {
        let is_named = |parent: &Shape, shape: &Shape, item: &Element, id: Option<&String>| {
            id_of(parent, shape, item).map(str::to_lowercase) == id.map(|id| id.to_lowercase())
        };
        let (mut holder, mut parent) = (&stored.element, stored.kind.shape());
        for (name, id) in &self.way {
            let shape = parent.child(name)?;
            holder =
                holder.children(name).find(|item| is_named(parent, shape, item, id.as_ref()))?;
            parent = shape;
        }
        let (shape, mut items) = (parent.child(self.name)?, holder.children(self.name));
        Some(
            self.ids
                .iter()
                .all(|id| items.next().is_some_and(|item| is_named(parent, shape, item, Some(id)))),
        )
    }
}

/// The items that some stores set themselves, and that an edit has given new values.
pub(crate) fn stores_own_changes(before: &Element, after: &Element) -> Vec<Element> {
    let changed = STORES_OWN.iter().filter(|(name, _)| before.value(name) != after.value(name));
    changed.filter_map(|(name, _)| after.child(name).cloned()).collect()
}
