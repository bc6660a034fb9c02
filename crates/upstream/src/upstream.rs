use std::sync::Arc;

use futures_util::future::BoxFuture;
use wellgate_resource::{
    Caller, Credentials, Error, ErrorKind, Operation, Outcome, Resources, Result, Selection,
};
use wellgate_soap::Version;
use wellgate_witsml::{Address, Function, Schema};

use crate::{
    Settings,
    client::{envelope, read_reply},
    follow::follow,
    read::{list_objects, read_object},
    session::StoreSession,
    shared::Shared,
    write::{
        address_within, append, create, delete, edit, finish, replace, require_writable, splice,
    },
};

/// The resources of one WITSML store.
///
/// A write takes several calls, so whoever starts one must poll it to its end.
#[derive(Clone)]
pub struct Upstream {
    pub(crate) shared: Arc<Shared>,
}

impl Upstream {
    /// Prepares to call a store, without calling it.
    pub fn new(schema: &'static Schema, settings: Settings) -> Result<Self> {
        Ok(Self { shared: Arc::new(Shared::new(schema, settings)?) })
    }

    /// Whether the store has let `caller` at its data since the gateway started, and not refused them since.
    pub fn knows(&self, caller: &Caller) -> bool {
        self.shared.signed_in.has(caller.credentials.as_ref())
    }

    /// Fails unless the store lets `caller` in. That takes one small query, unless it [knows](Self::knows) them.
    pub async fn require_sign_in(&self, caller: Caller) -> Result<()> {
        let store = StoreSession::for_reading(Arc::clone(&self.shared), caller);
        store.require_sign_in().await.map_err(|error| store.account_for(error))
    }

    /// Asks the store for its version, to see whether it answers. This one call goes past the cap,
    /// because a full queue may mean a busy store as well as a dead one.
    pub async fn ping(&self, caller: Caller) -> Result<()> {
        let body = envelope(Function::GetVersion, |call| call);
        let reply = self
            .shared
            .transport
            .post(&caller, Function::GetVersion, Version::Soap11, body)
            .await?;
        read_reply(&reply, caller.credentials.as_ref().map_or(&[], Credentials::password)).map(drop)
    }
}

impl Resources for Upstream {
    fn execute(&self, caller: Caller, operation: Operation) -> BoxFuture<'_, Result<Outcome>> {
        self.execute_on_rows(caller, operation, Selection::default())
    }

    fn execute_on_rows(
        &self,
        caller: Caller,
        operation: Operation,
        rows: Selection,
    ) -> BoxFuture<'_, Result<Outcome>> {
        let (shared, writes) = (Arc::clone(&self.shared), operation.writes());
        let store = match writes {
            true => StoreSession::new(shared, caller),
            false => StoreSession::for_reading(shared, caller),
        };
        Box::pin(async move {
            let outcome = run(&store, operation, &rows).await.map_err(|error| {
                store.account_for(blame_long_reply(
                    error,
                    writes || store.memory().has_been_too_large(),
                ))
            });
            if writes {
                Box::pin(finish(store)).await;
            }
            outcome
        })
    }
}

async fn run(store: &StoreSession, operation: Operation, rows: &Selection) -> Result<Outcome> {
    Ok(match operation {
        Operation::Describe => Outcome::Described(Box::pin(store.kinds()).await?),
        Operation::List { listing, with } => {
            Outcome::Listed(Box::pin(list_objects(store, &listing, &with)).await?)
        }
        Operation::Follow { address, from } => {
            Outcome::Following(Box::new(Box::pin(follow(store, &address, from)).await?))
        }
        Operation::Read { address, selection, conditions } => {
            Outcome::Read(read_object(store, &address, &selection, &conditions).await?)
        }
        // All else is boxed, so that a read need not carry their far larger futures.
        write => Box::pin(run_write(store, write, rows)).await?,
    })
}

async fn run_write(
    store: &StoreSession,
    operation: Operation,
    rows: &Selection,
) -> Result<Outcome> {
    Ok(match operation {
        Operation::Create { within, mut draft } => {
            let address = address_within(&within, &mut draft.object)?;
            lock(store, &address).await?;
            Outcome::Written(create(store, &within, draft).await?)
        }
        Operation::Replace { address, draft, conditions, if_missing } => {
            lock(store, &address).await?;
            Outcome::Written(replace(store, &address, draft, &conditions, if_missing).await?)
        }
        Operation::Edit { address, detail, change, conditions } => {
            lock(store, &address).await?;
            Outcome::Written(edit(store, &address, detail, rows, change, &conditions).await?)
        }
        Operation::Append { address, supply, conditions } => {
            lock(store, &address).await?;
            append(store, &address, supply, &conditions).await?;
            Outcome::Done
        }
        Operation::Splice { address, range, supply, conditions } => {
            lock(store, &address).await?;
            splice(store, &address, range, supply, &conditions).await?;
            Outcome::Done
        }
        Operation::Delete { address, cascade, conditions } => {
            lock(store, &address).await?;
            delete(store, &address, cascade, &conditions).await?;
            Outcome::Done
        }
        other => {
            return Err(
                ErrorKind::Unsupported.error(format!("A store has no operation {}.", other.name()))
            );
        }
    })
}

async fn lock(store: &StoreSession, address: &Address) -> Result<()> {
    require_writable(address.kind())?;
    store.lock(address).await
}

/// A read that is too large even in its smallest pieces is the store's fault, unless it is the
/// caller who has asked for too much.
fn blame_long_reply(error: Error, is_the_callers: bool) -> Error {
    match error.kind {
        ErrorKind::TooLarge if !is_the_callers => Error { kind: ErrorKind::StoreFailed, ..error },
        _ => error,
    }
}
