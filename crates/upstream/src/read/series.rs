//! The rows of a log or wellLog as a stream of batches, block after block.

use std::{iter::Enumerate, vec};

use futures_util::{StreamExt, TryStreamExt, stream};
use wellgate_resource::{Batch, Block, Disorder, Result, Series, Version};
use wellgate_witsml::{ColumnMap, Object, Row};
use wellgate_xml::Element;

use super::cursor::{Cursor, RowReader};
use crate::{
    plan::{bounds::Bounds, incomplete::incomplete},
    rewrites::Watch,
    session::StoreSession,
};

/// What is to be read of one block.
pub(super) struct BlockRead {
    pub(super) block: Block,
    pub(super) reader: RowReader,
    pub(super) bounds: Bounds,
    /// From the columns that the reader gives to those of `block`, if they may differ.
    pub(super) map: Option<ColumnMap>,
}

/// A read of rows that has begun.
pub(super) struct OpenRows {
    store: StoreSession,
    blocks: Vec<Block>,
    waiting: Enumerate<vec::IntoIter<BlockRead>>,
    current: Option<(usize, Cursor, Option<ColumnMap>)>,
    /// How many more rows are wanted, over all blocks.
    left: Option<usize>,
    pub(super) first: Option<Batch>,
    disorder: Disorder,
}

impl OpenRows {
    /// Reads the first batch at once, so that most failures come before any byte of an answer.
    pub(super) async fn of(
        store: &StoreSession,
        reads: Vec<BlockRead>,
        limit: Option<usize>,
    ) -> Result<Self> {
        let blocks = reads.iter().map(|read| read.block.clone()).collect();
        let disorder = reads.first().map(|read| read.reader.disorder()).unwrap_or_default();
        let waiting = reads.into_iter().enumerate();
        let mut rows = Self {
            store: store.clone(),
            blocks,
            waiting,
            current: None,
            left: limit,
            first: None,
            disorder,
        };
        rows.first = rows.next().await?;
        Ok(rows)
    }

    /// Rows that have all been read.
    pub(super) async fn holding(
        read: BlockRead,
        rows: Vec<Row>,
        store: &StoreSession,
    ) -> Result<Self> {
        let first = (!rows.is_empty()).then_some((0, rows));
        Ok(Self { first, ..Self::of(store, vec![read], Some(0)).await? })
    }

    /// The header of the first page, which has the vendor's elements.
    pub(super) fn first_reply(&self) -> Option<&Element> {
        self.current.as_ref()?.1.first_reply.as_ref()
    }

    /// The series of `object`. With a `watch`, it fails if the rows are rewritten before its end.
    pub(super) fn into_series(
        mut self,
        object: Object,
        version: Version,
        watch: Option<Watch>,
    ) -> Series {
        let mut series = Series::new(object, version);
        let Some(first) = self.first.take() else { return series };
        series.blocks = std::mem::take(&mut self.blocks);
        series.disorder = self.disorder.clone();
        let store = self.store.clone();
        let rest = stream::try_unfold((self, watch), |(mut rows, watch)| async move {
            let batch = rows.next().await?;
            match (&watch, &batch) {
                (Some(watch), Some(_)) => watch.require_undisturbed()?,
                (Some(watch), None) => watch.require_whole().await?,
                (None, _) => {}
            }
            Ok(batch.map(|batch| (batch, (rows, watch))))
        });
        let rest = rest.map_err(move |error| store.account_for(error));
        series.batches = stream::iter([Ok(first)]).chain(rest).boxed();
        series
    }

    async fn next(&mut self) -> Result<Option<Batch>> {
        let mut rows = match &mut self.current {
            Some((_, cursor, _)) => cursor.next().await?,
            None => None,
        };
        while rows.is_none() && self.left != Some(0) {
            let Some((block, read)) = self.waiting.next() else { break };
            let first_page = |mut cursor: Cursor| async move { Ok((cursor.next().await?, cursor)) };
            let bounds = Bounds { limit: self.left, ..read.bounds };
            let (first, cursor) = read.reader.with_retry(bounds, first_page).await?;
            (rows, self.current) = (first, Some((block, cursor, read.map)));
        }
        let Some((rows, (block, _, map))) = rows.zip(self.current.as_ref()) else {
            return Ok(None);
        };
        self.left = self.left.map(|left| left.saturating_sub(rows.len()));
        let Some(map) = map else { return Ok(Some((*block, rows))) };
        let rows = rows.into_iter().map(|row| map.apply(row).map_err(incomplete));
        Ok(Some((*block, rows.collect::<Result<_>>()?)))
    }
}
