//! The rows of a log, or of one block of a wellLog, as they come from a store.

use std::collections::VecDeque;

use futures_util::{StreamExt, TryStreamExt, stream, stream::LocalBoxStream};
use wellgate_resource::{MemoryShare, Result, Series};
use wellgate_witsml::{Growth, Layout, Object, Row, block_rows, dialect};

/// A batch ends after so many rows, or so many bytes.
const BATCH_ROWS: usize = 10_000;
const BATCH_BYTES: usize = 512 << 10;

pub(crate) struct Table<'a> {
    /// The uid of a wellLog's block.
    pub(crate) block: Option<String>,
    pub(crate) layout: Layout,
    pub(crate) pages: LocalBoxStream<'a, Result<Vec<Row>>>,
    ready: VecDeque<Row>,
    /// How many rows have been taken.
    pub(crate) taken: u64,
}

impl<'a> Table<'a> {
    /// An object without its rows, and those. Only a log's are streamed.
    pub(crate) async fn split(series: Series) -> Result<(Object, Vec<Self>)> {
        match series.object.kind.growth() {
            Growth::Rows => {
                // A header that names no index has no rows.
                let Ok(layout) = series.log_layout() else {
                    return Ok((series.object, Vec::new()));
                };
                let pages = series.batches.map_ok(|(_, rows)| rows).fuse().boxed_local();
                Ok((series.object, vec![Self::new(None, layout, pages)]))
            }
            Growth::Blocks => {
                let mut object = series.into_object(&MemoryShare::default()).await?;
                let (well_log, mut tables, mut count) = (&object.element, Vec::new(), 0);
                for block in well_log.children("blockInfo") {
                    let layout = Layout::of_block(well_log, block)?;
                    let rows = block_rows(well_log, block, &layout)?;
                    count += rows.len();
                    tables.push(Self::new(
                        block.attribute("uid"),
                        layout,
                        stream::iter([Ok(rows)]).boxed_local(),
                    ));
                }
                if count != dialect::rows_in(well_log).count() {
                    return Err(wellgate_resource::invalid(
                        "The wellLog has rows that belong to none of its blocks.",
                    ));
                }
                dialect::take_table(&mut object.element);
                Ok((object, tables))
            }
            Growth::None | Growth::Nodes { .. } => Ok((series.object, Vec::new())),
        }
    }

    fn new(
        block: Option<&str>,
        layout: Layout,
        pages: LocalBoxStream<'a, Result<Vec<Row>>>,
    ) -> Self {
        Self { block: block.map(str::to_owned), layout, pages, ready: VecDeque::new(), taken: 0 }
    }

    /// The same with `change` done to each page.
    pub(crate) fn map(self, change: impl FnMut(Result<Vec<Row>>) -> Result<Vec<Row>> + 'a) -> Self {
        Self { pages: self.pages.map(change).boxed_local(), ..self }
    }

    /// The next row, which stays the next.
    pub(crate) async fn peek(&mut self) -> Result<Option<&Row>> {
        while self.ready.is_empty()
            && let Some(page) = self.pages.try_next().await?
        {
            self.ready = page.into();
        }
        Ok(self.ready.front())
    }

    /// Takes the row that [`Table::peek`] gave.
    pub(crate) fn take(&mut self) -> Option<Row> {
        self.ready.pop_front().inspect(|_| self.taken += 1)
    }

    /// The next rows, or none at the end. Rows that share an index stay together, since a store takes no
    /// row at the index that it has last. Those of a block all come at once.
    pub(crate) async fn batch(&mut self) -> Result<Vec<Row>> {
        let (mut batch, mut bytes, is_log) = (Vec::<Row>::new(), 0, self.block.is_none());
        while let Some(next) = self.peek().await? {
            let is_full = is_log && (batch.len() >= BATCH_ROWS || bytes >= BATCH_BYTES);
            if is_full && batch.last().is_some_and(|last| last.key != next.key) {
                break;
            }
            bytes += next.line.len();
            batch.extend(self.take());
        }
        Ok(batch)
    }
}
