//! Reads objects whole, however the store cuts its replies.

mod ahead;
mod blocks;
mod cursor;
mod listing;
mod load;
mod log;
mod narrow;
mod nodes;
mod page;
mod query;

pub(crate) use cursor::{Cursor, Polled, RowReader};
pub(crate) use listing::{Unnamed, list_inside, list_objects};
pub(crate) use load::{Loaded, load, reload, require};
pub(crate) use narrow::contains_node;
pub(crate) use query::locate;
use wellgate_resource::{Conditions, Detail, Read, Reading, Result, Selection, Version};
use wellgate_witsml::{Address, Growth};

use self::log::open_log;
use crate::{rewrites::Watch, session::StoreSession};

pub(crate) async fn read_object(
    store: &StoreSession,
    address: &Address,
    selection: &Selection,
    conditions: &Conditions,
) -> Result<Read> {
    narrow::check(address.kind(), selection)?;
    // An object that does not grow is read in one call, which is not worth two more to Redis.
    let grows = address.kind().growth() != Growth::None;
    let leases = store.shared.settings.leases.as_ref().filter(|_| grows);
    // Nothing has been answered yet, so a read that meets a rewrite can begin again after it.
    // It then keeps the next one waiting, or a stream of them could starve it.
    let mut retries = 0..2;
    loop {
        let (watch, quiet) = store.shared.rewrites.watch(address, leases).await?;
        let _quiet = (retries.start > 0).then_some(quiet);
        match read_once(store, address, selection, conditions, &watch).await {
            Err(_) if watch.require_whole().await.is_err() && retries.next().is_some() => {}
            outcome => return outcome,
        }
    }
}

async fn read_once(
    store: &StoreSession,
    address: &Address,
    selection: &Selection,
    conditions: &Conditions,
    watch: &Watch,
) -> Result<Read> {
    let is_log = address.kind().growth() == Growth::Rows;
    // A log's version is in its header, so a 304 costs no rows.
    let detail = if is_log { Detail::NoRows } else { selection.detail };
    let Loaded { address, mut object, mut version, .. } = require(store, address, detail).await?;
    if selection.is_narrowed() {
        version.tag.push_str(Version::PART);
    }
    if !conditions.wants_read(&version)? {
        return Ok(Read::Unchanged(version));
    }
    let mut rows = None;
    if is_log {
        rows = Box::pin(open_log(store, &address, &mut object, selection, watch.clone())).await?;
    } else {
        narrow::apply(&mut object, selection, store.shared.settings.zone.as_ref())?;
    }
    match rows {
        Some(_) => watch.require_undisturbed()?,
        None => watch.require_whole().await?,
    }
    Ok(Read::Found(Box::new(Reading { object, version, rows })))
}
