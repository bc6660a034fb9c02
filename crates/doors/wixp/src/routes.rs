//! The table of routes: for each place and method, the bodies and the formats.

use axum::http::Method;
use wellgate_format::Sheet;
use wellgate_witsml::{Growth, Kind, Property, Schema};

use crate::{format::Format, route::ROUTE};

/// A kind of resource.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Place {
    Root,
    /// The objects of a type across all wells.
    All(Kind),
    /// Those under one parent.
    Members(Kind),
    Object(Kind),
    Contents(Kind),
    Data(Kind),
    Quality(Kind),
    Property(Kind),
}

/// A method that does something. HEAD is a GET.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Action {
    Get,
    Post,
    Put,
    Patch,
    Delete,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Route {
    pub(crate) place: Place,
    pub(crate) action: Action,
}

/// A way of sending a body.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Encoding {
    Xml,
    Json,
    MergePatch,
    Csv,
    /// A LAS file or a workbook.
    File,
    Text,
    Multipart,
    Form,
}

const PAGING: [&str; 2] = ["page", "number"];

impl Action {
    pub(crate) fn method(self) -> &'static str {
        match self {
            Self::Get => "GET",
            Self::Post => "POST",
            Self::Put => "PUT",
            Self::Patch => "PATCH",
            Self::Delete => "DELETE",
        }
    }
}

impl Place {
    pub(crate) fn all(schema: &'static Schema) -> impl Iterator<Item = Self> {
        let of_kind = |kind: Kind| {
            [
                Some(Self::All(kind)),
                kind.parent().map(|_| Self::Members(kind)),
                Some(Self::Object(kind)),
                kind.is_container().then_some(Self::Contents(kind)),
                Sheet::exists_for(kind).then_some(Self::Data(kind)),
                (kind.growth() == Growth::Rows).then_some(Self::Quality(kind)),
                Some(Self::Property(kind)),
            ]
        };
        [Self::Root].into_iter().chain(schema.kinds().flat_map(of_kind).flatten())
    }

    pub(crate) fn kind(self) -> Option<Kind> {
        match self {
            Self::Root => None,
            Self::All(kind)
            | Self::Members(kind)
            | Self::Object(kind)
            | Self::Contents(kind)
            | Self::Data(kind)
            | Self::Quality(kind)
            | Self::Property(kind) => Some(kind),
        }
    }

    pub(crate) fn routes(self) -> impl Iterator<Item = Route> {
        use Action::{Delete, Get, Patch, Post, Put};
        let actions: &[Action] = match self {
            _ if self.kind().is_some_and(Kind::is_snapshot) => &[Get],
            Self::Contents(_) | Self::Quality(_) => &[Get],
            // Replacing a range would take with it what the table does not show.
            Self::Data(kind) if !Sheet::shows_all_of(kind) => &[Get, Post],
            Self::Root | Self::All(_) | Self::Members(_) => &[Get, Post],
            Self::Object(_) => &[Get, Post, Put, Patch, Delete],
            Self::Data(_) => &[Get, Post, Put, Delete],
            Self::Property(_) => &[Get, Put, Delete],
        };
        actions.iter().map(move |action| Route { place: self, action: *action })
    }

    pub(crate) fn route(self, method: &Method) -> Option<Route> {
        let method = if method == Method::HEAD { "GET" } else { method.as_str() };
        self.routes().find(|route| route.action.method() == method)
    }

    pub(crate) fn methods(self) -> Vec<&'static str> {
        let writes = self.routes().skip(1).map(|route| route.action.method());
        ["GET", "HEAD"].into_iter().chain(writes).chain(["OPTIONS"]).collect()
    }

    /// The names that stand in its [`Place::template`], in order.
    pub(crate) fn variables(self) -> Vec<&'static str> {
        let identifiers = self.kind().into_iter().flat_map(Kind::identifiers);
        match self {
            Self::Root | Self::All(_) => Vec::new(),
            Self::Members(_) => identifiers.filter(|name| *name != "uid").collect(),
            Self::Property(_) => identifiers.chain(["name"]).collect(),
            Self::Object(_) | Self::Contents(_) | Self::Data(_) | Self::Quality(_) => {
                identifiers.collect()
            }
        }
    }

    /// Its path, such as `repository/well/{uid}/property/{name}`.
    pub(crate) fn template(self) -> String {
        let Some(kind) = self.kind() else { return ROUTE.to_owned() };
        let holders: String = kind
            .ancestors()
            .zip(kind.identifiers())
            .map(|(holder, uid)| format!("{holder}/{{{uid}}}/"))
            .collect();
        let object = format!(
            "{ROUTE}/{holders}{kind}/{}",
            if kind.is_snapshot() { "latest" } else { "{uid}" }
        );
        match self {
            Self::Root | Self::All(_) => format!("{ROUTE}/{kind}"),
            Self::Members(_) => format!("{ROUTE}/{holders}{kind}"),
            Self::Object(_) => object,
            Self::Contents(_) => object + "/contains",
            Self::Data(_) => object + "/data",
            Self::Quality(_) => object + "/quality",
            Self::Property(_) => object + "/property/{name}",
        }
    }

    /// The properties that a collection can be filtered by, each with the name of its parameter.
    pub(crate) fn filters(self) -> Vec<(String, Property)> {
        let (Self::All(kind) | Self::Members(kind)) = self else { return Vec::new() };
        let named = |property: Property| match PAGING.contains(&property.name()) {
            true => (format!("{kind}.{}", property.name()), property),
            false => (property.name().to_owned(), property),
        };
        kind.properties()
            .into_iter()
            .filter(|property| !property.is_attribute())
            .map(named)
            .collect()
    }
}

impl Route {
    /// The formats of its answer, the default first. None if the answer has no body.
    pub(crate) fn formats(self) -> &'static [Format] {
        use Format::{Csv, Events, Json, Las, Parquet, Text, Xml};
        match (self.place, self.action) {
            (Place::Data(kind), Action::Get) if kind.growth() == Growth::Rows => {
                &[Json, Csv, Las, Parquet, Events]
            }
            (Place::Data(_), Action::Get) => &[Json, Csv, Parquet, Events],
            (Place::Data(_), _) | (_, Action::Delete) => &[],
            (Place::Quality(_), _) => &[Json],
            (Place::Property(_), _) => &[Xml, Json, Text],
            _ => &[Xml, Json],
        }
    }

    pub(crate) fn encodings(self) -> &'static [Encoding] {
        use Encoding::{Csv, File, Form, Json, MergePatch, Multipart, Text, Xml};
        match (self.place, self.action) {
            (_, Action::Get | Action::Delete) => &[],
            (_, Action::Patch) => &[MergePatch],
            (Place::Data(_), _) => &[Json, Csv, File, Multipart],
            (Place::Members(kind), _) if kind.growth() == Growth::Rows => {
                &[Xml, Json, Csv, File, Multipart, Form]
            }
            (Place::Property(_), _) => &[Text, Json, Xml, Form],
            (_, Action::Put) => &[Xml, Json],
            (Place::Root, _) => &[Xml, Json, Multipart],
            (Place::Object(kind), _) if !kind.is_container() && kind.growth() == Growth::None => {
                &[Form]
            }
            _ => &[Xml, Json, Multipart, Form],
        }
    }

    /// Its name in the descriptions, and what it does.
    pub(crate) fn about(self) -> (String, &'static str) {
        let (pattern, summary) = match (self.place, self.action) {
            (Place::Root, Action::Get) => {
                ("getRepository", "List the types that the store supports")
            }
            (Place::Root, _) => ("createObjects", "Create the objects in a document"),
            (Place::All(kind), Action::Get) if kind.parent().is_some() => {
                ("list*AcrossWells", "List the objects of this type in all wells")
            }
            (Place::All(kind), _) if kind.parent().is_some() => {
                ("create*ByItsUids", "Create objects in the parents that they name")
            }
            (Place::All(_) | Place::Members(_), Action::Get) => {
                ("list*", "List the objects of this type")
            }
            (Place::All(_) | Place::Members(_), _) => ("create*", "Create objects"),
            (Place::Contents(_), _) => ("list*Contents", "List the objects that it holds directly"),
            (Place::Object(_), Action::Get) => ("get*", "Read the object"),
            (Place::Object(_), Action::Post) => (
                "postTo*",
                "Set simple properties by a form, create objects in it, or append to it",
            ),
            (Place::Object(_), Action::Put) => ("put*", "Replace or create the object"),
            (Place::Object(_), Action::Patch) => {
                ("patch*", "Change the object by a JSON Merge Patch")
            }
            (Place::Object(_), Action::Delete) => ("delete*", "Delete the object"),
            (Place::Data(_), Action::Get) => {
                ("get*Data", "Read its rows as a table, or follow them live")
            }
            (Place::Data(_), Action::Post) => ("append*Data", "Append rows, by mnemonic"),
            (Place::Data(_), Action::Delete) => {
                ("delete*Data", "Remove the rows from start to end")
            }
            (Place::Data(_), _) => ("put*Data", "Replace the rows from start to end"),
            (Place::Quality(_), _) => {
                ("get*Quality", "Report its gaps, and where its header and rows disagree")
            }
            (Place::Property(_), Action::Get) => ("get*Property", "Read one simple property"),
            (Place::Property(_), Action::Delete) => {
                ("delete*Property", "Remove one simple property")
            }
            (Place::Property(_), _) => ("put*Property", "Set one simple property"),
        };
        let (initial, rest) =
            self.place.kind().and_then(|kind| kind.name().split_at_checked(1)).unwrap_or_default();
        (pattern.replace('*', &(initial.to_uppercase() + rest)), summary)
    }
}

impl Encoding {
    pub(crate) fn media_type(self) -> &'static str {
        match self {
            Self::Xml => "application/xml",
            Self::Json => "application/json",
            Self::MergePatch => "application/merge-patch+json",
            Self::Csv => "text/csv",
            Self::File => "application/octet-stream",
            Self::Text => "text/plain",
            Self::Multipart => "multipart/form-data",
            Self::Form => "application/x-www-form-urlencoded",
        }
    }
}
