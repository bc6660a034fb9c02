//! Whether a store answers, and the readiness that follows from it.

use std::time::{Duration, Instant};

use axum::{
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use serde_json::json;
use tokio::sync::Mutex;
use wellgate_resource::{Caller, ErrorKind};

use crate::{gate::Gate, redis::Redis};

/// Anyone may ask, so an answer is kept for a while and the asking cannot load the store.
const FRESH_FOR: Duration = Duration::from_secs(1);
const TIMEOUT: Duration = Duration::from_secs(5);

#[derive(Default)]
pub(crate) struct Health {
    last: Mutex<Option<(Instant, Option<ErrorKind>)>>,
}

impl Health {
    /// Why the store does not answer, if it does not.
    pub(crate) async fn outage(&self, gate: &Gate, asker: &Caller) -> Option<ErrorKind> {
        let mut last = self.last.lock().await;
        match *last {
            Some((at, outage)) if at.elapsed() < FRESH_FOR => outage,
            _ => {
                let outage = probe(gate, asker).await;
                *last = Some((Instant::now(), outage));
                outage
            }
        }
    }
}

/// The word for a store's state.
pub(crate) fn state(outage: Option<ErrorKind>) -> &'static str {
    outage.map_or("ok", ErrorKind::code)
}

/// The answer to `/readyz`. Reads go on without Redis, so its state is told but does not count.
pub(crate) async fn readiness(is_ready: bool, store: &str, redis: Option<&Redis>) -> Response {
    let redis = match redis {
        Some(redis) if redis.is_up().await => "ok",
        Some(_) => "unavailable",
        None => "unused",
    };
    let status = if is_ready { StatusCode::OK } else { StatusCode::SERVICE_UNAVAILABLE };
    let body = format!("{}\n", json!({ "ready": is_ready, "store": store, "redis": redis }));
    (status, [(header::CONTENT_TYPE, "application/json")], body).into_response()
}

async fn probe(gate: &Gate, asker: &Caller) -> Option<ErrorKind> {
    let mut caller = Caller::new(asker.door, asker.request_id.clone());
    caller.credentials = gate.account.clone();
    let Ok(answer) = tokio::time::timeout(TIMEOUT, gate.upstream.ping(caller)).await else {
        return Some(ErrorKind::StoreTooSlow);
    };
    match answer.err()?.kind {
        // With no account of our own, to be asked for a sign-in is all that can be hoped for.
        ErrorKind::NotSignedIn | ErrorKind::Forbidden if gate.sign_in.is_none() => None,
        kind => Some(kind),
    }
}
