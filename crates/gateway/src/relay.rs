//! `/witsml/store`: a WITSML client's own SOAP, relayed to the store.

use std::sync::Arc;

use axum::{
    body::Body,
    extract::Request,
    http::{Method, StatusCode, header, request::Parts},
    response::{IntoResponse, Response},
};
use futures_util::future::BoxFuture;
use wellgate_door::{Context, Door, Payload, REPOSITORY, problem_element, status_of, xml_body};
use wellgate_resource::{Error, ErrorKind, MemoryUse, Result, without_holding_up};
use wellgate_soap::{Code, Fault, Version};
use wellgate_upstream::RelayCall;

use crate::{gate::Gate, public_routes::wsdl_file};

const PATH: &str = "witsml/store";

/// The door that passes a WITSML client's own SOAP on to the store.
#[derive(Debug, Default, Clone, Copy)]
#[non_exhaustive]
pub struct Relay;

impl Door for Relay {
    fn name(&self) -> &'static str {
        "relay"
    }

    fn title(&self) -> &'static str {
        "WITSML SOAP"
    }

    fn start_path(&self) -> &'static str {
        "/witsml/store"
    }

    fn claims(&self, request: &Parts) -> bool {
        request.uri.path().trim_matches('/') == PATH && !request.method.is_safe()
    }

    fn needs_version(&self, _: &Parts) -> bool {
        false
    }

    fn answer(&self, context: Context, request: Request) -> BoxFuture<'_, Response> {
        Box::pin(async move {
            forward(&context, request).await.unwrap_or_else(|error| fault(&context, &error))
        })
    }

    fn refusal<'a>(
        &'a self,
        context: &'a Context,
        _: &'a Parts,
        error: Error,
    ) -> BoxFuture<'a, Response> {
        Box::pin(std::future::ready(fault(context, &error)))
    }

    fn public_file(&self, context: &Context, path: &str) -> Option<Response> {
        if path == PATH { wsdl_file(context, wellgate_wsdl::STORE) } else { None }
    }
}

async fn forward(context: &Context, request: Request) -> Result<Response> {
    let (request, body) = request.into_parts();
    if request.method != Method::POST {
        return Err(
            ErrorKind::NotAllowed.error("A STORE call is a POST, and a GET gives the WSDL.")
        );
    }
    let gate = request.extensions.get::<Arc<Gate>>();
    let gate =
        gate.ok_or_else(|| ErrorKind::Internal.error("The relay is not part of a gateway."))?;
    let payload = Payload::receive(context, &request.headers, body).await?;
    let text = payload.text()?;
    context
        .memory()
        .hold_more(MemoryUse::Body, wellgate_xml::tree_size(&text).saturating_add(text.len()))
        .await?;
    let inspect = || RelayCall::inspect(context.schema, &request.headers, &text, context.parser());
    let call = without_holding_up(text.len(), inspect)?;
    let reply = gate.relay(&context.session.caller, call).await?;
    Ok(reply.map(Body::from))
}

/// The gateway's own errors, in the form that a WITSML client expects.
fn fault(context: &Context, error: &Error) -> Response {
    let code = if error.kind.blame() == "client" { Code::Sender } else { Code::Receiver };
    let mut fault = Fault::new(code, error.to_string());
    fault.detail.push(problem_element(context, REPOSITORY, error));
    let status = match error.kind {
        ErrorKind::Invalid
        | ErrorKind::StoreUnavailable
        | ErrorKind::StoreTooSlow
        | ErrorKind::StoreFailed => StatusCode::INTERNAL_SERVER_ERROR,
        kind => status_of(kind),
    };
    let allow =
        (error.kind == ErrorKind::NotAllowed).then_some([(header::ALLOW, "GET, HEAD, POST")]);
    (
        status,
        allow,
        [(header::CONTENT_TYPE, Version::Soap11.content_type())],
        xml_body(&fault.into_envelope(Version::Soap11).into_element()),
    )
        .into_response()
}
