use futures_util::stream::BoxStream;
use std::sync::Arc;
use wellgate_witsml::{Address, Kind, Layout, Object, Position, Row};
use wellgate_xml::Element;

use crate::{Result, Tag, Version};

/// What an operation gave.
pub enum Outcome {
    /// The types that the store supports.
    Described(Vec<Kind>),
    /// Objects, in the order of their addresses.
    Listed(Vec<Entry>),
    /// The answer to a read.
    Read(Read),
    /// The answer to a follow.
    Following(Box<Following>),
    /// The answer to a create, replace or edit.
    Written(Written),
    /// The answer to an append, splice or delete.
    Done,
    /// The tags that are defined now.
    Tags(Vec<Tag>),
}

/// One object in a list.
#[derive(Debug, Clone)]
pub struct Entry {
    /// Where it is.
    pub address: Address,
    /// Its name, or its uid if it has none.
    pub name: String,
    /// When it last changed, or else was created, as the store wrote it.
    pub date: Option<String>,
    /// Its element, with at least the children that were asked for.
    pub summary: Element,
}

/// The answer to a read.
pub enum Read {
    /// The conditions say that the caller has this version already.
    Unchanged(Version),
    /// The object.
    Found(Box<Reading>),
}

/// An object that is being read.
pub struct Reading {
    /// The object; for a log, its header.
    pub object: Object,
    /// The version of the whole object. The tag of a narrowed selection is marked as such.
    pub version: Version,
    /// A log's rows, unless none were found or asked for.
    pub rows: Option<Rows>,
}

/// The rows of a log.
pub struct Rows {
    /// The columns of every row, as the header describes them.
    pub layout: Layout,
    /// The rows in order. After an error they are incomplete, and must not be passed on as whole.
    pub pages: BoxStream<'static, Result<Vec<Row>>>,
}

/// An object that is being followed.
pub struct Following {
    /// The object as it was when its following began; for a log, its header.
    pub object: Arc<Object>,
    /// The place in a log after which the events begin.
    pub position: Position,
    /// What comes. It ends only with an error.
    pub news: BoxStream<'static, Result<LiveEvent>>,
}

/// What has become of an object that is followed.
pub enum LiveEvent {
    /// The next rows of a log, in the layout of its header, and the place after them.
    Rows(Arc<[Row]>, Position),
    /// The new state of an object of another type.
    Object(Arc<Object>),
}

/// An object after a write, as read back from the store.
#[derive(Debug)]
pub struct Written {
    /// Where it is.
    pub address: Address,
    /// Whether it is new.
    pub created: bool,
    /// Its state. `None` if the write succeeded and the store then failed to give it.
    pub stored: Option<(Object, Version)>,
    /// How it compares with what was sent.
    pub fidelity: Fidelity,
}

/// How a stored object compares with the one that was sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fidelity {
    /// They are the same.
    Verbatim,
    /// The stored one has values that were not sent, such as dates or uids.
    Completed,
    /// Some value that was sent is stored otherwise.
    Overridden,
}

impl Entry {
    /// The entry for an object, or for a summary of it.
    pub fn new(address: Address, summary: Element) -> Self {
        let common = summary.child("commonData");
        let date = common
            .and_then(|common| common.value("dTimLastChange").or(common.value("dTimCreation")));
        let name = summary.value("name").unwrap_or(address.uid()).to_owned();
        Self { address, name, date: date.map(str::to_owned), summary }
    }
}
