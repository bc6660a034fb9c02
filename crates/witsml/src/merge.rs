//! What a store does with an update and with a partial delete: the other side of a diff.

use std::collections::HashMap;

use wellgate_xml::{Element, Name, Node};

use crate::{
    Content, Shape,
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
                target.retain(|child| child.name != name);
                let kept = items
                    .into_iter()
                    .filter(|item| !is_blank(item) || item.elements().next().is_some());
                target.nodes.extend(kept.map(Node::Element));
            }
        }
    }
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
            Some(stored) => merge(stored, item, inner),
            None => list.push(item),
        }
    }
    target.nodes.extend(list.into_iter().map(Node::Element));
}

fn by_name(element: Element) -> Vec<(Name, Vec<Element>)> {
    let mut groups: Vec<(Name, Vec<Element>)> = Vec::new();
    for child in element.into_elements() {
        match groups.iter_mut().rfind(|(name, _)| *name == child.name) {
            Some((_, items)) => items.push(child),
            None => groups.push((child.name.clone(), vec![child])),
        }
    }
    groups
}

/// Removes from `target` what a delete template names: each empty element in it, found by its uid
/// where it has one, and each curve whose mnemonic it gives.
pub fn prune(target: &mut Element, template: &Element, shape: &Shape) {
    for item in template.elements().filter(|item| !item.has_text()) {
        let inner = shape.of(template, item).filter(|inner| inner.content == Content::Elements);
        let mnemonic =
            item.value("mnemonic").filter(|_| inner.is_some_and(|inner| is_curve(shape, inner)));
        let meant = |child: &Element| {
            child.name == item.name
                && match mnemonic {
                    Some(mnemonic) => child.value("mnemonic") == Some(mnemonic),
                    None if inner.is_some_and(|inner| inner.recurring) => {
                        child.attribute("uid") == item.attribute("uid")
                    }
                    None => true,
                }
        };
        match inner.filter(|_| mnemonic.is_none() && item.elements().next().is_some()) {
            Some(inner) => target
                .elements_mut()
                .filter(|child| meant(child))
                .for_each(|child| prune(child, item, inner)),
            None => target.retain(|child| !meant(child)),
        }
    }
}

/// Copies into `target` the elements and attributes of `source` that the schema does not know.
pub fn graft_vendor_content(target: &mut Element, source: &Element, shape: &Shape) {
    for attribute in source.attributes.iter().filter(|a| !shape.has_attribute(a.name.local())) {
        target.set_named_attribute(attribute.name.clone(), &attribute.value);
    }
    if shape.content != Content::Elements {
        return;
    }
    for inner in shape.children.iter().filter(|inner| inner.name != "logData") {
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
    target.retain(|child| !vendor().any(|theirs| theirs.name == child.name));
    target.nodes.extend(vendor().cloned().map(Node::Element));
}
