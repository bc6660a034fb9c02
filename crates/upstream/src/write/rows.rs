//! Appends to a series, and replaces its rows.

use std::collections::VecDeque;

use wellgate_resource::{Detail, ErrorKind, Result, Selection};
use wellgate_witsml::{Function, Key, Layout, Row};
use wellgate_xml::Element;

use super::{batch::Batches, removal::object_lost, series::Series};
use crate::{
    conversation::{Conversation, Landed},
    read::Bounds,
};

/// How a series has to change for its rows to equal the wanted ones.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RowChange {
    None,
    /// The stored rows are the wanted ones before this position.
    AppendFrom(usize),
    /// The rows before this position can stay.
    ReplaceFrom(usize),
}

impl RowChange {
    /// Compares rows as they are spelled. A store does not return a row that has only its index,
    /// so only its row count tells of those.
    pub(super) fn between(series: &Series, stored: &[Row], wanted: &[Row]) -> Self {
        let layout = &series.layout;
        let count = series
            .header
            .value("dataRowCount")
            .and_then(|count| count.parse().ok())
            .filter(|_| !series.is_block());
        let (count, shown) = (count.unwrap_or(0).max(stored.len()), stored.len());
        let same = |a: &Row, b: &Row| {
            a.key == b.key
                && a.line.split(',').map(str::trim_ascii).eq(b.line.split(',').map(str::trim_ascii))
        };
        let mut stored = stored.iter().peekable();
        let mut matched = 0;
        for (position, row) in wanted.iter().enumerate() {
            if stored.next_if(|old| same(old, row)).is_some() {
                matched = position + 1;
            } else if !layout.is_null_row(row) {
                break;
            }
        }
        let last_kept = matched.checked_sub(1).and_then(|last| wanted.get(last));
        let rest = wanted.get(matched..).unwrap_or_default();
        match (stored.next(), rest.first()) {
            _ if matched > count || (wanted.is_empty() && count > shown) => Self::ReplaceFrom(0),
            (None, None) => Self::None,
            (None, Some(next)) if last_kept.is_none_or(|last| last.key < next.key) => {
                Self::AppendFrom(matched)
            }
            _ => Self::ReplaceFrom(
                last_kept.map_or(0, |last| wanted.partition_point(|row| row.key < last.key)),
            ),
        }
    }
}

/// Those of `sent` that are not among `stored`, value for value. Both are in order.
pub(super) fn missing<'a>(layout: &Layout, stored: &[Row], sent: &'a [Row]) -> Vec<&'a Row> {
    let mut absent = Vec::new();
    for group in sent.chunk_by(|a, b| a.key == b.key) {
        let key = group.first().map(|row| row.key);
        let from =
            stored.get(stored.partition_point(|old| Some(old.key) < key)..).unwrap_or_default();
        let mut candidates: VecDeque<&Row> =
            from.iter().take_while(|old| Some(old.key) == key).collect();
        absent.extend(group.iter().filter(|row| {
            let twin = candidates.iter().position(|old| layout.same_values(old, row));
            twin.and_then(|twin| candidates.remove(twin)).is_none()
        }));
    }
    absent
}

/// Whether the rows are the same, but for null ones, which a store need not return.
pub(super) fn same_rows(layout: &Layout, stored: &[Row], wanted: &[Row]) -> bool {
    missing(layout, stored, wanted)
        .into_iter()
        .chain(missing(layout, wanted, stored))
        .all(|row| layout.is_null_row(row))
}

impl Conversation {
    /// Adds rows that all lie after the stored ones. No range is sent, so nothing is replaced.
    pub(super) async fn append_rows(
        &self,
        series: &Series,
        rows: &[Row],
        batches: &mut Batches,
    ) -> Result<()> {
        let mut done = 0;
        while done < rows.len() {
            let batch = rows.get(batches.of_rows(done, rows)).unwrap_or_default();
            match self.send_rows(series, batch, [None, None]).await {
                Ok(()) => done += batch.len(),
                Err(error) => batches.shrink(batch.len(), error)?,
            }
        }
        Ok(())
    }

    /// Makes `wanted` the rows of a series, and reads them back.
    pub(super) async fn change_rows(
        &self,
        series: &Series,
        wanted: &[Row],
        change: RowChange,
    ) -> Result<()> {
        let stored_end = series.extent()[1].map(|(key, _)| key).filter(|_| !series.is_block());
        match change {
            RowChange::None => return Ok(()),
            RowChange::AppendFrom(from) => {
                // Null rows up to the header's end are stored already, though no read shows them.
                let hidden =
                    |row: &&Row| Some(row.key) <= stored_end && series.layout.is_null_row(row);
                let rest = wanted.get(from..).unwrap_or_default();
                let rest = rest.get(rest.iter().take_while(hidden).count()..).unwrap_or_default();
                match rest.first() {
                    None => return Ok(()),
                    Some(next) if Some(next.key) > stored_end => {
                        self.append_rows(series, rest, &mut Batches::new()).await?
                    }
                    Some(_) => self.overwrite(series, wanted, 0, series.extent()).await?,
                }
            }
            RowChange::ReplaceFrom(from) => {
                self.overwrite(series, wanted, from, series.extent()).await?
            }
        }
        self.settle(series, wanted, &Bounds::default()).await
    }

    /// Makes sure that `range` holds `wanted` and nothing else, after those have been sent.
    pub(super) async fn settle(
        &self,
        series: &Series,
        wanted: &[Row],
        range: &Bounds,
    ) -> Result<()> {
        if self.holds_exactly(series, wanted, range).await? {
            return Ok(());
        }
        self.delete_outside(series, wanted, range).await?;
        match self.holds_exactly(series, wanted, range).await? {
            true => Ok(()),
            false => Err(ErrorKind::NotApplied
                .error("The store accepted the rows, but does not hold exactly those now.")),
        }
    }

    /// Replaces the rows of `extent` from position `from` on, by updates whose ranges leave no gap. The
    /// old rows of each range go in the same call that brings the new, so no failure leaves a hole.
    pub(super) async fn overwrite(
        &self,
        series: &Series,
        wanted: &[Row],
        from: usize,
        extent: [Option<(Key, &str)>; 2],
    ) -> Result<()> {
        let (layout, [stored_start, stored_end]) = (&series.layout, extent);
        if wanted.is_empty() && (stored_start.is_some() || stored_end.is_some()) {
            return self
                .delete_rows(
                    series,
                    [stored_start, stored_end].map(|end| end.map(|(_, text)| text)),
                )
                .await;
        }
        let (mut batches, mut done) = (Batches::new(), from);
        while done < wanted.len() {
            let piece = batches.of_rows(done, wanted);
            // Each piece repeats the last index of the one before, to cover what lies between them.
            let overlap =
                done.checked_sub(1).and_then(|last| wanted.get(last)).filter(|_| done > from);
            let start =
                overlap.map_or(done, |last| wanted.partition_point(|row| row.key < last.key));
            let batch = wanted.get(start..piece.end).unwrap_or_default();
            let Some((first, last)) = batch.first().zip(batch.last()) else { break };
            let own = [first, last].map(|row| layout.index_text(row));
            let earlier = stored_start
                .filter(|(key, _)| start == 0 && *key < first.key && layout.step().is_none());
            let later = stored_end.filter(|(key, _)| piece.end == wanted.len() && *key > last.key);
            let ends = [
                earlier.map_or(own[0].as_str(), |(_, text)| text),
                later.map_or(own[1].as_str(), |(_, text)| text),
            ];
            match self.send_rows(series, batch, ends.map(Some)).await {
                Ok(()) => done = piece.end,
                Err(error) => batches.shrink(piece.len(), error)?,
            }
        }
        Ok(())
    }

    /// Deletes the rows before and after the wanted ones. They are left by a stale header, or by a
    /// store that clears only between the first and last row that it is sent.
    async fn delete_outside(&self, series: &Series, wanted: &[Row], range: &Bounds) -> Result<()> {
        let (layout, [start, end]) =
            (&series.layout, range.ends().map(|end| end.map(|(_, text)| text)));
        let own = Bounds::between(layout, wanted.last(), wanted.first());
        let after = Bounds {
            start: own.start.or(range.start.clone()),
            end: range.end.clone(),
            limit: Some(wanted.len() + 1),
        };
        let after = series.stored_rows(self, after).await?;
        if let Some(next) =
            after.iter().find(|row| Some(row.key) > wanted.last().map(|last| last.key))
        {
            self.delete_rows(series, [Some(&layout.index_text(next)), end]).await?;
        }
        if let Some(first) = wanted.first() {
            let before = series.stored_rows(self, Bounds { end: own.end, ..range.clone() }).await?;
            if let Some(previous) = before.iter().rfind(|row| row.key < first.key) {
                self.delete_rows(series, [start, Some(&layout.index_text(previous))]).await?;
            }
        }
        Ok(())
    }

    pub(super) async fn holds_exactly(
        &self,
        series: &Series,
        wanted: &[Row],
        range: &Bounds,
    ) -> Result<bool> {
        let now = Series { header: self.current_header(series).await?, ..series.clone() };
        let bounds = Bounds { limit: Some(wanted.len() + 1), ..range.clone() };
        Ok(same_rows(&series.layout, &now.stored_rows(self, bounds).await?, wanted))
    }

    async fn current_header(&self, series: &Series) -> Result<Element> {
        match series.is_block() {
            true => Ok(series.header.clone()),
            false => Ok(self.require(&series.address, Detail::NoRows).await?.object.element),
        }
    }

    async fn send_rows(
        &self,
        series: &Series,
        batch: &[Row],
        ends: [Option<&str>; 2],
    ) -> Result<()> {
        let layout = &series.layout;
        let (bounds, before) = match ends {
            [None, None] => (Bounds::between(layout, batch.first(), batch.last()), Vec::new()),
            ends => self.look_before(series, ends, batch.len() + 1).await?,
        };
        let read_back = async {
            let now = series.stored_rows(self, bounds).await?;
            Ok(match same_rows(layout, &now, batch) {
                // Null rows leave nothing to see, whether they arrived or not.
                true if now.is_empty() && before.is_empty() => Landed::Unclear,
                true => Landed::Yes,
                false if now == before => Landed::No,
                false => Landed::Unclear,
            })
        };
        self.write(
            Function::UpdateInStore,
            series.address.kind(),
            series.update(batch, ends),
            read_back,
        )
        .await?;
        self.journal(|journal| journal.last_index = batch.last().map(|row| layout.index_text(row)));
        Ok(())
    }

    /// The first rows of a range that is about to change. If the reply to the change is lost, they
    /// are what tells whether it happened.
    async fn look_before(
        &self,
        series: &Series,
        ends: [Option<&str>; 2],
        rows: usize,
    ) -> Result<(Bounds, Vec<Row>)> {
        let [start, end] = ends.map(|end| end.map(str::to_owned));
        let bounds = Bounds::of(
            &Selection { start, end, limit: Some(rows), ..Selection::default() },
            series.layout.axis(),
        )?;
        Ok((bounds.clone(), series.stored_rows(self, bounds).await?))
    }

    /// Deletes a range, of which at least one end must be given.
    async fn delete_rows(&self, series: &Series, ends: [Option<&str>; 2]) -> Result<()> {
        let (bounds, before) = self.look_before(series, ends, 100).await?;
        let read_back = async {
            Ok(match series.stored_rows(self, bounds).await? {
                now if now.is_empty() => Landed::Yes,
                now if now == before => Landed::No,
                _ => Landed::Unclear,
            })
        };
        self.write(Function::DeleteFromStore, series.address.kind(), series.range(ends), read_back)
            .await?;
        match self.locate(&series.address).await? {
            Some(_) => Ok(()),
            None => Err(object_lost(&series.address, "Its rows cannot be put back.")),
        }
    }
}
