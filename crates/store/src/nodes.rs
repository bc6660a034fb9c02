//! Ranges in trajectories and mud logs.

use wellgate_witsml::{NodeType, Object, Unit};
use wellgate_xml::Element;

use crate::{
    budget::Budget,
    refusal::{Code, Refusal},
};

/// The least and the greatest depth that a call gives, and their unit.
#[derive(Clone, Copy)]
pub(crate) struct Depths<'a> {
    ends: [f64; 2],
    unit: Option<&'a str>,
}

/// The depths that an update or a delete gives. In a query a unit is only a wish; here, one that
/// differs from the stored one would hit the wrong nodes.
pub(crate) fn range_to_change<'a>(
    element: &'a Element,
    stored: &Element,
    range: [&str; 2],
) -> Result<Option<Depths<'a>>, Refusal> {
    for name in range {
        require_unit(element.child(name), stored.child(name).and_then(|end| end.attribute("uom")))?;
    }
    range_in(element, range)
}

fn range_in<'a>(element: &'a Element, range: [&str; 2]) -> Result<Option<Depths<'a>>, Refusal> {
    let [low, high] = range.map(|name| {
        let parse = |text: &str| {
            text.parse::<f64>()
                .map_err(|_| Code::Unmappable.because(format!("<{name}> is not a number")))
        };
        element.value(name).map(parse).transpose()
    });
    let ends = match (low?, high?) {
        (None, None) => return Ok(None),
        (low, high) => [low.unwrap_or(f64::NEG_INFINITY), high.unwrap_or(f64::INFINITY)],
    };
    let mut units = range.iter().filter_map(|name| element.child(name)?.attribute("uom"));
    Ok(Some(Depths { ends, unit: units.find(|unit| !unit.is_empty()) }))
}

/// Refuses an end of a range in another unit than the stored one, since nothing is converted.
pub(crate) fn require_unit(end: Option<&Element>, stored: Option<&str>) -> Result<(), Refusal> {
    let given = end
        .filter(|end| end.has_text())
        .and_then(|end| end.attribute("uom"))
        .filter(|unit| !unit.is_empty());
    match given.zip(stored) {
        Some((given, stored)) if given != stored => {
            Err(Code::Unmappable.because(format!("the range must be in {stored:?}, not {given:?}")))
        }
        _ => Ok(()),
    }
}

/// Whether `child` is a growing node, and if so whether it lies wholly inside the range.
pub(crate) fn is_inside(
    child: &Element,
    types: &[NodeType],
    Depths { ends: [low, high], unit }: Depths<'_>,
) -> Option<bool> {
    let of = types.iter().find(|of| of.name == child.local())?;
    Some(of.span_in(child, unit).is_some_and(|(top, bottom)| low <= top && bottom <= high))
}

/// Narrows an object to the nodes that a template asks for. Over the budget, the shallowest stay.
pub(crate) fn view(
    object: &mut Object,
    template: &Element,
    range: [&'static str; 2],
    types: &[NodeType],
    budget: &mut Budget,
) -> Result<(), Refusal> {
    let asked: Vec<NodeType> =
        types.iter().filter(|of| template.child(of.name).is_some()).copied().collect();
    if let Some(depths) = range_in(template, range)? {
        object.element.retain(|child| is_inside(child, types, depths) != Some(false));
    }
    for of in &asked {
        let mut nodes = object.element.take(of.name);
        let uids: Vec<&str> = template
            .children(of.name)
            .map(|pattern| pattern.attribute("uid").unwrap_or_default())
            .collect();
        nodes.retain(|node| {
            uids.iter().any(|uid| {
                uid.is_empty()
                    || node.attribute("uid").is_some_and(|own| own.eq_ignore_ascii_case(uid))
            })
        });
        if nodes.len() > budget.left {
            let top = |node: &Element| {
                of.span_in(node, Some("m")).map_or(f64::NEG_INFINITY, |(top, _)| top)
            };
            nodes.sort_by(|a, b| top(a).total_cmp(&top(b)));
            nodes.truncate(budget.left);
            budget.exceeded = true;
        }
        budget.left -= nodes.len();
        object.kind.shape().put(&mut object.element, of.name, nodes);
    }
    if asked.iter().any(|of| object.element.child(of.name).is_some()) {
        measure(object, range, &asked);
    }
    Ok(())
}

/// Sets the header's range to that of the nodes.
pub(crate) fn measure(object: &mut Object, [low, high]: [&'static str; 2], types: &[NodeType]) {
    let element = &object.element;
    let ends = types.iter().flat_map(|of| {
        element.children(of.name).flat_map(|node| [node.child(of.top), node.child(of.bottom)])
    });
    let depths = ends.flatten().filter_map(|end| {
        let depth: f64 = end.text().trim().parse().ok()?;
        let metres = end.attribute("uom").and_then(|unit| Unit::convert(depth, unit, "m"));
        Some((metres.unwrap_or(depth), end))
    });
    let depths: Vec<(f64, &Element)> = depths.collect();
    let named = |name: &str, end: Option<&(f64, &Element)>| {
        let mut end = end?.1.clone();
        end.name = element.name.sibling(name);
        // Where the nodes name no unit, the header's is the only word on it.
        let unit =
            [name, low, high].into_iter().find_map(|name| element.child(name)?.attribute("uom"));
        if let (None, Some(unit)) = (end.attribute("uom"), unit) {
            end.set_attribute("uom", unit);
        }
        Some(end)
    };
    let least = named(low, depths.iter().min_by(|a, b| a.0.total_cmp(&b.0)));
    let greatest = named(high, depths.iter().max_by(|a, b| a.0.total_cmp(&b.0)));
    object.kind.shape().put(&mut object.element, low, least);
    object.kind.shape().put(&mut object.element, high, greatest);
}
