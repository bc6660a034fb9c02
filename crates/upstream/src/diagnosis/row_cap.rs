//! How many rows a store sends in one reply, and what it does when there are more.

use std::fmt;

use wellgate_resource::{Addition, Conditions, ErrorKind, Listing, Result};
use wellgate_witsml::{Address, Collection, Layout, Object, Template, dialect};

use crate::{
    client::{Options, Return},
    plan::bounds::Bounds,
    read::{RowReader, Scope, list_objects, load, require},
    session::StoreSession,
    write::{add_scratch_log, add_scratch_well, add_scratch_wellbore, append, delete},
};

/// How many logs are looked at to find a long one, and the most rows that are asked of it.
const LOGS_SAMPLED: usize = 25;
const MOST_ROWS: usize = 100_000;

/// The length of the scratch log, which is above the caps that are known.
const SCRATCH_ROWS: usize = 20_000;

pub(super) enum RowCap {
    /// The store sent this many, which was all that there was to ask for.
    NotReached(usize),
    Silent(usize),
    Announced(usize),
    Refused(usize),
}

impl fmt::Display for RowCap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotReached(0) => {
                write!(
                    f,
                    "not seen, since no log with rows was found, or it changed; a check that writes makes one"
                )
            }
            Self::NotReached(rows) => {
                write!(f, "none up to {rows} rows, the longest read that was tried")
            }
            Self::Silent(rows) => write!(
                f,
                "{rows} rows; longer replies are cut without notice, and the gateway pages"
            ),
            Self::Announced(rows) => write!(
                f,
                "{rows} rows; longer replies are cut with result 2, and the gateway pages"
            ),
            Self::Refused(rows) => {
                write!(f, "{rows} rows; longer reads are refused, and the gateway asks for less")
            }
        }
    }
}

/// A scratch log is the surer way, since nobody else changes it; but a stored one may be longer.
pub(super) async fn find(store: &StoreSession, may_write: bool) -> Result<RowCap> {
    let scratch = if may_write { in_scratch_log(store).await? } else { RowCap::NotReached(0) };
    let RowCap::NotReached(tried) = scratch else { return Ok(scratch) };
    Ok(match in_stored_logs(store).await? {
        RowCap::NotReached(rows) => RowCap::NotReached(rows.max(tried)),
        cap => cap,
    })
}

async fn in_stored_logs(store: &StoreSession) -> Result<RowCap> {
    let Some(kind) = store.kinds().await?.into_iter().find(|kind| kind.name() == "log") else {
        return Ok(RowCap::NotReached(0));
    };
    let (mut longest, mut most_rows): (Option<(usize, Object)>, _) = (None, 0);
    for entry in list_objects(store, &Listing::Members(Collection { kind, parent: None }), &[])
        .await?
        .iter()
        .take(LOGS_SAMPLED)
    {
        let Some(log) = load(store, &entry.address, Scope::Bare).await? else { continue };
        if kind.schema().is_141() && Layout::of_log(&log.object.element).is_ok() {
            match measure_by_paging(store, &log.object).await? {
                RowCap::NotReached(rows) => most_rows = rows.max(most_rows),
                cap => return Ok(cap),
            }
        }
        let count = row_count(&log.object);
        if count > longest.as_ref().map_or(0, |(most, _)| *most)
            && Layout::of_log(&log.object.element).is_ok()
        {
            longest = Some((count, log.object));
        }
    }
    let Some((count, log)) = longest else { return Ok(RowCap::NotReached(most_rows)) };
    let cap = measure(store, &log, count.min(MOST_ROWS)).await?;
    // A log that has shrunk meanwhile looks like a cap, and proves nothing.
    let now = load(store, &log.address()?, Scope::Bare).await?;
    Ok(if now.is_some_and(|now| row_count(&now.object) >= count) {
        cap
    } else {
        RowCap::NotReached(0)
    })
}

/// A 1.4.1 header has no count of rows. A reply has been cut if paging brings more.
async fn measure_by_paging(store: &StoreSession, log: &Object) -> Result<RowCap> {
    let (layout, address) = (Layout::of_log(&log.element)?, log.address()?);
    let reader =
        RowReader::new(store, &address, &log.element, layout.clone(), layout.narrowed(|_| false));
    let Some((rows, is_announced)) = ask(store, log, MOST_ROWS).await? else {
        return measure(store, log, MOST_ROWS).await;
    };
    let mut cursor = reader.read(Bounds::first(rows + 1));
    let mut stored = 0;
    while let Some(page) = cursor.next().await? {
        stored += page.len();
    }
    // The log may have grown meanwhile.
    let is_cut = stored > rows
        && rows < MOST_ROWS
        && ask(store, log, MOST_ROWS).await? == Some((rows, is_announced));
    Ok(match (is_cut, is_announced) {
        (false, _) => RowCap::NotReached(rows),
        (true, true) => RowCap::Announced(rows),
        (true, false) => RowCap::Silent(rows),
    })
}

fn row_count(log: &Object) -> usize {
    dialect::row_count(&log.element).unwrap_or(0)
}

async fn in_scratch_log(store: &StoreSession) -> Result<RowCap> {
    if !store.kinds().await?.iter().any(|kind| kind.name() == "log") {
        return Ok(RowCap::NotReached(0));
    }
    let well = add_scratch_well(store).await?;
    let cap = fill_and_measure(store, &well).await;
    delete(store, &well, true, &Conditions::default()).await?;
    cap
}

async fn fill_and_measure(store: &StoreSession, well: &Address) -> Result<RowCap> {
    let wellbore = add_scratch_wellbore(store, well).await?;
    let address = add_scratch_log(store, &wellbore, "measured depth").await?;
    let log = require(store, &address, Scope::Bare).await?.object;
    let rows = (0..SCRATCH_ROWS)
        .map(|row| dialect::new_row(&log.element, None, &format!("{row},{row},{row}")));
    let rows = Addition::Elements(rows.collect());
    append(store, &address, Box::new(|_| Ok(rows)), &Conditions::default()).await?;
    measure(store, &log, SCRATCH_ROWS).await
}

/// Asks for `total` rows; and if that is refused, searches for the most that is not.
async fn measure(store: &StoreSession, log: &Object, total: usize) -> Result<RowCap> {
    match ask(store, log, total).await? {
        Some((rows, _)) if rows >= total => return Ok(RowCap::NotReached(total)),
        Some((rows, true)) => return Ok(RowCap::Announced(rows)),
        Some((rows, false)) => return Ok(RowCap::Silent(rows)),
        None => {}
    }
    let (mut answered, mut refused) = (0, total);
    while refused - answered > 1 {
        let rows = answered.midpoint(refused);
        *if ask(store, log, rows).await?.is_some() { &mut answered } else { &mut refused } = rows;
    }
    Ok(RowCap::Refused(answered))
}

/// The number of rows in the reply and whether it was called partial, or `None` for a refusal. The
/// index alone is asked for first, so that no row is left out for being null.
async fn ask(store: &StoreSession, log: &Object, rows: usize) -> Result<Option<(usize, bool)>> {
    match ask_for(store, log, rows, true).await? {
        Some((0, _)) => ask_for(store, log, rows, false).await,
        answer => Ok(answer),
    }
}

async fn ask_for(
    store: &StoreSession,
    log: &Object,
    rows: usize,
    index_alone: bool,
) -> Result<Option<(usize, bool)>> {
    let (mut template, layout) = (Template::whole(&log.address()?), Layout::of_log(&log.element)?);
    let element = template.element_mut();
    dialect::limit_rows(element, rows);
    let mnemonics =
        element.children_mut("logCurveInfo").flat_map(|curve| curve.children_mut("mnemonic"));
    mnemonics
        .filter(|_| index_alone && layout.step().is_none())
        .for_each(|mnemonic| mnemonic.set_text(layout.index_name()));
    if index_alone {
        dialect::ask_for_columns(element, [layout.index_name()].into_iter());
    }
    match store.get(template, Options { max_nodes: Some(rows), ..Return::Requested.into() }).await {
        Ok(found) => {
            let rows =
                found.objects.first().map_or(0, |log| dialect::rows_in(&log.element).count());
            Ok(Some((rows, found.partial)))
        }
        Err(error) if error.kind == ErrorKind::TooLarge => Ok(None),
        Err(error) => Err(error),
    }
}
