//! `/readyz`: whether the store answers.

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

pub(crate) struct Health {
    redis: Option<Redis>,
    last: Mutex<Option<(Instant, StatusCode, String)>>,
}

impl Health {
    pub(crate) fn new(redis: Option<Redis>) -> Self {
        Self { redis, last: Mutex::default() }
    }

    pub(crate) async fn readiness(&self, gate: &Gate, asker: &Caller) -> Response {
        let mut last = self.last.lock().await;
        let (at, status, body) = match last.take().filter(|(at, ..)| at.elapsed() < FRESH_FOR) {
            Some(fresh) => fresh,
            None => {
                let (status, body) = self.probe(gate, asker).await;
                (Instant::now(), status, body)
            }
        };
        *last = Some((at, status, body.clone()));
        (status, [(header::CONTENT_TYPE, "application/json")], body).into_response()
    }

    async fn probe(&self, gate: &Gate, asker: &Caller) -> (StatusCode, String) {
        let mut caller = Caller::new(asker.door, asker.request_id.clone());
        caller.credentials = gate.account.clone();
        let store = match tokio::time::timeout(TIMEOUT, gate.upstream.ping(caller))
            .await
            .map(|answer| answer.map_err(|error| error.kind))
        {
            // With no account of our own, to be asked for a sign-in is all that can be hoped for.
            Ok(Err(ErrorKind::NotSignedIn | ErrorKind::Forbidden)) if gate.sign_in.is_none() => {
                "ok"
            }
            Ok(Ok(())) => "ok",
            Ok(Err(kind)) => kind.code(),
            Err(_) => ErrorKind::StoreTooSlow.code(),
        };
        // Reads go on without Redis, so its state is told but does not count.
        let redis = match &self.redis {
            Some(redis) if redis.is_up().await => "ok",
            Some(_) => "unavailable",
            None => "unused",
        };
        let status = if store == "ok" { StatusCode::OK } else { StatusCode::SERVICE_UNAVAILABLE };
        (status, format!("{}\n", json!({ "ready": store == "ok", "store": store, "redis": redis })))
    }
}
