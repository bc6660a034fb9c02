//! The latest values of a log, and where the script takes up its stream of rows.

use askama::Template;
use serde_json::json;
use wellgate_witsml::{Curve, Key, Position};
use wellgate_xml::Element;

use crate::activity::{age_of_row, is_growing};

/// The end of the rows that have passed.
pub(super) struct Latest {
    /// The index and the chosen curves, each with its place among the columns and its last value.
    values: Vec<(usize, Curve, String)>,
    position: Position,
}

#[derive(Template)]
#[template(path = "live.html")]
pub(super) struct Live {
    values: Vec<(usize, Curve, String)>,
    is_growing: bool,
    /// What the script needs to know, as JSON. `LiveData` in live.js describes it.
    data: Option<String>,
}

impl Latest {
    pub(super) fn new(columns: &[(usize, Curve)]) -> Self {
        let values = columns.iter().map(|(at, curve)| (*at, curve.clone(), String::new()));
        Self { values: values.collect(), position: Position::default() }
    }

    pub(super) fn add(&mut self, key: Key, cells: &[&str]) {
        self.position.pass(key);
        for (at, _, value) in &mut self.values {
            if let Some(cell) = cells.get(*at).filter(|cell| !cell.is_empty()) {
                (*cell).clone_into(value);
            }
        }
    }

    /// `stream` is the address of the log's rows, if it can be followed. With `slides`, old rows
    /// leave the plot as new ones come.
    pub(super) fn into_live(self, header: &Element, stream: Option<String>, slides: bool) -> Live {
        let index = self
            .values
            .first()
            .map(|(_, _, index)| index.as_str())
            .filter(|index| !index.is_empty());
        let mnemonics: Vec<_> =
            self.values.iter().map(|(at, curve, _)| json!([at, curve.mnemonic])).collect();
        let data = stream.map(|url| {
            json!({
                "url": url, "index": index, "rowsAtIndex": self.position.rows_at_key(), "mnemonics": mnemonics,
                "age": index.and_then(age_of_row), "slides": slides,
            })
            .to_string()
        });
        Live { is_growing: is_growing(header), data, values: self.values }
    }
}
