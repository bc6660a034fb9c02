//! An ETag is good for its element and everything below it.
//!
//! Inside an object, it is the object's own tag. On a well, a wellbore or a trajectory, a point and
//! a hash of the tags of all the objects below it follow that.

use futures_util::{StreamExt, TryStreamExt, stream};
use wellgate_resource::{Detail, Entry, ErrorKind, Listing, Result, Selection, Session, Version};
use wellgate_witsml::{Address, Growth, fingerprint};

/// How many objects are read at once for their tags.
const CONCURRENCY: usize = 4;

/// Every object below one, with the children called `with` too.
pub(crate) async fn below(
    session: &Session,
    address: &Address,
    with: &[&'static str],
) -> Result<Vec<Entry>> {
    match address.kind().is_container() {
        true => session.list(Listing::Descendants(address.clone()), with.to_vec()).await,
        false => Ok(Vec::new()),
    }
}

/// The version of an object's element, given its own and what is [`below`] it. Each of those is
/// read, since a list shows neither a change to a station nor a second change within a second.
pub(crate) async fn covering(
    session: &Session,
    address: &Address,
    own: &Version,
    below: &[Entry],
) -> Result<Version> {
    // A write here is a merge, so the tag of a read that left out rows may guard one.
    let tag = own.tag.replace(Version::PART, "");
    if !address.kind().is_container() {
        return Ok(Version { tag, ..*own });
    }
    let objects =
        below.iter().map(|entry| entry.address.clone()).filter(|held| !held.kind().is_snapshot());
    let state = |held: Address| async move {
        let version = current(session, &held).await?;
        Result::Ok(version.map(|version| held.element().with_text(version.tag)))
    };
    let states = stream::iter(objects.collect::<Vec<_>>()).map(state).buffered(CONCURRENCY);
    let states: Vec<_> = states.try_collect().await?;
    Ok(Version { tag: format!("{tag}.{}", fingerprint(states.iter().flatten())), modified: None })
}

/// As [`covering`], for what is below the object now.
pub(crate) async fn covering_now(
    session: &Session,
    address: &Address,
    own: &Version,
) -> Result<Version> {
    covering(session, address, own, &below(session, address, &[]).await?).await
}

/// An object's own version, if it exists.
pub(crate) async fn current(session: &Session, address: &Address) -> Result<Option<Version>> {
    let detail =
        if address.kind().growth() == Growth::Rows { Detail::NoRows } else { Detail::Header };
    match session.read(address.clone(), Selection::of(detail)).await {
        Err(error) if error.kind == ErrorKind::NotFound => Ok(None),
        reading => Ok(Some(reading?.version)),
    }
}
