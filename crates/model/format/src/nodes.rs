//! The stations of a trajectory, or the intervals of a mud log, as the rows of a table.

use wellgate_witsml::{Axis, Content, Curve, Growth, Key, Kind, NodeType, Shape};
use wellgate_xml::Element;

use crate::blocks::column;

/// What ends the name of a column that holds the units of another.
pub(crate) const UNIT: &str = ".uom";

/// A table may bring this many lithologies for an interval, though no stored one has as many.
const LEAST_REPEATS: usize = 4;

/// The nodes that are the rows of one type's table.
#[derive(Clone, Copy)]
pub(crate) struct NodeTable {
    pub(crate) of: &'static NodeType,
    pub(crate) shape: &'static Shape,
    types: &'static [NodeType],
}

/// Where a column's value is in a node: `md`, `mudGas.gasAv`, or `lithology2.type`.
#[derive(Clone, Copy)]
pub(crate) struct Field<'a> {
    /// The child of the node that holds it, and which of those, from 0.
    pub(crate) part: Option<(&'a str, usize)>,
    pub(crate) name: &'a str,
}

impl NodeTable {
    pub(crate) fn of(kind: Kind) -> Option<Self> {
        let Growth::Nodes { types, .. } = kind.growth() else { return None };
        let of = types.last()?;
        Some(Self { of, shape: kind.shape().child(of.name)?, types })
    }

    /// Every column that a node can fill: the depths, the other single values, and the uid. A value
    /// whose unit differs between the nodes has it in a column of its own.
    pub(crate) fn columns(self, nodes: &[&Element]) -> Vec<Curve> {
        let mut values: Vec<(String, &Shape)> =
            single_values(self.shape).map(|value| (value.name.to_owned(), value)).collect();
        values.sort_by_key(|(name, _)| (name != self.of.top, name != self.of.bottom));
        // An interval is mostly its parts. Those of a station are raw readings and corrections.
        let is_interval = self.of.top != self.of.bottom;
        for part in self.shape.children.iter().filter(|_| is_interval) {
            let most = nodes.iter().map(|node| node.children(part.name).count()).max();
            let least = if part.recurring { LEAST_REPEATS } else { 1 };
            for nth in 1..=most.unwrap_or(0).max(least) {
                let prefix =
                    if nth == 1 { part.name.to_owned() } else { format!("{}{nth}", part.name) };
                values.extend(
                    single_values(part).map(|value| (format!("{prefix}.{}", value.name), value)),
                );
            }
        }
        let mut columns = Vec::new();
        for (id, value) in values {
            let field = Field::named(&id);
            let mut units = nodes.iter().filter_map(|node| field.item(node)?.attribute("uom"));
            let unit = units.next();
            let is_mixed = units.any(|other| Some(other) != unit);
            let data_type = match value.content {
                Content::Number | Content::Integer => "double",
                Content::Boolean => "boolean",
                Content::Timestamp => "date time",
                _ => "string",
            };
            columns.push(Curve {
                unit: unit.filter(|_| !is_mixed).map(str::to_owned),
                ..column(&id, data_type)
            });
            columns.extend(is_mixed.then(|| column(&format!("{id}{UNIT}"), "string")));
        }
        columns.into_iter().chain([column("uid", "string")]).collect()
    }

    /// The place of each node of `object`. Depths in several units are ordered by length.
    pub(crate) fn keys(self, object: &Element) -> impl Fn(&Element) -> Option<Key> + use<> {
        let unit = NodeType::unit_of(self.types, object).map(str::to_owned);
        move |node| Axis::DEPTH.key(&self.of.span_in(node, unit.as_deref())?.0.to_string())
    }
}

impl<'a> Field<'a> {
    pub(crate) fn named(id: &'a str) -> Self {
        let Some((numbered, name)) = id.split_once('.') else {
            return Self { part: None, name: id };
        };
        let part = numbered.trim_end_matches(|c: char| c.is_ascii_digit());
        let number = numbered.get(part.len()..).and_then(|number| number.parse::<usize>().ok());
        Self { part: Some((part, number.unwrap_or(1).saturating_sub(1))), name }
    }

    fn item(self, node: &Element) -> Option<&Element> {
        match self.part {
            Some((part, nth)) => node.children(part).nth(nth)?.child(self.name),
            None => node.child(self.name),
        }
    }
}

/// The cell of a node in one column, unless that is empty.
pub(crate) fn cell<'a>(node: &'a Element, column: &Curve) -> Option<&'a str> {
    match column.id.strip_suffix(UNIT) {
        Some(id) => Field::named(id).item(node)?.attribute("uom"),
        None if column.id == "uid" => node.attribute("uid"),
        None => Some(Field::named(&column.id).item(node)?.text().trim_ascii())
            .filter(|value| !column.is_missing(value)),
    }
}

fn single_values(shape: &Shape) -> impl Iterator<Item = &Shape> {
    shape.children.iter().filter(|child| child.children.is_empty() && !child.recurring)
}
