use jiff::Timestamp;
use wellgate_witsml::{Growth, Object};

use crate::{ErrorKind, Result};

/// One state of an object.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Version {
    /// A hash of the content; for a log, of its header with its row count and range.
    pub tag: String,
    /// When it last changed. A growing object has no such date, because a store's stands still
    /// while it grows.
    pub modified: Option<Timestamp>,
}

/// What must be true of an object's [`Version`] for an operation to go ahead, as in RFC 9110.
#[derive(Debug, Clone, Default)]
pub struct Conditions {
    /// It exists, with one of these tags.
    pub if_match: Option<Tags>,
    /// It has none of these tags.
    pub if_none_match: Option<Tags>,
    /// It changed after this time. Only reads heed this.
    pub if_modified_since: Option<Timestamp>,
    /// It did not change after this time.
    pub if_unmodified_since: Option<Timestamp>,
}

/// A set of version tags.
#[derive(Debug, Clone)]
pub enum Tags {
    /// Every tag.
    Any,
    /// These.
    Listed(Vec<String>),
}

impl Version {
    /// What ends the tag of a read that is narrowed. A replace by part of an object would lose the
    /// rest, so such a tag cannot guard one.
    pub const PART: &str = "-part";

    /// The version of an object as a store gave it.
    pub fn of(object: &Object) -> Self {
        Self {
            tag: object.fingerprint(),
            modified: object.changed_at().filter(|_| object.kind.growth() == Growth::None),
        }
    }
}

impl Tags {
    fn contain(&self, version: Option<&Version>) -> bool {
        version.is_some_and(|version| match self {
            Self::Any => true,
            Self::Listed(tags) => tags.contains(&version.tag),
        })
    }
}

impl Conditions {
    /// Whether a write has to know the current version.
    pub fn constrain_writes(&self) -> bool {
        self.if_match.is_some()
            || self.if_none_match.is_some()
            || self.if_unmodified_since.is_some()
    }

    /// Refuses a write to an object in the state `current`, or absent, unless the conditions hold.
    pub fn allow_write(&self, current: Option<&Version>) -> Result<()> {
        self.require_unchanged(current)?;
        if self.if_none_match.as_ref().is_some_and(|tags| tags.contain(current)) {
            return Err(ErrorKind::PreconditionFailed
                .error("The object exists, and If-None-Match rules that out."));
        }
        Ok(())
    }

    /// Whether a read has anything new to give.
    pub fn wants_read(&self, current: &Version) -> Result<bool> {
        self.require_unchanged(Some(current))?;
        Ok(match (&self.if_none_match, self.if_modified_since.zip(current.modified)) {
            (Some(tags), _) => !tags.contain(Some(current)),
            (None, Some((since, modified))) => modified.as_second() > since.as_second(),
            (None, None) => true,
        })
    }

    fn require_unchanged(&self, current: Option<&Version>) -> Result<()> {
        let cause = match (&self.if_match, self.if_unmodified_since, current) {
            (Some(_), _, None) => "The object does not exist, and If-Match requires it.",
            (Some(tags), ..) if !tags.contain(current) => {
                "The object has changed since you read it."
            }
            (None, Some(_), Some(Version { modified: None, .. })) => {
                "The object has no reliable date of change, so If-Unmodified-Since cannot hold. Use If-Match."
            }
            (None, Some(since), Some(Version { modified: Some(modified), .. }))
                if modified.as_second() > since.as_second() =>
            {
                "The object has changed since the date in If-Unmodified-Since."
            }
            _ => return Ok(()),
        };
        Err(ErrorKind::PreconditionFailed.error(cause))
    }
}
