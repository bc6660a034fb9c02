//! `/witsml/store`: a WITSML client's own SOAP, relayed to the store.

use axum::{
    body::Body,
    extract::Request,
    http::{Method, StatusCode, header},
    response::{IntoResponse, Response},
};
use wellgate_door::{Context, Payload, problem_element, status_of, xml_body};
use wellgate_resource::{Error, ErrorKind, Result};
use wellgate_soap::{Code, Fault, Version};
use wellgate_upstream::RelayCall;

use crate::access::Gate;

pub(super) async fn relay(gate: &Gate, context: &Context, request: Request) -> Response {
    forward(gate, context, request).await.unwrap_or_else(|error| fault(context, &error))
}

async fn forward(gate: &Gate, context: &Context, request: Request) -> Result<Response> {
    let (request, body) = request.into_parts();
    if request.method != Method::POST {
        return Err(
            ErrorKind::NotAllowed.error("A STORE call is a POST, and a GET gives the WSDL.")
        );
    }
    let payload = Payload::read(&request.headers, body, context.limits).await?;
    let call =
        RelayCall::inspect(context.schema, &request.headers, &payload.text()?, context.parser())?;
    let reply = gate.relay(&context.session.caller, call).await?;
    Ok(reply.map(Body::from))
}

/// The gateway's own errors, in the form that a WITSML client expects.
pub(super) fn fault(context: &Context, error: &Error) -> Response {
    let code = if error.kind.blame() == "client" { Code::Sender } else { Code::Receiver };
    let mut fault = Fault::new(code, error.to_string());
    fault.detail.push(problem_element(context, wellgate_wixp::ROUTE, error));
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
