//! Who says what a store really holds, past the gateway.

use serde_json::Value;
use wellgate_xml::Element;

use crate::{
    habits::{Habits, Stored, Wrapper},
    harness::Client,
};

pub enum Witness<'a> {
    Wrapper(&'a Wrapper),
    /// A simulated 1.4.1.1 store, by its `/_dump`.
    Dump {
        store: Client,
        url: String,
        well: &'a str,
    },
}

impl<'a> Witness<'a> {
    pub fn of_the_store_under_test(well: &'a str) -> Self {
        let url = std::env::var("WELLGATE_TEST_UPSTREAM").unwrap();
        Self::Dump { store: Client::new(url.trim_end_matches("/store")), url, well }
    }

    pub fn url(&self) -> &str {
        match self {
            Self::Wrapper(wrapper) => &wrapper.url,
            Self::Dump { url, .. } => url,
        }
    }

    pub fn stored(&self, path: &str) -> Option<Stored> {
        let (store, well) = match self {
            Self::Wrapper(wrapper) => return wrapper.stored(path),
            Self::Dump { store, well, .. } => (store, *well),
        };
        let [uid, kind, ..] = path.rsplit('/').collect::<Vec<_>>()[..] else { panic!("{path}") };
        let dump =
            store.request("GET", &format!("/_dump?type={kind}")).send().unwrap().text().unwrap();
        let dump: Value = serde_json::from_str(&dump).unwrap();
        let (mut object, rows) = dump.as_array().unwrap().iter().find_map(|stored| {
            let object =
                wellgate_xml::parse(stored["xml"].as_str()?).unwrap().into_elements().next()?;
            let is_it =
                object.attribute("uidWell") == Some(well) && object.attribute("uid") == Some(uid);
            is_it.then(|| (object, stored["rows"].as_array().unwrap()))
        })?;
        // The store ends an object's growth whenever it likes.
        object.take("objectGrowing");
        if let Some(index) = object.value("indexCurve") {
            let curves =
                object.children("logCurveInfo").filter_map(|curve| curve.value("mnemonic"));
            let columns: Vec<&str> =
                [index].into_iter().chain(curves.filter(|name| *name != index)).collect();
            let line = |row: &Value| {
                columns
                    .iter()
                    .map(|name| row[name].as_str().unwrap_or(""))
                    .collect::<Vec<_>>()
                    .join(",")
            };
            let table = object.new_child("logData").with_value("mnemonicList", columns.join(","));
            object.push(rows.iter().fold(table, |table, row| table.with_value("data", line(row))));
        }
        Some(Stored::of(&Habits::of(&[]), &numbered(object)).unwrap())
    }

    /// The calls since the last look, where they are recorded.
    pub fn take_calls(&self) -> Vec<String> {
        if let Self::Wrapper(wrapper) = self { wrapper.take_calls() } else { Vec::new() }
    }

    /// Whether the store has misled the gateway since the last look.
    pub fn take_misled(&self) -> bool {
        matches!(self, Self::Wrapper(wrapper) if wrapper.take_misled())
    }
}

/// A log whose table lists its columns, with those numbered instead, as the judges know them.
pub fn numbered(mut log: Element) -> Element {
    let Some(table) = log.child_mut("logData") else { return log };
    table.take("unitList");
    let Some(list) = table.take("mnemonicList").pop() else { return log };
    for curve in log.children_mut("logCurveInfo") {
        let column = list.text().split(',').position(|name| Some(name) == curve.value("mnemonic"));
        curve.push(curve.new_child("columnIndex").with_text((column.unwrap() + 1).to_string()));
    }
    log
}
