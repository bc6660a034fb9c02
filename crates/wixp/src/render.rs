use axum::{
    http::{HeaderName, StatusCode, header},
    response::{IntoResponse, Response},
};
use wellgate_door::{Context, collection_document, document_body, validators, xml_body};
use wellgate_resource::{Reading, Version, Written};
use wellgate_witsml::{Address, Growth};
use wellgate_xml::Element;

use crate::ROUTE;

pub(crate) const WITSML: &str = "application/witsml+xml";

pub(crate) fn document(reading: Reading) -> Response {
    (
        validators(&reading.version),
        [(header::CONTENT_TYPE, WITSML)],
        document_body(reading, |document| document),
    )
        .into_response()
}

pub(crate) fn unchanged(version: &Version) -> Response {
    (StatusCode::NOT_MODIFIED, validators(version)).into_response()
}

/// The answer to a create or replace: the object as stored, without a log's rows.
pub(crate) fn written(context: &Context, written: Written) -> Response {
    let Written { address, created, stored, .. } = written;
    let status = if created { StatusCode::CREATED } else { StatusCode::OK };
    let location = created.then(|| location(context, &address));
    let Some((object, version)) = stored else { return (status, location, ()).into_response() };
    let header_only = if address.kind().growth() == Growth::Rows { "?data=false" } else { "" };
    let shown =
        [(header::CONTENT_LOCATION, context.url(ROUTE, format_args!("{address}{header_only}")))];
    (status, location, shown, document(Reading { object, version, rows: None })).into_response()
}

pub(crate) fn location(context: &Context, address: &Address) -> [(HeaderName, String); 1] {
    [(header::LOCATION, context.url(ROUTE, address))]
}

pub(crate) fn collection(name: &str, entries: impl IntoIterator<Item = Element>) -> Response {
    description(&collection_document(name, entries))
}

pub(crate) fn description(document: &Element) -> Response {
    ([(header::CONTENT_TYPE, "application/xml")], xml_body(document)).into_response()
}
