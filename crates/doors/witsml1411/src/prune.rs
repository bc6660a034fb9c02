//! Removes from a stored element what the template of a delete names.

use wellgate_witsml::{Content, Shape, excerpt};
use wellgate_xml::Element;

use crate::{
    checks::{same_name, uid_of},
    code::{Code, Result},
    merge::is_mandatory,
};

/// Refuses a template that asks for what cannot be deleted, whatever is stored.
pub(crate) fn check(template: &Element, shape: &Shape) -> Result<()> {
    for item in template.elements() {
        let Some(inner) = shape.of(template, item) else {
            return Err(Code::Invalid
                .because(format!("<{}> has no <{}> in WITSML 1.4.1.1.", shape.name, item.name)));
        };
        let (name, is_leaf) = (inner.name, item.elements().next().is_none());
        let refusal = match item.attribute("uid") {
            Some(_) if uid_of(item).is_none() => Code::EmptyUid.because(format!("A <{name}> has an empty uid.")),
            None if inner.recurring && inner.has_attribute("uid") => Code::DeletedWithoutUid.because(format!("A <{name}> has no uid.")),
            _ if item.attribute("uom") == Some("") => Code::EmptyUnit.because(format!("The uom of <{name}> cannot be deleted.")),
            _ if item.has_text() => Code::Invalid.because(format!(
                "<{name}> has the value {}. A delete takes only empty elements, uids, mnemonics and ranges.",
                excerpt(item.text())
            )),
            _ if !is_leaf => {
                check(item, inner)?;
                continue;
            }
            _ if let Some(attribute) = emptied(item).find(|name| inner.attributes.iter().any(|own| own.name == *name && own.required)) => {
                Code::DeletesMandatory.because(format!("A <{name}> must keep its {attribute}."))
            }
            _ if emptied(item).next().is_some() => continue,
            _ if inner.content == Content::Elements && !inner.recurring => {
                Code::EmptyContainer.because(format!("Name the items of <{name}> that are to go."))
            }
            _ if is_mandatory(shape, inner) && !inner.recurring => {
                Code::DeletesMandatory.because(format!("A <{}> must keep its <{name}>.", shape.name))
            }
            _ => continue,
        };
        return Err(refusal);
    }
    Ok(())
}

/// Each empty leaf of `template` goes: an attribute, an element, or the item of a list that has its uid.
pub(crate) fn prune(stored: &mut Element, template: &Element) {
    for item in template.elements() {
        let is_named = |child: &Element| {
            child.name == item.name
                && uid_of(item)
                    .is_none_or(|uid| uid_of(child).is_some_and(|own| same_name(own, uid)))
        };
        if item.elements().next().is_none() && emptied(item).next().is_none() {
            stored.retain(|child| !is_named(child));
            continue;
        }
        for child in stored.elements_mut().filter(|child| is_named(child)) {
            child
                .attributes
                .retain(|attribute| !emptied(item).any(|name| attribute.name.is("", name)));
            prune(child, item);
        }
    }
}

/// The attributes that an item of the template names without a value.
fn emptied(item: &Element) -> impl Iterator<Item = &str> {
    item.attributes
        .iter()
        .filter(|attribute| attribute.value.is_empty())
        .map(|attribute| attribute.name.local())
}
