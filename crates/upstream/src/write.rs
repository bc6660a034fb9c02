//! Writes. Each one checks all that it can before its first call, runs under its object's lock,
//! and ends with the verifier, so that it either does what was asked or says what it did.

mod append;
mod append_nodes;
mod appended;
pub(crate) mod create;
mod curves;
mod custom_data;
mod delete;
mod edit;
mod removal;
mod replace;
mod replace_rows;
mod row_calls;
mod rows;
mod scratch;
mod series;
mod settle;
mod splice;
mod stored_rows;
mod update;
mod version;

use wellgate_resource::{Error, ErrorKind, Fidelity, Result, Written};
use wellgate_witsml::{Address, Diff, Kind, Object, dialect, is_maintained};
use wellgate_xml::Element;

use crate::{read::Loaded, session::StoreSession, verify::Allowance};

pub(crate) fn require_writable(kind: Kind) -> Result<()> {
    match kind.is_snapshot() {
        true => Err(ErrorKind::NotAllowed
            .error(format!("A {kind} can only be read. To store its values, post it to a log."))),
        false => Ok(()),
    }
}

/// Gives `object` the uids of `address` that it lacks, and refuses any that differ by more than case.
/// The address is that of the object, or of one that holds it.
fn bind(object: &mut Object, address: &Address) -> Result<()> {
    for (name, uid) in object.kind.identifiers().zip(address.uids()) {
        match object.element.attribute(name) {
            None => object.element.set_attribute(name, uid),
            Some(given) if given.to_lowercase() == uid.to_lowercase() => {}
            Some(given) => return Err(names_another(name, given, uid)),
        }
    }
    Ok(())
}

fn names_another(name: &str, given: &str, uid: &str) -> Error {
    ErrorKind::Invalid
        .error(format!("The document has {name}={given:?}, but its address says {uid:?}."))
}

impl StoreSession {
    fn allowance_before(&self) -> Allowance {
        Allowance::before_writing(&self.shared.observed, self.shared.settings.zone.clone())
    }

    fn allowance_after(&self) -> Allowance {
        Allowance::after_writing(self.shared.settings.zone.clone())
    }

    /// The same object again, in as much detail.
    async fn reload(&self, stored: &Loaded) -> Result<Loaded> {
        self.require(&stored.address, stored.detail).await
    }

    /// Refuses a document's address that differs in case from the request's, unless the store
    /// takes both for the same object.
    async fn require_same_object(&self, in_document: &Address, in_request: &Address) -> Result<()> {
        let mut pairs =
            in_request.kind().identifiers().zip(in_document.uids().iter().zip(in_request.uids()));
        let Some((name, (given, uid))) = pairs.find(|(_, (given, uid))| given != uid) else {
            return Ok(());
        };
        match (self.locate(in_document).await?, self.locate(in_request).await?) {
            (Some(one), Some(other)) if one == other => Ok(()),
            _ => Err(names_another(name, given, uid)),
        }
    }
}

/// The answer to a write that succeeded, given what was sent and what was read back.
fn written(created: bool, sent: &Object, stored: Loaded) -> Written {
    let Loaded { address, object, version, .. } = stored;
    let fidelity = match Diff::between(&object, sent) {
        _ if sent.fingerprint() == without_rows(&object).fingerprint() => Fidelity::Verbatim,
        Ok(diff) if diff.changes.is_empty() && !overrides(&object.element, &sent.element) => {
            Fidelity::Completed
        }
        _ => Fidelity::Overridden,
    };
    Written { address, created, stored: Some((object, version)), fidelity }
}

/// Whether the store has replaced one of the values that it maintains, which no diff shows.
fn overrides(stored: &Element, sent: &Element) -> bool {
    sent.elements().any(|child| match child.local() {
        "commonData" => stored.child("commonData").is_some_and(|twin| overrides(twin, child)),
        name => is_maintained(sent.local(), name) && stored.child(name) != Some(child),
    })
}

fn without_rows(object: &Object) -> Object {
    let children = object.element.elements().filter(|child| !dialect::is_table(child)).cloned();
    Object { kind: object.kind, element: object.element.shell().with_children(children) }
}
