//! What is to be copied, and how a run tells of its progress.

use std::{num::NonZeroUsize, sync::Arc};

use wellgate_resource::{Caller, Result, Session};
use wellgate_upstream::Upstream;
use wellgate_witsml::{Kind, Schema};

use crate::report::Entry;

/// A store that has let its caller in.
pub struct Side {
    pub(crate) session: Session,
    pub(crate) schema: &'static Schema,
    pub(crate) kinds: Vec<Kind>,
}

/// One run's orders.
#[non_exhaustive]
pub struct Job {
    /// The source, which is only read.
    pub from: Side,
    /// The target, in which no object is deleted.
    pub to: Side,
    /// The uids of the wells to copy. None means all.
    pub wells: Vec<String>,
    /// Whether to replace an object that differs at the target.
    pub overwrite: bool,
    /// Whether only to tell what would be done.
    pub dry_run: bool,
    /// How many objects to work on at once.
    pub at_once: NonZeroUsize,
}

/// Is told how a run goes.
pub trait Progress {
    /// So many objects are to be looked at, whose headers claim so many rows.
    fn planned(&self, objects: usize, rows: u64);

    /// So many more rows of the source have been read.
    fn read(&self, rows: usize);

    /// An object has been dealt with. What the last comparison finds may still change its entry.
    fn finished(&self, entry: &Entry);

    /// The last comparison begins, of the objects that were written, which have so many rows.
    fn comparing(&self, objects: usize, rows: u64);

    /// One more of those has been compared.
    fn compared(&self);
}

impl Side {
    /// Signs in, and learns the store's version and types.
    pub async fn open(store: Upstream, caller: Caller) -> Result<Self> {
        let schema = store.learn_schema(caller.clone()).await?;
        store.require_sign_in(caller.clone()).await?;
        let session = Session::new(Arc::new(store), caller);
        Ok(Self { kinds: session.describe().await?, session, schema })
    }
}

impl Job {
    /// To copy all wells, sixteen objects at once, and replace nothing.
    pub fn new(from: Side, to: Side) -> Self {
        Self {
            from,
            to,
            wells: Vec::new(),
            overwrite: false,
            dry_run: false,
            at_once: NonZeroUsize::MIN.saturating_add(15),
        }
    }
}
