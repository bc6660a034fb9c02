//! Replaces or removes one range of a growing object, and leaves the rest alone.

use wellgate_resource::{Addition, Conditions, ErrorKind, Result, RowSource, Selection, invalid};
use wellgate_witsml::{Address, Growth, NodeType, Object, Unit};
use wellgate_xml::Element;

use super::{
    append::require_growing,
    hidden_units::verify_units,
    receive::receive,
    replace::make_equal,
    rows::{Target, check_replaceable, replace_range},
    series::{SentRows, SeriesHeader},
};
use crate::{
    clock::Clock,
    plan::bounds::Bounds,
    read::{Loaded, contains_node},
    session::StoreSession,
};

pub(crate) async fn splice(
    store: &StoreSession,
    address: &Address,
    [start, end]: [Option<String>; 2],
    row_source: RowSource,
    conditions: &Conditions,
) -> Result<()> {
    if start.is_none() && end.is_none() {
        return Err(invalid("Rows are replaced or removed by range: give start, end or both."));
    }
    let range = Selection { start, end, ..Selection::default() };
    let stored = require_growing(store, address, conditions).await?;
    match (address.kind().growth(), row_source(&stored.object)?) {
        (Growth::Nodes { types, .. }, Addition::Elements(nodes)) => {
            let wanted = with_nodes(&stored, types, &Bounds::of(&range, &Clock::DEPTH)?, nodes)?;
            make_equal(store, stored, wanted.into()).await.map(drop)
        }
        (_, addition) => {
            let sent = receive(&stored, SeriesHeader::all_in(address, &stored.object)?, addition)?;
            splice_rows(store, stored.clone(), &sent, &range).await?;
            verify_units(store, &stored).await
        }
    }
}

async fn splice_rows(
    store: &StoreSession,
    mut now: Loaded,
    sent: &[SentRows],
    range: &Selection,
) -> Result<()> {
    let mut ranges = Vec::new();
    for one in sent {
        let mut source = one.series.source(store);
        let bounds = source.bounds_of(range).await?;
        require_inside(one, &bounds, &source.clock)?;
        ranges.push(bounds);
    }
    if now.object.kind.growth() == Growth::Blocks {
        for (SentRows { series, rows }, range) in sent.iter().zip(&ranges) {
            check_replaceable(store, &now, Target { series, range, rows }).await?;
        }
    }
    for (SentRows { series, rows }, range) in sent.iter().zip(&ranges) {
        now = replace_range(store, now, Target { series, range, rows }).await?;
    }
    Ok(())
}

/// Refuses rows that do not all lie in the range that they are to replace.
pub(super) fn require_inside(
    SentRows { series, rows }: &SentRows,
    bounds: &Bounds,
    clock: &Clock,
) -> Result<()> {
    if series.layout.step().is_some() {
        return Err(ErrorKind::DataConflict.error(
            "The index is implied, so a change to one range would move the rows after it. Replace the whole object.",
        ));
    }
    match rows.iter().find(|row| !bounds.contain(clock.place(&series.layout, row))) {
        Some(row) => Err(invalid(format!(
            "The row at index {} lies outside start and end. Nothing was written.",
            series.layout.index_text(row)
        ))),
        None => Ok(()),
    }
}

fn with_nodes(
    stored: &Loaded,
    types: &[NodeType],
    bounds: &Bounds,
    nodes: Vec<Element>,
) -> Result<Object> {
    let sent = stored.address.element().with_children(nodes.iter().cloned());
    let unit = NodeType::unit_of(types, &stored.object.element).or(NodeType::unit_of(types, &sent));
    let is_inside = |node: &Element| {
        let of = types.iter().find(|of| of.name == node.local());
        of.is_some_and(|of| contains_node(bounds, of, node, unit))
    };
    if let Some(position) = nodes.iter().position(|node| !is_inside(node)) {
        return Err(invalid(format!(
            "Row {} lies outside start and end. Nothing was written.",
            position + 1
        )));
    }
    let mut element = stored.object.element.clone();
    element.retain(|node| !is_inside(node));
    let element = element.with_children(nodes);
    if let Some((before, after)) = unit.zip(NodeType::unit_of(types, &element))
        && Unit::convert(1.0, before, after) != Some(1.0)
    {
        return Err(ErrorKind::DataConflict.error(format!(
            "The range is in the unit of the shallowest depth, {before}. After this change it would be in {after}, \
             so that a retry would hit other depths. Replace the whole {} instead.",
            stored.object.kind
        )));
    }
    Ok(Object::from_client(stored.object.kind, element)?)
}
