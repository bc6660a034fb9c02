use std::sync::{Arc, OnceLock};

use futures_util::future::BoxFuture;
use tracing::Instrument;
use wellgate_resource::{Caller, Effects, Error, ErrorKind, Operation, Outcome, Resources, Result};
use wellgate_witsml::{Address, Schema};

use crate::{
    Settings,
    conversation::Conversation,
    locks::{Lock, Locks},
    store::Transport,
    write,
};

/// The resources of one WITSML store.
#[derive(Clone)]
pub struct Upstream {
    pub(crate) shared: Arc<Shared>,
}

/// What all callers share. None of it is any caller's data.
pub(crate) struct Shared {
    pub(crate) schema: &'static Schema,
    pub(crate) settings: Settings,
    pub(crate) transport: Transport,
    pub(crate) locks: Locks,
    pub(crate) data_version: OnceLock<String>,
    /// Whether a partial delete removes just its element, once that is known.
    pub(crate) partial_delete_works: OnceLock<bool>,
}

impl Upstream {
    /// Prepares to call a store, without calling it.
    pub fn new(schema: &'static Schema, settings: Settings) -> Result<Self> {
        let shared = Shared {
            schema,
            transport: Transport::new(&settings)?,
            settings,
            locks: Locks::default(),
            data_version: OnceLock::new(),
            partial_delete_works: OnceLock::new(),
        };
        Ok(Self { shared: Arc::new(shared) })
    }
}

impl Resources for Upstream {
    fn execute(&self, caller: Caller, operation: Operation) -> BoxFuture<'_, Result<Outcome>> {
        let store = Conversation::new(Arc::clone(&self.shared), caller);
        let writes = operation.writes();
        let work =
            async move { run(&store, operation).await.map_err(|error| store.account_for(error)) };
        if writes { Box::pin(to_the_end(work)) } else { Box::pin(work) }
    }
}

async fn run(store: &Conversation, operation: Operation) -> Result<Outcome> {
    Ok(match operation {
        Operation::Describe => Outcome::Described(store.kinds().await?),
        Operation::List(listing) => Outcome::Listed(store.list(&listing).await?),
        Operation::Read { address, selection, conditions } => {
            Outcome::Read(store.read(&address, &selection, &conditions).await?)
        }
        Operation::Create { within, mut object } => {
            let address = write::address_within(&within, &mut object)?;
            let _lock = lock(store, &address).await?;
            Outcome::Written(store.create(&within, object).await?)
        }
        Operation::Replace { address, object, conditions, if_missing } => {
            let _lock = lock(store, &address).await?;
            Outcome::Written(store.replace(&address, object, &conditions, if_missing).await?)
        }
        Operation::Edit { address, detail, change } => {
            let _lock = lock(store, &address).await?;
            Outcome::Written(store.edit(&address, detail, change).await?)
        }
        Operation::Append { address, fragment, conditions } => {
            let _lock = lock(store, &address).await?;
            store.append(&address, fragment, &conditions).await?;
            Outcome::Done
        }
        Operation::Delete { address, cascade, conditions } => {
            let _lock = lock(store, &address).await?;
            store.delete(&address, cascade, &conditions).await?;
            Outcome::Done
        }
    })
}

async fn lock(store: &Conversation, address: &Address) -> Result<Lock> {
    write::require_writable(address.kind())?;
    Ok(store.shared.locks.acquire(address).await)
}

/// Runs a write in a task of its own, so that it finishes even if its client hangs up.
pub(crate) async fn to_the_end<T: Send + 'static>(
    work: impl Future<Output = Result<T>> + Send + 'static,
) -> Result<T> {
    tokio::spawn(work.in_current_span()).await.unwrap_or_else(|_| {
        Err(Error {
            effects: Effects::Unknown,
            ..ErrorKind::Internal.error("The write was interrupted.")
        })
    })
}
