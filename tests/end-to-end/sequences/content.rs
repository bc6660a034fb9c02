//! What is stored, wanted or answered, in one form that can be compared.

use std::collections::BTreeMap;

use serde_json::value::RawValue;
use wellgate_xml::Element;

use super::{model::NULL, witness::numbered};
use crate::habits::{
    Habits, Stored, node_types,
    spelling::{self, FOOT, Key, depth_key},
};

#[derive(Default)]
pub struct Content {
    /// The values of the header that a client sets.
    pub facts: BTreeMap<&'static str, String>,
    pub custom: Vec<String>,
    /// By mnemonic. A list, so that two of one name show.
    pub curves: Vec<Curve>,
    pub entries: Vec<Entry>,
}

#[derive(Debug, PartialEq)]
pub struct Curve {
    pub mnemonic: String,
    pub uid: String,
    pub unit: String,
}

/// A row or a node.
#[derive(Clone, Default)]
pub struct Entry {
    /// The block, or the kind of node.
    pub group: String,
    /// Empty for a row.
    pub uid: String,
    /// Its top and bottom, rising along the direction. A node's are in metres.
    pub places: [Key; 2],
    /// The name of the cell that holds the index.
    pub index: String,
    pub cells: BTreeMap<String, String>,
}

pub fn is_null(cell: &str) -> bool {
    cell.is_empty() || cell == NULL
}

pub fn is_missing(cell: &str) -> bool {
    is_null(cell) || cell == "NaN"
}

pub fn is_same_cell(a: &str, b: &str) -> bool {
    a == b || (is_null(a) && is_null(b))
}

pub fn in_metres(depth: &str, unit: &str) -> Key {
    depth_key(depth.parse::<f64>().unwrap_or(f64::MAX) * if unit == "ft" { FOOT } else { 1.0 })
}

impl Entry {
    pub fn cell(&self, name: &str) -> &str {
        self.cells.get(name).map_or("", String::as_str)
    }

    /// What makes it the same row or node in another state of the object.
    pub fn identity(&self) -> (&str, &str, Key) {
        (&self.group, &self.uid, if self.uid.is_empty() { self.places[0] } else { 0 })
    }

    /// The cells other than the index.
    pub fn values(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().filter(|(name, _)| **name != self.index).map(|(_, cell)| cell.as_str())
    }

    pub fn is_null_row(&self) -> bool {
        self.values().all(is_null)
    }

    fn of_node(kind: &str, node: &Element) -> Self {
        let [_, top, bottom] = node_types(kind).iter().find(|[n, ..]| *n == node.local()).unwrap();
        let place = |name: &str| {
            let unit = node.child(name).and_then(|depth| depth.attribute("uom"));
            in_metres(node.value(name).unwrap_or(""), unit.unwrap_or(""))
        };
        let mut cells = BTreeMap::new();
        for item in node.elements() {
            cells.insert(item.local().to_owned(), item.text().trim().to_owned());
            if let Some(unit) = item.attribute("uom") {
                cells.insert(format!("{}.uom", item.local()), unit.to_owned());
            }
        }
        Self {
            group: node.local().to_owned(),
            uid: node.attribute("uid").unwrap_or("?").to_owned(),
            places: [place(top), place(bottom)],
            index: (*top).to_owned(),
            cells,
        }
    }
}

impl std::fmt::Display for Entry {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let is_detail = |name: &str| name.starts_with("type") || name.ends_with(".uom");
        let cells = self.cells.iter().filter(|(name, _)| **name != self.index && !is_detail(name));
        let cells: Vec<String> = cells.map(|(name, cell)| format!("{name}={cell}")).collect();
        let label = if self.uid.is_empty() { &self.group } else { &self.uid };
        write!(f, "[{}: {}]", format!("{label} {}", self.cell(&self.index)).trim(), cells.join(" "))
    }
}

impl Content {
    /// Rows keep the order that they have. Nodes are put in order, since a document's is free.
    pub fn in_order_of(stored: &Stored) -> Self {
        let header = &stored.header;
        let facts = ["name", "direction", "indexCurve", "nullValue", "objectGrowing"].into_iter();
        let custom = header.children("customData").flat_map(Element::elements);
        let curve = |info: &Element| Curve {
            mnemonic: info.value("mnemonic").unwrap_or("").to_owned(),
            uid: info.attribute("uid").unwrap_or("").to_owned(),
            unit: info.value("unit").unwrap_or("").to_owned(),
        };
        let mut content = Self {
            facts: facts.filter_map(|name| Some((name, header.value(name)?.to_owned()))).collect(),
            custom: custom.map(|child| format!("{}={}", child.local(), child.text())).collect(),
            curves: header.children("logCurveInfo").map(curve).collect(),
            entries: stored.nodes.iter().map(|node| Entry::of_node(header.local(), node)).collect(),
        };
        content.curves.sort_by(|a, b| a.mnemonic.cmp(&b.mnemonic));
        content.sort();
        for series in stored.series() {
            content.entries.extend(stored.rows_of(&series).iter().map(|row| Entry {
                group: series.block.clone(),
                uid: String::new(),
                places: [row.place; 2],
                index: series.index.clone(),
                // Cells that a renamed curve left behind can no longer be read.
                cells: series.columns.iter().map(|c| (c.clone(), row.cell(c).to_owned())).collect(),
            }));
        }
        content
    }

    pub fn of(stored: &Stored) -> Self {
        let mut content = Self::in_order_of(stored);
        content.sort();
        content
    }

    fn sort(&mut self) {
        self.entries.sort_by_key(|entry| (entry.group.clone(), entry.places));
    }

    pub fn twin(&self, entry: &Entry) -> Option<&Entry> {
        self.entries.iter().find(|own| own.identity() == entry.identity())
    }

    pub fn curve(&self, mnemonic: &str) -> Option<&Curve> {
        self.curves.iter().find(|curve| curve.mnemonic == mnemonic)
    }
}

/// What a store with these habits would hold of a document, with or without its plural root.
pub fn parse_document(habits: &Habits, text: &str) -> Result<Stored, String> {
    let root = wellgate_xml::parse(text).map_err(|error| error.to_string())?;
    let object = if root.local().ends_with('s') { root.elements().next() } else { Some(&root) };
    Stored::of(habits, &numbered(object.ok_or("it holds no object")?.clone()))
        .map_err(|refusal| format!("{refusal:?}"))
}

/// The headings and the lines of a table.
pub type Table = (Vec<String>, Vec<Vec<String>>);

pub fn parse_csv(text: &str) -> Option<Table> {
    let mut lines = text.lines().map(spelling::split_quoted);
    Some((lines.next()??, lines.collect::<Option<_>>()?))
}

/// Numbers keep their digits, which they would not in a `serde_json::Value`.
pub fn parse_json(text: &str) -> Option<Table> {
    let members: BTreeMap<&str, &RawValue> = serde_json::from_str(text).ok()?;
    let curves: Vec<serde_json::Value> = serde_json::from_str(members.get("curves")?.get()).ok()?;
    let rows: Vec<Vec<&RawValue>> = serde_json::from_str(members.get("rows")?.get()).ok()?;
    let headings = curves.iter().map(|curve| curve["mnemonic"].as_str().map(str::to_owned));
    let cell = |raw: &RawValue| match serde_json::from_str::<Option<String>>(raw.get()) {
        Ok(text) => text.unwrap_or_default(),
        Err(_) => raw.get().to_owned(),
    };
    let lines = rows.into_iter().map(|row| row.into_iter().map(cell).collect());
    Some((headings.collect::<Option<_>>()?, lines.collect()))
}
