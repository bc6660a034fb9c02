//! Lists. They are filtered here, because stores differ in what a value in a query matches.

use axum::response::Response;
use wellgate_door::{Description, Item};
use wellgate_resource::{Listing, Result, invalid};
use wellgate_witsml::{excerpt, parse_instant};

use crate::{call::Call, render, route::ROUTE};

pub(crate) async fn repository(call: Call<'_>) -> Result<Response> {
    let kinds = call.context.session.describe().await?;
    Ok(render::description(&call, &Description::of_repository(call.context, &kinds)))
}

pub(crate) async fn list(call: Call<'_>, listing: Listing) -> Result<Response> {
    let (context, query) = (call.context, &call.query);
    let instant = |text: String| {
        parse_instant(&text).ok_or_else(|| {
            invalid(format!(
                "changedSince is a time such as 2024-05-01T12:00:00Z, not {}.",
                excerpt(&text)
            ))
        })
    };
    let (since, page) = (query.index("changedSince")?.map(instant).transpose()?, query.page()?);
    let mut filters = if query.0.is_empty() { Vec::new() } else { call.place.filters() };
    filters.retain(|(name, _)| query.values(name).next().is_some());

    let url = match &listing {
        Listing::Members(collection) => context.url(ROUTE, collection),
        Listing::Contents(address) | Listing::Descendants(address) => {
            context.url(ROUTE, format_args!("{address}/contains"))
        }
    };
    let name = listing.name();
    let mut entries = context
        .session
        .list(listing, filters.iter().map(|(_, property)| property.root()).collect())
        .await?;
    entries.retain(|entry| {
        // An object with no date may have changed at any time.
        since
            .zip(entry.date.as_deref().and_then(parse_instant))
            .is_none_or(|(since, date)| date > since)
            && filters.iter().all(|(name, property)| {
                query.values(name).any(|wanted| property.matches(&entry.summary, wanted))
            })
    });
    let next = page
        .filter(|page| page.cut(&mut entries))
        .map(|page| query.link(&url, "page", &(page.page + 1).to_string()));
    let mut description =
        Description::of_collection(name, entries.into_iter().map(|entry| Item::of(context, entry)));
    description.next = next;
    Ok(render::description(&call, &description))
}
