//! The page of an object that does not grow, with what it holds.

use askama::Template;
use axum::{http::StatusCode, response::Response};
use wellgate_door::{Context, Query};
use wellgate_resource::{Listing, Result, Selection};
use wellgate_witsml::{Address, Growth, Path};

use crate::{
    details::Details,
    frame::{Frame, Link, respond},
    group::{Group, ITEMS},
    list::PAGE_SIZE,
    parameters::Parameters,
    route::ROUTE,
};

#[derive(Template)]
#[template(path = "object.html")]
struct ObjectPage {
    frame: Frame,
    is_container: bool,
    /// The objects of each type, and a link to all of them if they are too many.
    groups: Vec<(Group, Option<Link>)>,
    details: Details,
}

pub(crate) async fn page(context: &Context, address: Address, query: &Query) -> Result<Response> {
    let kind = address.kind();
    let element = context.session.read(address.clone(), Selection::default()).await?.object.element;
    let mut groups = Vec::new();
    if kind.is_container() {
        groups = contents(context, &address, &Parameters::of(query)).await?;
    }
    let title = element.value("name").unwrap_or(address.uid());
    let page = ObjectPage {
        frame: Frame::of(context, &Path::Object(address.clone()), title, Some(&element)),
        is_container: kind.is_container(),
        groups,
        details: Details::of(&element, kind.shape(), String::new()),
    };
    Ok(respond(StatusCode::OK, &page))
}

/// What grows comes first.
async fn contents(
    context: &Context,
    address: &Address,
    parameters: &Parameters,
) -> Result<Vec<(Group, Option<Link>)>> {
    let mut entries =
        context.session.list(Listing::Contents(address.clone()), ITEMS.into()).await?;
    entries.sort_by_key(|entry| {
        let kind = entry.address.kind();
        (kind.growth() == Growth::None, kind.name())
    });
    let mut groups = Vec::new();
    for members in entries.chunk_by(|a, b| a.address.kind() == b.address.kind()) {
        let Some(first) = members.first() else { continue };
        let mut group = Group::of(context, members, false);
        group.sort(parameters);
        group.rows.truncate(PAGE_SIZE);
        let all = (members.len() > PAGE_SIZE).then(|| Link {
            url: context.path(ROUTE, format_args!("{address}/{}", first.address.kind())),
            text: format!("All {}", members.len()),
        });
        groups.push((group, all));
    }
    Ok(groups)
}
