//! Reads objects whole, however the store cuts its replies.

mod ahead;
mod blocks;
mod cursor;
mod held_blocks;
mod hidden_curves;
mod last;
mod listing;
mod load;
mod log;
mod narrow;
mod nodes;
mod page;
mod query;
mod series;
mod stations;

pub(crate) use self::hidden_curves::has_range;
pub(crate) use cursor::{Cursor, Polled, RowReader};
pub(crate) use listing::{Unnamed, list_inside, list_objects};
pub(crate) use load::{Loaded, Scope, load, reload, require, with_rows};
pub(crate) use narrow::contains_node;
pub(crate) use query::locate;
pub(crate) use stations::{Depth, Stations};
use wellgate_resource::{Conditions, Result, Selection, Series, Version};
use wellgate_witsml::{Address, Growth};

use self::{blocks::open_blocks, log::open_log};
use crate::{rewrites::Watch, session::StoreSession};

/// The version of an object, and its series unless the conditions say that the caller has it. Of a
/// log, only the `last` so many rows are read.
pub(crate) async fn read_series(
    store: &StoreSession,
    address: &Address,
    selection: &Selection,
    last: Option<usize>,
    conditions: &Conditions,
) -> Result<(Version, Option<Box<Series>>)> {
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
        match read_once(store, address, selection, last, conditions, &watch).await {
            Err(_) if watch.require_whole().await.is_err() && retries.next().is_some() => {}
            outcome => return outcome,
        }
    }
}

async fn read_once(
    store: &StoreSession,
    address: &Address,
    selection: &Selection,
    last: Option<usize>,
    conditions: &Conditions,
    watch: &Watch,
) -> Result<(Version, Option<Box<Series>>)> {
    // Where the version is in the header, a 304 costs no rows.
    let scope = Scope::from(selection.detail).min(Scope::Versioned);
    let Loaded { address, mut object, mut version, holds_rows, .. } =
        require(store, address, scope).await?;
    if selection.is_narrowed() || last.is_some() {
        version.tag.push_str(Version::PART);
    }
    if !conditions.wants_read(&version)? {
        return Ok((version, None));
    }
    let rows = match address.kind().growth() {
        Growth::Rows => {
            Some(Box::pin(open_log(store, &address, &mut object, selection, last)).await?)
        }
        Growth::Blocks if !holds_rows && scope != Scope::Bare => {
            Some(Box::pin(open_blocks(store, &address, &mut object, selection)).await?)
        }
        _ => {
            narrow::apply(&mut object, selection, store.shared.settings.zone.as_ref())?;
            None
        }
    };
    let series = match rows.filter(|rows| rows.first.is_some()) {
        Some(rows) => {
            watch.require_undisturbed()?;
            rows.into_series(object, version.clone(), Some(watch.clone()))
        }
        None => {
            watch.require_whole().await?;
            Series::new(object, version.clone())
        }
    };
    Ok((version, Some(Box::new(series))))
}
