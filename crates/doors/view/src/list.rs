//! The page of a collection: the wells, the logs of a wellbore, or the growing logs of all wells.

use askama::Template;
use axum::{http::StatusCode, response::Response};
use wellgate_door::{Context, Page, Query};
use wellgate_resource::{ErrorKind, Listing, Result};
use wellgate_witsml::{Collection, Path};

use crate::{
    activity::is_growing,
    frame::{Frame, respond},
    group::{Group, ITEMS},
    parameters::Parameters,
    words::label,
};

pub(crate) const PAGE_SIZE: usize = 200;

#[derive(Template)]
#[template(path = "list.html")]
struct List {
    frame: Frame,
    search: String,
    /// The parameters that a search keeps.
    kept: Vec<(String, String)>,
    only_growing: bool,
    count: usize,
    group: Group,
    page: usize,
    previous: Option<String>,
    next: Option<String>,
}

pub(crate) async fn page(context: &Context, path: Path, query: &Query) -> Result<Response> {
    let collection = match &path {
        Path::Collection(collection) => collection.clone(),
        _ => wells(context)?,
    };
    let parameters = Parameters::of(query);
    let only_growing = parameters.query().flag("growing")? == Some(true);
    let page = parameters.query().page()?.map_or(1, |page| page.page);
    let plural = label(&collection.kind.plural());
    let title = if only_growing { format!("Growing {}", plural.to_lowercase()) } else { plural };
    let names_parents = collection.parent.is_none();

    let mut entries = context.session.list(Listing::Members(collection), ITEMS.into()).await?;
    entries.retain(|entry| !only_growing || is_growing(&entry.summary));
    let mut group = Group::of(context, &entries, names_parents);
    group.search(parameters.get("q"));
    group.sort(&parameters);
    let count = group.rows.len();
    let has_more = Page { page, number: PAGE_SIZE }.cut(&mut group.rows);

    let mut frame = Frame::of(context, &path, &title, None);
    if only_growing {
        (frame.downloads, frame.upload) = (Vec::new(), None);
    }
    let list = List {
        frame,
        search: parameters.get("q").to_owned(),
        kept: parameters.without(&["q", "page"]).query().0.clone(),
        only_growing,
        count,
        group,
        page,
        previous: (page > 1).then(|| parameters.with("page", page - 1).link()),
        next: has_more.then(|| parameters.with("page", page + 1).link()),
    };
    Ok(respond(StatusCode::OK, &list))
}

pub(crate) fn wells(context: &Context) -> Result<Collection> {
    let kind = context
        .schema
        .kind("well")
        .ok_or_else(|| ErrorKind::Internal.error("The schema has no well."))?;
    Ok(Collection { kind, parent: None })
}
