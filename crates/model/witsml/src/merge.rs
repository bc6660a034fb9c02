//! What a store does with an update and with a partial delete: the other side of a diff.

use std::collections::{HashMap, HashSet};

use wellgate_xml::{Element, Name, Node};

use crate::{
    Content, Shape,
    dialect::TABLE,
    growth::{identity, is_curve},
    is_blank,
};

/// Merges an update into `target`. Recurring elements are matched by uid, or else replaced as a
/// whole list; an empty element or attribute removes what it names.
pub fn merge(target: &mut Element, sent: Element, shape: &Shape) {
    for attribute in &sent.attributes {
        if !attribute.value.is_empty() {
            target.set_named_attribute(attribute.name.clone(), &attribute.value);
        } else if !attribute.name.local().starts_with("uid") {
            target.attributes.retain(|kept| kept.name != attribute.name);
        }
    }
    // The lists that are replaced whole, which is done at the end in one pass.
    let (mut replaced, mut replacements) = (HashSet::new(), Vec::new());
    for (name, items) in by_name(sent) {
        let known =
            shape.child(name.local()).filter(|_| name.namespace() == target.name.namespace());
        match known {
            Some(inner) if items.iter().all(|item| identity(shape, inner, item).is_some()) => {
                merge_list(target, items, shape, inner)
            }
            Some(inner)
                if inner.content == Content::Elements
                    && !inner.recurring
                    && items
                        .iter()
                        .any(|item| item.elements().next().is_some() || !is_blank(item)) =>
            {
                if target.child(inner.name).is_none() {
                    target.push(Element::named(name));
                }
                if let Some(child) = target.child_mut(inner.name) {
                    items.into_iter().for_each(|item| merge(child, item, inner));
                }
            }
            _ => {
                replaced.insert(name);
                let kept = items
                    .into_iter()
                    .filter(|item| !is_blank(item) || item.elements().next().is_some());
                replacements.extend(kept.map(Node::Element));
            }
        }
    }
    target.retain(|child| !replaced.contains(&child.name));
    target.nodes.append(&mut replacements);
    shape.sort(target);
}

fn merge_list(target: &mut Element, items: Vec<Element>, shape: &Shape, inner: &Shape) {
    let mut list = target.take(inner.name);
    let id = |item: &Element| identity(shape, inner, item).map(str::to_owned);
    let mut positions: HashMap<Option<String>, usize> =
        list.iter().enumerate().rev().map(|(at, item)| (id(item), at)).collect();
    for item in items {
        let at = *positions.entry(id(&item)).or_insert(list.len());
        match list.get_mut(at) {
            Some(stored) if inner.content != Content::Elements => *stored = item,
            Some(stored) => merge(stored, item, inner),
            None => list.push(item),
        }
    }
    target.nodes.extend(list.into_iter().map(Node::Element));
}

fn by_name(element: Element) -> Vec<(Name, Vec<Element>)> {
    let mut groups: Vec<(Name, Vec<Element>)> = Vec::new();
    let mut positions: HashMap<Name, usize> = HashMap::new();
    for child in element.into_elements() {
        let position = *positions.entry(child.name.clone()).or_insert(groups.len());
        match groups.get_mut(position) {
            Some((_, items)) => items.push(child),
            None => groups.push((child.name.clone(), vec![child])),
        }
    }
    groups
}

/// Removes from `target` what a delete template names: each empty element in it, found by its uid
/// where it has one, and each curve whose mnemonic it gives.
pub fn prune(target: &mut Element, template: &Element, shape: &Shape) {
    let key = |item: &'_ Element, by_mnemonic: bool| -> (Name, bool, Option<String>) {
        let is_list = shape.of(template, item).is_some_and(|inner| inner.recurring);
        let id = if by_mnemonic {
            item.value("mnemonic")
        } else {
            item.attribute("uid").filter(|_| is_list)
        };
        (item.name.clone(), by_mnemonic, id.map(str::to_owned))
    };
    let names_curve = |item: &Element| {
        shape.of(template, item).is_some_and(|inner| is_curve(shape, inner))
            && item.value("mnemonic").is_some()
    };
    let named: HashMap<_, &Element> = template
        .elements()
        .filter(|item| !item.has_text())
        .map(|item| (key(item, names_curve(item)), item))
        .collect();
    target.nodes.retain_mut(|node| {
        let Node::Element(child) = node else { return true };
        let inner = shape.of(template, child).filter(|inner| inner.content == Content::Elements);
        match (named.get(&key(child, false)), inner) {
            _ if named.contains_key(&key(child, true)) => false,
            (Some(item), Some(inner)) if item.elements().next().is_some() => {
                prune(child, item, inner);
                true
            }
            (item, _) => item.is_none(),
        }
    });
}

/// Copies into `target` the elements and attributes of `source` that the schema does not know.
pub fn graft_vendor_content(target: &mut Element, source: &Element, shape: &Shape) {
    for attribute in source.attributes.iter().filter(|a| !shape.has_attribute(a.name.local())) {
        target.set_named_attribute(attribute.name.clone(), &attribute.value);
    }
    if shape.content != Content::Elements {
        return;
    }
    for inner in shape.children.iter().filter(|inner| inner.name != TABLE) {
        let twins: HashMap<_, _> =
            source.children(inner.name).map(|item| (identity(shape, inner, item), item)).collect();
        for item in target.children_mut(inner.name) {
            let id = identity(shape, inner, item);
            if let Some(twin) = twins.get(&id).copied().filter(|_| id.is_some() || !inner.recurring)
            {
                graft_vendor_content(item, twin, inner);
            }
        }
    }
    let vendor = || source.elements().filter(|child| shape.of(source, child).is_none());
    let names: HashSet<(&str, &str)> =
        vendor().map(|child| (child.name.namespace(), child.local())).collect();
    target.retain(|child| !names.contains(&(child.name.namespace(), child.local())));
    target.nodes.extend(vendor().cloned().map(Node::Element));
}
