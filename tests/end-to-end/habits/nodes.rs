//! Stations, intervals and parameters: how they are read, merged and deleted.

use wellgate_xml::Element;

use super::{
    Habit, Habits, Stored, node_types, paging::Room, reading::Asked, spelling::FOOT,
    stored::shape_of,
};

pub fn nodes_in(object: &Element) -> impl Iterator<Item = &Element> {
    let types = node_types(object.local());
    object.elements().filter(|child| types.iter().any(|[name, ..]| *name == child.local()))
}

fn range_names(object: &Element) -> [&'static str; 2] {
    if object.local() == "trajectory" { ["mdMn", "mdMx"] } else { ["startMd", "endMd"] }
}

/// The elements that give a node's top and bottom.
fn ends(node: &Element) -> [Option<&Element>; 2] {
    let top = node.child("md").or(node.child("mdTop"));
    [top, node.child("mdBottom").or(top)]
}

/// What depths are compared by: the length in metres, or the bare number.
fn depth(habits: &Habits, measure: Option<&Element>) -> Option<f64> {
    let number: f64 = measure?.text().trim().parse().ok()?;
    let converts = measure?.attribute("uom") == Some("ft") && !habits.has(Habit::NodesAsStored);
    Some(if converts { number * FOOT } else { number })
}

fn range_in(habits: &Habits, template: &Element) -> Option<[f64; 2]> {
    match range_names(template).map(|name| depth(habits, template.child(name))) {
        [None, None] => None,
        [low, high] => Some([low.unwrap_or(f64::MIN), high.unwrap_or(f64::MAX)]),
    }
}

fn is_inside(habits: &Habits, node: &Element, [low, high]: [f64; 2]) -> bool {
    ends(node).iter().all(|end| depth(habits, *end).is_some_and(|at| low <= at && at <= high))
}

fn is_same_node(habits: &Habits, a: &Element, b: &Element) -> bool {
    let Some((own, other)) = a.attribute("uid").zip(b.attribute("uid")) else { return false };
    let ignores_case = habits.has(Habit::NodeUidsIgnoreCase);
    a.local() == b.local() && (own == other || (ignores_case && own.eq_ignore_ascii_case(other)))
}

/// Puts the nodes that a template asks for into a reply, with their range.
pub fn show(
    habits: &Habits,
    stored: &Stored,
    template: &Element,
    everything: bool,
    room: &mut Room,
    reply: &mut Element,
) {
    let (asked, range) =
        (Asked { template: Some(template), everything }, range_in(habits, template));
    let mut shown: Vec<&Element> = Vec::new();
    for [name, ..] in node_types(template.local()).iter().filter(|[name, ..]| asked.names(name)) {
        let matches = |node: &Element, pattern: &Element| {
            pattern.attribute("uid").is_none_or(str::is_empty)
                || is_same_node(habits, node, pattern)
        };
        let pattern = template.child(name);
        let mut page: Vec<(usize, &Element)> = stored.nodes.iter().enumerate().collect();
        page.retain(|(_, node)| {
            node.local() == *name
                && range.is_none_or(|range| is_inside(habits, node, range))
                && (pattern.is_none() || template.children(name).any(|own| matches(node, own)))
        });
        // As in the embedded store, the shallowest survive a cut, whatever order they then come in.
        let top = |node| depth(habits, ends(node)[0]).unwrap_or(f64::MIN);
        page.sort_by(|a, b| top(a.1).total_cmp(&top(b.1)));
        room.fit(&mut page);
        if habits.has(Habit::NodesAsStored) {
            page.sort_by_key(|(arrival, _)| *arrival);
        }
        for (_, node) in page {
            let mut copy = node.clone();
            copy.retain(|item| Asked { template: pattern, everything }.names(item.local()));
            reply.push(copy);
            shown.push(node);
        }
    }
    let described = if shown.is_empty() { stored.nodes.iter().collect() } else { shown };
    let depths = described.into_iter().flat_map(ends);
    let mut depths: Vec<_> = depths.filter_map(|end| depth(habits, end).zip(end)).collect();
    depths.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (name, end) in range_names(template).into_iter().zip([depths.first(), depths.last()]) {
        if let Some((_, end)) = end.filter(|_| asked.names(name)) {
            let mut copy = (*end).clone();
            copy.name = reply.name.sibling(name);
            reply.push(copy);
        }
    }
}

/// Merges the nodes of an update by uid, after clearing its range. Tells whether it had a range.
pub fn update(habits: &Habits, stored: &mut Stored, sent: &Element) -> bool {
    let range = range_in(habits, sent);
    if let Some(range) = range {
        stored.nodes.retain(|n| sent.child(n.local()).is_none() || !is_inside(habits, n, range));
    }
    for node in nodes_in(sent) {
        let Some(known) = stored.nodes.iter_mut().find(|own| is_same_node(habits, own, node))
        else {
            stored.nodes.push(node.clone());
            continue;
        };
        known.retain(|item| node.child(item.local()).is_none());
        for item in node.elements().filter(|i| i.has_text() || i.elements().next().is_some()) {
            known.push(item.clone());
        }
        shape_of(sent).child(node.local()).unwrap().sort(known);
    }
    range.is_some()
}

/// Deletes the range, the nodes or the parts of nodes that a template names. False if it names none.
pub fn delete(habits: &Habits, stored: &mut Stored, template: &Element) -> bool {
    if node_types(template.local()).is_empty() {
        return false;
    }
    if let Some(range) = range_in(habits, template) {
        stored.nodes.retain(|node| !is_inside(habits, node, range));
        return true;
    }
    for pattern in nodes_in(template) {
        stored.nodes.retain_mut(|node| {
            if !is_same_node(habits, node, pattern) {
                return true;
            }
            node.retain(|item| pattern.child(item.local()).is_none());
            pattern.elements().next().is_some()
        });
    }
    nodes_in(template).any(|pattern| pattern.attribute("uid").is_some())
}
