//! Any object as something to read: its values, a table for each plain list, and a section for the rest.

use askama::Template;
use wellgate_witsml::{Content, Shape, dialect::TABLE};
use wellgate_xml::Element;

use crate::words::{label, value};

/// A longer list is cut, and the page says so.
const MAX_ITEMS: usize = 500;

const MAX_OPEN_SECTIONS: usize = 4;

/// The depths by which a station or an interval is named.
const DEPTHS: [&str; 3] = ["md", "mdTop", "mdBottom"];

#[derive(Template)]
#[template(path = "details.html")]
pub(crate) struct Details {
    title: String,
    facts: Vec<(String, String)>,
    tables: Vec<Table>,
    sections: Vec<Details>,
    /// Many sections of one sort, folded under their title.
    lists: Vec<(String, Vec<Details>)>,
    /// What the schema does not describe, as XML.
    markup: Vec<String>,
    /// What was left out for its length.
    omissions: Vec<String>,
}

struct Table {
    title: String,
    headings: Vec<String>,
    rows: Vec<Vec<String>>,
}

impl Details {
    pub(crate) fn of(element: &Element, shape: &Shape, title: String) -> Self {
        let attributes =
            element.attributes.iter().map(|a| (label(a.name.local()), a.value.clone()));
        let markup = element.elements().filter(|child| {
            shape.of(element, child).is_none_or(|inner| inner.content == Content::Any)
        });
        let (facts, markup) = (attributes.collect(), markup.map(Element::to_string).collect());
        let mut details = Self {
            title,
            facts,
            markup,
            tables: Vec::new(),
            sections: Vec::new(),
            lists: Vec::new(),
            omissions: Vec::new(),
        };
        for inner in shape
            .children
            .iter()
            .filter(|inner| inner.content != Content::Any && inner.name != TABLE)
        {
            let (mut items, title): (Vec<&Element>, String) =
                (element.children(inner.name).collect(), label(inner.name));
            if items.len() > MAX_ITEMS {
                details.omissions.push(format!(
                    "{title}: the first {MAX_ITEMS} of {} are shown. The downloads have them all.",
                    items.len()
                ));
                items.truncate(MAX_ITEMS);
            }
            let is_plain = |item: &&Element| {
                item.elements().all(|child| {
                    inner
                        .of(item, child)
                        .is_some_and(|shape| shape.children.is_empty() && !shape.recurring)
                })
            };
            if inner.children.is_empty() {
                details.facts.extend(items.iter().map(|item| (title.clone(), value(item))));
            } else if items.len() > 1 && items.iter().all(is_plain) {
                details.tables.push(Table::of(&items, inner, title));
            } else {
                let section = |item: &&Element| match name_of(item) {
                    Some(name) => Self::of(item, inner, format!("{title}: {name}")),
                    None => Self::of(item, inner, title.clone()),
                };
                let sections: Vec<Self> = items.iter().map(section).collect();
                if sections.len() > MAX_OPEN_SECTIONS {
                    details.lists.push((title, sections));
                } else {
                    details.sections.extend(sections);
                }
            }
        }
        details
    }
}

impl Table {
    fn of(items: &[&Element], shape: &Shape, title: String) -> Self {
        let names: Vec<&str> = shape
            .children
            .iter()
            .map(|child| child.name)
            .filter(|name| items.iter().any(|item| item.child(name).is_some()))
            .collect();
        let attributes: Vec<&str> = shape
            .attributes
            .iter()
            .map(|a| a.name)
            .filter(|name| items.iter().any(|item| item.attribute(name).is_some()))
            .collect();
        let row = |item: &&Element| {
            let values = names.iter().map(|name| item.child(name).map(value).unwrap_or_default());
            values
                .chain(
                    attributes
                        .iter()
                        .map(|name| item.attribute(name).unwrap_or_default().to_owned()),
                )
                .collect()
        };
        Self {
            title,
            headings: names.iter().chain(&attributes).map(|name| label(name)).collect(),
            rows: items.iter().map(row).collect(),
        }
    }
}

/// What tells an item from the others of its list.
fn name_of(item: &Element) -> Option<String> {
    let depths: Vec<String> =
        DEPTHS.iter().filter_map(|name| item.child(name)).map(value).collect();
    if !depths.is_empty() {
        return Some(depths.join(" to "));
    }
    let name = ["name", "mnemonic", "type"].iter().find_map(|name| item.value(name));
    name.or(item.attribute("uid")).map(str::to_owned)
}
