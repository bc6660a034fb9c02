//! Applies a selection in the gateway, so that it holds whatever the store makes of it.

use std::collections::{HashMap, HashSet};

use jiff::tz::TimeZone;
use wellgate_resource::{Detail, ErrorKind, Result, Selection};
use wellgate_witsml::{
    Axis, Growth, Key, Kind, Layout, NodeType, Object, Row, Shape, block_of, block_rows, dialect,
};
use wellgate_xml::Element;

use crate::{
    clock::Clock,
    plan::{bounds::Bounds, incomplete::incomplete},
};

/// Refuses a selection that makes no sense for the type.
pub(super) fn check(kind: Kind, selection: &Selection) -> Result<()> {
    let lacking = match kind.growth() {
        Growth::None if selection.is_narrowed() => "no rows, so start, end, limit and mnemonic do",
        Growth::Nodes { .. } if !selection.mnemonics.is_empty() => "no curves, so mnemonic does",
        _ => return Ok(()),
    };
    Err(ErrorKind::Invalid.error(format!("A {kind} has {lacking} not apply.")))
}

/// Narrows an object that is held whole.
pub(super) fn apply(
    object: &mut Object,
    selection: &Selection,
    zone: Option<&TimeZone>,
) -> Result<()> {
    match object.kind.growth() {
        Growth::Nodes { types, .. } if selection.is_narrowed() => {
            nodes(&mut object.element, types, selection)?
        }
        Growth::Blocks if selection.is_narrowed() => blocks(object, selection, zone)?,
        _ => {}
    }
    if selection.detail == Detail::Header {
        drop_growth(object);
    }
    Ok(())
}

pub(super) fn drop_growth(object: &mut Object) {
    for name in object.kind.growth().elements() {
        object.element.take(name);
    }
}

/// Keeps the nodes that lie wholly inside the range; with a limit, the shallowest of those.
fn nodes(element: &mut Element, types: &[NodeType], selection: &Selection) -> Result<()> {
    let (bounds, unit) = (Bounds::of(selection, &Clock::DEPTH)?, NodeType::unit_of(types, element));
    let type_of = |child: &Element| types.iter().find(|of| child.local() == of.name);
    let inside = element.elements().enumerate().filter_map(|(position, child)| {
        let of = type_of(child)?;
        let is_inside = bounds.is_open() || contains_node(&bounds, of, child, unit);
        is_inside.then(|| (keys_of(of, child, unit), position))
    });
    let mut inside: Vec<_> = inside.collect();
    inside.sort_unstable();
    let kept: HashSet<usize> = inside
        .into_iter()
        .take(bounds.limit.unwrap_or(usize::MAX))
        .map(|(_, position)| position)
        .collect();
    let mut positions = 0..;
    element.retain(|child| {
        positions.next().is_some_and(|position| kept.contains(&position))
            || type_of(child).is_none()
    });
    Ok(())
}

/// Whether a node lies wholly inside a range whose depths are in `unit`.
pub(crate) fn contains_node(
    range: &Bounds,
    of: &NodeType,
    node: &Element,
    unit: Option<&str>,
) -> bool {
    keys_of(of, node, unit).is_some_and(|(top, bottom)| range.contain(top) && range.contain(bottom))
}

fn keys_of(of: &NodeType, node: &Element, unit: Option<&str>) -> Option<(Key, Key)> {
    let (top, bottom) = of.span_in(node, unit)?;
    Axis::DEPTH.key(&top.to_string()).zip(Axis::DEPTH.key(&bottom.to_string()))
}

fn blocks(object: &mut Object, selection: &Selection, zone: Option<&TimeZone>) -> Result<()> {
    let (whole, shape) = (object.element.clone(), object.kind.shape());
    let layouts = whole
        .children("blockInfo")
        .map(|block| Layout::of_block(&whole, block).map_err(incomplete));
    let layouts: Vec<Layout> = layouts.collect::<Result<_>>()?;
    Layout::require_curves(&layouts, &selection.mnemonics)?;

    let mut lines = HashMap::new();
    let mut chosen = Vec::new();
    for (block, stored) in object.element.children_mut("blockInfo").zip(&layouts) {
        let layout = stored.with_any_curves(&selection.mnemonics);
        let map = stored.map_to(&layout);
        let rows = block_rows(&whole, block, stored).map_err(incomplete)?;
        let mut clock = Clock::of(stored.axis(), block, zone.cloned());
        rows.first().into_iter().for_each(|row| clock.follow(&stored.index_text(row)));
        let bounds = Bounds::of(selection, &clock)?;
        let start = rows
            .iter()
            .find(|row| layout.step().is_some() && bounds.contain(row.key))
            .map(|row| layout.index_text(row));
        let rows =
            rows.into_iter().map(|row| bounds.contain(row.key).then(|| map.apply(row)).transpose());
        let rows: Vec<_> = rows.collect::<std::result::Result<_, _>>().map_err(incomplete)?;
        lines.insert(block.attribute("uid").map(str::to_owned), rows.into_iter());
        layout.describe(block, object.kind.block_shape());
        layout.set_range(block, object.kind.block_shape(), [start.as_deref(), None]);
        chosen.push(layout);
    }
    let rows = dialect::rows_in(&whole).filter_map(|data| {
        let uid = block_of(&whole, data)?.attribute("uid").map(str::to_owned);
        Some(data.shell().with_text(&*lines.get_mut(&uid)?.next()??.line))
    });
    let rows: Vec<Element> = rows.take(selection.limit.unwrap_or(usize::MAX)).collect();
    dialect::take_table(&mut object.element);
    if !rows.is_empty() {
        dialect::put_table(&mut object.element, shape, rows);
    }
    if !selection.mnemonics.is_empty() {
        drop_unused_curves(&mut object.element, chosen.iter());
    }
    Ok(())
}

/// Removes the curves of a wellLog that none of `layouts` has.
pub(super) fn drop_unused_curves<'a>(
    well_log: &mut Element,
    layouts: impl Iterator<Item = &'a Layout>,
) {
    let ids = layouts.flat_map(|layout| layout.curves().iter().chain([layout.index_curve()]));
    let ids: HashSet<&str> = ids.map(|curve| curve.id.as_str()).collect();
    let is_used = |info: &Element| info.attribute("uid").is_some_and(|uid| ids.contains(uid));
    well_log.retain(|child| child.local() != "logCurveInfo" || is_used(child));
}

/// Makes a header with an implied index begin at `first`, since that is all that gives rows their place.
pub(super) fn start_at(first: &Row, layout: &Layout, header: &mut Element, shape: &Shape) {
    if layout.step().is_some() && Some(first.key) != layout.start() {
        layout.set_range(header, shape, [Some(&layout.index_text(first)), None]);
    }
}
