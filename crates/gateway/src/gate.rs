//! Who may do what. Every operation of every door passes through the [`Gate`], and so does the relay.

mod access;

use std::{
    sync::Arc,
    time::{Instant, SystemTime},
};

use axum::http::{Response, StatusCode};
use futures_util::{TryStreamExt, future::BoxFuture, stream};
use jiff::tz::TimeZone;
use wellgate_resource::{
    Caller, Capabilities, Credentials, Error, ErrorKind, Following, Operation, Outcome, Resources,
    Result, SeriesOperation, SeriesOutcome,
};
use wellgate_upstream::{RelayCall, Upstream};
use wellgate_witsml::{Address, Function, Object, Schema, Template};

use crate::{
    audit::{Audit, target_of},
    guesses::Guesses,
    metrics::Metrics,
    need::{Need, changed_well},
    sign_in::SignIn,
    tags::Tags,
};

/// The way to one store.
#[derive(Clone)]
pub(crate) struct Gate {
    pub(crate) upstream: Upstream,
    /// In the gate of one request, why the store's version could not be learnt. The store is not asked twice.
    pub(crate) failure: Option<Error>,
    pub(crate) tags: Arc<Tags>,
    pub(crate) read_only: bool,
    /// Without this, each caller's own credentials go to the store, which decides.
    pub(crate) sign_in: Option<Arc<dyn SignIn>>,
    /// What all who are signed in here are to the store.
    pub(crate) account: Option<Credentials>,
    pub(crate) guesses: Arc<Guesses>,
    pub(crate) metrics: Arc<Metrics>,
}

impl Gate {
    /// Asks the store which version of WITSML it speaks, in the name of `caller`.
    pub(crate) async fn learn_schema(&self, caller: &Caller) -> Result<&'static Schema> {
        let (as_account, _) = self.admit(caller, &Need::TO_BE_SIGNED_IN).await?;
        self.answered(caller, self.upstream.learn_schema(as_account).await)
    }

    async fn run(&self, caller: &Caller, operation: Operation) -> Result<Outcome> {
        let need = Need::of(&operation);
        let (as_account, allowed) = self.admit_operation(caller, &need).await?;
        let outcome = match operation {
            // Without local users, only the store can say whether the caller is anybody.
            Operation::Tags(request) => {
                match self.upstream.execute(as_account, Operation::Describe).await {
                    Ok(_) => self.tags.execute(&request).await.map(Outcome::Tags),
                    refused => refused,
                }
            }
            operation => self.upstream.execute(as_account, operation).await,
        };
        Ok(match (self.answered(caller, outcome)?, allowed) {
            (Outcome::Listed(mut entries), Some(allowed)) if need.wells == Some(Vec::new()) => {
                entries.retain(|entry| {
                    entry.address.well().is_some_and(|well| allowed.iter().any(|own| own == well))
                });
                Outcome::Listed(entries)
            }
            (Outcome::Following(following), _) => {
                Outcome::Following(self.guarded(following, caller, need))
            }
            (outcome, _) => outcome,
        })
    }

    /// A stream may outlive its user's permission, so that is checked again for all that it brings.
    /// It ends when their token does.
    fn guarded(
        &self,
        mut following: Box<Following>,
        caller: &Caller,
        need: Need,
    ) -> Box<Following> {
        if self.sign_in.is_some() {
            let subject = Arc::new((self.clone(), caller.clone(), need));
            following.news = Box::pin(following.news.and_then(move |news| {
                let subject = Arc::clone(&subject);
                async move { subject.0.admit(&subject.1, &subject.2).await.map(|_| news) }
            }));
        }
        if let Some(token) = &caller.token {
            let life = token.expires.duration_since(SystemTime::now()).unwrap_or_default();
            let expiry = stream::once(async move {
                tokio::time::sleep(life).await;
                Err(ErrorKind::NotSignedIn.error("The token has expired."))
            });
            following.news = Box::pin(stream::select(following.news, expiry));
        }
        following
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
            let reply = self.upstream.relay(as_account, call).await.and_then(|reply| {
                match reply.status() {
                    StatusCode::UNAUTHORIZED => Err(ErrorKind::NotSignedIn
                        .error("The store wants a valid user name and password.")),
                    _ => Ok(reply),
                }
            });
            self.answered(caller, reply)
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
        self.record(
            caller,
            function.name(),
            start,
            need.writes.then_some(target),
            outcome.as_ref().err(),
        );
        reply
    }

    /// Runs a read that is no [`Operation`], and counts it as one.
    async fn counted<T>(
        &self,
        caller: Caller,
        name: &'static str,
        read: impl Future<Output = Result<T>>,
    ) -> Result<T> {
        let start = Instant::now();
        let outcome = read.await;
        self.record(&caller, name, start, None, outcome.as_ref().err());
        outcome
    }

    /// Counts an operation that has ended, and audits one that has a `target`.
    fn record(
        &self,
        caller: &Caller,
        operation: &'static str,
        start: Instant,
        target: Option<String>,
        error: Option<&Error>,
    ) {
        self.metrics.operation(caller, operation, error, start.elapsed());
        if let Some(target) = &target {
            Audit { caller, operation, target, error }.log();
        }
    }
}

impl Resources for Gate {
    fn zone(&self) -> Option<TimeZone> {
        self.upstream.zone()
    }

    fn capabilities(&self, caller: Caller) -> BoxFuture<'_, Result<Capabilities>> {
        Box::pin(self.counted(caller.clone(), "describe", async move {
            let (as_account, _) = self.admit_operation(&caller, &Need::TO_BE_SIGNED_IN).await?;
            let may_write =
                self.admit(&caller, &Need { writes: true, ..Need::TO_BE_SIGNED_IN }).await.is_ok();
            let mut capabilities =
                self.answered(&caller, self.upstream.capabilities(as_account).await)?;
            capabilities.functions.retain(|(function, _)| may_write || !function.writes());
            Ok(capabilities)
        }))
    }

    fn change_logs(
        &self,
        caller: Caller,
        template: Template,
        with_history: bool,
    ) -> BoxFuture<'_, Result<Vec<Object>>> {
        Box::pin(self.counted(caller.clone(), "list", async move {
            let (as_account, allowed) =
                self.admit_operation(&caller, &Need::TO_BE_SIGNED_IN).await?;
            let mut logs = self.answered(
                &caller,
                self.upstream.change_logs(as_account, template, with_history).await,
            )?;
            if let Some(allowed) = allowed {
                logs.retain(|log| {
                    changed_well(log).is_some_and(|well| allowed.iter().any(|own| own == well))
                });
            }
            Ok(logs)
        }))
    }

    fn execute(&self, caller: Caller, operation: Operation) -> BoxFuture<'_, Result<Outcome>> {
        Box::pin(async move {
            let (name, start, mut target) =
                (operation.name(), Instant::now(), target_of(&operation));
            let outcome = self.run(&caller, operation).await;
            if let Ok(Outcome::Written(written)) = &outcome {
                target = Some(written.address.to_string());
            }
            self.record(&caller, name, start, target, outcome.as_ref().err());
            outcome
        })
    }

    fn execute_on_series(
        &self,
        caller: Caller,
        operation: SeriesOperation,
    ) -> BoxFuture<'_, Result<SeriesOutcome>> {
        Box::pin(async move {
            let (name, start, address) = (operation.name(), Instant::now(), operation.address());
            let need = Need::at(address, operation.writes());
            let target = need.writes.then(|| address.to_string());
            let outcome = match self.admit_operation(&caller, &need).await {
                Ok((as_account, _)) => {
                    match self.answered(
                        &caller,
                        self.upstream.execute_on_series(as_account, operation).await,
                    ) {
                        Ok(SeriesOutcome::Following(following, statuses)) => {
                            Ok(SeriesOutcome::Following(
                                self.guarded(following, &caller, need),
                                statuses,
                            ))
                        }
                        outcome => outcome,
                    }
                }
                Err(refusal) => Err(refusal),
            };
            self.record(&caller, name, start, target, outcome.as_ref().err());
            outcome
        })
    }
}
