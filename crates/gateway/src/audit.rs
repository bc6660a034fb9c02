//! The audit trail. No field ever holds a secret.

use wellgate_resource::{Caller, Error, Operation, Tag, TagRequest};
use wellgate_witsml::{Address, Draft, Path};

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
            store = caller.store.name(),
            door = caller.door,
            operation,
            path = target,
            outcome = outcome(*error),
            effects = error.map(|error| error.effects.code()),
            "write",
        );
    }
}

/// What a write is aimed at, for the audit log. `None` for a read.
pub(crate) fn target_of(operation: &Operation) -> Option<String> {
    match operation {
        Operation::Delete { address, cascade: true, .. } => Some(format!("{address}?cascade=true")),
        Operation::Splice { address, range: [start, end], .. } => {
            let [start, end] = [start, end].map(|index| index.as_deref().unwrap_or_default());
            Some(format!("{address}/data?start={start}&end={end}"))
        }
        Operation::Create { within, draft: Draft { object, .. } } => {
            Some(object.address().map(Path::Object).as_ref().unwrap_or(within).to_string())
        }
        Operation::Tags(TagRequest::Define(tags) | TagRequest::Forget(tags)) => {
            Some(tags.iter().map(Tag::id).collect::<Vec<_>>().join(" "))
        }
        other => other.address().filter(|_| other.writes()).map(Address::to_string),
    }
}
