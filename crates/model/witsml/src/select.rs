//! Matches a template against a stored element.

use wellgate_xml::Element;

use crate::{Content, Shape, parse_instant};

/// What `template` asks for in `source`, or `None` if one of its filters rejects it. Filters are
/// ANDed, and repeats of a recurring element are ORed.
pub fn select(template: &Element, source: &Element, shape: &Shape) -> Option<Element> {
    let mut reply = source.shell();
    for wanted in template
        .attributes
        .iter()
        .filter(|a| is_filter(a.name.local(), &a.value) && shape.has_attribute(a.name.local()))
    {
        if !equal(source.attribute(wanted.name.local())?, &wanted.value) {
            return None;
        }
    }
    // A measure means nothing without its unit, so that is given unasked.
    reply.attributes.retain(|a| {
        a.name.local() == "uom" || template.attributes.iter().any(|asked| asked.name == a.name)
    });
    if shape.content != Content::Elements {
        reply.nodes.clone_from(&source.nodes);
        return (!has_value(template, shape) || accepts(template.text(), source.text(), shape))
            .then_some(reply);
    }
    for inner in &shape.children {
        let patterns: Vec<&Element> = template.children(inner.name).collect();
        let items = source.children(inner.name).filter(|_| !patterns.is_empty());
        let hits: Vec<Element> = items
            .filter_map(|item| patterns.iter().find_map(|pattern| select(pattern, item, inner)))
            .collect();
        if hits.is_empty()
            && !patterns.is_empty()
            && patterns.iter().all(|pattern| filters(pattern, inner))
        {
            return None;
        }
        reply = reply.with_children(
            hits.into_iter().filter(|hit| !hit.nodes.is_empty() || !hit.attributes.is_empty()),
        );
    }
    Some(reply)
}

/// `uom` is a wish for a conversion, which is not granted.
fn is_filter(attribute: &str, value: &str) -> bool {
    attribute != "uom" && !value.is_empty()
}

fn filters(pattern: &Element, shape: &Shape) -> bool {
    has_value(pattern, shape)
        || pattern.attributes.iter().any(|a| is_filter(a.name.local(), &a.value))
        || pattern.elements().any(|child| filters(child, shape.of(pattern, child).unwrap_or(shape)))
}

/// Text where elements belong, or beside them, is no value.
fn has_value(pattern: &Element, shape: &Shape) -> bool {
    shape.content != Content::Elements && pattern.has_text() && pattern.elements().next().is_none()
}

fn accepts(wanted: &str, stored: &str, shape: &Shape) -> bool {
    let instants = || parse_instant(wanted).zip(parse_instant(stored));
    match shape.content {
        Content::Timestamp
            if matches!(shape.name, "dTimCreation" | "dTimLastChange" | "dTimChange") =>
        {
            instants().is_some_and(|(since, at)| at > since)
        }
        Content::Timestamp => instants().is_some_and(|(a, b)| a == b),
        Content::Number | Content::Integer => {
            wanted.trim().parse::<f64>().is_ok_and(|number| stored.trim().parse() == Ok(number))
        }
        Content::Boolean => is_true(wanted) == is_true(stored),
        _ => equal(wanted, stored),
    }
}

fn equal(a: &str, b: &str) -> bool {
    a.trim().to_lowercase() == b.trim().to_lowercase()
}

fn is_true(text: &str) -> bool {
    equal(text, "true") || equal(text, "1")
}
