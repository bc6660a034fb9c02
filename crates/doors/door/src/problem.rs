//! An error as RFC 9457 problem details, in JSON or XML, with the same members in both.

use axum::{
    http::{HeaderValue, Method, StatusCode, header},
    response::{IntoResponse, Response},
};
use serde_json::{Value, json};
use wellgate_resource::{Error, ErrorKind};
use wellgate_xml::Element;

use crate::{Context, REPOSITORY};

const NAMESPACE: &str = "urn:ietf:rfc:7807";

/// The HTTP status for an error.
pub fn status_of(kind: ErrorKind) -> StatusCode {
    match kind {
        ErrorKind::NotSignedIn => StatusCode::UNAUTHORIZED,
        ErrorKind::Forbidden => StatusCode::FORBIDDEN,
        ErrorKind::NotFound => StatusCode::NOT_FOUND,
        ErrorKind::Invalid => StatusCode::BAD_REQUEST,
        ErrorKind::NotAllowed => StatusCode::METHOD_NOT_ALLOWED,
        ErrorKind::WrongMediaType => StatusCode::UNSUPPORTED_MEDIA_TYPE,
        ErrorKind::NotAcceptable => StatusCode::NOT_ACCEPTABLE,
        ErrorKind::Exists
        | ErrorKind::HasChildren
        | ErrorKind::DataConflict
        | ErrorKind::RemovalFailed
        | ErrorKind::NotApplied => StatusCode::CONFLICT,
        ErrorKind::PreconditionFailed => StatusCode::PRECONDITION_FAILED,
        ErrorKind::TooLarge => StatusCode::PAYLOAD_TOO_LARGE,
        ErrorKind::ClientTooSlow => StatusCode::REQUEST_TIMEOUT,
        ErrorKind::Unsupported => StatusCode::NOT_IMPLEMENTED,
        ErrorKind::RateLimited => StatusCode::TOO_MANY_REQUESTS,
        ErrorKind::Busy | ErrorKind::LockUnavailable => StatusCode::SERVICE_UNAVAILABLE,
        ErrorKind::StoreUnavailable | ErrorKind::StoreFailed => StatusCode::BAD_GATEWAY,
        ErrorKind::StoreTooSlow => StatusCode::GATEWAY_TIMEOUT,
        ErrorKind::Internal => StatusCode::INTERNAL_SERVER_ERROR,
    }
}

/// The response for an error, as `application/problem+json`.
pub fn problem_response(context: &Context, error: &Error) -> Response {
    problem_response_with(status_of(error.kind), context, error)
}

/// As [`problem_response`], where a protocol has a status of its own for the error.
pub fn problem_response_with(status: StatusCode, context: &Context, error: &Error) -> Response {
    let mut problem = members(context, REPOSITORY, error);
    problem.get_mut("status").into_iter().for_each(|member| *member = status.as_u16().into());
    (
        status,
        [(header::CONTENT_TYPE, HeaderValue::from_static("application/problem+json"))],
        format!("{problem:#}\n"),
    )
        .into_response()
}

/// The answer to a method that is none of those `allowed`: a 405, or for OPTIONS just the list.
pub fn other_method(context: &Context, method: &Method, allowed: &str) -> Response {
    let allow = [(header::ALLOW, allowed.to_owned())];
    let error =
        ErrorKind::NotAllowed.error(format!("This resource takes {allowed}, not {method}."));
    match *method {
        Method::OPTIONS => (StatusCode::NO_CONTENT, allow).into_response(),
        _ => (allow, problem_response(context, &error)).into_response(),
    }
}

/// An error as one line of JSON.
pub fn problem_json(context: &Context, error: &Error) -> String {
    members(context, REPOSITORY, error).to_string()
}

/// An error as a `problem` element, whose links lead to the door at `route`.
pub fn problem_element(context: &Context, route: &str, error: &Error) -> Element {
    fn element(name: &str, value: Value) -> Element {
        let empty = Element::new(NAMESPACE, name);
        match value {
            Value::Object(members) => {
                empty.with_children(members.into_iter().map(|(name, value)| element(&name, value)))
            }
            Value::Array(items) => {
                empty.with_children(items.into_iter().map(|item| element("i", item)))
            }
            Value::String(text) => empty.with_text(text),
            other => empty.with_text(other.to_string()),
        }
    }
    element("problem", members(context, route, error))
}

pub(crate) fn members(context: &Context, route: &str, error: &Error) -> Value {
    let kind = error.kind;
    let objects: Vec<String> =
        error.objects.iter().map(|address| context.url(route, address)).collect();
    let mut problem = json!({
        "type": format!("urn:wellgate:problem:{}", kind.code()),
        "title": kind.title(),
        "status": status_of(kind).as_u16(),
        "detail": error.to_string(),
        "code": kind.code(),
        "blame": kind.blame(),
        "advice": error.advice(),
        "effects": error.effects.code(),
        "requestId": context.session.caller.request_id,
        "lastIndex": error.last_index,
        "elements": (!error.elements.is_empty()).then_some(&error.elements),
        "objects": (!objects.is_empty()).then_some(objects),
        "store": error.verdict.as_ref().map(|verdict| json!({ "code": verdict.code, "message": verdict.message })),
    });
    if let Value::Object(members) = &mut problem {
        members.retain(|_, value| !value.is_null());
    }
    problem
}
