//! An object as its client means it, and the documents and tables that say so.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::{Subject, axis::Axis};
use crate::{
    habits::{Habits, spelling::FOOT},
    harness::documents,
};

pub const NULL: &str = "-999.25";

/// The curve that is never dropped and seldom null. Without one, a long run of rows could hold no
/// value at all, and a store that reads by chunks gives nobody the means to find the end of that.
pub const DENSE: &str = "GR";
pub const TEXT: &str = "LITH";
pub const CURVES: [(&str, &str); 6] =
    [(DENSE, "gAPI"), ("ROP", "m/h"), ("RT", "ohm.m"), ("WOB", "kN"), ("RPM", "rpm"), (TEXT, "")];

/// The name under which a node keeps its one value.
pub const NODE_VALUE: &str = "value";

#[derive(Debug, Clone, Copy)]
enum CurveUids {
    ByMnemonic,
    ByPosition,
    Absent,
}

#[derive(Debug, Clone)]
pub struct Model {
    pub kind: &'static str,
    pub axis: Axis,
    pub name: String,
    /// Without the index.
    pub curves: Vec<&'static str>,
    /// The blocks of a wellLog, or the kinds of node. A log has one, with an empty name.
    pub groups: Vec<&'static str>,
    /// In the order of their groups and ticks.
    pub items: Vec<Item>,
    pub custom: Vec<(&'static str, String)>,
    /// Whether every third station is in feet and the others in metres.
    pub mixes_units: bool,
    curve_uids: CurveUids,
    says_direction: bool,
    growing: Option<bool>,
}

/// A row or a node. An interval reaches to the next tick.
#[derive(Debug, Clone)]
pub struct Item {
    pub group: &'static str,
    pub tick: i64,
    /// Only nodes have one.
    pub uid: String,
    pub cells: BTreeMap<&'static str, String>,
}

impl Item {
    pub fn cell(&self, curve: &str) -> &str {
        self.cells.get(curve).map_or("", String::as_str)
    }
}

impl Model {
    /// With no rows or nodes yet.
    pub fn new(rng: &mut Rng, subject: Subject, habits: &Habits) -> Self {
        let (depth, time) = (Axis::depth(rng, habits), Axis::time(rng));
        let (kind, axis, groups) = match subject {
            Subject::DepthLog => ("log", depth, vec![""]),
            Subject::TimeLog => ("log", time, vec![""]),
            Subject::WellLog => {
                let axis = if rng.u8(..3) == 0 { time } else { depth };
                ("wellLog", axis, ["first", "second"][..rng.usize(1..=2)].to_vec())
            }
            Subject::Trajectory => ("trajectory", depth.increasing(), vec!["trajectoryStation"]),
            Subject::MudLog => ("mudLog", depth.increasing(), vec!["parameter", "geologyInterval"]),
        };
        let mut curves = CURVES.map(|(mnemonic, _)| mnemonic).to_vec();
        curves.retain(|curve| rng.u8(..5) < 2 || *curve == DENSE);
        rng.shuffle(&mut curves);
        let uids = [CurveUids::ByMnemonic, CurveUids::ByPosition, CurveUids::Absent];
        Self {
            kind,
            axis,
            name: "Test".to_owned(),
            curves: if kind == "log" || kind == "wellLog" { curves } else { vec![NODE_VALUE] },
            groups,
            items: Vec::new(),
            custom: Vec::new(),
            mixes_units: kind == "trajectory" && axis.unit == "m" && rng.u8(..3) == 0,
            curve_uids: if kind == "log" { rng.choice(uids).unwrap() } else { uids[0] },
            says_direction: axis.decreasing || rng.bool(),
            growing: rng.choice([None, None, Some(true), Some(false)]).unwrap(),
        }
    }

    pub fn has_rows(&self) -> bool {
        matches!(self.kind, "log" | "wellLog")
    }

    pub fn index_name(&self) -> &'static str {
        if self.axis.by_time() { "TIME" } else { "MD" }
    }

    /// Adds items, in place of any on the same ticks.
    pub fn insert(&mut self, items: Vec<Item>) {
        self.items
            .retain(|old| !items.iter().any(|new| (new.group, new.tick) == (old.group, old.tick)));
        self.items.extend(items);
        let groups = &self.groups;
        self.items.sort_by_key(|item| (groups.iter().position(|g| *g == item.group), item.tick));
    }

    pub fn document(&self, uid: &str) -> String {
        let items = self.fragment(&self.items, &self.columns());
        self.around(
            uid,
            &if self.has_rows() { format!("<logData>{items}</logData>") } else { items },
        )
    }

    /// The document without rows or nodes, which leaves those alone.
    pub fn header(&self, uid: &str) -> String {
        self.around(uid, "")
    }

    fn around(&self, uid: &str, items: &str) -> String {
        let growing = self.growing.map(|flag| format!("<objectGrowing>{flag}</objectGrowing>"));
        let index_type = if self.axis.by_time() { "date time" } else { "measured depth" };
        let index_type = format!("<indexType>{index_type}</indexType>");
        let direction = match (self.says_direction, self.axis.decreasing) {
            (false, _) => "",
            (true, false) => "<direction>increasing</direction>",
            (true, true) => "<direction>decreasing</direction>",
        };
        let layout = format!(
            "{index_type}{direction}<indexCurve columnIndex='1'>{}</indexCurve><nullValue>{NULL}</nullValue>",
            self.index_name()
        );
        let mut content = growing.unwrap_or_default();
        if self.kind == "log" {
            content += &(layout + &self.curve_infos());
        } else if self.kind == "wellLog" {
            content += &(index_type + &self.curve_infos() + &self.blocks(&layout));
        }
        content += items;
        if !self.custom.is_empty() {
            let children =
                self.custom.iter().map(|(name, text)| format!("<{name}>{text}</{name}>"));
            content += &format!("<customData>{}</customData>", children.collect::<String>());
        }
        documents::object(self.kind, uid, &content)
            .replace("<name>Test</name>", &format!("<name>{}</name>", self.name))
    }

    fn columns(&self) -> Vec<&'static str> {
        [&[self.index_name()], &self.curves[..]].concat()
    }

    fn curve_infos(&self) -> String {
        let mut infos = String::new();
        for (mnemonic, column) in self.columns().into_iter().zip(1..) {
            infos += &match self.curve_uids {
                CurveUids::ByMnemonic => format!("<logCurveInfo uid='{mnemonic}'>"),
                CurveUids::ByPosition => format!("<logCurveInfo uid='c{column}'>"),
                CurveUids::Absent => "<logCurveInfo>".to_owned(),
            };
            infos += &format!("<mnemonic>{mnemonic}</mnemonic>");
            let curve = CURVES.iter().find(|(own, _)| *own == mnemonic);
            let unit = curve.map_or(self.axis.unit, |(_, unit)| unit);
            if !unit.is_empty() {
                infos += &format!("<unit>{unit}</unit>");
            }
            if self.kind == "log" {
                infos += &format!("<columnIndex>{column}</columnIndex>");
            }
            infos += "</logCurveInfo>";
        }
        infos
    }

    fn blocks(&self, layout: &str) -> String {
        let column = |(id, at)| {
            format!(
                "<blockCurveInfo uid='{id}'><curveId>{id}</curveId><columnIndex>{at}</columnIndex></blockCurveInfo>"
            )
        };
        let columns: String = self.columns().into_iter().zip(1..).map(column).collect();
        let block = |uid| format!("<blockInfo uid='{uid}'>{layout}{columns}</blockInfo>");
        self.groups.iter().map(block).collect()
    }

    /// The elements of rows, with their cells in the order of `columns`, or of nodes.
    pub fn fragment(&self, items: &[Item], columns: &[&str]) -> String {
        let element = |item: &Item| {
            if !self.has_rows() {
                return self.node(item);
            }
            let index = self.axis.index(item.tick);
            let cell =
                |name: &&str| if *name == self.index_name() { &index } else { item.cell(name) };
            let line = columns.iter().map(cell).collect::<Vec<_>>().join(",");
            match item.group {
                "" => format!("<data>{line}</data>"),
                block => format!("<data id='{block}'>{line}</data>"),
            }
        };
        items.iter().map(element).collect()
    }

    fn node(&self, item: &Item) -> String {
        let depth = |name: &str, tick: i64| {
            let (mut depth, mut unit) = (self.axis.index(tick), self.axis.unit);
            if self.mixes_units && tick % 3 == 0 {
                (depth, unit) = (format!("{:.3}", depth.parse::<f64>().unwrap() / FOOT), "ft");
            }
            format!("<{name} uom='{unit}'>{depth}</{name}>")
        };
        let (name, value) = (item.group, item.cell(NODE_VALUE));
        let span = depth("mdTop", item.tick) + &depth("mdBottom", item.tick + 1);
        let content = match name {
            "parameter" => format!("<type>unknown</type>{span}<text>{value}</text>"),
            "geologyInterval" => {
                format!(
                    "<typeLithology>unknown</typeLithology>{span}<ropAv uom='m/h'>{value}</ropAv>"
                )
            }
            _ => format!(
                "<typeTrajStation>unknown</typeTrajStation>{}<incl uom='dega'>{value}</incl>",
                depth("md", item.tick)
            ),
        };
        format!("<{name} uid='{}'>{content}</{name}>", item.uid)
    }

    /// The headings and the lines of a table of rows or stations.
    pub fn table(&self, habits: &Habits, items: &[Item]) -> (Vec<String>, Vec<Vec<String>>) {
        let mut headings: Vec<String> = match self.has_rows() {
            true => self.columns().into_iter().map(str::to_owned).collect(),
            false => vec![format!("md ({})", self.axis.unit), "incl (dega)".into(), "uid".into()],
        };
        if self.groups.len() > 1 {
            headings.push("block".to_owned());
        }
        let line = |item: &Item| {
            let mut cells = vec![self.axis.explicit(habits, item.tick)];
            cells.extend(self.curves.iter().map(|curve| item.cell(curve).to_owned()));
            if !self.has_rows() {
                cells.push(item.uid.clone());
            } else if self.groups.len() > 1 {
                cells.push(item.group.to_owned());
            }
            cells
        };
        (headings, items.iter().map(line).collect())
    }
}
