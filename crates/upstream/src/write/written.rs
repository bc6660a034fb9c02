//! The answer to a write that has succeeded.

use wellgate_resource::{Fidelity, Written};
use wellgate_witsml::{Diff, Object, dialect, is_maintained};
use wellgate_xml::Element;

use crate::{
    read::{Loaded, with_rows},
    session::StoreSession,
};

/// The answer to a write that succeeded, given what was sent and what was read back.
pub(super) async fn written(
    store: &StoreSession,
    created: bool,
    sent: &Object,
    stored: Loaded,
) -> Written {
    let (address, object) = (stored.address.clone(), &stored.object);
    let fidelity = match Diff::between(object, sent) {
        _ if sent.fingerprint() == without_rows(object).fingerprint() => Fidelity::Verbatim,
        Ok(diff) if diff.changes.is_empty() && !overrides(&object.element, &sent.element) => {
            Fidelity::Completed
        }
        _ => Fidelity::Overridden,
    };
    // The write is done, so a failure to read a wellLog's rows must not make it look undone.
    let stored = with_rows(store, stored).await.ok().map(|stored| (stored.object, stored.version));
    Written { address, created, stored, fidelity }
}

pub(super) fn without_rows(object: &Object) -> Object {
    let children = object.element.elements().filter(|child| !dialect::is_table(child)).cloned();
    Object { kind: object.kind, element: object.element.shell().with_children(children) }
}

/// Whether the store has replaced one of the values that it maintains, which no diff shows.
fn overrides(stored: &Element, sent: &Element) -> bool {
    sent.elements().any(|child| match child.local() {
        "commonData" => stored.child("commonData").is_some_and(|twin| overrides(twin, child)),
        name => is_maintained(sent.local(), name) && stored.child(name) != Some(child),
    })
}
