//! Rows on their way: a header, the layout of each block, and a stream of batches.

use futures_util::{
    StreamExt, TryStreamExt,
    stream::{self, BoxStream},
};
use wellgate_witsml::{Address, Growth, Layout, Object, Row, dialect};
use wellgate_xml::Element;

use crate::{
    conditions::{Conditions, Version},
    disorder::Disorder,
    error::{Error, ErrorKind, Result},
    last_rows::LastRows,
    memory::{MemoryShare, MemoryUse},
    operation::{Addition, Operation, Origin, Selection},
    outcome::{Following, Outcome, Read, Reading, Rows, Written},
    part_edit::PartEdit,
    status::StoreStatus,
};

/// An object that is being read, with the rows that are still to come.
#[non_exhaustive]
pub struct Series {
    /// The object. It holds what is not streamed: stations, intervals, and the rows of a wellLog
    /// whose store cannot page them.
    pub object: Object,
    /// The version of the whole object. The tag of a narrowed selection is marked as such.
    pub version: Version,
    /// One for a log, and one for each `blockInfo` of a wellLog. None if no row is to come.
    pub blocks: Vec<Block>,
    /// The rows in order. After an error they are incomplete, and must not be passed on as whole.
    pub batches: BoxStream<'static, Result<Batch>>,
    /// Where the store had the rows out of order.
    pub disorder: Disorder,
}

/// Rows along one index.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Block {
    /// The uid by which the rows of a wellLog name it.
    pub uid: Option<String>,
    /// The columns of its rows, as the header describes them.
    pub layout: Layout,
}

/// The place of a block in [`Series::blocks`], and its next rows.
pub type Batch = (usize, Vec<Row>);

/// Makes rows or nodes fit the object as it is stored, under its lock. A log or wellLog may come
/// without its rows. A trajectory may come with only its last stations, and then once more with all.
pub type Fit = Box<dyn FnMut(&Object) -> Result<Addition> + Send>;

/// An [`Operation`] that need not hold all that an object has grown by.
#[non_exhaustive]
pub enum SeriesOperation {
    /// As [`Operation::Read`], with the rows of a wellLog streamed too.
    Read(Address, Selection, Conditions),
    /// A read of which only so many last rows are wanted. It may give more.
    ReadLast(Address, Selection, usize, Conditions),
    /// As [`Operation::Follow`], with word of the store.
    Follow(Address, Origin),
    /// An [`Operation::Edit`] of some rows, or of any other part.
    Edit(Address, PartEdit, Conditions),
    /// As [`Operation::Append`].
    Append(Address, Fit, Conditions),
}

/// What a [`SeriesOperation`] gave.
#[non_exhaustive]
pub enum SeriesOutcome {
    /// The object's version, and the object unless the conditions say that the caller has it.
    Read(Version, Option<Box<Series>>),
    /// The answer to a follow, and the store's status each time that it is lost or back.
    Following(Box<Following>, BoxStream<'static, StoreStatus>),
    /// The answer to an edit.
    Written(Box<Written>),
    /// The answer to an append.
    Done,
}

impl Block {
    /// The block with this uid and layout.
    pub fn new(uid: Option<&str>, layout: Layout) -> Self {
        Self { uid: uid.map(str::to_owned), layout }
    }

    /// Gives the `object` of a series a table of `rows`. That of a converted log lists its columns already.
    pub fn put_table(&self, object: &mut Object, rows: impl IntoIterator<Item = Element>) {
        match dialect::table_in(&object.element) {
            Some(_) => dialect::put_table(&mut object.element, object.kind.shape(), rows),
            None => self.layout.put_table(&mut object.element, object.kind.shape(), rows),
        }
    }
}

impl Series {
    /// An object with no rows to come.
    pub fn new(object: Object, version: Version) -> Self {
        let (batches, disorder) = (stream::empty().boxed(), Disorder::default());
        Self { object, version, blocks: Vec::new(), batches, disorder }
    }

    /// The columns of a log's rows, even if none is to come.
    pub fn log_layout(&self) -> Result<Layout> {
        match self.blocks.first() {
            Some(block) => Ok(block.layout.clone()),
            None => layout_of(&self.object),
        }
    }

    /// Drops all rows of a log or wellLog but the last `count`, which it holds within `memory`.
    pub(crate) async fn keep_last(&mut self, count: usize, memory: &MemoryShare) -> Result<()> {
        for table in self.object.element.children_mut(dialect::TABLE) {
            let mut surplus = 0..table.elements().count().saturating_sub(count);
            table.retain(|_| surplus.next().is_none());
        }
        let mut last = LastRows::new(count);
        while let Some((block, rows)) = self.batches.try_next().await? {
            last.add(block, rows, memory).await?;
        }
        self.batches = stream::iter(last.into_batches()).map(Ok).boxed();
        Ok(())
    }

    /// The same as a [`Reading`], in which only a log's rows are streamed. Those of a wellLog are
    /// put into its tree, within `memory`.
    pub async fn into_reading(self, memory: &MemoryShare) -> Result<Reading> {
        if self.object.kind.growth() == Growth::Blocks {
            let version = self.version.clone();
            return Ok(Reading { object: self.into_object(memory).await?, version, rows: None });
        }
        let Self { object, version, mut blocks, batches, .. } = self;
        let pages = batches.map_ok(|(_, rows)| rows).boxed();
        let rows = blocks.pop().map(|block| Rows { layout: block.layout, pages });
        Ok(Reading { object, version, rows })
    }

    /// The object as one tree, rows and all, within `memory`.
    pub async fn into_object(self, memory: &MemoryShare) -> Result<Object> {
        let Self { mut object, blocks, mut batches, .. } = self;
        let (mut elements, mut bytes) = (Vec::new(), 0);
        while let Some((block, rows)) = batches.try_next().await? {
            let block = blocks
                .get(block)
                .ok_or_else(|| ErrorKind::Internal.error("Rows came for no block."))?;
            let row = |row: &Row| {
                dialect::new_row(
                    &object.element,
                    block.uid.as_deref(),
                    &block.layout.line_in_xml(&row.line),
                )
            };
            let batch: Vec<Element> = rows.iter().map(row).collect();
            bytes += batch.iter().map(Element::size_in_memory).sum::<usize>();
            // An answer is made of a copy.
            memory.hold(MemoryUse::Collected, 2 * bytes).await?;
            elements.extend(batch);
        }
        if let Some(block) = blocks.first().filter(|_| !elements.is_empty()) {
            block.put_table(&mut object, elements);
        }
        Ok(object)
    }
}

impl From<Reading> for Series {
    fn from(Reading { object, version, rows }: Reading) -> Self {
        let Some(Rows { layout, pages }) = rows else { return Self::new(object, version) };
        let batches = pages.map_ok(|rows| (0, rows)).boxed();
        Self { blocks: vec![Block::new(None, layout)], batches, ..Self::new(object, version) }
    }
}

impl SeriesOperation {
    /// Its name in logs and metrics.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Read(..) | Self::ReadLast(..) => "read",
            Self::Follow(..) => "follow",
            Self::Edit(..) => "edit",
            Self::Append(..) => "append",
        }
    }

    /// The object that it is aimed at.
    pub fn address(&self) -> &Address {
        let (Self::Read(address, ..)
        | Self::ReadLast(address, ..)
        | Self::Follow(address, ..)
        | Self::Edit(address, ..)
        | Self::Append(address, ..)) = self;
        address
    }

    /// Whether it changes what is stored.
    pub fn writes(&self) -> bool {
        !matches!(self, Self::Read(..) | Self::ReadLast(..) | Self::Follow(..))
    }
}

impl From<SeriesOperation> for Operation {
    fn from(operation: SeriesOperation) -> Self {
        match operation {
            SeriesOperation::Follow(address, from) => Self::Follow { address, from },
            SeriesOperation::Read(address, selection, conditions)
            | SeriesOperation::ReadLast(address, selection, _, conditions) => {
                Self::Read { address, selection, conditions }
            }
            SeriesOperation::Edit(address, PartEdit { selection, change, .. }, conditions) => {
                Self::Edit { address, detail: selection.detail, change, conditions }
            }
            SeriesOperation::Append(address, supply, conditions) => {
                Self::Append { address, supply, conditions }
            }
        }
    }
}

impl TryFrom<Outcome> for SeriesOutcome {
    type Error = Error;

    fn try_from(outcome: Outcome) -> Result<Self> {
        Ok(match outcome {
            Outcome::Read(Read::Unchanged(version)) => Self::Read(version, None),
            Outcome::Read(Read::Found(reading)) => {
                Self::Read(reading.version.clone(), Some(Box::new((*reading).into())))
            }
            Outcome::Following(following) => Self::Following(following, stream::empty().boxed()),
            Outcome::Written(written) => Self::Written(Box::new(written)),
            Outcome::Done => Self::Done,
            _ => return Err(wrong_outcome()),
        })
    }
}

/// The columns that the header of a stored log gives.
pub fn layout_of(log: &Object) -> Result<Layout> {
    Layout::of_log(&log.element).map_err(|cause| {
        Error::caused_by(ErrorKind::DataConflict, format!("the log has no table, since {cause}"))
    })
}

pub(crate) fn wrong_outcome() -> Error {
    ErrorKind::Internal.error("An operation gave the outcome of another.")
}
