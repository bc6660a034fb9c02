//! An edit by a request that names a part of an object.

use crate::operation::{Change, Detail, Selection};

/// A change whose result says what must be true afterwards.
///
/// A whole document may be stale or loosely ordered, so a replace passes over whatever in it the
/// store decides for itself. In a part, that may be the very thing that was asked for. So this edit
/// is refused, before any write, if no store could keep what it changes.
#[non_exhaustive]
pub struct PartEdit {
    /// What the change must see. With a `start` and an `end`, it is given just those rows of a log,
    /// and must change nothing else.
    pub selection: Selection,
    /// The change.
    pub change: Change,
    /// Whether the request names things by their position, so that each must stay where it is put.
    pub is_by_position: bool,
}

impl PartEdit {
    /// An edit that sees this much of the object.
    pub fn new(detail: Detail, change: Change) -> Self {
        Self { selection: Selection::of(detail), change, is_by_position: false }
    }
}
