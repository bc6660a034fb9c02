//! A change to a fragment as an edit of the stored object.

use std::sync::{Arc, OnceLock};

use wellgate_door::{Context, require_removable};
use wellgate_resource::{Conditions, Detail, Error, ErrorKind, PartEdit, invalid};
use wellgate_witsml::{Address, Content, Object, Shape, dialect, is_blank, only_one};
use wellgate_xml::Element;

use crate::{
    expression::{Expression, Leaf},
    failure::{Failure, FragmentFault},
    fragment::{self, Item, Mode, Refusal},
    reach::{Reach, names_the_whole},
    request::Selector,
};

/// Puts, deletes or creates a fragment, as one edit.
pub(crate) async fn edit(
    context: &Context,
    address: Address,
    selector: Selector,
    mode: Mode,
    value: Vec<Item>,
    conditions: Conditions,
) -> Result<(), Failure> {
    let expression = &selector.expression;
    let reach = Reach::of(address.kind(), expression).map_err(|cause| selector.useless(&cause))?;
    check_value(&reach, &expression.leaf, mode, &value, context.schema.namespace())?;
    let brings_rows = value
        .iter()
        .any(|item| matches!(item, Item::Element(element) if dialect::is_table(element)));
    let detail = if brings_rows { Detail::Everything } else { reach.detail };

    let edited = selector.clone();
    let useless: Arc<OnceLock<&'static str>> = Arc::default();
    let noted = Arc::clone(&useless);
    let change = move |object: Object| {
        if replaces_the_whole(&edited.expression, mode) {
            return replacement(&object, value);
        }
        let (kind, mut document) = (object.kind, object.into_document());
        fragment::change(&mut document, &edited.expression, edited.matches, mode, value).map_err(
            |refusal| match refusal {
                Refusal::Expression(cause) => {
                    Error::caused_by(ErrorKind::Invalid, noted.get_or_init(|| cause))
                }
                Refusal::Value(cause) => invalid(format!("The Value cannot be used: {cause}.")),
            },
        )?;
        Ok(Object { kind, element: only_one(Object::elements_in(kind, document)?)? })
    };
    let mut edit = PartEdit::new(detail, Box::new(change));
    edit.is_by_position = true;
    match (context.session.edit_part(address, edit, conditions).await, useless.get()) {
        (Ok(_), _) => Ok(()),
        (Err(_), Some(cause)) => Err(selector.useless(cause)),
        (Err(error), None) => Err(error.into()),
    }
}

fn replaces_the_whole(expression: &Expression, mode: Mode) -> bool {
    let mut steps = expression.root.iter().chain(&expression.steps);
    names_the_whole(expression)
        && steps.all(|step| step.position.is_none_or(|position| position.get() == 1))
        && matches!(mode, Mode::Replace | Mode::ReplaceOrAdd)
}

/// The object in a Value that stands for all of `stored`.
fn replacement(stored: &Object, value: Vec<Item>) -> Result<Object, Error> {
    let Ok([Item::Element(document)]) = <[Item; 1]>::try_from(value) else {
        return Err(invalid("The Value must be one element."));
    };
    let kind = stored.kind;
    let mut element = only_one(Object::elements_in(kind, document)?)?;
    for (name, uid) in kind.identifiers().zip(stored.address()?.uids()) {
        if element.attribute(name).is_none_or(str::is_empty) {
            element.set_attribute(name, uid);
        }
    }
    // It could be a header that is meant to leave them alone, as it would in a whole Put.
    let has_grown = |object: &Element| {
        object.elements().any(|child| kind.growth().elements().contains(&child.local()))
    };
    if has_grown(&stored.element) && !has_grown(&element) {
        return Err(invalid(format!(
            "The Value lacks the stored {}. To keep them, Put the {kind} without a Dialect. To remove them, Delete them.",
            kind.growth().elements().join(" and ")
        )));
    }
    Ok(Object { kind, element })
}

/// Refuses what could not be stored there, whatever the object holds.
fn check_value(
    reach: &Reach,
    leaf: &Leaf,
    mode: Mode,
    value: &[Item],
    namespace: &str,
) -> Result<(), Failure> {
    let is_insert = matches!(mode, Mode::InsertBefore | Mode::InsertAfter);
    if let Some(name) = reach.maintained(leaf).filter(|_| !is_insert) {
        let cause = format!("The store maintains {name}, so it cannot be changed.");
        return Err(Failure::Fragment(FragmentFault::ReadOnly, cause));
    }
    let holder = if mode == Mode::Add { reach.target() } else { reach.parent() };
    require_known(holder, value, namespace)?;
    let Some(target) = reach.target() else { return Ok(()) };
    let adds = is_insert || matches!(mode, Mode::Add | Mode::Create);
    let is_free = mode == Mode::Add && target.content == Content::Any;
    if adds && !is_free && (value.is_empty() || value.iter().any(is_empty)) {
        return Err(invalid(
            "The Value is empty, and a store keeps no empty element or attribute.",
        )
        .into());
    }
    if !adds && value.iter().all(is_empty) {
        match (leaf, reach.parent()) {
            (Leaf::Attribute(name), _) if name.namespace().is_empty() => {
                require_removable(target.name, name.local())?
            }
            (Leaf::Element, Some(parent)) => require_removable(parent.name, target.name)?,
            _ => {}
        }
    }
    Ok(())
}

fn is_empty(item: &Item) -> bool {
    match item {
        Item::Element(element) => {
            is_blank(element) && (element.local() != "customData" || element.nodes.is_empty())
        }
        Item::Attribute(_, text) | Item::Text(text) => text.trim_ascii().is_empty(),
    }
}

/// Refuses a misspelt element, which a store would ignore after removing the one that it replaces.
fn require_known(holder: Option<&Shape>, value: &[Item], namespace: &str) -> Result<(), Error> {
    let Some(holder) = holder.filter(|holder| holder.content == Content::Elements) else {
        return Ok(());
    };
    for item in value {
        if let Item::Element(element) = item
            && ["", namespace].contains(&element.name.namespace())
            && holder.child(element.local()).is_none()
        {
            return Err(invalid(format!("<{}> has no child <{}>.", holder.name, element.name)));
        }
    }
    Ok(())
}
