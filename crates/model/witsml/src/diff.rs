//! The difference between a stored object and the wanted one, as the documents that close it.
//!
//! UpdateInStore merges, so additions and changes are one document. The standard has no way to
//! remove an ordinary element, so removals are listed apart, in both forms that stores understand.
//! Rows, and values that the store maintains, are never part of a diff.

use std::collections::{HashMap, HashSet};

use wellgate_xml::{Attribute, Element, Name, Node};

use crate::{
    Content, Error, Object, Shape,
    dialect::{COLUMN_NUMBER, TABLE, in_141},
    drop_extents,
    error::{excerpt, refuse},
    growth::{identity, is_curve},
    is_maintained, parse_instant,
    row::same_number,
    tidy::without_layout,
};

/// What must happen to one object for it to equal another. Each document is without uids of its own.
#[derive(Debug, Default)]
pub struct Diff {
    /// The elements to add or change.
    pub changes: Vec<Difference>,
    /// The children of the update that makes those changes.
    pub update: Vec<Element>,
    /// The ordinary elements and attributes to remove.
    pub removals: Vec<Removal>,
    /// The children of an update that removes them by emptying them.
    pub emptying: Vec<Element>,
    /// The children of a partial delete that removes them, where one can do so safely.
    pub deleting: Vec<Element>,
    /// The children of the standard's own partial deletes: curves, and growing nodes.
    pub standard_deletes: Vec<Element>,
}

/// One element to add or change.
#[derive(Debug)]
pub struct Difference {
    /// Where it is, such as `wellDatum[KB]/elevation`.
    pub path: String,
    /// Whether the stored object lacks it altogether.
    pub is_new: bool,
    /// Whether it is the same number or instant, spelled another way.
    pub is_cosmetic: bool,
}

/// One ordinary element or attribute to remove.
#[derive(Debug)]
pub struct Removal {
    /// Where it is.
    pub path: String,
    /// Whether the schema demands it.
    pub is_required: bool,
}

/// One element's children as both sides have them.
struct Level<'a> {
    shape: &'a Shape,
    path: &'a str,
    stored: &'a Element,
    /// The names of the children that the standard can delete by uid.
    growing: &'a [&'a str],
}

impl Diff {
    /// What turns `stored` into `wanted`. Fails if a store could not tell which element is meant.
    pub fn between(stored: &Object, wanted: &Object) -> Result<Self, Error> {
        let growing = stored.kind.growth().elements();
        Level { shape: stored.kind.shape(), path: "", stored: &stored.element, growing: &growing }
            .compare(&wanted.element)
    }

    /// Whether the two are equal.
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty() && self.removals.is_empty() && self.standard_deletes.is_empty()
    }
}

impl Level<'_> {
    fn compare(&self, wanted: &Element) -> Result<Diff, Error> {
        let mut diff = Diff::default();
        for (name, old, new) in pair_by_name(self.stored, wanted) {
            let known = self
                .shape
                .child(name.local())
                .filter(|_| name.namespace() == wanted.name.namespace());
            match (known, old.as_slice(), new.as_slice()) {
                (Some(shape), ..)
                    if shape.name == TABLE || is_maintained(self.shape.name, shape.name) => {}
                (Some(shape), [old], []) if shape.name == "commonData" => {
                    self.descend(shape, old, &old.shell(), &mut diff)?
                }
                (Some(shape), [], [new]) if shape.name == "commonData" => {
                    self.descend(shape, &new.shell(), new, &mut diff)?
                }
                (Some(shape), ..) if shape.recurring => self.list(shape, &old, &new, &mut diff)?,
                (Some(shape), [old], [new]) if shape.content == Content::Elements => {
                    self.descend(shape, old, new, &mut diff)?
                }
                (shape, ..) => self.whole(shape, name, &old, &new, &mut diff),
            }
        }
        Ok(diff)
    }

    /// Elements that can only be sent entire: a value, `customData`, or a list without uids.
    fn whole(
        &self,
        shape: Option<&Shape>,
        name: &Name,
        old: &[&Element],
        new: &[&Element],
        diff: &mut Diff,
    ) {
        let path = format!("{}{name}", self.path);
        let all = |same: &dyn Fn(&Element, &Element) -> bool| {
            old.len() == new.len() && old.iter().zip(new).all(|(a, b)| same(a, b))
        };
        if let ([first, ..], []) = (old, new) {
            let empty = Element::named(name.clone());
            diff.removals
                .push(Removal { path, is_required: shape.is_some_and(|shape| shape.required) });
            diff.deleting.extend(match shape.filter(|shape| in_141(first) && !shape.recurring) {
                Some(shape) => deletion_by_leaves(first, shape),
                None => {
                    Some(deletion(empty.clone(), first.attribute("uid").filter(|_| old.len() == 1)))
                }
            });
            diff.emptying.push(empty);
        } else if !all(&|a, b| same(a, b, shape)) {
            if let ([old], [new], Some(shape)) = (old, new, shape)
                && in_141(old)
                && (!shape.recurring || old.attribute("uid").is_some())
            {
                remove_attributes(&path, old, new, diff);
            }
            let is_cosmetic = all(&|a, b| equivalent(a, b, shape));
            diff.changes.push(Difference { path, is_new: old.is_empty(), is_cosmetic });
            diff.update.extend(new.iter().map(|item| sendable(item)));
        }
    }

    fn list(
        &self,
        shape: &Shape,
        old: &[&Element],
        new: &[&Element],
        diff: &mut Diff,
    ) -> Result<(), Error> {
        let keyed = |items: &[&Element]| {
            items.iter().all(|item| identity(self.shape, shape, item).is_some())
        };
        if !keyed(old) || !keyed(new) {
            let Some(name) = old.iter().chain(new).next().map(|item| &item.name) else {
                return Ok(());
            };
            // They would be added beside the stored ones, and to remove those first could lose both.
            if keyed(new) && !new.is_empty() {
                refuse!(
                    "the stored <{}> elements have no uids, so they are replaced as a list; send them without uids",
                    shape.name
                );
            }
            self.whole(Some(shape), name, old, new, diff);
            return Ok(());
        }
        for (id, old, new) in
            pair_by(old, new, |item| identity(self.shape, shape, item).unwrap_or_default())
        {
            let path = format!("{}{}[{id}]", self.path, shape.name);
            match (old.as_slice(), new.as_slice()) {
                ([old], [new]) if shape.content != Content::Elements => {
                    self.whole(Some(shape), &old.name, &[old], &[new], diff)
                }
                ([old], [new]) => self.descend(shape, old, new, diff)?,
                ([], [new]) => {
                    diff.changes.push(Difference { path, is_new: true, is_cosmetic: false });
                    diff.update.push(sendable(new));
                }
                ([old, ..], []) if is_curve(self.shape, shape) => {
                    diff.standard_deletes.push(self.handle(shape, old))
                }
                ([old, ..], []) => {
                    let delete = deletion(Element::named(old.name.clone()), Some(id));
                    if self.growing.contains(&shape.name) {
                        diff.standard_deletes.push(delete);
                    } else {
                        diff.removals.push(Removal { path, is_required: false });
                        diff.emptying.push(self.handle(shape, old));
                        diff.deleting.push(delete);
                    }
                }
                _ if old.len() == new.len()
                    && old.iter().zip(&new).all(|(a, b)| same(a, b, Some(shape))) => {}
                _ => refuse!(
                    "several <{}> share the uid {}, so a store cannot tell which to change",
                    shape.name,
                    excerpt(id)
                ),
            }
        }
        Ok(())
    }

    /// Compares a child that both sides have, and wraps what differs in that child's handle.
    fn descend(
        &self,
        shape: &Shape,
        old: &Element,
        new: &Element,
        diff: &mut Diff,
    ) -> Result<(), Error> {
        let path = match identity(self.shape, shape, old) {
            Some(id) => format!("{}{}[{id}]/", self.path, shape.name),
            None => format!("{}{}/", self.path, shape.name),
        };
        let mut inner = Level { shape, path: &path, stored: old, growing: &[] }.compare(new)?;
        let handle = self.handle(shape, old);
        let (mut changed, mut emptied) = (handle.clone(), handle.clone());
        let is_stored = |attribute: &Attribute| {
            let (name, value) = (attribute.name.local(), &attribute.value);
            let is_boolean =
                shape.attributes.iter().any(|a| a.name == name && a.content == Content::Boolean);
            old.attributes.contains(attribute)
                || (is_boolean
                    && old
                        .attribute(name)
                        .is_some_and(|old| same_value(old, value, Content::Boolean)))
        };
        for attribute in new.attributes.iter().filter(|attribute| !is_stored(attribute)) {
            let is_new = !old.attributes.iter().any(|a| a.name == attribute.name);
            inner.changes.push(Difference {
                path: format!("{path}@{}", attribute.name),
                is_new,
                is_cosmetic: false,
            });
            changed.set_named_attribute(attribute.name.clone(), &attribute.value);
        }
        for gone in old
            .attributes
            .iter()
            .filter(|a| !a.name.is("", "uid") && !new.attributes.iter().any(|b| a.name == b.name))
        {
            inner
                .removals
                .push(Removal { path: format!("{path}@{}", gone.name), is_required: false });
            emptied.set_named_attribute(gone.name.clone(), "");
        }
        let filled = |handle: Element, children: Vec<Element>| {
            let mut element = handle.with_children(children);
            shape.sort(&mut element);
            element
        };
        if !inner.changes.is_empty() {
            diff.update.push(filled(changed, inner.update));
        }
        if !inner.removals.is_empty() {
            if handle.attributes.is_empty() && handle.nodes.is_empty() {
                // A container that holds only empty elements is itself empty, and a store may remove
                // all of it. A sibling that stays prevents that.
                let stays = |child: &&Element| {
                    !is_maintained(shape.name, child.local())
                        && new.elements().any(|n| n.name == child.name)
                };
                let anchor =
                    old.elements().filter(stays).min_by_key(|child| child.elements().count());
                let untouched =
                    anchor.filter(|anchor| !inner.emptying.iter().any(|e| e.name == anchor.name));
                inner.emptying.extend(
                    old.elements()
                        .filter(|child| untouched.is_some_and(|a| a.name == child.name))
                        .cloned(),
                );
            }
            diff.emptying.push(filled(emptied, inner.emptying));
        }
        // In a delete, a mnemonic means the whole curve; so a curve is named by its uid or not at all.
        let nameable = !is_curve(self.shape, shape) || old.attribute("uid").is_some();
        if !inner.deleting.is_empty() && nameable {
            diff.deleting.push(filled(handle.shell(), inner.deleting));
        }
        diff.changes.append(&mut inner.changes);
        diff.removals.append(&mut inner.removals);
        Ok(())
    }

    /// The least that tells a store which of its elements is meant.
    fn handle(&self, shape: &Shape, stored: &Element) -> Element {
        let mut handle = Element::named(stored.name.clone());
        if let Some(uid) = stored.attribute("uid") {
            handle.set_attribute("uid", uid);
        }
        handle.with_children(
            stored.child("mnemonic").filter(|_| is_curve(self.shape, shape)).cloned(),
        )
    }
}

/// An item of a delete template. It gets an end tag, because one known store takes a self-closing
/// child as an order to delete the whole object.
fn deletion(element: Element, uid: Option<&str>) -> Element {
    uid.into_iter().fold(element.with_text(""), |element, uid| element.with_attribute("uid", uid))
}

/// WITSML 1.4.1 deletes an element that holds others by its uid, or else by naming them all. `None` if
/// one of them is mandatory, and so cannot be named.
fn deletion_by_leaves(stored: &Element, shape: &Shape) -> Option<Element> {
    let (empty, uid) = (Element::named(stored.name.clone()), stored.attribute("uid"));
    if shape.content != Content::Elements || shape.recurring || uid.is_some() {
        return Some(deletion(empty, uid));
    }
    let leaves = stored.elements().map(|child| {
        deletion_by_leaves(child, shape.of(stored, child).filter(|inner| !inner.required)?)
    });
    let mut leaves: Vec<Element> = leaves.collect::<Option<_>>()?;
    leaves.dedup();
    Some(empty.with_children(leaves))
}

/// WITSML 1.4.1 merges a value down to its attributes, so one that `new` lacks has to be removed.
fn remove_attributes(path: &str, old: &Element, new: &Element, diff: &mut Diff) {
    let is_gone = |own: &&Attribute| {
        !matches!(own.name.local(), "uid" | "uom")
            && new.attributes.iter().all(|kept| kept.name != own.name)
    };
    let (mut emptied, mut deleted) =
        (old.clone(), deletion(Element::named(old.name.clone()), old.attribute("uid")));
    for gone in old.attributes.iter().filter(is_gone) {
        diff.removals.push(Removal { path: format!("{path}/@{}", gone.name), is_required: false });
        emptied.set_named_attribute(gone.name.clone(), "");
        deleted.set_named_attribute(gone.name.clone(), "");
    }
    if emptied != *old {
        diff.emptying.push(emptied);
        diff.deleting.push(deleted);
    }
}

fn sendable(item: &Element) -> Element {
    let mut copy = item.clone();
    drop_extents(&mut copy);
    copy
}

type Pair<'a, K> = (K, Vec<&'a Element>, Vec<&'a Element>);

fn pair_by_name<'a>(stored: &'a Element, wanted: &'a Element) -> Vec<Pair<'a, &'a Name>> {
    let (old, new): (Vec<&Element>, Vec<&Element>) =
        (stored.elements().collect(), wanted.elements().collect());
    pair_by(&old, &new, |item| &item.name)
}

/// Groups both sides by `key`, in the wanted order.
fn pair_by<'a, K: Copy + Eq + std::hash::Hash>(
    old: &[&'a Element],
    new: &[&'a Element],
    key: impl Fn(&'a Element) -> K,
) -> Vec<Pair<'a, K>> {
    let group = |items: &[&'a Element]| {
        let mut groups: HashMap<K, Vec<&Element>> = HashMap::new();
        items.iter().for_each(|item| groups.entry(key(item)).or_default().push(item));
        groups
    };
    let (mut olds, mut news, mut seen) = (group(old), group(new), HashSet::new());
    let keys = new.iter().chain(old).map(|item| key(item)).filter(|key| seen.insert(*key));
    keys.map(|key| {
        (key, olds.remove(&key).unwrap_or_default(), news.remove(&key).unwrap_or_default())
    })
    .collect()
}

/// Whether two elements are the same but for layout.
fn same(a: &Element, b: &Element, shape: Option<&Shape>) -> bool {
    let text = |element: &Element| -> Vec<String> {
        let texts = element.nodes.iter().filter_map(|node| match node {
            Node::Text(text) if !text.trim_ascii().is_empty() => {
                Some(shape.map_or(text.as_str(), |shape| without_layout(text, shape.content)))
            }
            _ => None,
        });
        texts.map(str::to_owned).collect()
    };
    // JSON has one spelling of each, and a document that went through it must be no change.
    let is_boolean = shape.is_some_and(|shape| shape.content == Content::Boolean);
    a.name == b.name
        && same_attributes(a, b)
        && (text(a) == text(b) || (is_boolean && equivalent(a, b, shape)))
        && a.elements().count() == b.elements().count()
        && a.elements()
            .zip(b.elements())
            .all(|(x, y)| same(x, y, shape.and_then(|shape| shape.of(a, x))))
}

fn same_attributes(a: &Element, b: &Element) -> bool {
    // An indexCurve's column belongs to one document.
    let counted = |element: &Element| {
        element
            .attributes
            .iter()
            .filter(|a| !a.name.is("", COLUMN_NUMBER))
            .cloned()
            .collect::<Vec<_>>()
    };
    let (a, b) = (counted(a), counted(b));
    a.len() == b.len() && a.iter().all(|attribute| b.contains(attribute))
}

fn equivalent(a: &Element, b: &Element, shape: Option<&Shape>) -> bool {
    let (x, y) = (a.text().trim_ascii(), b.text().trim_ascii());
    same_attributes(a, b) && shape.is_some_and(|shape| same_value(x, y, shape.content))
}

/// Whether two texts spell one value of this type.
pub(crate) fn same_value(x: &str, y: &str, content: Content) -> bool {
    match content {
        Content::Number | Content::Integer => same_number(x, y),
        Content::Text => x == y,
        Content::Timestamp => parse_instant(x).is_some_and(|x| parse_instant(y) == Some(x)),
        Content::Boolean => {
            matches!([x, y], ["1" | "true", "1" | "true"] | ["0" | "false", "0" | "false"])
        }
        _ => false,
    }
}

#[cfg(test)]
mod tests;
