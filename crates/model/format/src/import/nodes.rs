//! Makes stations or intervals of the rows of a table.

use std::collections::HashMap;

use wellgate_witsml::{Axis, Curve, Key, Shape};
use wellgate_xml::Element;

use super::cells::{Cells, Fault, cell};
use crate::nodes::{Field, NodeTable, UNIT};

/// The kind of a station and of an interval, which the schema demands and a table need not give.
const KINDS: [&str; 2] = ["typeTrajStation", "typeLithology"];

pub(super) struct Nodes<'a> {
    object: &'a Element,
    table: NodeTable,
    by_uid: HashMap<&'a str, &'a Element>,
    by_depth: HashMap<Key, &'a Element>,
    pub(super) made: Vec<Element>,
}

impl<'a> Nodes<'a> {
    /// With the columns that a table for `object` may have.
    pub(super) fn of(object: &'a Element, table: NodeTable) -> (Self, Vec<Curve>) {
        let all: Vec<&Element> = object.children(table.shape.name).collect();
        let by_uid = all.iter().filter_map(|node| Some((node.attribute("uid")?, *node))).collect();
        let by_depth = all
            .iter()
            .filter_map(|node| Some((Axis::DEPTH.key(node.value(table.of.top)?)?, *node)))
            .collect();
        (Self { object, table, by_uid, by_depth, made: Vec::new() }, table.columns(&all))
    }

    /// A node starts as the stored one with its uid, or else at its depth, if there is one.
    pub(super) fn add(&mut self, columns: &[Curve], cells: &Cells<'_>) -> Result<(), Fault> {
        let named = |id: &str| {
            columns.iter().position(|column| column.id == id).map_or("", |at| cell(cells, at))
        };
        let (shape, top) = (self.table.shape, self.table.of.top);
        let depth = Axis::DEPTH.key(named(top)).ok_or_else(|| format!("{top} is not a number"))?;
        let twin = match named("uid") {
            "" => self.by_depth.remove(&depth),
            uid => self.by_uid.get(uid).copied(),
        };
        let mut node = twin.cloned().unwrap_or_else(|| {
            let blank = self.object.new_child(shape.name).with_attribute("uid", named("uid"));
            let kinds = KINDS.into_iter().filter(|name| shape.child(name).is_some());
            kinds.fold(blank, |blank, name| blank.with_value(name, "unknown"))
        });
        for (column, value) in columns.iter().zip(cells) {
            let Some(value) = value.as_deref().filter(|_| !column.id.ends_with(UNIT)) else {
                continue;
            };
            let field = Field::named(&column.id);
            let Some((holder, shape)) = holder_of(field, &mut node, shape, !value.is_empty())
            else {
                continue;
            };
            let own_unit =
                Some(named(&format!("{}{UNIT}", column.id))).filter(|unit| !unit.is_empty());
            set(holder, shape, field.name, value, own_unit.or(column.unit.as_deref())).ok_or_else(
                || format!("{0} needs a unit, as in the heading \"{0} (m)\"", column.id),
            )?;
        }
        self.made.push(node);
        Ok(())
    }
}

/// The node itself, or the part of it that holds `field`. With `may_add`, a missing part is added.
fn holder_of<'e, 's>(
    field: Field<'_>,
    node: &'e mut Element,
    shape: &'s Shape,
    may_add: bool,
) -> Option<(&'e mut Element, &'s Shape)> {
    let Some((name, nth)) = field.part else { return Some((node, shape)) };
    let mut parts = node.take(name);
    if may_add && parts.len() <= nth {
        parts.resize(nth + 1, node.new_child(name));
    }
    shape.put(node, name, parts);
    Some((node.children_mut(name).nth(nth)?, shape.child(name)?))
}

/// Gives `holder` a value. `None` if that needs a unit and has none.
fn set(
    holder: &mut Element,
    shape: &Shape,
    name: &str,
    value: &str,
    unit: Option<&str>,
) -> Option<()> {
    let Some(own) = shape.child(name).filter(|own| !(value.is_empty() && own.required)) else {
        return Some(());
    };
    if value.is_empty() {
        // An empty element says that a stored value is not wanted, which its absence would not.
        let clears = holder.child(name).map(|_| holder.new_child(name));
        shape.put(holder, name, clears);
        return Some(());
    }
    let mut item = holder.child(name).map_or_else(|| holder.new_child(name), Element::shell);
    if own.has_attribute("uom") {
        item.set_attribute("uom", unit?);
    }
    shape.put(holder, name, [item.with_text(value)]);
    Some(())
}
