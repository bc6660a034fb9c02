//! What a replace means for the rows of a log or wellLog.

use std::{collections::HashSet, time::Duration};

use wellgate_resource::{ErrorKind, Result};
use wellgate_witsml::{Growth, Layout, Object, Row};

use super::{
    rows::RowChange,
    series::{SentRows, Series},
};
use crate::{
    conversation::Conversation,
    read::{Bounds, Loaded},
};

impl Conversation {
    /// Makes the sent rows the only ones, and returns the object as it is afterwards.
    pub(super) async fn replace_rows(&self, before: Loaded, sent: &[SentRows]) -> Result<Loaded> {
        let plan = self.plan_rows(&before, sent).await?;
        if plan.iter().all(|(_, _, change)| *change == RowChange::None) {
            return Ok(before);
        }
        for (series, rows, change) in &plan {
            self.change_rows(series, rows, *change).await?;
        }
        self.move_version(&before).await
    }

    /// A log's version is its header, which new values in old rows leave as it was. A second writer
    /// with the old tag would then get through, so the header is touched to move its date. Some
    /// stores count that in whole seconds.
    pub(super) async fn move_version(&self, before: &Loaded) -> Result<Loaded> {
        let mut now = self.require(&before.address, before.detail).await?;
        for wait in [Duration::ZERO, Duration::from_millis(1050)] {
            let name = now
                .object
                .element
                .child("name")
                .filter(|_| now.version == before.version && now.object.changed_at().is_some());
            let Some(name) = name.cloned() else { break };
            tokio::time::sleep(wait).await;
            self.update_once(&now, vec![name]).await?;
            now = self.require(&before.address, before.detail).await?;
        }
        Ok(now)
    }

    /// For each stored series, the wanted rows in its layout and how it has to change.
    pub(super) async fn plan_rows(
        &self,
        stored: &Loaded,
        sent: &[SentRows],
    ) -> Result<Vec<(Series, Vec<Row>, RowChange)>> {
        let mut plan = Vec::new();
        let all = match Series::all_in(&stored.address, &stored.object) {
            Err(_) if sent.iter().all(|sent| sent.rows.is_empty()) => Vec::new(),
            all => all?,
        };
        for series in &all {
            let (series, rows) = match sent
                .iter()
                .find_map(|sent| Some((sent, sent.series.twin_in(std::slice::from_ref(series))?)))
            {
                Some((sent, twin)) => {
                    let map = sent.series.layout.map_to(&twin.layout);
                    (
                        twin,
                        sent.rows
                            .iter()
                            .map(|row| map.apply(row.clone()))
                            .collect::<std::result::Result<_, _>>()?,
                    )
                }
                None => (series.clone(), Vec::new()),
            };
            let old = series.stored_rows(self, Bounds::first(rows.len() + 1)).await?;
            let change = RowChange::between(&series, &old, &rows);
            if let (true, RowChange::ReplaceFrom(_), Some(row)) =
                (series.is_block(), change, old.last())
                && !self
                    .understands_block_ranges(&series.address, &series.header, &series.layout, row)
                    .await?
            {
                return Err(ErrorKind::DataConflict.error(
                    "This store does not understand the ranges of a wellLog, so rows can be appended to one but not replaced.",
                ));
            }
            plan.push((series, rows, change));
        }
        Ok(plan)
    }

    /// Refuses a change to the header that would make the stored rows mean something else.
    pub(super) async fn protect_rows(
        &self,
        stored: &Loaded,
        wanted: &Object,
        replaces_rows: bool,
    ) -> Result<()> {
        if !matches!(wanted.kind.growth(), Growth::Rows | Growth::Blocks) {
            return Ok(());
        }
        let new = Series::all_in(&stored.address, wanted).unwrap_or_default();
        for old in Series::all_in(&stored.address, &stored.object).unwrap_or_default() {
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
                && !old.stored_rows(self, Bounds::first(1)).await?.is_empty()
            {
                return Err(ErrorKind::DataConflict.error(format!("A replace cannot change {conflict}. An empty <logData/> removes the rows first.")));
            }
        }
        Ok(())
    }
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
