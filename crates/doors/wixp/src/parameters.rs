//! The query parameters that each route takes.

use wellgate_format::Sheet;
use wellgate_witsml::{Content, Growth, Kind, Schema};

use crate::routes::{Action, Place, Route};

/// A query parameter.
pub(crate) struct Parameter {
    pub(crate) name: String,
    pub(crate) takes: Takes,
    pub(crate) about: &'static str,
}

/// The values of a parameter.
pub(crate) enum Takes {
    Value(Content),
    /// A whole number, from this one up.
    Count(u8),
    /// Any number of texts, each under the same name.
    List,
    OneOf(Vec<&'static str>),
}

impl Route {
    pub(crate) fn parameters(self) -> Vec<Parameter> {
        let mut all: Vec<Parameter> = match (self.place, self.action) {
            (Place::All(_) | Place::Members(_) | Place::Contents(_), Action::Get) => [
                parameter(
                    "changedSince",
                    Takes::Value(Content::Timestamp),
                    "Only objects that changed after this time",
                ),
                parameter("page", Takes::Count(1), "Which page, from 1"),
                parameter("number", Takes::Count(1), "How many objects a page has"),
            ]
            .into_iter()
            .chain(self.place.filters().iter().map(|(name, property)| {
                parameter(name, Takes::Value(property.content()), "Only objects with this value")
            }))
            .collect(),
            (Place::Object(kind), Action::Get) if kind.growth() != Growth::None => selection()
                .chain([parameter(
                    "data",
                    Takes::Value(Content::Boolean),
                    "false gives the header alone",
                )])
                .collect(),
            (Place::Object(_), Action::Get) => vec![parameter(
                "data",
                Takes::Value(Content::Boolean),
                "Has no effect on this type",
            )],
            (Place::Object(_), Action::Delete) => vec![parameter(
                "cascade",
                Takes::Value(Content::Boolean),
                "Whether to delete what it holds too",
            )],
            (Place::Data(kind), Action::Get) => selection().chain(of_download(kind)).collect(),
            (Place::Data(kind) | Place::Object(kind), Action::Post) if Sheet::exists_for(kind) => {
                of_upload().into()
            }
            (Place::Data(_), Action::Put) => range().into_iter().chain(of_upload()).collect(),
            (Place::Members(kind), Action::Post) if kind.growth() == Growth::Rows => {
                let [uid, name] =
                    [("uid", "The uid of a log that is made of a table"), ("name", "Its name")]
                        .map(|(name, about)| text(name, about));
                [uid, name].into_iter().chain(of_upload()).collect()
            }
            (Place::Data(_), _) => range().into(),
            (Place::Quality(_), _) => range().into_iter().chain([
                parameter("mnemonic", Takes::List, "The curves to report on"),
                parameter("gap", Takes::Value(Content::Number), "The step above which there is a gap, in the unit of the index or in seconds"),
            ]).collect(),
            _ => Vec::new(),
        };
        if matches!((self.place, self.action), (Place::Object(_), Action::Get)) {
            let versions = Takes::OneOf(Schema::all().map(Schema::version).into());
            all.push(parameter("version", versions, "The version of WITSML, if not the store's"));
        }
        let formats: Vec<&str> = self.formats().iter().map(|format| format.name()).collect();
        all.extend((!formats.is_empty()).then(|| {
            parameter(
                "format",
                Takes::OneOf(formats),
                "The format of the answer, whatever Accept says",
            )
        }));
        all
    }
}

fn parameter(name: &str, takes: Takes, about: &'static str) -> Parameter {
    Parameter { name: name.to_owned(), takes, about }
}

fn text(name: &str, about: &'static str) -> Parameter {
    parameter(name, Takes::Value(Content::Text), about)
}

fn flag(name: &str, about: &'static str) -> Parameter {
    parameter(name, Takes::Value(Content::Boolean), about)
}

fn range() -> [Parameter; 2] {
    [
        text("start", "The first index, inclusive: a number or a time"),
        text("end", "The last index, inclusive"),
    ]
}

fn selection() -> impl Iterator<Item = Parameter> {
    range().into_iter().chain([
        parameter("limit", Takes::Count(0), "The most rows or nodes"),
        parameter("mnemonic", Takes::List, "The curves to give beside the index"),
    ])
}

fn of_download(kind: Kind) -> impl Iterator<Item = Parameter> {
    let of_csv = [
        parameter(
            "headings",
            Takes::OneOf(vec!["mnemonics", "units"]),
            "In CSV, units adds each curve's unit to its heading",
        ),
        flag("bom", "In CSV, whether to begin with the byte-order mark by which Excel knows UTF-8"),
    ];
    let strict = flag("strict", "In LAS, whether to keep to the letter of the standard");
    let last = parameter("last", Takes::Count(0), "Only so many last rows");
    [last].into_iter().chain(of_csv).chain((kind.growth() == Growth::Rows).then_some(strict))
}

fn of_upload() -> [Parameter; 8] {
    [
        parameter(
            "decimal",
            Takes::OneOf(vec!["point", "comma"]),
            "The decimal mark of a CSV file",
        ),
        parameter(
            "dates",
            Takes::OneOf(vec!["dmy", "mdy", "ymd"]),
            "The order of day, month and year in a table's dates",
        ),
        text("zone", "The zone of a table's times that give none, such as UTC or Europe/Oslo"),
        text("charset", "The encoding of a table, such as windows-1252"),
        text("sheet", "The sheet of a workbook, by its name or its number from 1"),
        parameter("ignore", Takes::List, "The columns to skip"),
        parameter("map", Takes::List, "The columns to rename, each as COLUMN:MNEMONIC"),
        flag("dryRun", "Whether to write nothing, and answer with what was understood of the rows"),
    ]
}
