//! Which stations or intervals are in a range.

use wellgate_witsml::NodeType;
use wellgate_xml::Element;

use crate::{code::Result, options::Inclusion, range::Range};

/// A range, in the unit in which the depths of one object are compared.
pub(crate) struct Depths {
    types: &'static [NodeType],
    pub(crate) unit: Option<String>,
    ends: [Option<f64>; 2],
    inclusion: Inclusion,
}

impl Depths {
    pub(crate) fn new(
        range: &Range,
        inclusion: Inclusion,
        types: &'static [NodeType],
        object: &Element,
    ) -> Result<Self> {
        let unit = NodeType::unit_of(types, object);
        let ends = range.in_unit(unit)?.map(|end| end?.parse().ok());
        Ok(Self { types, unit: unit.map(str::to_owned), ends, inclusion })
    }

    pub(crate) fn is_node(&self, child: &Element) -> bool {
        self.types.iter().any(|of| of.name == child.local())
    }

    /// The top and the bottom of a node.
    pub(crate) fn span(&self, node: &Element) -> Option<(f64, f64)> {
        self.types.iter().find(|of| of.name == node.local())?.span_in(node, self.unit.as_deref())
    }

    /// One without depths is in no range that has an end.
    pub(crate) fn holds(&self, node: &Element) -> bool {
        let Some((top, bottom)) = self.span(node) else { return self.ends == [None, None] };
        let (upper, lower) = match self.inclusion {
            Inclusion::Top => (top, top),
            Inclusion::Whole => (top, bottom),
            Inclusion::AnyPart => (bottom, top),
        };
        self.ends[0].is_none_or(|start| upper >= start)
            && self.ends[1].is_none_or(|end| lower <= end)
    }
}
