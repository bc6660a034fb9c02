//! What became of each object.

use std::fmt::Display;

/// What became of one object.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Entry {
    /// Its path, or that of a list which could not be had.
    pub path: String,
    /// In one word.
    pub outcome: Outcome,
    /// How many rows were written, or would be.
    pub rows: u64,
    /// Why it was skipped or has failed, or else what was done.
    pub reasons: Vec<String>,
    /// What else may be worth knowing, such as a zone that was supplied.
    pub remarks: Vec<String>,
}

/// What became of an object, in one word.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It was written, or in a dry run would be, and the target has all of it.
    Copied,
    /// The target had all of it already.
    Unchanged,
    /// Nothing was written: the target has another, or cannot take it.
    Skipped,
    /// The target lacks some or all of it.
    Failed,
}

impl Outcome {
    /// Each of them.
    pub const ALL: &[Self] = &[Self::Copied, Self::Unchanged, Self::Skipped, Self::Failed];

    /// The word for it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Copied => "copied",
            Self::Unchanged => "unchanged",
            Self::Skipped => "skipped",
            Self::Failed => "failed",
        }
    }

    /// Whether the target has all of the object.
    pub fn is_whole(self) -> bool {
        matches!(self, Self::Copied | Self::Unchanged)
    }
}

impl Entry {
    pub(crate) fn new(path: impl Display, outcome: Outcome) -> Self {
        Self { path: path.to_string(), outcome, rows: 0, reasons: Vec::new(), remarks: Vec::new() }
    }

    pub(crate) fn because(mut self, reason: impl Display) -> Self {
        self.reasons.push(reason.to_string());
        self
    }

    /// Makes it a failure, if there is any of `reasons`.
    pub(crate) fn fail_for(&mut self, reasons: impl IntoIterator<Item = String>) {
        for reason in reasons {
            self.outcome = Outcome::Failed;
            self.reasons.push(reason);
        }
    }
}
