//! Makes one writing call, and settles what became of it when the store does not say.
//!
//! A failure's words may tell its kind, but never whether anything was written. That takes a
//! refusal by result code, a call that was never sent, or a look at the store after the call has
//! ended. A call whose answer was lost may not have ended, so its object stays locked for a while.

use std::time::Duration;

use tracing::Instrument;
use wellgate_resource::{Effects, Error, ErrorKind, MemoryUse, Result};
use wellgate_witsml::{Address, Function};
use wellgate_xml::{Element, escape_text};

use crate::{
    client::on_object,
    known_curves::CurveChange,
    read::{Scope, load},
    session::StoreSession,
};

/// The first and the longest wait between two looks for a write that may still land.
const FIRST_LOOK: Duration = Duration::from_millis(200);
const SLOWEST_LOOK: Duration = Duration::from_secs(3);

/// What reading back shows of a write that failed.
pub(crate) enum Landed {
    Yes,
    /// Everything is as it was before.
    No,
    Partly,
    /// It would leave nothing to see.
    Unclear,
}

/// AddToStore, UpdateInStore or DeleteFromStore. It is never repeated: if it fails,
/// `read_back` is awaited to learn what happened. The error tells the effects of this call alone.
pub(crate) async fn send_write(
    store: &StoreSession,
    function: Function,
    address: &Address,
    element: Element,
    read_back: impl Future<Output = Result<Landed>>,
) -> Result<()> {
    let (kind, version) = (address.kind(), store.revision_for(address.kind()).await?);
    let curves = CurveChange::of(function, &element);
    let body = on_object(function, kind, "", |out| {
        escape_text(&kind.document(version, [element]).to_string(), out)
    });
    let running_before = store.journal(|journal| journal.running);
    let answer = async { store.result_of(&store.send(function, body).await?).await };
    let answer = answer.await;
    if let Some(curves) =
        curves.filter(|_| answer.as_ref().err().is_none_or(|error| error.effects != Effects::None))
    {
        store.shared.known_curves.apply(store.credentials(), address, curves);
    }
    let outcome = match answer {
        Ok(_) => Ok(()),
        // A store may have kept the first part of a document that it then found fault with.
        Err(error) if error.effects == Effects::None && error.kind != ErrorKind::Invalid => {
            Err(error)
        }
        Err(error) => {
            let landed = Box::pin(read_back).await.unwrap_or(Landed::Unclear);
            settle(error, landed, store.journal(|journal| journal.running) > running_before)
        }
    };
    store.journal(|journal| {
        match &outcome {
            Ok(()) => journal.running = running_before,
            Err(_) => journal.last_written = Some(address.clone()),
        }
        let effects = outcome.as_ref().map_or_else(|error| error.effects, |()| Effects::Partial);
        journal.effects = journal.effects.max(effects);
    });
    outcome
}

/// Ends an operation. If one of its calls may still be running, its lock is kept until the object
/// is seen to change or the time is up, so that a retry cannot overtake that call.
pub(crate) async fn finish(store: StoreSession) {
    store.end_rewrite().await;
    let (running, address) =
        store.journal(|journal| (journal.running, journal.last_written.take()));
    let Some(address) = address.filter(|_| running > 0) else { return };
    let settings = &store.shared.settings;
    let hold = settings.lost_write_hold.unwrap_or(settings.timeout);
    tracing::warn!(path = %address, ?hold, "a write may still land, so its object stays locked");
    for purpose in [MemoryUse::Body, MemoryUse::Reply, MemoryUse::Collected] {
        store.memory().release_down_to(purpose, 0);
    }
    let watch = async move {
        let _ = tokio::time::timeout(hold, async {
            store.cover_lock(hold).await;
            wait_for_change(&store, &address).await;
        })
        .await;
    };
    tokio::spawn(watch.in_current_span());
}

async fn wait_for_change(store: &StoreSession, address: &Address) {
    let (mut first, mut wait) = (None, FIRST_LOOK);
    loop {
        if let Ok(now) = load(store, address, Scope::Bare).await {
            let version = now.map(|now| now.version);
            if *first.get_or_insert_with(|| version.clone()) != version {
                return;
            }
        }
        tokio::time::sleep(wait).await;
        wait = SLOWEST_LOOK.min(wait * 2);
    }
}

/// The outcome of a call that failed with `error`, given what the store then showed.
fn settle(error: Error, landed: Landed, may_be_running: bool) -> Result<()> {
    let is_refusal = error.effects == Effects::None;
    let effects = match landed {
        Landed::Yes if !is_refusal => return Ok(()),
        _ if may_be_running => Effects::Unknown,
        Landed::Yes | Landed::Partly => Effects::Partial,
        Landed::No => Effects::None,
        Landed::Unclear => error.effects,
    };
    Err(Error { effects, ..error })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_effects_are_claimed_only_for_a_call_that_has_ended() {
        let effects = |told, landed, may_be_running| {
            let error = Error { effects: told, ..ErrorKind::Forbidden.error("") };
            settle(error, landed, may_be_running).err().map(|error| error.effects)
        };
        assert_eq!(effects(Effects::Unknown, Landed::Yes, true), None);
        assert_eq!(effects(Effects::Unknown, Landed::No, true), Some(Effects::Unknown));
        assert_eq!(effects(Effects::Unknown, Landed::No, false), Some(Effects::None));
        assert_eq!(effects(Effects::Unknown, Landed::Partly, false), Some(Effects::Partial));
        assert_eq!(effects(Effects::Unknown, Landed::Unclear, false), Some(Effects::Unknown));
        assert_eq!(effects(Effects::None, Landed::Yes, false), Some(Effects::Partial));
        assert_eq!(effects(Effects::None, Landed::Unclear, false), Some(Effects::None));
    }
}
