//! An ETag is good for its element and everything below it.
//!
//! Inside an object, it is the object's own tag. On a well, a wellbore or a trajectory, a point and
//! a hash of the names, dates and ranges of all the objects below it follow that.

use axum::http::{HeaderMap, header};
use wellgate_door::{Context, conditions_in};
use wellgate_resource::{
    Conditions, Detail, Entry, ErrorKind, Listing, Result, Selection, Tags, Version,
};
use wellgate_witsml::{Address, Growth, dialect::ROW_COUNT, fingerprint};

/// What shows that an object has grown, since its date does not.
const EXTENTS: [&str; 7] =
    [ROW_COUNT, "endIndex", "endDateTimeIndex", "maxIndex", "maxDateTimeIndex", "mdMx", "endMd"];

/// Every object below one, with the children called `with` too.
pub(crate) async fn below(
    context: &Context,
    address: &Address,
    with: &[&'static str],
) -> Result<Vec<Entry>> {
    match address.kind().is_container() {
        true => {
            context
                .session
                .list(Listing::Descendants(address.clone()), [&EXTENTS, with].concat())
                .await
        }
        false => Ok(Vec::new()),
    }
}

/// The version of an object's element, given its own and what is [`below`] it.
pub(crate) fn covering(address: &Address, own: &Version, below: &[Entry]) -> Version {
    // A write here is a merge, so the tag of a read that left out rows may guard one.
    let tag = own.tag.replace(Version::PART, "");
    if !address.kind().is_container() {
        return Version { tag, ..*own };
    }
    let states = below.iter().filter(|entry| !entry.address.kind().is_snapshot()).map(|entry| {
        let extents = EXTENTS.iter().filter_map(|name| entry.summary.child(name)).cloned();
        entry
            .address
            .element()
            .with_value("name", &entry.name)
            .with_value("date", entry.date.clone().unwrap_or_default())
            .with_children(extents)
    });
    Version { tag: format!("{tag}.{}", fingerprint(&states.collect::<Vec<_>>())), modified: None }
}

/// The conditions for a write to one object. A tag from an element at or above it is checked here,
/// and gives way to the object's own, which is then checked under its lock.
pub(crate) async fn conditions(
    context: &Context,
    headers: &HeaderMap,
    address: &Address,
) -> Result<Conditions> {
    let mut conditions = conditions_in(headers)?;
    let given: Vec<&str> =
        headers.get_all(header::IF_MATCH).iter().filter_map(|line| line.to_str().ok()).collect();
    // The tags of other doors may end in a format, which is shorter than a hash.
    let is_covering = |tag: &str| tag.split_once('.').is_some_and(|(_, hash)| hash.len() > 16);
    if !given.iter().flat_map(|line| line.split(',')).any(is_covering) {
        return Ok(conditions);
    }
    let own = match current(context, address).await {
        Err(error) if error.kind == ErrorKind::NotFound => None,
        own => Some(own?),
    };
    for holder in
        address.ancestors().iter().chain([address].into_iter().filter(|_| own.is_some())).rev()
    {
        let version =
            covering(holder, &current(context, holder).await?, &below(context, holder, &[]).await?);
        if given.iter().any(|line| line.contains(&format!("\"{}\"", version.tag))) {
            conditions.if_match = own.map(|own| Tags::Listed(vec![own.tag]));
            return Ok(conditions);
        }
    }
    Err(ErrorKind::PreconditionFailed.error(
        "The element that the ETag is from, or something below it, has changed since you read it.",
    ))
}

async fn current(context: &Context, address: &Address) -> Result<Version> {
    let detail =
        if address.kind().growth() == Growth::Rows { Detail::NoRows } else { Detail::Header };
    Ok(context.session.read(address.clone(), Selection::of(detail)).await?.version)
}
