//! Moves the ETag of a log or wellLog before its rows are rewritten.
//!
//! The tag is a hash of the header, which new values in old rows leave as it was. So the header is
//! touched, to move its date. That comes first, so that the old tag passes neither after a rewrite
//! that fails half-way, nor after rows have been deleted and as many appended.

use std::time::Duration;

use wellgate_resource::{Error, ErrorKind, Result};
use wellgate_witsml::Function;

use super::settle::{Landed, send_write};
use crate::{
    read::{Loaded, Scope, require},
    session::StoreSession,
};

/// The waits before each touch. Some stores count their dates in whole seconds.
const WAITS_MS: [u64; 5] = [0, 270, 270, 270, 270];

pub(super) async fn move_version(store: &StoreSession, now: &Loaded) -> Result<()> {
    let (log, journal) = (&now.object, store.journal(|journal| journal.clone()));
    let name = log.element.child("name").filter(|_| now.lacks_rows());
    let (Some(name), Some(date), false) = (name, log.changed_at(), journal.has_moved_version)
    else {
        return Ok(());
    };
    let has_moved = async || {
        Ok::<_, Error>(
            require(store, &now.address, Scope::Bare).await?.object.changed_at() != Some(date),
        )
    };
    let mut outcome = Ok(());
    for wait in WAITS_MS {
        tokio::time::sleep(Duration::from_millis(wait)).await;
        let read_back = async { Ok(if has_moved().await? { Landed::Yes } else { Landed::No }) };
        let touch = now.address.element().with_child(name.clone());
        outcome = send_write(store, Function::UpdateInStore, &now.address, touch, read_back).await;
        // A touch changes no value, so it is no effect, and may be sent again.
        store.journal(|after| after.effects = journal.effects);
        match &outcome {
            Ok(()) if has_moved().await? => break,
            Err(error) if error.kind != ErrorKind::StoreUnavailable => break,
            _ => {}
        }
    }
    store.journal(|journal| journal.has_moved_version = true);
    outcome
}
