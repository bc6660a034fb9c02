//! Finds out what a store supports, and what is wrong with the way to it.

mod habits;
mod row_cap;

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use wellgate_resource::{Caller, Error, ErrorKind, Listing, Result};
use wellgate_witsml::{Collection, Function, Kind};

use crate::{Removal, Upstream, read::list_objects, session::StoreSession, write::removal_works};

/// What was learnt about a store.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Diagnosis {
    /// The findings, in order. After a failure, whatever depends on it is missing.
    pub findings: Vec<Finding>,
    /// The best method of removal that works, if that was tried.
    pub removal: Option<Removal>,
    /// The offset from UTC that the store gave to a time without a zone, such as `-05:00`.
    pub zone: Option<String>,
}

/// One thing that was looked at.
#[derive(Debug)]
#[non_exhaustive]
pub struct Finding {
    /// What it is.
    pub subject: &'static str,
    /// What was seen.
    pub text: String,
    /// What to do, if it failed.
    pub advice: Option<&'static str>,
}

impl Upstream {
    /// Examines the store. It only reads, unless `write` lets it use a scratch well.
    pub async fn diagnose(&self, caller: Caller, write: bool) -> Diagnosis {
        let signed_in = caller.credentials.is_some();
        let store = StoreSession::new(Arc::clone(&self.shared), caller);
        let mut diagnosis = Diagnosis::default();
        diagnosis.examine(&store, signed_in, write).await;
        diagnosis
    }
}

impl Diagnosis {
    async fn examine(&mut self, store: &StoreSession, signed_in: bool, write: bool) -> Option<()> {
        let versions = self.connect(store, signed_in).await?;
        let version = store
            .data_version()
            .await
            .map(|used| format!("{}; the gateway will use {}", versions.join(", "), used.revision));
        self.note(
            "Versions",
            version,
            "Look for another endpoint of this store that serves 1.3.1 or 1.4.1.1.",
        )?;
        self.types(store).await?;
        self.note(
            "Latency",
            latency(store).await,
            "The store answers only some calls. Look at its log.",
        )?;

        if write {
            self.removals(store).await?;
            self.habits(store).await?;
        }
        let cap = row_cap::find(store, write).await;
        self.note(
            "Row cap",
            cap.map(|cap| cap.to_string()),
            "Logs may not be readable. Look at the store's log.",
        )
    }

    /// One GetVersion shows whether the store is there, whether TLS works and whether we may come in.
    async fn connect(&mut self, store: &StoreSession, signed_in: bool) -> Option<Vec<String>> {
        let (answer, secure) =
            (store.versions().await, store.shared.settings.url.scheme() == "https");
        let kind = answer.as_ref().err().map(|error| error.kind);
        let in_handshake =
            answer.as_ref().is_err_and(|error| error.message.starts_with("The TLS handshake"));
        let at_sign_in = matches!(kind, Some(ErrorKind::NotSignedIn | ErrorKind::Forbidden));
        let unless = |is_here: bool, text: &str| {
            answer
                .as_ref()
                .err()
                .filter(|_| is_here)
                .map_or(Ok(text.to_owned()), |error| Err(error.clone()))
        };

        let advice = "Check the host, port and path of the store, any firewall, and whether a proxy is needed.";
        self.note("Reachable", unless(!in_handshake && !at_sign_in, "yes"), advice)?;
        let tls = if secure {
            "the certificate is trusted"
        } else {
            "not used, so passwords and data travel in the clear"
        };
        self.note("TLS", unless(in_handshake, tls), "Change the setting that is named above.")?;
        // Some stores tell anyone their version, so a list is what proves the sign-in.
        let version = answer.as_ref().ok().and_then(|versions| store.choose_version(versions).ok());
        let listed = match version.and_then(|version| version.schema.kind("well")) {
            Some(kind) => {
                let wells =
                    list_objects(store, &Listing::Members(Collection { kind, parent: None }), &[])
                        .await;
                wells.map(|wells| {
                    format!(
                        "{}; wells in view: {}",
                        if signed_in { "accepted" } else { "none is needed" },
                        wells.len()
                    )
                })
            }
            _ => unless(true, "accepted for GetVersion"),
        };
        let advice = match (listed.as_ref().err().map(|error| error.kind), signed_in) {
            (Some(ErrorKind::NotSignedIn), true) => {
                "The user name or the password that was given is wrong."
            }
            (Some(ErrorKind::NotSignedIn), false) => "No user name and password were given.",
            _ => "Give an account that may read.",
        };
        self.note("Sign-in", listed, advice)?;
        answer.ok()
    }

    async fn types(&mut self, store: &StoreSession) -> Option<()> {
        let capabilities = match store.capabilities().await {
            Ok(capabilities) if capabilities.is_silent() => {
                return self.note(
                    "Types",
                    Ok("GetCap names none, so every type will be tried".to_owned()),
                    "",
                );
            }
            Ok(capabilities) => capabilities,
            Err(error) => {
                return self.note("Types", Err(error), "GetCap must work for this account.");
            }
        };
        let schema = store.schema().await.ok()?;
        for function in Function::ON_OBJECTS {
            let has = capabilities.kinds(function);
            let lacks: Vec<Kind> = schema.kinds().filter(|kind| !has.contains(kind)).collect();
            let names = |kinds: &[Kind]| {
                kinds.iter().map(|kind| kind.name()).collect::<Vec<_>>().join(", ")
            };
            let text = match (has.len(), lacks.len()) {
                (count, 0) => format!("all {count} types"),
                (0, _) => "no types".to_owned(),
                (count, missing) if count > missing => {
                    format!("{count} types: all but {}", names(&lacks))
                }
                (count, _) => format!("{count} types: {}", names(&has)),
            };
            self.note(function.name(), Ok(text), "");
        }
        if let Some(log) = schema.kind("log").filter(|_| schema.is_141()) {
            let limits = [(Function::GetFromStore, "read"), (Function::UpdateInStore, "write")]
                .map(|(function, call)| {
                    let limit = capabilities.limit(function, log);
                    let declared = [(limit.nodes, "rows"), (limit.cells, "cells")]
                        .map(|(most, what)| Some(format!("{} {what}", most?)));
                    match declared.into_iter().flatten().collect::<Vec<_>>().join(" and ") {
                        none if none.is_empty() => format!("none for a {call}"),
                        some => format!("{some} in a {call}"),
                    }
                });
            self.note("Declared limits", Ok(limits.join("; ")), "");
        }
        Some(())
    }

    async fn removals(&mut self, store: &StoreSession) -> Option<()> {
        let mut best = Removal::Never;
        // Where both work, a delete is the better: it also removes elements that have a uid.
        for (method, subject) in
            [(Removal::Update, "Removal by update"), (Removal::Delete, "Removal by delete")]
        {
            let works = removal_works(store, method).await;
            if matches!(works, Ok(true)) {
                best = method;
            }
            let text = works.map(|works| if works { "works" } else { "does not work" }.to_owned());
            self.note(subject, text, "This needs an account that may add and delete wells. Delete any well named wellgate-scratch-… that is left.")?;
        }
        self.removal = Some(best);
        Some(())
    }

    async fn habits(&mut self, store: &StoreSession) -> Option<()> {
        let trial = match habits::try_out(store).await {
            Ok(trial) => trial,
            Err(error) => return self.note("Habits", Err(error), "This needs an account that may add and delete logs. Delete any well named wellgate-scratch-… that is left."),
        };
        self.zone = trial.zone.map(|offset| {
            let minutes = offset.seconds() / 60;
            format!(
                "{}{:02}:{:02}",
                if minutes < 0 { '-' } else { '+' },
                minutes.abs() / 60,
                minutes.abs() % 60
            )
        });
        let seen = store.shared.observed.habits().descriptions().map(str::to_owned);
        let lines: Vec<String> = seen.chain(trial.failures).collect();
        if lines.is_empty() {
            return self.note("Habits", Ok("none seen".to_owned()), "");
        }
        lines.into_iter().try_for_each(|line| self.note("Habit", Ok(line), ""))
    }

    /// Records a finding. `None` if it is a failure.
    fn note(
        &mut self,
        subject: &'static str,
        outcome: std::result::Result<String, Error>,
        advice: &'static str,
    ) -> Option<()> {
        let advice = outcome.is_err().then_some(advice);
        self.findings.push(Finding {
            subject,
            text: outcome.unwrap_or_else(|error| error.message),
            advice,
        });
        advice.is_none().then_some(())
    }
}

async fn latency(store: &StoreSession) -> Result<String> {
    let mut times = [Duration::ZERO; 5];
    for time in &mut times {
        let start = Instant::now();
        store.versions().await?;
        *time = start.elapsed();
    }
    times.sort_unstable();
    Ok(format!(
        "{:.1} ms, the median of {} calls to GetVersion",
        times[2].as_secs_f64() * 1e3,
        times.len()
    ))
}
