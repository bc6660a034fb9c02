//! The store over HTTP.

use std::sync::Arc;

use axum::{
    Router,
    body::Bytes,
    extract::{DefaultBodyLimit, State},
    http::{HeaderMap, StatusCode, header},
    response::{IntoResponse, Response},
    routing::post,
};
use wellgate_soap::{Code, Envelope, Fault, RpcMessage, Version};
use wellgate_witsml::Function;

use crate::Store;

/// The path of the STORE endpoint.
pub const ROUTE: &str = "/witsml/store";

const MAX_REQUEST_BYTES: usize = 256 << 20;

/// Serves `store` at [`ROUTE`]: calls by POST, and its WSDL by GET.
pub fn router(store: Arc<Store>) -> Router {
    Router::new()
        .route(ROUTE, post(call).get(wsdl))
        .layer(DefaultBodyLimit::max(MAX_REQUEST_BYTES))
        .with_state(store)
}

async fn wsdl(headers: HeaderMap) -> Response {
    let host = headers.get(header::HOST).and_then(|host| host.to_str().ok()).unwrap_or("localhost");
    let description = wellgate_wsdl::document(wellgate_wsdl::STORE, &format!("http://{host}"), "")
        .unwrap_or_default();
    ([(header::CONTENT_TYPE, Version::Soap11.content_type())], description).into_response()
}

async fn call(State(store): State<Arc<Store>>, headers: HeaderMap, body: Bytes) -> Response {
    // With no sign-in, any page that its user visits could otherwise write here.
    if headers.contains_key(header::ORIGIN) {
        return (StatusCode::FORBIDDEN, "The store takes no calls from web pages.\n")
            .into_response();
    }
    let answer = tokio::task::spawn_blocking(move || {
        let (function, call) = read_call(&headers, &body)?;
        Ok(store.answer(function, &call))
    });
    let (status, envelope) = match answer
        .await
        .unwrap_or_else(|error| Err(Fault::new(Code::Receiver, error.to_string())))
    {
        Ok(reply) => (StatusCode::OK, reply.into_envelope()),
        Err(fault) => (StatusCode::INTERNAL_SERVER_ERROR, fault.into_envelope(Version::Soap11)),
    };
    (
        status,
        [(header::CONTENT_TYPE, Version::Soap11.content_type())],
        envelope.into_element().to_document(),
    )
        .into_response()
}

fn read_call(headers: &HeaderMap, body: &[u8]) -> Result<(Function, RpcMessage), Fault> {
    let charset = headers
        .get(header::CONTENT_TYPE)
        .and_then(|value| wellgate_xml::charset_of(value.as_bytes()));
    let root = wellgate_xml::decode(body, charset).and_then(|text| wellgate_xml::parse(&text));
    let envelope =
        Envelope::read(root.map_err(|error| Fault::new(Code::Sender, error.to_string()))?)?;
    let call = RpcMessage::read(envelope.body)
        .and_then(|call| Some((Function::named(call.operation())?, call)));
    call.ok_or_else(|| Fault::new(Code::Sender, "the body holds no STORE call"))
}
