//! The first page of a gateway with several stores: their state, and a search of all for a well.

use std::time::Duration;

use askama::Template;
use axum::{http::StatusCode, response::Response};
use futures_util::future::join_all;
use wellgate_door::{Context, Query, StoreEntry};
use wellgate_resource::{ErrorKind, Listing, Result};

use crate::{
    frame::{Frame, respond, store_title},
    group::{Group, ITEMS},
    list::{PAGE_SIZE, wells},
    parameters::Parameters,
    route::ROUTE,
};

/// How long a store may take to list its wells, before the page goes without them.
const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Template)]
#[template(path = "stores.html")]
struct Stores {
    frame: Frame,
    search: String,
    stores: Vec<Store>,
}

struct Store {
    title: String,
    url: String,
    /// The same search in this store alone.
    search_url: String,
    outage: Option<&'static str>,
    /// `None` if nothing was searched for.
    found: Option<std::result::Result<Found, String>>,
}

struct Found {
    count: usize,
    group: Group,
}

pub(crate) async fn page(
    context: &Context,
    query: Option<&str>,
    stores: Vec<StoreEntry>,
) -> Result<Response> {
    let search = Parameters::of(&Query::parse(query)?).get("q").to_owned();
    let stores = join_all(stores.into_iter().map(|entry| store(entry, &search))).await;
    let page = Stores { frame: Frame::of_gateway(context, "Stores"), search, stores };
    Ok(respond(StatusCode::OK, &page))
}

async fn store(entry: StoreEntry, search: &str) -> Store {
    let url = format!("{}/{ROUTE}/", entry.base_url);
    let found = match search {
        "" => None,
        _ => Some(find_wells(entry.context, search).await.map_err(|error| match error.kind {
            ErrorKind::NotSignedIn => "It has a sign-in of its own.".to_owned(),
            _ => error.to_string(),
        })),
    };
    Store {
        title: store_title(&entry.name),
        search_url: format!("{url}{}", Parameters::default().and("q", search).link()),
        url,
        outage: entry.outage.map(ErrorKind::title),
        found,
    }
}

async fn find_wells(context: Result<Context>, search: &str) -> Result<Found> {
    let context = context?;
    let list = context.session.list(Listing::Members(wells(&context)?), ITEMS.into());
    let too_slow = |_| {
        ErrorKind::StoreTooSlow.error(format!("It did not list its wells within {PATIENCE:?}."))
    };
    let entries = tokio::time::timeout(PATIENCE, list).await.map_err(too_slow)??;
    let mut group = Group::of(&context, &entries, false);
    group.search(search);
    let count = group.rows.len();
    group.rows.truncate(PAGE_SIZE);
    Ok(Found { count, group })
}
