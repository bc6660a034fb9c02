//! Any object as something to read: its values, a table for each plain list, and a section for the rest.

use askama::Template;
use wellgate_witsml::{Content, Shape, dialect::TABLE};
use wellgate_xml::Element;

/// A longer list is cut, and the page says so.
const MAX_ITEMS: usize = 500;

/// The schema's abbreviations, as people write them.
#[rustfmt::skip]
const WORDS: [(&str, &str); 21] = [
    ("api", "API"), ("azi", "azimuth"), ("bha", "BHA"), ("crs", "CRS"), ("dls", "DLS"), ("dts", "DTS"),
    ("ew", "E/W"), ("geometrys", "geometries"), ("incl", "inclination"), ("md", "MD"), ("mn", "minimum"),
    ("mx", "maximum"), ("ns", "N/S"), ("num", "number"), ("rop", "ROP"), ("rpm", "RPM"), ("traj", "trajectory"),
    ("trajectorys", "trajectories"), ("tvd", "TVD"), ("wb", "wellbore"), ("wob", "WOB"),
];

/// The schema puts these first, and English last.
const NOUNS: [&str; 7] = ["date", "name", "number", "purpose", "status", "type", "uid"];

#[derive(Template)]
#[template(path = "details.html")]
pub(crate) struct Details {
    title: String,
    facts: Vec<(String, String)>,
    tables: Vec<Table>,
    sections: Vec<Details>,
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
                details.sections.extend(items.iter().map(|item| {
                    let name = item.value("name").or(item.attribute("uid"));
                    Self::of(
                        item,
                        inner,
                        name.map_or(title.clone(), |name| format!("{title}: {name}")),
                    )
                }));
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

/// A simple element as text: `48 m (datum MSL)`.
pub(crate) fn value(element: &Element) -> String {
    let notes = element
        .attributes
        .iter()
        .filter(|a| a.name.local() != "uom")
        .map(|a| format!(" ({} {})", a.name, a.value));
    let unit = element.attribute("uom").map(|unit| format!(" {unit}"));
    [element.text().to_owned()].into_iter().chain(unit).chain(notes).collect()
}

/// A name from the schema as words: `dTimSpud` is "Spud date", and `mdCurrent` "MD current".
pub(crate) fn label(name: &str) -> String {
    let (mut spaced, mut previous) = (String::new(), ' ');
    for c in name.replace("dTim", "date").chars() {
        spaced.extend((c.is_uppercase() && previous.is_lowercase()).then_some(' '));
        spaced.extend(c.to_lowercase());
        previous = c;
    }
    let words = spaced
        .split(' ')
        .map(|word| WORDS.iter().find(|(short, _)| *short == word).map_or(word, |(_, long)| long));
    let mut words: Vec<&str> = words.collect();
    if words.first().is_some_and(|first| NOUNS.contains(first)) {
        words.rotate_left(1);
    }
    let text = words.join(" ");
    text.chars().take(1).flat_map(char::to_uppercase).chain(text.chars().skip(1)).collect()
}
