use jiff::tz::TimeZone;
use std::sync::Arc;
use wellgate_resource::{Capabilities, SeriesOperation, SeriesOutcome};
use wellgate_witsml::{Object, Template};

use futures_util::future::BoxFuture;
use wellgate_resource::{
    Caller, Credentials, Error, ErrorKind, Operation, Outcome, Read, Resources, Result,
};
use wellgate_soap::Version;
use wellgate_witsml::{Address, Function, Schema};

use crate::{
    Settings,
    client::{Return, envelope, read_reply},
    follow::follow,
    plan::incomplete::incomplete,
    read::{list_objects, read_series},
    session::StoreSession,
    shared::Shared,
    write::{
        address_within, append, append_series, create, delete, edit, edit_part, finish, replace,
        require_writable, splice,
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
        Ok(Self { shared: Arc::new(Shared::new(Some(schema), settings)?) })
    }

    /// The same for a store that is to be asked for its version: 1.3.1 if it offers that, and otherwise 1.4.1.1.
    pub fn of_either_version(settings: Settings) -> Result<Self> {
        Ok(Self { shared: Arc::new(Shared::new(None, settings)?) })
    }

    /// The version that its operations must be of, if that is known yet.
    pub fn schema(&self) -> Option<&'static Schema> {
        self.shared.version.schema()
    }

    /// The same, for which the store is asked if need be.
    pub async fn learn_schema(&self, caller: Caller) -> Result<&'static Schema> {
        let store = self.session(caller, false);
        store.schema().await.map_err(|error| store.account_for(error))
    }

    fn session(&self, caller: Caller, writes: bool) -> StoreSession {
        let shared = Arc::clone(&self.shared);
        if writes {
            StoreSession::new(shared, caller)
        } else {
            StoreSession::for_reading(shared, caller)
        }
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
    fn zone(&self) -> Option<TimeZone> {
        self.shared.settings.zone.clone()
    }

    fn capabilities(&self, caller: Caller) -> BoxFuture<'_, Result<Capabilities>> {
        let store = self.session(caller, false);
        Box::pin(async move {
            let outcome = store.capabilities().await;
            conclude(store, outcome.map(|capabilities| capabilities.summary())).await
        })
    }

    fn change_logs(
        &self,
        caller: Caller,
        template: Template,
        with_history: bool,
    ) -> BoxFuture<'_, Result<Vec<Object>>> {
        let store = self.session(caller, false);
        Box::pin(async move {
            let outcome = match store
                .get(template, if with_history { Return::All } else { Return::LatestChange })
                .await
            {
                Ok(found) if found.partial => Err(incomplete("it sent only part of its changeLog")),
                found => found.map(|found| found.objects),
            };
            conclude(store, outcome).await
        })
    }

    fn execute(&self, caller: Caller, operation: Operation) -> BoxFuture<'_, Result<Outcome>> {
        let store = self.session(caller, operation.writes());
        Box::pin(async move {
            let outcome = run(&store, operation).await;
            conclude(store, outcome).await
        })
    }

    fn execute_on_series(
        &self,
        caller: Caller,
        operation: SeriesOperation,
    ) -> BoxFuture<'_, Result<SeriesOutcome>> {
        let store = self.session(caller, operation.writes());
        Box::pin(async move {
            let outcome = match operation {
                SeriesOperation::Read(address, selection, conditions) => {
                    let read = read_series(&store, &address, &selection, None, &conditions).await;
                    read.map(|(version, series)| SeriesOutcome::Read(version, series))
                }
                // It is boxed, so that a read need not carry its far larger future.
                other => Box::pin(run_on_series(&store, other)).await,
            };
            conclude(store, outcome).await
        })
    }
}

async fn run(store: &StoreSession, operation: Operation) -> Result<Outcome> {
    Ok(match operation {
        Operation::Describe => Outcome::Described(Box::pin(store.kinds()).await?),
        Operation::List { listing, with } => {
            Outcome::Listed(Box::pin(list_objects(store, &listing, &with)).await?)
        }
        Operation::Follow { address, from } => {
            Outcome::Following(Box::new(Box::pin(follow(store, &address, from)).await?.0))
        }
        Operation::Read { address, selection, conditions } => Outcome::Read(
            match read_series(store, &address, &selection, None, &conditions).await? {
                (_, Some(series)) => {
                    Read::Found(Box::new(series.into_reading(store.memory()).await?))
                }
                (version, None) => Read::Unchanged(version),
            },
        ),
        write => Box::pin(run_write(store, write)).await?,
    })
}

async fn run_write(store: &StoreSession, operation: Operation) -> Result<Outcome> {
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
            Outcome::Written(edit(store, &address, detail, change, &conditions).await?)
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

async fn run_on_series(store: &StoreSession, operation: SeriesOperation) -> Result<SeriesOutcome> {
    Ok(match operation {
        SeriesOperation::ReadLast(address, selection, count, conditions) => {
            let (version, series) =
                read_series(store, &address, &selection, Some(count), &conditions).await?;
            SeriesOutcome::Read(version, series)
        }
        SeriesOperation::Follow(address, from) => {
            let (following, statuses) = follow(store, &address, from).await?;
            SeriesOutcome::Following(Box::new(following), statuses)
        }
        SeriesOperation::Edit(address, edit, conditions) => {
            lock(store, &address).await?;
            SeriesOutcome::Written(Box::new(edit_part(store, &address, edit, &conditions).await?))
        }
        SeriesOperation::Append(address, fit, conditions) => {
            lock(store, &address).await?;
            append_series(store, &address, fit, &conditions).await?;
            SeriesOutcome::Done
        }
        other => Box::pin(run(store, other.into())).await?.try_into()?,
    })
}

/// Makes an error tell what the operation had changed, and ends a write.
async fn conclude<T>(store: StoreSession, outcome: Result<T>) -> Result<T> {
    let is_the_callers = store.writes() || store.memory().has_been_too_large();
    let outcome =
        outcome.map_err(|error| store.account_for(blame_long_reply(error, is_the_callers)));
    if store.writes() {
        Box::pin(finish(store)).await;
    }
    outcome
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
