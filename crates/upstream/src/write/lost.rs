//! When a store has taken the delete of a part for a delete of the whole object.

use std::sync::atomic::Ordering;

use wellgate_resource::{Error, ErrorKind, Result, Setting};
use wellgate_witsml::{Address, supply_uids};

use super::add::{add_object, take_rows};
use crate::{
    read::{Loaded, load},
    session::StoreSession,
};

/// The same object again, after a call that may have been a delete of some of its rows.
pub(super) async fn require_after_delete(store: &StoreSession, stored: &Loaded) -> Result<Loaded> {
    let now = load(store, &stored.address, stored.scope).await?;
    now.ok_or_else(|| object_lost(&stored.address, "Its rows cannot be put back."))
}

/// Adds an object again that a partial delete has taken, and says how that went.
pub(super) async fn put_back(store: &StoreSession, stored: &Loaded) -> Error {
    store.shared.partial_delete_destroys.store(true, Ordering::Relaxed);
    let address = &stored.address;
    if stored.lacks_rows() {
        return object_lost(address, "The gateway has no whole copy to put back.");
    }
    let mut copy = stored.object.clone();
    supply_uids(&mut copy, None);
    let added = async {
        let rows = take_rows(address, &mut copy, None)?.unwrap_or_default();
        add_object(store, address, copy, &rows).await
    };
    let added = added.await;
    store.journal(|journal| journal.last_index = None);
    match added {
        Ok(()) => ErrorKind::RemovalFailed.error(format!(
            "The store deleted the whole of {address} when asked to delete part of it. It was put back as it had been \
             read, with new dates. This store must not be used with {} delete.", Setting::named("removal")
        )),
        Err(error) => object_lost(address, &format!("Putting it back failed. {}", error.message)),
    }
}

fn object_lost(address: &Address, sequel: &str) -> Error {
    ErrorKind::StoreFailed.error(format!(
        "The store deleted the whole of {address} when asked to delete part of it. {sequel}"
    ))
}
