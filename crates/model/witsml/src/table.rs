//! Reads the schema table that `cargo xtask schema` generates.
//!
//! A table is a list of `[sections]`, one for each complex type, and `[objects]` for the roots.
//! Each line is a child element, in schema order:
//!
//! ```text
//! wellDatum* [cs_wellDatum] @defaultElevation?:boolean @uid
//! ```
//!
//! The name ends in `?` (optional), `*` (optional, recurring), `+` (recurring) or nothing. Then
//! come its [`Content`] or section, and its attributes, which are text unless they name a type.

use std::{collections::HashMap, sync::LazyLock};

use crate::{AttributeShape, Content, Schema, Shape};

type Sections = HashMap<&'static str, Vec<&'static str>>;

impl Schema {
    /// WITSML 1.3.1.1.
    pub fn v1311() -> &'static Self {
        static SCHEMA: LazyLock<Schema> =
            LazyLock::new(|| read(include_str!("../tables/1.3.1.1.txt")));
        &SCHEMA
    }

    /// WITSML 1.4.1.1.
    pub fn v1411() -> &'static Self {
        static SCHEMA: LazyLock<Schema> =
            LazyLock::new(|| read(include_str!("../tables/1.4.1.1.txt")));
        &SCHEMA
    }

    /// The one that [accepts](Self::accepts) `version`.
    pub fn named(version: &str) -> Option<&'static Self> {
        Self::all().into_iter().find(|schema| schema.accepts(version))
    }

    /// Each version that is known, oldest first.
    pub fn all() -> [&'static Self; 2] {
        [Self::v1311(), Self::v1411()]
    }
}

fn read(table: &'static str) -> Schema {
    let mut sections = Sections::new();
    let mut section = "";
    for line in table.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        if line.starts_with('[') {
            section = line;
        } else {
            sections.entry(section).or_default().push(line);
        }
    }
    let setting = |name: &str| {
        sections.get("").into_iter().flatten().find_map(|line| line.strip_prefix(name))
    };
    Schema {
        version: setting("version ").unwrap_or_default(),
        namespace: setting("namespace ").unwrap_or_default(),
        objects: shapes("[objects]", &sections),
    }
}

fn shapes(section: &str, sections: &Sections) -> Vec<Shape> {
    sections.get(section).into_iter().flatten().map(|line| shape(line, sections)).collect()
}

fn shape(line: &'static str, sections: &Sections) -> Shape {
    let mut words = line.split(' ');
    let (name, of) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
    Shape {
        name: name.trim_end_matches(['?', '*', '+']),
        required: !name.ends_with(['?', '*']),
        recurring: name.ends_with(['*', '+']),
        content: content(of),
        attributes: words.map(attribute).collect(),
        children: shapes(of, sections),
        templates: Default::default(),
    }
}

fn attribute(word: &'static str) -> AttributeShape {
    let (name, of) = word.split_once(':').unwrap_or((word, "text"));
    AttributeShape {
        name: name.trim_matches(['@', '?']),
        required: !name.ends_with('?'),
        content: content(of),
    }
}

fn content(word: &str) -> Content {
    match word {
        "any" => Content::Any,
        "boolean" => Content::Boolean,
        "date" => Content::Date,
        "integer" => Content::Integer,
        "number" => Content::Number,
        "term" => Content::Term,
        "timestamp" => Content::Timestamp,
        "verbatim" => Content::Verbatim,
        _ if word.starts_with('[') => Content::Elements,
        _ => Content::Text,
    }
}
