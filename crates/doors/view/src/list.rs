//! Lists of objects: the wells, any other collection, and what an object holds.

use askama::Template;
use axum::{http::StatusCode, response::Response};
use wellgate_door::{Context, Page, Query};
use wellgate_resource::{Entry, ErrorKind, Listing, Result};
use wellgate_witsml::{Collection, Growth, Path};

use crate::{
    details::{label, value},
    frame::{Frame, Link, respond},
    route::ROUTE,
};

/// What a list shows of each object, as far as its type has it.
pub(crate) const SHOWN: [&str; 10] = [
    "field",
    "country",
    "operator",
    "statusWell",
    "typeWellbore",
    "shape",
    "statusWellbore",
    "mdCurrent",
    "indexType",
    "serviceCompany",
];

const PAGE_SIZE: usize = 200;

/// A table of objects.
#[derive(Template)]
#[template(path = "group.html")]
pub(crate) struct Group {
    pub(crate) title: String,
    headings: Vec<String>,
    rows: Vec<(Link, Vec<String>)>,
}

#[derive(Template)]
#[template(path = "list.html")]
struct List<'a> {
    frame: Frame,
    search: &'a str,
    count: usize,
    group: Option<Group>,
    next: Option<String>,
}

pub(crate) async fn page(context: &Context, path: Path, query: &Query) -> Result<Response> {
    let collection = match &path {
        Path::Collection(collection) => collection.clone(),
        _ => Collection {
            kind: context
                .schema
                .kind("well")
                .ok_or_else(|| ErrorKind::Internal.error("The schema has no well."))?,
            parent: None,
        },
    };
    let frame = Frame::of(context, &path, &label(&collection.kind.plural()), None);
    let mut entries = context.session.list(Listing::Members(collection), SHOWN.into()).await?;
    let search = query.single("q")?.unwrap_or_default();
    let words: Vec<String> = search.split_whitespace().map(str::to_lowercase).collect();
    entries.retain(|entry| {
        let values = SHOWN.iter().filter_map(|name| entry.summary.value(name));
        let text = values
            .chain([entry.name.as_str(), entry.address.uid()])
            .collect::<Vec<_>>()
            .join(" ")
            .to_lowercase();
        words.iter().all(|word| text.contains(word))
    });
    entries.sort_by_cached_key(|entry| entry.name.to_lowercase());
    let (count, page) = (
        entries.len(),
        Page { page: query.page()?.map_or(1, |page| page.page), number: PAGE_SIZE },
    );
    let next = page.cut(&mut entries).then(|| query.link("", "page", &(page.page + 1).to_string()));
    Ok(respond(
        StatusCode::OK,
        &List { frame, search, count, group: Group::of(context, entries), next },
    ))
}

impl Group {
    /// `None` if there are no entries. Where they are of several types, what grows comes first.
    pub(crate) fn of(context: &Context, mut entries: Vec<Entry>) -> Option<Self> {
        entries.sort_by_key(|entry| entry.address.kind().growth() == Growth::None);
        let kind = entries.first()?.address.kind();
        let is_mixed = entries.iter().any(|entry| entry.address.kind() != kind);
        let names: Vec<&str> = SHOWN
            .into_iter()
            .filter(|name| entries.iter().any(|entry| entry.summary.value(name).is_some()))
            .collect();
        let row = |entry: &Entry| {
            let values =
                names.iter().map(|name| entry.summary.child(name).map(value).unwrap_or_default());
            let values =
                is_mixed.then(|| label(entry.address.kind().name())).into_iter().chain(values);
            let day =
                entry.date.as_deref().and_then(|date| date.split('T').next()).unwrap_or_default();
            let link = Link { url: context.path(ROUTE, &entry.address), text: entry.name.clone() };
            (link, values.chain([entry.address.uid(), day].map(str::to_owned)).collect())
        };
        let headings = is_mixed
            .then_some("type")
            .into_iter()
            .chain(names.iter().copied())
            .chain(["uid", "changed"]);
        Some(Self {
            title: if is_mixed { "Objects".to_owned() } else { label(&kind.plural()) },
            headings: headings.map(label).collect(),
            rows: entries.iter().map(row).collect(),
        })
    }
}
