//! The audit trail. No field ever holds a secret.

use wellgate_resource::{Caller, Error};

use crate::metrics::outcome;

/// One attempt to write, whether it was allowed or not.
pub(crate) struct Audit<'a> {
    pub(crate) caller: &'a Caller,
    pub(crate) operation: &'static str,
    pub(crate) target: &'a str,
    pub(crate) error: Option<&'a Error>,
}

impl Audit<'_> {
    pub(crate) fn log(&self) {
        let Self { caller, operation, target, error } = self;
        let user = caller
            .credentials
            .as_ref()
            .map(|credentials| credentials.user().into_owned())
            .or(caller.proven_user.clone());
        tracing::info!(
            target: "audit",
            request_id = caller.request_id,
            user = user.unwrap_or_default(),
            door = caller.door,
            operation,
            path = target,
            outcome = outcome(*error),
            effects = error.map(|error| error.effects.code()),
            "write",
        );
    }
}
