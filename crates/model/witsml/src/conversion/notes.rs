//! What a conversion has left out, and what it has supplied.

use std::collections::{BTreeMap, BTreeSet};

/// How many losses a message names.
const MAX_NAMED: usize = 8;

/// Each item is named once, by its path in the object, such as `wellDatum/@defaultElevation`.
#[derive(Debug, Clone, Default)]
pub struct Notes {
    left_out: BTreeMap<String, Omission>,
    supplied: BTreeSet<String>,
}

#[derive(Debug, Clone)]
pub(super) enum Omission {
    /// A store works the item out by itself, so a write loses nothing by it.
    Derived,
    /// The other version has no such item.
    Unknown,
    /// It has, but cannot hold this one, for the reason given.
    Unfit(String),
}

impl Notes {
    /// The items that the other version cannot hold.
    pub fn left_out(&self) -> impl Iterator<Item = &str> {
        self.left_out.keys().map(String::as_str)
    }

    /// The items that the other version requires and the object lacked. A time is here if it got a zone.
    pub fn supplied(&self) -> impl Iterator<Item = &str> {
        self.supplied.iter().map(String::as_str)
    }

    /// Those that were left out and that no store could work out again, in words.
    pub fn losses(&self) -> Option<String> {
        let mut losses = self.left_out.iter().filter_map(|(path, omission)| match omission {
            Omission::Derived => None,
            Omission::Unknown => Some(path.clone()),
            Omission::Unfit(reason) => Some(format!("{path} ({reason})")),
        });
        let named = losses.by_ref().take(MAX_NAMED).collect::<Vec<_>>().join(", ");
        match losses.count() {
            _ if named.is_empty() => None,
            0 => Some(named),
            more => Some(format!("{named} and {more} more")),
        }
    }

    /// Takes in those of another conversion.
    pub fn extend(&mut self, other: Self) {
        self.left_out.extend(other.left_out);
        self.supplied.extend(other.supplied);
    }

    pub(super) fn leave_out(&mut self, path: String, omission: Omission) {
        self.left_out.entry(path).or_insert(omission);
    }

    pub(super) fn supply(&mut self, path: String) {
        self.supplied.insert(path);
    }
}
