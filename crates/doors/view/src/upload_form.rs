//! The upload form, with what a check has found and the choices that settle what is ambiguous.

use askama::Template;
use wellgate_door::Context;
use wellgate_format::Json;
use wellgate_resource::Error;
use wellgate_witsml::{Address, Growth, Path};

use crate::{parameters::Parameters, words::counted};

#[derive(Template)]
#[template(path = "upload_form.html")]
pub(crate) struct UploadForm {
    pub(crate) takes: Takes,
    /// What was filled in.
    pub(crate) fields: Parameters,
    pub(crate) outcome: Outcome,
}

/// What may be uploaded at a place.
#[derive(Clone, PartialEq)]
pub(crate) enum Takes {
    Objects,
    /// Objects, or a table that becomes a log in this wellbore.
    ObjectsOrLog(Address),
    /// More rows for this object.
    Rows(Address),
}

pub(crate) enum Outcome {
    /// Nothing has been sent yet.
    None,
    /// The dry run of a table.
    Table(Json),
    /// The type and the name of each object in the files.
    Objects(Vec<(String, String)>),
    Refused(Error),
}

/// What becomes of one column of the file.
struct ColumnChoice {
    heading: String,
    curve: String,
}

impl UploadForm {
    /// `None` where nothing can be uploaded.
    pub(crate) fn of(context: &Context, path: &Path) -> Option<Self> {
        let log = context.schema.kind("log")?;
        let wellbore = path.holder().filter(|holder| Some(holder.kind()) == log.parent());
        let takes = match (path, wellbore) {
            (Path::Collection(collection), _) if collection.kind != log => Takes::Objects,
            (_, Some(wellbore)) => Takes::ObjectsOrLog(wellbore.clone()),
            (Path::Object(address), _) if address.kind().growth() != Growth::None => {
                Takes::Rows(address.clone())
            }
            (Path::Object(address), _) if !address.kind().is_container() => return None,
            _ => Takes::Objects,
        };
        Some(Self { takes, fields: Parameters::default(), outcome: Outcome::None })
    }

    fn invitation(&self) -> &'static str {
        match self.takes {
            Takes::Objects => "WITSML files in XML or JSON. Each object in them is created here.",
            Takes::ObjectsOrLog(_) => {
                "WITSML files in XML or JSON, whose objects are created here. Or one LAS file, CSV file or workbook, which becomes a log."
            }
            Takes::Rows(_) => {
                "More rows, to be appended: LAS, CSV, JSON, a workbook or an XML fragment."
            }
        }
    }

    /// Whether the refusal or a warning says that this parameter settles it.
    fn asks_for(&self, name: &str) -> bool {
        let names = |text: &str| {
            text.contains(&format!("{name}=")) || text.contains(&format!("parameter {name}"))
        };
        match &self.outcome {
            Outcome::Refused(error) => names(&error.message),
            Outcome::Table(report) => {
                Self::texts(report, "warnings").iter().any(|warning| names(warning))
            }
            _ => false,
        }
    }

    /// Whether any choice is asked for, or has been made.
    fn has_choices(&self) -> bool {
        let names = ["decimal", "dates", "zone", "sheet", "charset"];
        names.iter().any(|name| self.asks_for(name) || !self.fields.get(name).is_empty())
    }

    /// The columns that a check has found. After a refusal: the one that it names, and those that have a choice.
    fn columns(&self) -> Vec<ColumnChoice> {
        if let Outcome::Table(report) = &self.outcome {
            let choice = |column: &Json| ColumnChoice {
                heading: Self::text(column, "heading"),
                curve: Self::text(column, "curve"),
            };
            return Self::items(report, "columns").iter().map(choice).collect();
        }
        let mut headings: Vec<&str> = self.fields.query().values("ignore").collect();
        headings
            .extend(self.fields.query().0.iter().filter_map(|(name, _)| name.strip_prefix("map.")));
        headings.extend(self.unknown_column());
        headings.sort_unstable();
        headings.dedup();
        headings
            .into_iter()
            .map(|heading| ColumnChoice { heading: heading.to_owned(), curve: String::new() })
            .collect()
    }

    fn unknown_column(&self) -> Option<&str> {
        let Outcome::Refused(error) = &self.outcome else { return None };
        let (_, rest) = error.message.split_once("ignore=")?;
        Some(
            rest.split_once(", or name its curve")
                .map_or(rest.trim_end_matches('.'), |(heading, _)| heading),
        )
    }

    fn mapped(&self, column: &ColumnChoice) -> &str {
        self.fields.get(&format!("map.{}", column.heading))
    }

    /// `1200 rows, from 1800 to 1920.5`.
    fn extent(report: &Json) -> String {
        let rows = counted(Self::text(report, "count").parse().unwrap_or_default(), "row");
        match report.get("range").map(|range| ["start", "end"].map(|end| Self::text(range, end))) {
            Some([start, end]) if !start.is_empty() => format!("{rows}, from {start} to {end}"),
            _ => rows,
        }
    }

    fn items<'a>(object: &'a Json, name: &str) -> &'a [Json] {
        object.get(name).map_or(&[], Json::items)
    }

    fn texts(object: &Json, name: &str) -> Vec<String> {
        Self::items(object, name).iter().map(Self::cell).collect()
    }

    fn text(object: &Json, name: &str) -> String {
        object.get(name).map(Self::cell).unwrap_or_default()
    }

    fn cell(value: &Json) -> String {
        match value {
            Json::Array(items) => items.iter().map(Self::cell).collect::<Vec<_>>().join(" "),
            _ => value.scalar().unwrap_or_default().to_owned(),
        }
    }
}
