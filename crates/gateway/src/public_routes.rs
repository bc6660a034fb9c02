//! The routes that hold no data and need no sign-in: health, metrics and descriptions.

use axum::{
    http::{Method, header},
    response::{IntoResponse, Response},
};
use wellgate_door::{Context, other_method};
use wellgate_resource::{ErrorKind, Result, StoreName};

use crate::{arrival::Arrival, health, pipeline::Pipeline, stores::NoStore, version};

const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

pub(crate) async fn answer(pipeline: &Pipeline, arrival: &Arrival) -> Result<Response> {
    let Arrival { store, context, request, .. } = arrival;
    let path = request.uri.path().trim_matches('/');
    let found = match path {
        "healthz" => Some(text("text/plain", "ok\n".to_owned())),
        "readyz" => Some(readiness(pipeline, arrival).await),
        // Only at the root, which is the one path that a proxy has to keep to itself.
        "metrics" if context.session.caller.store.name().is_none() => {
            Some(text(OPEN_METRICS, pipeline.metrics.render()))
        }
        path => {
            let names_types = path == "openapi.json" || path.starts_with("wsdl/");
            let context = &match store
                .as_ref()
                .filter(|store| names_types && store.gate.upstream.schema().is_none())
            {
                Some(store) => version::for_description(&store.gate, context).await,
                None => context.clone(),
            };
            let of_a_door = pipeline.doors.iter().find_map(|door| door.public_file(context, path));
            of_a_door.or_else(|| wsdl_file(context, path.strip_prefix("wsdl/")?))
        }
    };
    match (found, &request.method) {
        // OPTIONS gets the answer too, because some load balancers check health by it.
        (Some(found), &Method::GET | &Method::HEAD | &Method::OPTIONS) => Ok(found),
        (Some(_), method) => Ok(other_method(context, method, "GET, HEAD, OPTIONS")),
        (None, _) if store.is_none() || path.starts_with("stores/") => Err(NoStore::error()),
        (None, _) => {
            let paths: Vec<&str> = pipeline.doors.iter().map(|door| door.start_path()).collect();
            Err(ErrorKind::NotFound.error(format!(
                "Nothing is served here. The open doors are: {}.",
                paths.join(", ")
            )))
        }
    }
}

/// With several stores, the gateway as a whole is ready whatever becomes of one.
async fn readiness(pipeline: &Pipeline, Arrival { store, context, .. }: &Arrival) -> Response {
    let redis = pipeline.redis.as_ref();
    match store.as_ref().filter(|store| store.name != StoreName::Root) {
        Some(store) => {
            let outage = store.health.outage(&store.gate, &context.session.caller).await;
            health::readiness(outage.is_none(), health::state(outage), redis).await
        }
        None => health::readiness(true, "several", redis).await,
    }
}

pub(crate) fn wsdl_file(context: &Context, name: &str) -> Option<Response> {
    let document = wellgate_wsdl::document(name, &context.base_url, "")?;
    Some(text("text/xml; charset=utf-8", document))
}

fn text(content_type: &'static str, text: String) -> Response {
    ([(header::CONTENT_TYPE, content_type)], text).into_response()
}
