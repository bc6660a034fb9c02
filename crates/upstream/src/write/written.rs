//! The answer to a write that has succeeded.

use std::collections::HashMap;
use wellgate_resource::{Fidelity, Written};
use wellgate_witsml::{Diff, Object, Shape, dialect, is_maintained};
use wellgate_xml::Element;

use crate::{
    read::{Loaded, with_rows},
    session::StoreSession,
    verify::id_of,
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
        Ok(diff)
            if diff.changes.is_empty()
                && !overrides(&object.element, &sent.element, sent.kind.shape()) =>
        {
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

/// Whether the store has its own value where one was sent that no diff shows: a range, a date, a
/// column's number or a curve's uid.
fn overrides(stored: &Element, sent: &Element, shape: &Shape) -> bool {
    let is_other =
        |name: &str| sent.attribute(name).is_some_and(|own| stored.attribute(name) != Some(own));
    let in_children = |inner: &Shape| {
        let twins: HashMap<_, _> =
            stored.children(inner.name).map(|twin| (id_of(shape, inner, twin), twin)).collect();
        sent.children(inner.name).any(|child| {
            let id = id_of(shape, inner, child);
            match twins.get(&id) {
                twin if is_maintained(shape.name, inner.name) => twin != Some(&child),
                Some(twin) if id.is_some() || !inner.recurring => overrides(twin, child, inner),
                _ => false,
            }
        })
    };
    is_other("uid")
        || is_other(dialect::COLUMN_NUMBER)
        || shape
            .children
            .iter()
            .filter(|inner| sent.child(inner.name).is_some() && inner.name != dialect::TABLE)
            .any(in_children)
}
