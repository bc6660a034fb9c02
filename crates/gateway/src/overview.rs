//! `/stores`: the stores that a caller may reach, and whether each answers.

use std::{sync::Arc, time::Duration};

use axum::{
    http::header,
    response::{IntoResponse, Response},
};
use futures_util::future::join_all;
use serde_json::json;
use tokio::time::timeout;
use wellgate_door::{Context, Door, StoreEntry};
use wellgate_resource::{Caller, ErrorKind, Result, Session};

use crate::{
    health,
    stores::{ServedStore, Stores},
};

pub(crate) const PATH: &str = "/stores";

/// How long a store that hangs may hold up the list.
const PATIENCE: Duration = Duration::from_secs(2);

/// The stores that the caller of `context` may reach. Where the stores sign their callers in, that is all.
pub(crate) async fn entries(stores: &Stores, context: &Context) -> Result<Vec<StoreEntry>> {
    let (mut reachable, mut refusal) = (Vec::new(), None);
    for store in stores.all() {
        let mut caller = context.session.caller.clone();
        caller.store = store.name.clone();
        if store.gate.sign_in.is_none() {
            // There is no telling which store they are meant for.
            caller.credentials = None;
        } else if let Err(error) = store.gate.require_sign_in(&caller).await {
            match error.kind {
                ErrorKind::Forbidden => refusal = Some(error),
                _ => return Err(error),
            }
            continue;
        }
        reachable.push(entry(store, context, caller));
    }
    match refusal.filter(|_| reachable.is_empty()) {
        Some(refusal) => Err(refusal),
        None => Ok(join_all(reachable).await),
    }
}

async fn entry(store: &ServedStore, of_gateway: &Context, caller: Caller) -> StoreEntry {
    let outage = timeout(PATIENCE, store.health.outage(&store.gate, &caller)).await;
    let outage = outage.unwrap_or(Some(ErrorKind::StoreTooSlow));
    let no_answer = |kind: ErrorKind| kind.error("It does not answer.");
    let schema = match outage {
        Some(kind) => Err(no_answer(kind)),
        None => timeout(PATIENCE, store.gate.learn_schema(&caller))
            .await
            .unwrap_or_else(|_| Err(no_answer(ErrorKind::StoreTooSlow))),
    };
    let base_url = format!("{}{}", of_gateway.base_url, store.name.path_prefix());
    let context = schema.map(|schema| Context {
        session: Session::new(Arc::clone(&store.gate) as _, caller),
        schema,
        base_url: base_url.clone(),
        ..of_gateway.clone()
    });
    StoreEntry::new(store.name.clone(), base_url, outage, context)
}

/// The list as JSON, with the address of each door.
pub(crate) fn as_json(entries: &[StoreEntry], doors: &[Arc<dyn Door>]) -> Response {
    let store = |entry: &StoreEntry| {
        let link = |door: &Arc<dyn Door>| {
            (door.name().to_owned(), json!(format!("{}{}", entry.base_url, door.start_path())))
        };
        json!({
            "name": entry.name.to_string(),
            "state": health::state(entry.outage),
            "version": entry.context.as_ref().ok().map(|context| context.schema.version()),
            "url": entry.base_url,
            "links": doors.iter().map(link).collect::<serde_json::Map<_, _>>(),
        })
    };
    let list = json!({ "stores": entries.iter().map(store).collect::<Vec<_>>() });
    ([(header::CONTENT_TYPE, "application/json")], format!("{list:#}\n")).into_response()
}
