//! The routes that are no door: health, metrics and descriptions.

use axum::{
    http::{header, request::Parts},
    response::{IntoResponse, Redirect, Response},
};
use wellgate_door::{Context, problem_response};
use wellgate_resource::ErrorKind;

use super::{Door, Gateway};

impl Gateway {
    pub(super) async fn describe(&self, context: &Context, request: &Parts) -> Response {
        let text = |content_type: &'static str, text: String| {
            ([(header::CONTENT_TYPE, content_type)], text).into_response()
        };
        let xml = |document: String| text("text/xml; charset=utf-8", document);
        let wsdl = |name: &str| wellgate_wsdl::document(name, &context.base_url, "").map(xml);
        let response = match request.uri.path().trim_matches('/') {
            _ if !request.method.is_safe() => None,
            "" => [
                (context.open.view, wellgate_view::ROUTE),
                (context.open.wixp, wellgate_wixp::ROUTE),
            ]
            .into_iter()
            .find_map(|(is_open, route)| {
                is_open.then(|| Redirect::temporary(&context.url(route, "")).into_response())
            }),
            "healthz" => Some(text("text/plain", "ok\n".to_owned())),
            "readyz" => Some(self.health.readiness(&self.gate, &context.session.caller).await),
            "metrics" => Some(text(
                "application/openmetrics-text; version=1.0.0; charset=utf-8",
                self.metrics.render(),
            )),
            "openapi.json" if context.open.wixp => {
                Some(text("application/json", wellgate_wixp::openapi(context)))
            }
            "wsdl/http" if context.open.wixp => Some(xml(wellgate_wixp::wsdl(context))),
            "witsml/store" if self.is_open(Door::Relay) => wsdl(wellgate_wsdl::STORE),
            path => {
                path.strip_prefix("wsdl/").and_then(wsdl).or_else(|| wellgate_view::asset(path))
            }
        };
        response.unwrap_or_else(|| {
            let doors: Vec<&str> =
                Door::all_but(&self.closed).map(|door| door.signpost().1).collect();
            problem_response(
                context,
                &ErrorKind::NotFound.error(format!(
                    "Nothing is served here. The open doors are: {}.",
                    doors.join(", ")
                )),
            )
        })
    }
}
