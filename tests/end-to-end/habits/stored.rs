//! What is really stored of one object.

use std::collections::BTreeMap;

use jiff::Timestamp;
use wellgate_witsml::{Schema, Shape};
use wellgate_xml::Element;

use super::{
    Habit, Habits, Refusal, nodes, rows,
    spelling::{self, FOOT, Key},
};

#[derive(Debug, Clone)]
pub struct Stored {
    /// Without rows, nodes, ranges or counts.
    pub header: Element,
    /// In the order of arrival, by the uid of their block. A log's are under the empty name.
    pub rows: BTreeMap<String, Vec<Row>>,
    /// Stations, intervals and parameters, in the order of arrival.
    pub nodes: Vec<Element>,
    pub(super) created: Timestamp,
    pub(super) changed: Timestamp,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Row {
    /// Rises along the log's direction.
    pub place: Key,
    /// By mnemonic, or in a block by curve id. The index is one of them.
    pub cells: BTreeMap<String, String>,
}

/// What the header of a log, or one block of a wellLog, says about its rows.
#[derive(Debug, Clone, PartialEq)]
pub struct Series {
    pub block: String,
    pub index: String,
    /// In the order of their `columnIndex`.
    pub columns: Vec<String>,
    pub by_time: bool,
    pub decreasing: bool,
    pub unit: String,
    pub null: String,
}

impl Stored {
    /// What a store with these habits would hold of a whole object.
    pub fn of(habits: &Habits, object: &Element) -> Result<Self, Refusal> {
        let now = Timestamp::now();
        let mut stored = Self {
            header: without_growth(object),
            rows: BTreeMap::new(),
            nodes: nodes::nodes_in(object).cloned().collect(),
            created: now,
            changed: now,
        };
        for series in stored.series() {
            stored.rows.insert(series.block.clone(), rows::sent(habits, &series, object)?);
        }
        Ok(stored)
    }

    pub fn series(&self) -> Vec<Series> {
        let parts: Vec<&Element> = match self.header.local() {
            "log" => vec![&self.header],
            _ => self.header.children("blockInfo").collect(),
        };
        parts.into_iter().filter_map(|part| Series::of(&self.header, part)).collect()
    }

    pub fn rows_of(&self, series: &Series) -> &[Row] {
        self.rows.get(&series.block).map_or(&[], Vec::as_slice)
    }

    /// Every row as text, in the order of the index, block by block.
    pub fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for series in self.series() {
            for row in sorted(self.rows_of(&series)) {
                let cells: Vec<&str> = series.columns.iter().map(|name| row.cell(name)).collect();
                lines.push(cells.join(","));
            }
        }
        lines
    }
}

impl Row {
    pub fn cell(&self, column: &str) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

pub fn sorted<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Vec<&'a Row> {
    let mut rows: Vec<&Row> = rows.into_iter().collect();
    rows.sort_by_key(|row| row.place);
    rows
}

impl Series {
    fn of(header: &Element, part: &Element) -> Option<Self> {
        let columns = columns_in(part);
        let index = part.value("indexCurve").or(columns.first().map(String::as_str))?.to_owned();
        let index_curve = header.children("logCurveInfo").find(|curve| match header.local() {
            "log" => curve.value("mnemonic") == Some(&index),
            _ => curve.attribute("uid") == Some(&index),
        });
        let block = part.attribute("uid").filter(|_| part.local() == "blockInfo");
        Some(Self {
            block: block.unwrap_or_default().to_owned(),
            unit: index_curve.and_then(|curve| curve.value("unit")).unwrap_or("m").to_owned(),
            index,
            columns,
            by_time: part.value("indexType") == Some("date time"),
            decreasing: part.value("direction") == Some("decreasing"),
            null: part.value("nullValue").or(header.value("nullValue")).unwrap_or("").to_owned(),
        })
    }

    pub fn place(&self, key: Key) -> Key {
        if self.decreasing { -key } else { key }
    }

    pub fn has_value(&self, row: &Row, column: &str) -> bool {
        !["", &self.null].contains(&row.cell(column))
    }

    pub fn is_null_row(&self, row: &Row) -> bool {
        !row.cells.keys().any(|column| *column != self.index && self.has_value(row, column))
    }

    /// The stored spelling of a column's name.
    pub fn column(&self, name: &str) -> Option<&String> {
        let exact = self.columns.iter().find(|column| *column == name);
        exact.or(self.columns.iter().find(|column| column.eq_ignore_ascii_case(name)))
    }

    /// The part of a document that speaks of this series: the log itself, or its block.
    pub fn part_of<'a>(&self, object: &'a Element) -> Option<&'a Element> {
        if object.local() == "log" {
            return Some(object);
        }
        let uids = ["", &self.block];
        object.children("blockInfo").find(|b| uids.contains(&b.attribute("uid").unwrap_or("")))
    }

    pub fn range_names(&self) -> [&'static str; 2] {
        match self.by_time {
            true => ["startDateTimeIndex", "endDateTimeIndex"],
            false => ["startIndex", "endIndex"],
        }
    }

    /// The range that a template or an update gives.
    pub fn range_in(&self, habits: &Habits, object: &Element) -> Result<Range, Refusal> {
        let [start, end] = self.range_names().map(|name| {
            let end = self.part_of(object)?.child(name).filter(|end| end.has_text())?;
            Some(self.place_of_bound(habits, end))
        });
        Ok(Range { start: start.transpose()?, end: end.transpose()? })
    }

    fn place_of_bound(&self, habits: &Habits, bound: &Element) -> Result<Key, Refusal> {
        let mut text = spelling::kept(habits, bound.text().trim());
        let unit = bound.attribute("uom").filter(|unit| !unit.is_empty()).unwrap_or(&self.unit);
        if unit != self.unit {
            let converts = habits.has(Habit::RangeInMetres) && (unit, &*self.unit) == ("m", "ft");
            match text.parse::<f64>() {
                Ok(metres) if converts => text = (metres / FOOT).to_string(),
                _ => return Err(Refusal::unmappable(format!("the range is in {}", self.unit))),
            }
        }
        self.place_of(&text)
    }

    pub fn place_of(&self, index: &str) -> Result<Key, Refusal> {
        match spelling::key(index) {
            Some(key) if index.parse::<f64>().is_ok() != self.by_time => Ok(self.place(key)),
            _ => Err(Refusal::unmappable(format!("{index:?} is no index of this log"))),
        }
    }
}

/// Inclusive, in places.
#[derive(Debug, Clone, Copy)]
pub struct Range {
    pub start: Option<Key>,
    pub end: Option<Key>,
}

impl Range {
    pub fn is_given(self) -> bool {
        self.start.is_some() || self.end.is_some()
    }

    pub fn contains(self, place: Key) -> bool {
        self.start.is_none_or(|start| start <= place) && self.end.is_none_or(|end| place <= end)
    }
}

/// The name of the column that a `logCurveInfo` of a log, or a `blockCurveInfo`, describes.
pub fn column_name(curve: &Element) -> Option<&str> {
    curve.value("mnemonic").or(curve.value("curveId"))
}

pub fn curve_element(part: &Element) -> &'static str {
    if part.local() == "log" { "logCurveInfo" } else { "blockCurveInfo" }
}

/// The curves of a log or block that have a `columnIndex`, in its order.
pub fn columns_in(part: &Element) -> Vec<String> {
    let numbered = part.children(curve_element(part)).filter_map(|curve| {
        Some((curve.value("columnIndex")?.parse::<usize>().ok()?, column_name(curve)?))
    });
    let mut numbered: Vec<_> = numbered.collect();
    numbered.sort_unstable();
    numbered.into_iter().map(|(_, name)| name.to_owned()).collect()
}

/// The nodes that a type grows by, each with the elements that give its top and bottom.
pub fn node_types(kind: &str) -> &'static [[&'static str; 3]] {
    match kind {
        "trajectory" => &[["trajectoryStation", "md", "md"]],
        "mudLog" => &[["parameter", "mdTop", "mdBottom"], ["geologyInterval", "mdTop", "mdBottom"]],
        _ => &[],
    }
}

/// A copy without rows and nodes, or the ranges and counts that follow from them.
pub fn without_growth(object: &Element) -> Element {
    let is_growth = |name: &str| match object.local() {
        "log" | "wellLog" | "blockInfo" | "logCurveInfo" | "blockCurveInfo" => {
            let is_range = ["start", "end", "min", "max"].iter().any(|end| name.starts_with(end));
            ["logData", "dataRowCount"].contains(&name) || (is_range && name.ends_with("Index"))
        }
        "trajectory" => ["trajectoryStation", "mdMn", "mdMx"].contains(&name),
        "mudLog" => ["parameter", "geologyInterval", "startMd", "endMd"].contains(&name),
        _ => false,
    };
    let kept = object.elements().filter(|child| !is_growth(child.local()));
    object.shell().with_children(kept.map(|child| match child.local() {
        "logCurveInfo" | "blockInfo" | "blockCurveInfo" => without_growth(child),
        _ => child.clone(),
    }))
}

pub fn shape_of(object: &Element) -> &'static Shape {
    Schema::v1311().kind(object.local()).unwrap().shape()
}

/// Gives `parent` one child of this name, at its end.
pub fn set<'a>(parent: &'a mut Element, name: &str, text: &str) -> &'a mut Element {
    parent.take(name);
    parent.push(parent.new_child(name).with_text(text));
    parent.child_mut(name).unwrap()
}

/// What tells an object from all others. Stores ignore the case of its uids.
pub fn identity(object: &Element) -> String {
    let uids = ["uidWell", "uidWellbore", "uidTrajectory", "uid"];
    let uids = uids.map(|name| object.attribute(name).unwrap_or_default());
    format!("{} {}", object.local(), uids.join(" ")).to_lowercase()
}
