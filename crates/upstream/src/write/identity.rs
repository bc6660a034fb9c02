//! Whether a document is that of the object at an address.

use wellgate_resource::{Error, ErrorKind, Result};
use wellgate_witsml::{Address, Kind, Object};

use crate::{read::locate, session::StoreSession};

pub(crate) fn require_writable(kind: Kind) -> Result<()> {
    match kind.is_snapshot() {
        true => Err(ErrorKind::NotAllowed
            .error(format!("A {kind} can only be read. To store its values, post it to a log."))),
        false => Ok(()),
    }
}

/// Gives `object` the uids of `address` that it lacks, and refuses any that differ by more than case.
/// The address is that of the object, or of one that holds it.
pub(super) fn bind(object: &mut Object, address: &Address) -> Result<()> {
    for (name, uid) in object.kind.identifiers().zip(address.uids()) {
        match object.element.attribute(name) {
            None => object.element.set_attribute(name, uid),
            Some(given) if given.to_lowercase() == uid.to_lowercase() => {}
            Some(given) => return Err(names_another(name, given, uid)),
        }
    }
    Ok(())
}

/// Refuses a document's address that differs in case from the request's, unless the store
/// takes both for the same object.
pub(super) async fn require_same_object(
    store: &StoreSession,
    in_document: &Address,
    in_request: &Address,
) -> Result<()> {
    let mut pairs =
        in_request.kind().identifiers().zip(in_document.uids().iter().zip(in_request.uids()));
    let Some((name, (given, uid))) = pairs.find(|(_, (given, uid))| given != uid) else {
        return Ok(());
    };
    match (locate(store, in_document).await?, locate(store, in_request).await?) {
        (Some(one), Some(other)) if one == other => Ok(()),
        _ => Err(names_another(name, given, uid)),
    }
}

fn names_another(name: &str, given: &str, uid: &str) -> Error {
    ErrorKind::Invalid
        .error(format!("The document has {name}={given:?}, but its address says {uid:?}."))
}
