//! A mud log as a column of rocks, in which each has its share of the width.

use std::collections::BTreeMap;

use askama::Template;
use serde_json::json;
use wellgate_witsml::{Growth, NodeType, Object, Unit};
use wellgate_xml::Element;

use super::{
    index::IndexAxis,
    scale::{SIZE, span},
};

/// The rocks that have their customary colour in the style sheet, by a part of their name.
#[rustfmt::skip]
const ROCKS: [(&str, &str); 21] = [
    ("sandstone", "sandstone"), ("claystone", "claystone"),
    ("sand", "sand"), ("conglomerate", "gravel"), ("gravel", "gravel"), ("breccia", "gravel"), ("silt", "silt"),
    ("shale", "shale"), ("clay", "clay"), ("mud", "clay"), ("marl", "marl"), ("lime", "lime"), ("chalk", "chalk"),
    ("dolomit", "dolomite"), ("anhydrite", "sulphate"), ("gypsum", "sulphate"), ("salt", "salt"), ("halite", "salt"),
    ("coal", "coal"), ("lignite", "coal"), ("tuff", "tuff"),
];

#[derive(Template)]
#[template(path = "lithology.html")]
pub(crate) struct Lithology {
    axis: IndexAxis,
    /// The outline of all bands of each rock.
    rocks: BTreeMap<String, String>,
    /// What the script needs to know, as JSON.
    data: String,
}

struct Interval<'a> {
    top: f64,
    bottom: f64,
    /// Each rock with its share, from 0 to 1.
    rocks: Vec<(&'a str, f64)>,
    element: &'a Element,
}

impl Lithology {
    /// `None` if no interval has depths. `notes` gets what was assumed or left out.
    pub(crate) fn of(mud_log: &Object, notes: &mut Vec<String>) -> Option<Self> {
        let Growth::Nodes { types, .. } = mud_log.kind.growth() else { return None };
        let (node, unit) = (types.last()?, NodeType::unit_of(types, &mud_log.element));
        let mut intervals = Vec::new();
        for element in mud_log.element.children(node.name) {
            if let Some((top, bottom)) = node.span_in(element, unit) {
                intervals.push(Interval { top, bottom, rocks: shares(element), element });
            }
        }
        intervals.sort_by(|a, b| a.top.total_cmp(&b.top));
        let depths = intervals
            .iter()
            .flat_map(|interval| [node.top, node.bottom].map(|end| interval.element.child(end)));
        let has_unit = |depth: &Element| {
            depth
                .attribute("uom")
                .zip(unit)
                .and_then(|(own, unit)| Unit::convert(1.0, own, unit))
                .is_some()
        };
        if let Some(unit) = unit.filter(|_| !depths.flatten().all(has_unit)) {
            notes.push(format!("Where a depth has no known unit, it is taken to be in {unit}."));
        }
        notes.extend(notes_on(&intervals, mud_log.element.children(node.name).count()));

        let depths = span(intervals.iter().flat_map(|interval| [interval.top, interval.bottom]))?;
        let axis = IndexAxis::new("MD", unit, false, depths);
        let mut rocks = BTreeMap::<String, String>::new();
        for interval in &intervals {
            let (top, bottom, mut left) =
                (axis.place(interval.top), axis.place(interval.bottom), 0.0);
            for (rock, share) in &interval.rocks {
                let right = left + share * SIZE;
                let band = format!("M{left:.0} {top:.2}H{right:.0}V{bottom:.2}H{left:.0}Z");
                rocks.entry((*rock).to_owned()).or_default().push_str(&band);
                left = right;
            }
        }
        let rows = intervals.iter().map(|interval| {
            json!({ "at": interval.top, "until": interval.bottom, "cells": interval.texts(node) })
        });
        let source = json!({ "rows": rows.collect::<Vec<_>>() });
        let data = axis.describe(vec![source], vec![json!({ "source": 0, "cell": 1 })]);
        Some(Self { axis, rocks, data })
    }

    fn colour(rock: &str) -> &'static str {
        let rock = rock.to_lowercase();
        ROCKS.iter().find(|(part, _)| rock.contains(part)).map_or("other", |(_, colour)| colour)
    }
}

impl Interval<'_> {
    /// Its depths and its rocks, as they are stored.
    fn texts(&self, node: &NodeType) -> [String; 2] {
        let depths: Vec<&str> =
            [node.top, node.bottom].iter().filter_map(|name| self.element.value(name)).collect();
        let rock = |lithology: &Element| match lithology.value("lithPc") {
            Some(share) => format!("{} {share} %", name_of(lithology)),
            None => name_of(lithology).to_owned(),
        };
        [
            depths.join("–"),
            self.element.children("lithology").map(rock).collect::<Vec<_>>().join(", "),
        ]
    }
}

fn name_of(lithology: &Element) -> &str {
    lithology.value("type").unwrap_or("unknown")
}

fn share_of(lithology: &Element) -> Option<f64> {
    let number = lithology
        .value("lithPc")?
        .parse::<f64>()
        .ok()
        .filter(|number| (0.0..=100.0).contains(number))?;
    let is_fraction = lithology.child("lithPc")?.attribute("uom") == Some("Euc");
    Some(if is_fraction { number } else { number / 100.0 })
}

/// The rocks without a share divide the rest evenly. Shares of more than the whole are scaled down.
fn shares(interval: &Element) -> Vec<(&str, f64)> {
    let given: Vec<(&str, Option<f64>)> = interval
        .children("lithology")
        .map(|lithology| (name_of(lithology), share_of(lithology)))
        .collect();
    let sum: f64 = given.iter().filter_map(|(_, share)| *share).sum();
    let rest = (1.0 - sum).max(0.0)
        / given.iter().filter(|(_, share)| share.is_none()).count().max(1) as f64;
    given.into_iter().map(|(rock, share)| (rock, share.unwrap_or(rest) / sum.max(1.0))).collect()
}

/// `intervals` are those of the `stored` ones that have depths, in order.
fn notes_on(intervals: &[Interval<'_>], stored: usize) -> Vec<String> {
    let mut notes = Vec::new();
    if stored == 0 {
        notes.push("There is nothing to draw, since there are no intervals.".to_owned());
    }
    if let left_out @ 1.. = stored - intervals.len() {
        notes.push(format!(
            "{left_out} of the {stored} intervals have no depths, and are not drawn."
        ));
    }
    let mixed = intervals.iter().filter(|interval| interval.rocks.len() > 1);
    if mixed
        .flat_map(|interval| interval.element.children("lithology"))
        .any(|rock| share_of(rock).is_none())
    {
        notes.push(
            "Rocks that have no percentage are drawn with even shares of the rest.".to_owned(),
        );
    }
    let sum = |interval: &Interval<'_>| {
        interval.element.children("lithology").filter_map(share_of).sum::<f64>()
    };
    if intervals.iter().any(|interval| sum(interval) > 1.001) {
        notes.push(
            "Where the rocks add up to more than 100 %, they are drawn in proportion.".to_owned(),
        );
    }
    if intervals
        .iter()
        .zip(intervals.iter().skip(1))
        .any(|(above, below)| below.top < above.bottom - 1e-6)
    {
        notes.push(
            "Some intervals overlap, and hide each other. The table has them all.".to_owned(),
        );
    }
    notes
}
