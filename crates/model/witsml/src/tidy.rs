//! Brings an element into the one form that the rest of the code expects. Only layout changes:
//! no value does, and nothing inside `customData` or a vendor's element is touched.

use wellgate_xml::{Element, Name, Node, is_xml_char, is_xml_text};

use crate::{Content, Error, Shape, dialect::ROW, dialect::TABLE, error::refuse};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    Client,
    Store,
}

/// Whether an element holds no value, in its text, its attributes or its descendants.
pub fn is_blank(element: &Element) -> bool {
    !element.has_text()
        && element.attributes.iter().all(|a| a.value.is_empty())
        && element.elements().all(is_blank)
}

/// Treats a root with no namespace as if it had declared `namespace` as the default.
pub(crate) fn adopt_namespace(root: &mut Element, namespace: &str) {
    if root.name.namespace().is_empty() {
        root.name = Name::new(namespace, root.local());
        root.elements_mut().for_each(|child| adopt_namespace(child, namespace));
    }
}

pub(crate) fn tidy(element: &mut Element, shape: &Shape, source: Source) {
    if !element.name.prefix().is_empty() {
        element.name = Name::new(element.name.namespace(), element.local());
    }
    element.attributes.retain(|a| !a.value.is_empty() || !shape.has_attribute(a.name.local()));
    match shape.content {
        Content::Elements => tidy_children(element, shape, source),
        Content::Any => drop_layout(element),
        Content::Verbatim => {}
        _ if source == Source::Store => {}
        content => trim(element, content),
    }
}

fn tidy_children(element: &mut Element, shape: &Shape, source: Source) {
    drop_layout(element);
    let own = element.name.clone();
    element.nodes.retain_mut(|node| {
        let Node::Element(child) = node else { return true };
        let Some(inner) = shape.child(child.local()) else { return true };
        adopt_namespace(child, own.namespace());
        if child.name.namespace() != own.namespace() {
            return true;
        }
        tidy(child, inner, source);
        // From a client, an empty table means no rows, and an empty row is a mistake to report.
        let meant = source == Source::Client && matches!(inner.name, TABLE | ROW);
        meant
            || !child.attributes.is_empty()
            || child.has_text()
            || child.elements().next().is_some()
    });
    if source == Source::Client {
        shape.sort(element);
    }
}

fn drop_layout(element: &mut Element) {
    if !element.has_text() {
        element.retain_elements();
    }
}

fn trim(element: &mut Element, content: Content) {
    if let [Node::Text(text)] = element.nodes.as_mut_slice() {
        *text = without_layout(text, content).to_owned();
    }
}

/// A value without the white space that a pretty-printer puts round it. Plain spaces round text stay.
pub(crate) fn without_layout(text: &str, content: Content) -> &str {
    let trimmed = text.trim_ascii();
    let printed = text.matches('\n').count() > trimmed.matches('\n').count();
    match content {
        Content::Verbatim => text,
        Content::Text if !printed => text,
        _ => trimmed,
    }
}

/// Refuses what could not be stored without choosing which part of it to lose.
pub(crate) fn check_unambiguous(element: &Element, shape: &Shape) -> Result<(), Error> {
    if shape.content == Content::Elements && element.has_text() {
        refuse!("<{}> holds text of its own, where only elements belong", shape.name);
    }
    let mut previous = "";
    for child in element.elements() {
        if shape.content != Content::Elements && shape.content != Content::Any {
            refuse!("<{}> holds <{}>, where only a value belongs", shape.name, child.name);
        }
        if let Some(inner) = shape.of(element, child) {
            if inner.name == previous && !inner.recurring {
                refuse!("<{}> holds more than one <{}>", shape.name, inner.name);
            }
            previous = inner.name;
            check_unambiguous(child, inner)?;
        }
    }
    Ok(())
}

/// Refuses characters that XML cannot hold, which JSON, forms and headers can.
pub(crate) fn check_characters(element: &Element) -> Result<(), Error> {
    let values = element.attributes.iter().map(|a| a.value.as_str()).chain([element.text()]);
    if let Some(c) =
        values.filter(|value| !is_xml_text(value)).flat_map(str::chars).find(|c| !is_xml_char(*c))
    {
        refuse!(
            "<{}> holds the character U+{:04X}, which XML cannot carry",
            element.name,
            u32::from(c)
        );
    }
    element.elements().try_for_each(check_characters)
}
