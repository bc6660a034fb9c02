//! Who may do what. Every operation of every door passes through the [`Gate`], and so does the relay.

pub(crate) mod digest;
mod digest_header;
pub(crate) mod users;

use std::{sync::Arc, time::Instant};

use axum::http::{Response, StatusCode};
use futures_util::future::BoxFuture;
use wellgate_resource::{
    Caller, Credentials, Error, ErrorKind, Listing, Operation, Outcome, Resources, Result,
};
use wellgate_upstream::{RelayCall, Upstream};
use wellgate_witsml::{Address, Function, Path};

use self::users::{User, Users};
use crate::telemetry::{Audit, Metrics};

pub(crate) struct Gate {
    pub(crate) upstream: Upstream,
    pub(crate) read_only: bool,
    /// Without these, each caller's own credentials go to the store, which decides.
    pub(crate) local: Option<LocalUsers>,
    pub(crate) metrics: Arc<Metrics>,
}

pub(crate) struct LocalUsers {
    pub(crate) users: Users,
    /// What they all are to the store.
    pub(crate) account: Option<Credentials>,
}

/// What a request needs to be allowed.
struct Need {
    writes: bool,
    /// The uids of the wells that it names. `None` if it could reach any.
    wells: Option<Vec<String>>,
}

impl Gate {
    /// The local user that a caller is. `None` if there are no local users.
    pub(crate) async fn sign_in(&self, caller: &Caller) -> Result<Option<User>> {
        let Some(LocalUsers { users, .. }) = &self.local else { return Ok(None) };
        let user = match (&caller.credentials, &caller.proven_user) {
            (Some(credentials), _) => users.verify(credentials).await,
            (None, Some(name)) => users.current().users.get(name).cloned(),
            (None, None) => None,
        };
        user.map(Some).ok_or_else(|| {
            ErrorKind::NotSignedIn.error("The gateway wants a valid user name and password.")
        })
    }

    /// The one check of a permission. Returns the caller as the store is to see them, and the wells
    /// that they are limited to.
    async fn admit(&self, caller: &Caller, need: &Need) -> Result<(Caller, Option<Vec<String>>)> {
        let user = self.sign_in(caller).await?;
        let forbid = |why: &str| Err(ErrorKind::Forbidden.error(why));
        if need.writes && self.read_only {
            return forbid("This gateway is read-only.");
        }
        let Some((user, local)) = user.zip(self.local.as_ref()) else {
            return Ok((caller.clone(), None));
        };
        if need.writes && user.read_only {
            return forbid("This user may only read.");
        }
        match (&user.wells, &need.wells) {
            (Some(_), None) => {
                return forbid(
                    "This user is limited to named wells, and this request could reach others.",
                );
            }
            (Some(allowed), Some(named)) if !named.iter().all(|well| allowed.contains(well)) => {
                return forbid("This user has no access to this well.");
            }
            _ => {}
        }
        let mut as_account = caller.clone();
        as_account.credentials.clone_from(&local.account);
        Ok((as_account, user.wells))
    }

    async fn run(&self, caller: &Caller, operation: Operation) -> Result<Outcome> {
        let wells = wells_of(&operation);
        let across_wells = wells.as_ref().is_some_and(Vec::is_empty);
        let (as_account, allowed) =
            self.admit(caller, &Need { writes: operation.writes(), wells }).await?;
        let mut outcome = self
            .upstream
            .execute(as_account, operation)
            .await
            .map_err(|error| self.blame_account(error))?;
        if let (Outcome::Listed(entries), Some(allowed), true) =
            (&mut outcome, allowed, across_wells)
        {
            entries.retain(|entry| {
                entry.address.uids().first().is_some_and(|well| allowed.contains(well))
            });
        }
        Ok(outcome)
    }

    /// Relays a STORE call. Only the store knows what a template will match, so one can reach any well.
    pub(crate) async fn relay(
        &self,
        caller: &Caller,
        call: RelayCall,
    ) -> Result<Response<Vec<u8>>> {
        let (function, start) = (call.function, Instant::now());
        let target = call.address.as_ref().map(Address::to_string).unwrap_or_default();
        let need = Need {
            writes: function.writes(),
            wells: (!Function::ON_OBJECTS.contains(&function)).then(Vec::new),
        };
        let relayed = async {
            let (as_account, _) = self.admit(caller, &need).await?;
            match self.upstream.relay(as_account, call).await? {
                reply if reply.status() == StatusCode::UNAUTHORIZED => Err(self.blame_account(
                    ErrorKind::NotSignedIn.error("The store wants a valid user name and password."),
                )),
                reply => Ok(reply),
            }
        };
        let reply = relayed.await;
        let verdict = reply.as_ref().ok().filter(|_| need.writes).map(RelayCall::verdict);
        // The store's own words could hold the password, and the client has them already.
        let verdict = verdict.map(|verdict| {
            verdict.map_err(|error| Error {
                message: "The store refused a relayed write.".to_owned(),
                ..error
            })
        });
        let outcome = verdict.unwrap_or_else(|| reply.as_ref().map(drop).map_err(Error::clone));
        self.metrics.operation(
            caller.door,
            function.name(),
            outcome.as_ref().err(),
            start.elapsed(),
        );
        if need.writes {
            Audit {
                caller,
                operation: function.name(),
                target: &target,
                error: outcome.as_ref().err(),
            }
            .log();
        }
        reply
    }

    /// A local user cannot mend the shared account's password, and must not be asked for it.
    fn blame_account(&self, error: Error) -> Error {
        match error.kind {
            ErrorKind::NotSignedIn if self.local.is_some() => Error {
                kind: ErrorKind::StoreUnavailable,
                message: "The store refused the gateway's own account, --store-user.".to_owned(),
                ..error
            },
            _ => error,
        }
    }
}

impl Resources for Gate {
    fn execute(&self, caller: Caller, operation: Operation) -> BoxFuture<'_, Result<Outcome>> {
        Box::pin(async move {
            let (name, start, target) = (operation.name(), Instant::now(), target_of(&operation));
            let outcome = self.run(&caller, operation).await;
            self.metrics.operation(caller.door, name, outcome.as_ref().err(), start.elapsed());
            if let Some(target) = target {
                let target = if let Ok(Outcome::Written(written)) = &outcome {
                    written.address.to_string()
                } else {
                    target
                };
                Audit {
                    caller: &caller,
                    operation: name,
                    target: &target,
                    error: outcome.as_ref().err(),
                }
                .log();
            }
            outcome
        })
    }
}

/// The wells that an operation names. A list across wells names none, and is filtered instead.
fn wells_of(operation: &Operation) -> Option<Vec<String>> {
    let well = |address: &Address| address.uids().first().cloned();
    match operation {
        Operation::Describe => Some(Vec::new()),
        Operation::List(Listing::Members(collection)) => {
            Some(collection.parent.iter().filter_map(well).collect())
        }
        Operation::List(Listing::Contents(address))
        | Operation::Read { address, .. }
        | Operation::Replace { address, .. }
        | Operation::Edit { address, .. }
        | Operation::Append { address, .. }
        | Operation::Delete { address, .. } => Some(vec![well(address)?]),
        Operation::Create { within, object } => {
            let in_document = object
                .kind
                .identifiers()
                .next()
                .and_then(|name| object.element.attribute(name))
                .map(str::to_owned);
            let named: Vec<String> =
                within.holder().and_then(well).into_iter().chain(in_document).collect();
            Some(named).filter(|named| !named.is_empty())
        }
    }
}

/// What a write is aimed at, for the audit log. `None` for a read.
fn target_of(operation: &Operation) -> Option<String> {
    match operation {
        Operation::Describe | Operation::List(_) | Operation::Read { .. } => None,
        Operation::Delete { address, cascade: true, .. } => Some(format!("{address}?cascade=true")),
        Operation::Replace { address, .. }
        | Operation::Edit { address, .. }
        | Operation::Append { address, .. }
        | Operation::Delete { address, .. } => Some(address.to_string()),
        Operation::Create { within, object } => {
            Some(object.address().map(Path::Object).as_ref().unwrap_or(within).to_string())
        }
    }
}
