//! What a replace means for the rows of a log or wellLog.

use std::collections::HashSet;

use wellgate_resource::{ErrorKind, Result};
use wellgate_witsml::{Growth, Layout, Object, Row, block_rows, dialect};

use super::{
    rows::{Target, check_replaceable, replace_range},
    separators::require_unused,
    series::{SentRows, SeriesHeader},
};
use crate::{
    plan::bounds::Bounds,
    read::{Loaded, Scope},
    session::StoreSession,
};

/// Makes the sent rows the only ones, and returns the object as it is afterwards.
pub(super) async fn replace_rows(
    store: &StoreSession,
    mut now: Loaded,
    sent: &[SentRows],
) -> Result<Loaded> {
    for (series, rows) in targets(&now, sent)? {
        now = replace_range(
            store,
            now,
            Target { series: &series, range: &Bounds::default(), rows: &rows },
        )
        .await?;
    }
    Ok(now)
}

/// Refuses, before any write, the rows of a wellLog that this store has no way to replace.
pub(super) async fn check_blocks(
    store: &StoreSession,
    stored: &Loaded,
    sent: &[SentRows],
) -> Result<()> {
    for (series, rows) in targets(stored, sent)? {
        check_replaceable(
            store,
            stored,
            Target { series: &series, range: &Bounds::default(), rows: &rows },
        )
        .await?;
    }
    Ok(())
}

/// Refuses a change to the header that would make the stored rows mean something else.
pub(super) async fn protect_rows(
    store: &StoreSession,
    stored: &Loaded,
    wanted: &Object,
    replaces_rows: bool,
) -> Result<()> {
    if !matches!(wanted.kind.growth(), Growth::Rows | Growth::Blocks) {
        return Ok(());
    }
    let new = SeriesHeader::all_in(&stored.address, wanted).unwrap_or_default();
    for old in SeriesHeader::all_in(&stored.address, &stored.object).unwrap_or_default() {
        let twin = old.twin_in(&new);
        let conflict = match twin.as_ref().map(|twin| &twin.layout) {
            Some(new) if !same_index(&old.layout, new) => {
                Some("the index curve, index type, direction or step of stored rows")
            }
            None => Some("what holds the index of stored rows"),
            Some(new) if old.is_block() && ids(&old.layout) != ids(new) => {
                Some("the columns of a block that has rows")
            }
            Some(new) if !replaces_rows && renames_a_curve(&old.layout, new) => Some(
                "one curve for another without sending the rows, since a store knows cells by their mnemonic",
            ),
            Some(_) => None,
        };
        if let Some(conflict) = conflict
            && has_rows(store, stored, &old).await?
        {
            return Err(ErrorKind::DataConflict.error(format!(
                "A replace cannot change {conflict}. An empty <{}/> removes the rows first.",
                dialect::TABLE
            )));
        }
        if let Some(new) = &twin {
            require_unused(store, &old, new.layout.delimiter()).await?;
        }
    }
    Ok(())
}

async fn has_rows(store: &StoreSession, stored: &Loaded, series: &SeriesHeader) -> Result<bool> {
    if stored.holds_rows {
        return Ok(!block_rows(&stored.object.element, &series.header, &series.layout)?.is_empty());
    }
    let mut first = series.source(store).read(Bounds::first(1)).unchecked();
    // Of a wellLog, a bare header does not tell whether the store can be asked.
    Ok((series.is_block() && stored.scope == Scope::Bare) || first.next().await?.is_some())
}

/// Each stored series, narrowed to the curves that were sent, with the rows that it is to have.
fn targets(stored: &Loaded, sent: &[SentRows]) -> Result<Vec<(SeriesHeader, Vec<Row>)>> {
    let all = match SeriesHeader::all_in(&stored.address, &stored.object) {
        Err(_) if sent.iter().all(|sent| sent.rows.is_empty()) => Vec::new(),
        all => all?,
    };
    let target = |series: SeriesHeader| {
        let Some(sent) = sent.iter().find(|sent| sent.series.block_uid() == series.block_uid())
        else {
            return Ok((series, Vec::new()));
        };
        let kept = ids(&sent.series.layout);
        let layout = match series.is_block() {
            true => series.layout.clone(),
            false => series.layout.narrowed(|curve| kept.contains(curve.id.as_str())),
        };
        let map = sent.series.layout.map_to(&layout);
        let rows = sent
            .rows
            .iter()
            .map(|row| map.apply(row.clone()))
            .collect::<std::result::Result<_, _>>()?;
        Ok((SeriesHeader { layout, row_id: sent.series.row_id.clone(), ..series }, rows))
    };
    all.into_iter().map(target).collect()
}

fn same_index(old: &Layout, new: &Layout) -> bool {
    (old.index_name(), old.axis(), old.step()) == (new.index_name(), new.axis(), new.step())
}

fn ids(layout: &Layout) -> HashSet<&str> {
    layout.curves().iter().map(|curve| curve.id.as_str()).collect()
}

/// To drop one curve and add another at once is how a new name looks to a store.
fn renames_a_curve(old: &Layout, new: &Layout) -> bool {
    let (old, new) = (ids(old), ids(new));
    !old.is_subset(&new) && !new.is_subset(&old)
}
