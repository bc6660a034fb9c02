//! Finds the objects that a query selects, and the stations or intervals of one.

use wellgate_resource::{Detail, Listing, Selection};
use wellgate_witsml::{Address, Collection, Conversion, NodeType, Object, Template, select};
use wellgate_xml::Element;

use super::{
    query::{HISTORY, Query},
    reader::{Reader, unless_missing},
};
use crate::{code::Result, nodes::Depths};

/// What a conversion and a match go by, as far as a type has it.
const NEEDED: [&str; 4] = ["timeZone", "indexType", "indexCurve", "commonData"];

/// The objects whose headers match, each with what the query asks for of that.
pub(super) async fn headers(
    reader: &mut Reader<'_>,
    query: &Query,
) -> Result<Vec<(Address, Element)>> {
    let (template, mut found) = (query.of_header(), Vec::new());
    for (address, object) in
        unless_missing(candidates(reader, query, &template).await)?.unwrap_or_default()
    {
        let converted = reader.convert(&address, object).await?;
        if let Some(reply) = query.select(&template, &converted) {
            reader.hold(&reply).await?;
            found.push((address, reply));
        }
    }
    Ok(found)
}

/// The store's own changeLogs. It gets the template, since it may have very many.
pub(super) async fn change_logs(reader: &mut Reader<'_>, query: &Query) -> Result<Vec<Element>> {
    let with_history = query.template.child(HISTORY).is_some();
    let template = Template::of(query.stored_kind, query.template.clone());
    let mut found = Vec::new();
    for log in reader.context.session.change_logs(template, with_history).await? {
        if let Some(mut reply) = query.select(&query.template, &log.element) {
            reply.retain(|child| !(query.wants_latest_change && child.local() == HISTORY));
            reader.hold(&reply).await?;
            found.push(reply);
        }
    }
    Ok(found)
}

/// The stored objects that the uids leave in question, with at least the items of `template`.
async fn candidates(
    reader: &Reader<'_>,
    query: &Query,
    template: &Element,
) -> Result<Vec<(Address, Object)>> {
    let (session, kind) = (&reader.context.session, query.stored_kind);
    if let Some(address) = query.address() {
        let object = session.read(address.clone(), Selection::of(Detail::NoRows)).await?.object;
        return Ok(vec![(address, object)]);
    }
    let names = template.elements().map(Element::local).chain(NEEDED);
    let mut with: Vec<&'static str> =
        names.filter_map(|name| Some(Conversion::counterpart(kind, name)?.name)).collect();
    with.sort_unstable();
    with.dedup();
    let entries =
        session.list(Listing::Members(Collection { kind, parent: query.holder() }), with).await?;
    Ok(entries
        .into_iter()
        .map(|entry| (entry.address, Object { kind, element: entry.summary }))
        .collect())
}

/// A trajectory or a mud log with the nodes that the query selects. `range_names` are its header's for their depths.
pub(super) async fn with_nodes(
    reader: &mut Reader<'_>,
    query: &Query,
    address: &Address,
    range_names: [&str; 2],
    types: &'static [NodeType],
) -> Result<Option<Element>> {
    let stored = reader.context.session.read(address.clone(), Selection::default()).await?.object;
    let (mut object, shape) = (reader.convert(address, stored).await?, query.kind.shape());
    let depths = Depths::new(&query.range, query.inclusion, types, &object)?;
    let mut nodes: Vec<Element> = types.iter().flat_map(|of| object.take(of.name)).collect();
    nodes.retain(|node| {
        let is_asked_for = |pattern| {
            shape.child(node.local()).is_some_and(|inner| select(pattern, node, inner).is_some())
        };
        depths.holds(node) && query.template.children(node.local()).any(is_asked_for)
    });
    if nodes.is_empty() && query.needs_nodes {
        return Ok(None);
    }

    let top = |node: &Element| depths.span(node).map_or(f64::INFINITY, |(top, _)| top);
    nodes.sort_by(|a, b| top(a).total_cmp(&top(b)));
    // The cut is never between nodes at one depth.
    let last_top = nodes.get(reader.room(1, query.max_nodes) - 1).map(top);
    let kept = last_top.map_or(nodes.len(), |last| nodes.partition_point(|node| top(node) <= last));
    let is_cut = kept < nodes.len();
    nodes.truncate(kept);
    describe_range(&mut object, &nodes, &depths, range_names, types);
    let count = nodes.len();
    let mut object = object.with_children(nodes);
    shape.sort(&mut object);

    let Some(reply) = query.select(&query.template, &object) else { return Ok(None) };
    reader.is_cut |= is_cut;
    reader.spend(count, 1);
    reader.hold(&reply).await?;
    Ok(Some(reply))
}

/// Makes the range in the header that of `nodes`.
fn describe_range(
    header: &mut Element,
    nodes: &[Element],
    depths: &Depths,
    names: [&str; 2],
    types: &[NodeType],
) {
    let spans = || nodes.iter().filter_map(|node| Some((node, depths.span(node)?)));
    let shallowest = spans().min_by(|a, b| a.1.0.total_cmp(&b.1.0));
    let deepest = spans().max_by(|a, b| a.1.1.total_cmp(&b.1.1));
    for (name, (found, is_top)) in names.into_iter().zip([(shallowest, true), (deepest, false)]) {
        let Some((node, _)) = found else { continue };
        let Some(of) = types.iter().find(|of| of.name == node.local()) else { continue };
        if let Some(depth) =
            node.child(if is_top { of.top } else { of.bottom }).or(node.child(of.top))
        {
            let mut end = depth.clone();
            end.name = header.name.sibling(name);
            header.take(name);
            header.push(end);
        }
    }
}
