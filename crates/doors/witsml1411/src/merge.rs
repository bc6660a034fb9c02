//! Merges the items of an update into a stored element, down to single attributes.

use wellgate_witsml::{Content, Shape, is_blank};
use wellgate_xml::{Element, Name};

use crate::{
    checks::{same_name, uid_of},
    code::{Code, Result},
};

/// An empty element removes the stored one. A list without uids is replaced as a whole.
pub(crate) fn merge(stored: &mut Element, mut sent: Element, shape: &Shape) -> Result<()> {
    for attribute in std::mem::take(&mut sent.attributes) {
        let name = attribute.name.local();
        if name.starts_with("uid") && stored.attribute(name).is_some() {
            continue;
        }
        if attribute.value.is_empty() {
            stored.attributes.retain(|kept| kept.name != attribute.name);
        } else {
            stored.set_named_attribute(attribute.name, attribute.value);
        }
    }
    if shape.content != Content::Elements {
        if sent.has_text() || sent.elements().next().is_some() {
            stored.nodes = sent.nodes;
        }
        return Ok(());
    }

    let mut replaced: Vec<Name> = Vec::new();
    for item in sent.into_elements() {
        let inner = shape.of(stored, &item);
        if inner.is_none_or(|inner| inner.recurring && uid_of(&item).is_none()) {
            if !replaced.contains(&item.name) {
                stored.retain(|child| child.name != item.name);
                replaced.push(item.name.clone());
            }
            if !is_blank(&item) {
                stored.push(item);
            }
        } else if let Some(inner) = inner {
            merge_child(stored, item, shape, inner)?;
        }
    }
    shape.sort(stored);
    Ok(())
}

/// Whether the object could not do without this child.
pub(crate) fn is_mandatory(parent: &Shape, child: &Shape) -> bool {
    child.required || (parent.name, child.name) == ("well", "timeZone")
}

fn merge_child(stored: &mut Element, item: Element, shape: &Shape, inner: &Shape) -> Result<()> {
    let is_same = |child: &&mut Element| {
        !inner.recurring
            || uid_of(child).zip(uid_of(&item)).is_some_and(|(own, sent)| same_name(own, sent))
    };
    // `<md uom=""/>` is empty too, but `<md datum=""/>` names only the attribute.
    let is_empty = is_blank(&item)
        && item.elements().next().is_none()
        && item.attributes.iter().all(|attribute| attribute.name.local() == "uom");
    let twin = stored.children_mut(inner.name).find(is_same);
    match twin {
        Some(twin)
            if uid_of(twin).zip(uid_of(&item)).is_some_and(|(own, sent)| !same_name(own, sent)) =>
        {
            Err(Code::CannotHold.because(format!(
                "In the store's version, a <{}> has only one <{}>.",
                shape.name, inner.name
            )))
        }
        Some(_) if is_empty && is_mandatory(shape, inner) => Err(Code::LosesMandatory
            .because(format!("A <{}> must keep its <{}>.", shape.name, inner.name))),
        Some(_) if is_empty => {
            stored.take(inner.name);
            Ok(())
        }
        Some(twin) => merge(twin, item, inner),
        None => {
            require_whole(&item, inner)?;
            stored.push(item);
            Ok(())
        }
    }
}

/// Refuses a new item that is empty anywhere, or lacks what it must have.
fn require_whole(item: &Element, shape: &Shape) -> Result<()> {
    if !item.has_text() && item.elements().next().is_none() {
        return Err(Code::NewAndEmpty.because(format!("<{}> is new, and empty.", shape.name)));
    }
    if let Some(inner) =
        shape.children.iter().find(|inner| inner.required && item.child(inner.name).is_none())
    {
        return Err(
            Code::LosesMandatory.because(format!("A new <{}> needs <{}>.", shape.name, inner.name))
        );
    }
    item.elements().try_for_each(|child| {
        shape.of(item, child).map_or(Ok(()), |inner| require_whole(child, inner))
    })
}
