//! An object as JSON, shaped by the schema table.
//!
//! What the schema does not describe stays XML: `customData` is a string of it, and a vendor's
//! elements and attributes are in the members `$xml` and `$attributes`.

mod read;

pub use read::{element_from_json, from_json};
use wellgate_witsml::{Content, Object, Shape};
use wellgate_xml::{Element, Node, escape_text};

use crate::{Json, number::Spelling};

/// The member for the value of an element that may have attributes.
pub const VALUE: &str = "value";

/// The member for a vendor's elements.
pub const OTHER_NODES: &str = "$xml";

/// The member for a vendor's attributes.
pub const OTHER_ATTRIBUTES: &str = "$attributes";

type Typing = fn(&str, Content) -> Json;

/// The JSON for an object.
pub fn to_json(object: &Object) -> Json {
    element_to_json(&object.element, object.kind.shape())
}

/// As [`to_json`], but every value is a string, spelled just as in the XML.
pub fn to_untyped_json(object: &Object) -> Json {
    convert(&object.element, object.kind.shape(), |text, _| text.into())
}

/// A value as its type has it. One that JSON could not hold digit for digit stays a string.
pub fn typed(text: &str, content: Content) -> Json {
    match (content, text.trim_ascii()) {
        (Content::Number | Content::Integer, number)
            if Spelling::of(number).is_some_and(|number| number.is_json()) =>
        {
            Json::Number(number.to_owned())
        }
        (Content::Boolean, "true" | "1") => Json::Bool(true),
        (Content::Boolean, "false" | "0") => Json::Bool(false),
        _ => text.into(),
    }
}

/// The JSON for one element of this shape.
pub fn element_to_json(element: &Element, shape: &Shape) -> Json {
    convert(element, shape, typed)
}

fn convert(element: &Element, shape: &Shape, typed: Typing) -> Json {
    let mut members: Vec<(&str, Json)> = match shape.content {
        Content::Elements => Vec::new(),
        Content::Any => vec![(VALUE, element.nodes.iter().map(markup).collect::<String>().into())],
        _ if element.text().is_empty() && !element.attributes.is_empty() => Vec::new(),
        content => vec![(VALUE, typed(element.text(), content))],
    };
    members.extend(
        shape
            .attributes
            .iter()
            .filter_map(|a| Some((a.name, typed(element.attribute(a.name)?, a.content)))),
    );
    members
        .extend(other_attributes(element, shape).map(|attributes| (OTHER_ATTRIBUTES, attributes)));
    if shape.content != Content::Any {
        add_children(element, shape, typed, &mut members);
    }
    match members.as_mut_slice() {
        [(VALUE, value)] if shape.content != Content::Elements && shape.attributes.is_empty() => {
            std::mem::replace(value, Json::Null)
        }
        _ => Json::object(members),
    }
}

fn add_children<'a>(
    element: &Element,
    shape: &'a Shape,
    typed: Typing,
    members: &mut Vec<(&'a str, Json)>,
) {
    let (mut others, mut after) = (Vec::new(), None);
    let value_nodes = usize::from(shape.content != Content::Elements && !element.text().is_empty());
    for node in element.nodes.iter().skip(value_nodes) {
        let known = match node {
            Node::Element(child) => shape.of(element, child).map(|inner| (child, inner)),
            Node::Text(_) => None,
        };
        let earlier =
            known.and_then(|(_, inner)| members.iter_mut().rfind(|(name, _)| *name == inner.name));
        match (known, earlier) {
            (Some((child, inner)), Some((_, Json::Array(items)))) => {
                items.push(convert(child, inner, typed))
            }
            (Some((child, inner)), None) => {
                let item = convert(child, inner, typed);
                members.push((
                    inner.name,
                    if inner.recurring { Json::Array(vec![item]) } else { item },
                ));
            }
            _ => others
                .push(Json::object([("after", Json::from(after)), ("xml", markup(node).into())])),
        }
        after = known.map(|(_, inner)| inner.name).or(after);
    }
    members.extend((!others.is_empty()).then_some((OTHER_NODES, Json::Array(others))));
}

fn markup(node: &Node) -> String {
    match node {
        Node::Element(element) => element.to_string(),
        Node::Text(text) => {
            let mut escaped = String::new();
            escape_text(text, &mut escaped);
            escaped
        }
    }
}

/// The attributes that the schema does not know, with the declarations of the prefixes in them.
fn other_attributes(element: &Element, shape: &Shape) -> Option<Json> {
    let mut members: Vec<(String, Json)> = Vec::new();
    let others = element
        .attributes
        .iter()
        .filter(|a| !a.name.namespace().is_empty() || !shape.has_attribute(a.name.local()));
    for attribute in others {
        let in_value = attribute
            .value
            .split_once(':')
            .and_then(|(prefix, _)| Some((prefix, element.resolve_prefix(prefix)?)));
        for (prefix, namespace) in
            in_value.into_iter().chain([(attribute.name.prefix(), attribute.name.namespace())])
        {
            let declaration = format!("xmlns:{prefix}");
            if !matches!(prefix, "" | "xml") && members.iter().all(|(name, _)| *name != declaration)
            {
                members.push((declaration, namespace.into()));
            }
        }
        members.push((attribute.name.to_string(), attribute.value.as_str().into()));
    }
    (!members.is_empty()).then_some(Json::Object(members))
}

#[cfg(test)]
mod tests;
