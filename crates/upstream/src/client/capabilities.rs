//! What GetCap says that a store supports.

use wellgate_witsml::{Function, Kind, Schema};
use wellgate_xml::Element;

/// The object types for each function.
#[derive(Debug, Default)]
pub(crate) struct Capabilities {
    declared: Vec<(Function, Kind)>,
}

impl Capabilities {
    pub(crate) fn read(schema: &'static Schema, document: &Element) -> Self {
        let server =
            document.elements().find(|element| element.local() == "capServer").unwrap_or(document);
        let mut declared = Vec::new();
        for listed in server.children("function") {
            let function = listed.attribute("name").and_then(Function::named);
            let kinds = listed
                .children("dataObject")
                .filter_map(|object| schema.kind(object.text().trim()));
            declared.extend(kinds.filter_map(|kind| Some((function?, kind))));
        }
        Self { declared }
    }

    /// Whether the store names any type at all.
    pub(crate) fn is_silent(&self) -> bool {
        self.declared.is_empty()
    }

    /// The types that `function` takes. A store that does not say is asked for them all.
    pub(crate) fn kinds(&self, schema: &'static Schema, function: Function) -> Vec<Kind> {
        schema
            .kinds()
            .filter(|kind| self.is_silent() || self.declared.contains(&(function, *kind)))
            .collect()
    }
}
