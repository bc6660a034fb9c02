//! How the four growing types grow: the only facts about single types that the table lacks.

use wellgate_xml::{Element, Name};

use crate::{
    Kind, Shape, Unit,
    dialect::{COLUMN_NUMBER, ROW_COUNT, TABLE},
};

/// How objects of a type grow.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Growth {
    /// They do not.
    None,
    /// By rows under one index: `log`.
    Rows,
    /// By rows in blocks, each with an index and columns of its own: `wellLog`.
    Blocks,
    /// By elements that have a uid and a depth: `trajectory` and `mudLog`.
    Nodes {
        /// The header elements for the least and the greatest depth.
        range: [&'static str; 2],
        /// The elements that it grows by.
        types: &'static [NodeType],
    },
}

/// An element by which an object grows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct NodeType {
    /// Its name.
    pub name: &'static str,
    /// The child that gives its least depth.
    pub top: &'static str,
    /// The child that gives its greatest depth.
    pub bottom: &'static str,
}

impl NodeType {
    /// The depths that a node spans, if it gives any.
    pub fn span(&self, node: &Element) -> Option<(f64, f64)> {
        let depth =
            |name: &str| node.value(name)?.parse::<f64>().ok().filter(|depth| depth.is_finite());
        let top = depth(self.top)?;
        Some((top, depth(self.bottom).unwrap_or(top)))
    }

    /// As [`NodeType::span`], in `unit`. A depth in no known unit is taken to be in that one.
    pub fn span_in(&self, node: &Element, unit: Option<&str>) -> Option<(f64, f64)> {
        let (top, bottom) = self.span(node)?;
        let converted = |depth: f64, item: Option<&Element>| {
            let units = item.and_then(|item| item.attribute("uom")).zip(unit);
            units.and_then(|(own, unit)| Unit::convert(depth, own, unit)).unwrap_or(depth)
        };
        let (upper, lower) = (node.child(self.top), node.child(self.bottom));
        Some((converted(top, upper), converted(bottom, lower.or(upper))))
    }

    /// The unit in which the depths of an object's nodes are compared: that of the shallowest.
    pub fn unit_of<'a>(types: &[Self], object: &'a Element) -> Option<&'a str> {
        let nodes =
            types.iter().flat_map(|of| object.children(of.name).map(move |node| (of, node)));
        let tops = nodes.filter_map(|(of, node)| {
            Some((of.span_in(node, Some("m"))?.0, node.child(of.top)?.attribute("uom")?))
        });
        tops.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, unit)| unit)
    }
}

impl Kind {
    /// The shape of the element that holds the index and the columns: a wellLog's `blockInfo`, or
    /// a log itself.
    pub fn block_shape(self) -> &'static Shape {
        self.shape().child("blockInfo").unwrap_or(self.shape())
    }

    /// How its objects grow.
    pub fn growth(self) -> Growth {
        match self.name() {
            "log" => Growth::Rows,
            "wellLog" => Growth::Blocks,
            "trajectory" => Growth::Nodes {
                range: ["mdMn", "mdMx"],
                types: &[NodeType { name: "trajectoryStation", top: "md", bottom: "md" }],
            },
            "mudLog" => Growth::Nodes {
                range: ["startMd", "endMd"],
                types: &[
                    NodeType { name: "parameter", top: "mdTop", bottom: "mdBottom" },
                    NodeType { name: "geologyInterval", top: "mdTop", bottom: "mdBottom" },
                ],
            },
            _ => Growth::None,
        }
    }
}

impl Growth {
    /// The names of the children that hold what has grown. The rest of an object is its header.
    pub fn elements(self) -> Vec<&'static str> {
        match self {
            Self::None => Vec::new(),
            Self::Rows | Self::Blocks => vec![TABLE],
            Self::Nodes { types, .. } => types.iter().map(|node| node.name).collect(),
        }
    }
}

/// Whether `name`, in `parent`, says how far the data reach. In an update, such an element would
/// make the store replace data.
fn is_extent(parent: &str, name: &str) -> bool {
    matches!(
        (parent, name),
        (
            "log" | "blockInfo",
            ROW_COUNT | "startIndex" | "endIndex" | "startDateTimeIndex" | "endDateTimeIndex"
        ) | (
            "wellLog" | "logCurveInfo" | "blockCurveInfo",
            "minIndex" | "maxIndex" | "minDateTimeIndex" | "maxDateTimeIndex"
        ) | ("trajectory", "mdMn" | "mdMx")
            | ("mudLog", "startMd" | "endMd")
    )
}

/// Whether the store, and not its client, decides the value of `name` in `parent`.
pub fn is_maintained(parent: &str, name: &str) -> bool {
    is_extent(parent, name)
        || matches!(
            (parent, name),
            ("commonData", "dTimCreation" | "dTimLastChange")
                | ("wellbore", "isActive")
                | ("logCurveInfo" | "blockCurveInfo", COLUMN_NUMBER)
        )
}

/// Removes the ranges and row counts from a header, or from a part of one.
pub fn drop_extents(element: &mut Element) {
    let own: Name = element.name.clone();
    element.retain(|child| {
        child.name.namespace() != own.namespace() || !is_extent(own.local(), child.local())
    });
    for name in ["logCurveInfo", "blockInfo", "blockCurveInfo"] {
        element.children_mut(name).for_each(drop_extents);
    }
}

/// Whether `child` of `parent` is a curve of a log, which stores know by its mnemonic.
pub(crate) fn is_curve(parent: &Shape, child: &Shape) -> bool {
    (parent.name, child.name) == ("log", "logCurveInfo")
}

/// What a store matches a recurring element by, if it has that.
pub(crate) fn identity<'a>(parent: &Shape, shape: &Shape, item: &'a Element) -> Option<&'a str> {
    if is_curve(parent, shape) {
        item.value("mnemonic")
    } else {
        item.attribute("uid").filter(|uid| shape.recurring && !uid.is_empty())
    }
}
