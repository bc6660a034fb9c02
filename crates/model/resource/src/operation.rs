use wellgate_witsml::{Address, Collection, Draft, Lines, Object, Path};
use wellgate_xml::Element;

use crate::{Conditions, Result, TagRequest};

/// What a door can ask for.
pub enum Operation {
    /// Names the object types that the store supports.
    Describe,
    /// Lists objects.
    List {
        /// Which.
        listing: Listing,
        /// The children to give of each, beside its name and dates.
        with: Vec<&'static str>,
    },
    /// Reads one object.
    Read {
        /// The object.
        address: Address,
        /// How much of it.
        selection: Selection,
        /// When to answer.
        conditions: Conditions,
    },
    /// Gives what is added to a growing object, for as long as the caller listens.
    Follow {
        /// The object.
        address: Address,
        /// Where in a log to begin.
        from: Origin,
    },
    /// Adds an object that does not exist yet.
    Create {
        /// Where it was sent: the root, a collection, or an object that is to hold it.
        within: Path,
        /// The object. Uids that it lacks come from `within`, and its own is made up.
        draft: Draft,
    },
    /// Makes the stored object equal to another.
    Replace {
        /// The stored object.
        address: Address,
        /// What it is to be. If this holds no rows or nodes at all, the stored ones stay.
        draft: Draft,
        /// When to go ahead.
        conditions: Conditions,
        /// What to do if nothing is stored there.
        if_missing: IfMissing,
    },
    /// Reads an object, changes it and writes it back, all under its lock.
    Edit {
        /// The object.
        address: Address,
        /// How much of it the change must see.
        detail: Detail,
        /// The change.
        change: Change,
        /// When to go ahead.
        conditions: Conditions,
    },
    /// Adds rows or nodes to a growing object.
    Append {
        /// The object.
        address: Address,
        /// What to add.
        supply: RowSource,
        /// When to go ahead.
        conditions: Conditions,
    },
    /// Replaces the rows or nodes in one range of a growing object.
    Splice {
        /// The object.
        address: Address,
        /// The first and the last index, inclusive.
        range: [Option<String>; 2],
        /// What the range is to hold.
        supply: RowSource,
        /// When to go ahead.
        conditions: Conditions,
    },
    /// Removes an object.
    Delete {
        /// The object.
        address: Address,
        /// Whether to remove the objects in it too.
        cascade: bool,
        /// When to go ahead.
        conditions: Conditions,
    },
    /// Lists or changes the definitions of tags, which the gateway keeps, and not the store.
    Tags(TagRequest),
}

/// The change that an edit makes. If it fails, nothing is written.
pub type Change = Box<dyn FnOnce(Object) -> Result<Object> + Send>;

/// Makes rows or nodes fit the object as it is stored, under its lock. A log comes without its rows.
pub type RowSource = Box<dyn FnOnce(&Object) -> Result<Addition> + Send>;

/// Rows or nodes for a growing object.
#[derive(Debug)]
pub enum Addition {
    /// `data` rows, growing nodes or `realtimes` documents.
    Elements(Vec<Element>),
    /// The rows of a log or wellLog, with their cells in the order of its header.
    Lines(Lines),
}

/// Where to begin following a log.
#[derive(Debug, Clone)]
pub enum Origin {
    /// After the rows that it has now.
    Now,
    /// At this index.
    Index(String),
    /// At a [`Position`](wellgate_witsml::Position), by its text.
    Resumed(String),
}

/// Which objects to list.
#[derive(Debug, Clone)]
pub enum Listing {
    /// Those of one type.
    Members(Collection),
    /// Those of any type that one object holds directly.
    Contents(Address),
    /// Those that it holds at any depth.
    Descendants(Address),
}

/// What a replace does when the object does not exist.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum IfMissing {
    /// Creates it.
    Create,
    /// Fails.
    Fail,
}

/// The part of an object that a read gives.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Selection {
    /// How much of the object.
    pub detail: Detail,
    /// The first index, inclusive. In a decreasing log it is the larger one.
    pub start: Option<String>,
    /// The last index, inclusive.
    pub end: Option<String>,
    /// The most rows or nodes.
    pub limit: Option<usize>,
    /// The curves, beside the index. None means all.
    pub mnemonics: Vec<String>,
}

/// How much of an object to read.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Detail {
    /// All of it.
    #[default]
    Everything,
    /// All but its rows or growing nodes.
    Header,
    /// What can be had without the store sending a single row. That leaves out the vendor's
    /// elements of a log or wellLog, which only come with rows.
    NoRows,
}

impl Listing {
    /// A name for the list, for people.
    pub fn name(&self) -> String {
        match self {
            Self::Members(collection) => collection.kind.plural(),
            Self::Contents(address) | Self::Descendants(address) => {
                format!("Contents of the {} {}", address.kind(), address.uid())
            }
        }
    }
}

impl Selection {
    /// All rows and curves, at this level of detail.
    pub fn of(detail: Detail) -> Self {
        Self { detail, ..Self::default() }
    }

    /// Whether it picks some rows, nodes or curves among others.
    pub fn is_narrowed(&self) -> bool {
        *self != Self::of(self.detail)
    }
}

impl Operation {
    /// Its name in logs and metrics.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Describe => "describe",
            Self::List { .. } => "list",
            Self::Read { .. } => "read",
            Self::Follow { .. } => "follow",
            Self::Create { .. } => "create",
            Self::Replace { .. } => "replace",
            Self::Edit { .. } => "edit",
            Self::Append { .. } => "append",
            Self::Splice { .. } => "splice",
            Self::Delete { .. } => "delete",
            Self::Tags(TagRequest::List) => "list-tags",
            Self::Tags(TagRequest::Define(_)) => "define-tags",
            Self::Tags(TagRequest::Forget(_)) => "forget-tags",
        }
    }

    /// The one object that it is aimed at, or whose contents it lists.
    pub fn address(&self) -> Option<&Address> {
        match self {
            Self::Describe | Self::Create { .. } | Self::Tags(_) => None,
            Self::List { listing: Listing::Members(collection), .. } => collection.parent.as_ref(),
            Self::List {
                listing: Listing::Contents(address) | Listing::Descendants(address),
                ..
            }
            | Self::Read { address, .. }
            | Self::Follow { address, .. }
            | Self::Replace { address, .. }
            | Self::Edit { address, .. }
            | Self::Append { address, .. }
            | Self::Splice { address, .. }
            | Self::Delete { address, .. } => Some(address),
        }
    }

    /// Whether it changes what is stored.
    pub fn writes(&self) -> bool {
        !matches!(
            self,
            Self::Describe
                | Self::List { .. }
                | Self::Read { .. }
                | Self::Follow { .. }
                | Self::Tags(TagRequest::List)
        )
    }
}
