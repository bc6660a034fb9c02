//! What a list shows of each object, and how those values compare.

use std::cmp::Ordering;

use wellgate_resource::Entry;
use wellgate_witsml::{Axis, Conversion, Unit, parse_instant};
use wellgate_xml::Element;

use crate::{
    activity::is_growing,
    words::{label, value},
};

/// What the store is asked for, as far as a type has it.
#[rustfmt::skip]
pub(crate) const ITEMS: [&str; 25] = [
    "nameWell", "nameWellbore", "field", "country", "operator", "statusWell", "typeWellbore", "shape",
    "statusWellbore", "mdCurrent", "md", "mdTopSample", "tvdTopSample", "indexType", "serviceCompany", "objectGrowing",
    "startIndex", "endIndex", "startDateTimeIndex", "endDateTimeIndex", "mdMn", "mdMx", "startMd", "endMd",
    "logCurveInfo/mnemonic",
];

#[rustfmt::skip]
pub(super) const COLUMNS: [Column; 21] = {
    use Column::{Changed, Curves, From, Growing, Measure, Name, Text, To, Uid};
    [
        Name, Growing, Text("nameWell"), Text("nameWellbore"), Text("field"), Text("country"), Text("operator"),
        Text("statusWell"), Text("typeWellbore"), Text("shape"), Text("statusWellbore"), Measure("mdCurrent"),
        Measure("mdTopSample"), Measure("tvdTopSample"), From, To, Curves, Text("indexType"),
        Text("serviceCompany"), Uid, Changed,
    ]
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Column {
    Name,
    Text(&'static str),
    Measure(&'static str),
    From,
    To,
    Curves,
    Growing,
    Uid,
    Changed,
}

#[derive(Default)]
pub(super) struct Cell {
    pub(super) text: String,
    pub(super) folded: String,
    /// In metres, if it is a length; in seconds, if it is a time.
    number: Option<f64>,
}

impl Column {
    /// What `sort` calls it, and its class in the style sheet.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Name => "name",
            Self::Text(name) | Self::Measure(name) => name,
            Self::From => "from",
            Self::To => "to",
            Self::Curves => "curves",
            Self::Growing => "growing",
            Self::Uid => "uid",
            Self::Changed => "changed",
        }
    }

    pub(super) fn heading(self) -> String {
        match self.name() {
            "nameWell" => "Well".to_owned(),
            "nameWellbore" => "Wellbore".to_owned(),
            "mdTopSample" => "Top MD".to_owned(),
            "tvdTopSample" => "Top TVD".to_owned(),
            name => label(name),
        }
    }

    pub(super) fn names_parent(self) -> bool {
        matches!(self, Self::Text("nameWell" | "nameWellbore"))
    }

    pub(super) fn cell(self, entry: &Entry) -> Cell {
        let summary = &entry.summary;
        // WITSML 1.4.1 has another name for a wellbore's depth.
        let named = |name| {
            Conversion::counterpart(entry.address.kind(), name).map_or(name, |shape| shape.name)
        };
        let item = |name| summary.child(named(name)).filter(|item| !item.text().trim().is_empty());
        let end = |names: [&'static str; 3]| names.into_iter().find_map(item).map(Cell::of_measure);
        let [start_name, end_name] = Axis::of(summary).range_names();
        let cell = match self {
            Self::Name => Some(Cell::of_text(&entry.name)),
            Self::Text(name) => item(name).map(|item| Cell::of_text(&value(item))),
            Self::Measure(name) => item(name).map(Cell::of_measure),
            Self::From => end([start_name, "mdMn", "startMd"]),
            Self::To => end([end_name, "mdMx", "endMd"]),
            Self::Curves => {
                let curves = summary
                    .children("logCurveInfo")
                    .filter(|curve| curve.value("mnemonic").is_some());
                Some(curves.count())
                    .filter(|count| *count > 0)
                    .map(|count| Cell::of_text(&count.to_string()))
            }
            Self::Growing => is_growing(summary).then(|| Cell::of_text("Growing")),
            Self::Uid => Some(Cell::of_text(entry.address.uid())),
            Self::Changed => entry.date.as_deref().map(|date| Cell {
                number: seconds(date),
                ..Cell::of_text(date.split('T').next().unwrap_or(date))
            }),
        };
        cell.unwrap_or_default()
    }
}

impl Cell {
    fn of_text(text: &str) -> Self {
        Self { text: text.to_owned(), folded: folded(text), number: None }
    }

    fn of_measure(item: &Element) -> Self {
        let in_metres = |number: f64| {
            item.attribute("uom")
                .and_then(|unit| Unit::convert(number, unit, "m"))
                .unwrap_or(number)
        };
        let number =
            item.text().trim().parse().ok().map(in_metres).or_else(|| seconds(item.text()));
        Self { number, ..Self::of_text(&value(item)) }
    }

    /// Numbers by their size, and before any text. Texts as people count: 2 before 10.
    pub(super) fn compare(&self, other: &Self) -> Ordering {
        match (self.number, other.number) {
            (Some(own), Some(other)) => own.total_cmp(&other),
            (None, None) => alphanumeric_sort::compare_str(&self.folded, &other.folded),
            (own, other) => own.is_none().cmp(&other.is_none()),
        }
    }
}

/// In small ASCII letters: Havørn is `havorn`.
pub(super) fn folded(text: &str) -> String {
    deunicode::deunicode(text).to_lowercase()
}

fn seconds(time: &str) -> Option<f64> {
    parse_instant(time).map(|instant| instant.as_duration().as_secs_f64())
}
