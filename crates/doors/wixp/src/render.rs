use axum::{
    http::{HeaderName, StatusCode, header},
    response::{IntoResponse, Response},
};
use wellgate_door::{Context, Description, series_body, xml_body};
use wellgate_format::Json;
use wellgate_resource::{Result, Series, Version, Written};
use wellgate_witsml::{Address, Growth};

use crate::{
    call::Call,
    format::{Format, WITSML},
    json_body::json_body,
    route::ROUTE,
};

pub(crate) fn document(series: Series, format: Format) -> Result<Response> {
    let validators = format.validators(&series.version);
    let (content_type, body) = match format {
        Format::Json => (format.media_type(), json_body(series)?),
        _ => (WITSML, series_body(series, |document| document)),
    };
    Ok((validators, [(header::CONTENT_TYPE, content_type)], body).into_response())
}

pub(crate) fn unchanged(version: &Version, format: Format) -> Response {
    (StatusCode::NOT_MODIFIED, format.validators(version)).into_response()
}

/// The answer to a create, replace or edit: the object as stored, without a log's rows.
pub(crate) fn written(call: &Call<'_>, written: Written) -> Result<Response> {
    let Written { address, created, stored, .. } = written;
    let status = if created { StatusCode::CREATED } else { StatusCode::OK };
    let location = created.then(|| location(call.context, &address));
    let Some((object, version)) = stored else { return Ok((status, location, ()).into_response()) };
    let header_only = if address.kind().growth() == Growth::Rows { "?data=false" } else { "" };
    let shown = [(
        header::CONTENT_LOCATION,
        call.context.url(ROUTE, format_args!("{address}{header_only}")),
    )];
    Ok((status, location, shown, document(Series::new(object, version), call.format)?)
        .into_response())
}

pub(crate) fn location(context: &Context, address: &Address) -> [(HeaderName, String); 1] {
    [(header::LOCATION, context.url(ROUTE, address))]
}

pub(crate) fn description(call: &Call<'_>, description: &Description) -> Response {
    let next =
        description.next.as_ref().map(|url| [(header::LINK, format!("<{url}>; rel=\"next\""))]);
    let body = match call.format {
        Format::Json => format!("{:#}\n", description.to_json(call.context)).into(),
        _ => xml_body(&description.to_xml(call.context)),
    };
    (next, [(header::CONTENT_TYPE, call.format.media_type())], body).into_response()
}

pub(crate) fn json(json: &Json) -> Response {
    ([(header::CONTENT_TYPE, Format::Json.media_type())], format!("{json:#}\n")).into_response()
}
