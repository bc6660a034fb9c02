//! An object as a list of addresses and values, to compare.

use std::collections::BTreeMap;

use wellgate_witsml::{Object, is_maintained};
use wellgate_xml::Element;

use crate::harness::known::store_is_1411;

#[derive(Default)]
pub struct Values {
    own: BTreeMap<String, String>,
    /// Those that the store may change by itself after any write.
    maintained: BTreeMap<String, String>,
}

impl Values {
    /// An element that has a uid is known by that, unless it is to be known by its position.
    pub fn of(object: &Object, by_position: bool) -> Self {
        let mut values = Self::default();
        values.add(&object.element, "", by_position, false);
        values
    }

    pub fn differences(&self, found: &Self, with_maintained: bool) -> Vec<String> {
        let maps = [(&self.own, &found.own), (&self.maintained, &found.maintained)];
        let mut faults = Vec::new();
        for (expected, found) in maps.into_iter().take(1 + usize::from(with_maintained)) {
            let paths =
                expected.keys().chain(found.keys().filter(|path| !expected.contains_key(*path)));
            let wrong = paths.filter(|path| expected.get(*path) != found.get(*path));
            faults.extend(wrong.map(|path| {
                format!("{path} is {:?}, not {:?}", found.get(path), expected.get(path))
            }));
        }
        faults
    }

    fn add(&mut self, element: &Element, path: &str, by_position: bool, is_stores: bool) {
        for attribute in &element.attributes {
            let is_stores = is_stores || attribute.name.local() == "columnIndex";
            self.put(format!("{path}/@{}", attribute.name), &attribute.value, is_stores);
        }
        let is_item = ["kind", "logParam"].contains(&element.local());
        if element.has_text() || is_item {
            self.put(path.to_owned(), element.text(), is_stores);
        }
        let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
        for child in element.elements() {
            let position =
                *counts.entry(child.local()).and_modify(|count| *count += 1).or_insert(1);
            let id = child
                .attribute("uid")
                .filter(|_| !by_position)
                .map_or(position.to_string(), str::to_owned);
            match child.local() {
                "logData" => self.add_rows(element, child, by_position),
                name => self.add(
                    child,
                    &format!("{path}/{name}[{id}]"),
                    by_position,
                    is_maintained(element.local(), name)
                        || (store_is_1411() && name == "objectGrowing"),
                ),
            }
        }
    }

    /// Each cell by its row's index and its curve, so that none can move to another unseen.
    fn add_rows(&mut self, log: &Element, rows: &Element, by_position: bool) {
        let column = |curve: &Element| match rows.value("mnemonicList") {
            Some(list) => list.split(',').position(|name| Some(name) == curve.value("mnemonic")),
            None => curve.value("columnIndex")?.parse::<usize>().ok()?.checked_sub(1),
        };
        let is_implied =
            log.child("indexCurve").and_then(|index| index.attribute("columnIndex")) == Some("0");
        // In WITSML 1.4.1.1, a row goes with its last value.
        let has_value = |row: &&Element| {
            let cells: Vec<&str> = row.text().split(',').collect();
            log.children("logCurveInfo")
                .filter_map(column)
                .any(|at| at > 0 && cells.get(at).is_some_and(|cell| !cell.is_empty()))
        };
        for (position, row) in
            rows.children("data").filter(|row| !store_is_1411() || has_value(row)).enumerate()
        {
            let cells: Vec<&str> = row.text().split(',').collect();
            let id =
                if by_position || is_implied { position.to_string() } else { cells[0].to_owned() };
            for curve in log.children("logCurveInfo") {
                let cell = column(curve)
                    .and_then(|column| cells.get(column))
                    .filter(|cell| !cell.is_empty());
                if let Some((cell, mnemonic)) = cell.zip(curve.value("mnemonic")) {
                    self.put(format!("row {id} of {mnemonic}"), cell, false);
                }
            }
        }
    }

    fn put(&mut self, path: String, value: &str, is_stores: bool) {
        if is_stores { &mut self.maintained } else { &mut self.own }.insert(path, value.to_owned());
    }
}
