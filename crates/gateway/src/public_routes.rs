//! The routes that hold no data and need no sign-in: health, metrics and descriptions.

use std::sync::Arc;

use axum::{
    http::{Method, header, request::Parts},
    response::{IntoResponse, Response},
};
use wellgate_door::{Context, Door, other_method, problem_response};
use wellgate_resource::ErrorKind;

use crate::{metrics::Metrics, stores::ServedStore, version};

const OPEN_METRICS: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";

pub(crate) async fn answer(
    store: &ServedStore,
    doors: &[Arc<dyn Door>],
    metrics: &Metrics,
    context: &Context,
    request: &Parts,
) -> Response {
    let found = match request.uri.path().trim_matches('/') {
        "healthz" => Some(text("text/plain", "ok\n".to_owned())),
        "readyz" => Some(store.health.readiness(&store.gate, &context.session.caller).await),
        "metrics" => Some(text(OPEN_METRICS, metrics.render())),
        path => {
            let names_types = path == "openapi.json" || path.starts_with("wsdl/");
            let context = &match store.gate.upstream.schema() {
                None if names_types => version::for_description(&store.gate, context).await,
                _ => context.clone(),
            };
            let of_a_door = doors.iter().find_map(|door| door.public_file(context, path));
            of_a_door.or_else(|| wsdl_file(context, path.strip_prefix("wsdl/")?))
        }
    };
    // OPTIONS gets the answer too, because some load balancers check health by it.
    let is_allowed = matches!(request.method, Method::GET | Method::HEAD | Method::OPTIONS);
    let refusal = || other_method(context, &request.method, "GET, HEAD, OPTIONS");
    found.map(|found| if is_allowed { found } else { refusal() }).unwrap_or_else(|| {
        let paths: Vec<&str> = doors.iter().map(|door| door.start_path()).collect();
        let message = format!("Nothing is served here. The open doors are: {}.", paths.join(", "));
        problem_response(context, &ErrorKind::NotFound.error(message))
    })
}

pub(crate) fn wsdl_file(context: &Context, name: &str) -> Option<Response> {
    let document = wellgate_wsdl::document(name, &context.base_url, "")?;
    Some(text("text/xml; charset=utf-8", document))
}

fn text(content_type: &'static str, text: String) -> Response {
    ([(header::CONTENT_TYPE, content_type)], text).into_response()
}
