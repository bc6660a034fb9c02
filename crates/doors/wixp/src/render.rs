use axum::{
    body::Body,
    http::{HeaderName, StatusCode, header},
    response::{IntoResponse, Response},
};
use futures_util::TryStreamExt;
use wellgate_door::{Context, Description, document_body, streamed, xml_body};
use wellgate_format::{Json, push_json_string, to_json};
use wellgate_resource::{Error, ErrorKind, Reading, Result, Version, Written};
use wellgate_witsml::{Address, Growth, Layout, Object, dialect};

use crate::{
    call::Call,
    format::{Format, WITSML},
    route::ROUTE,
};

pub(crate) fn document(reading: Reading, format: Format) -> Response {
    let validators = format.validators(&reading.version);
    let (content_type, body) = match format {
        Format::Json => (format.media_type(), json_body(reading)),
        _ => (WITSML, document_body(reading, |document| document)),
    };
    (validators, [(header::CONTENT_TYPE, content_type)], body).into_response()
}

fn json_body(Reading { mut object, rows, .. }: Reading) -> Body {
    // XML cannot hold this character, so it marks the place of the rows and no other.
    const GAP: &str = "\0";
    let Some(rows) = rows else { return format!("{:#}\n", to_json(&object)).into() };
    let gap = dialect::new_row(&object.element, None, GAP);
    dialect::put_table(&mut object.element, object.kind.shape(), [gap]);
    let text = format!("{:#}\n", to_json(&object));
    let (head, tail) = text.rsplit_once(&format!(" {}\n", Json::from(GAP))).unwrap_or_default();
    let mut separator = " ";
    let pages = rows.pages.map_ok(move |page| {
        let mut text = String::new();
        for row in &page {
            text.push_str(std::mem::replace(&mut separator, ",\n      "));
            push_json_string(&row.line, &mut text);
        }
        text
    });
    streamed(head.to_owned(), pages, format!("\n{tail}"))
}

pub(crate) fn unchanged(version: &Version, format: Format) -> Response {
    (StatusCode::NOT_MODIFIED, format.validators(version)).into_response()
}

/// The answer to a create, replace or edit: the object as stored, without a log's rows.
pub(crate) fn written(call: &Call<'_>, written: Written) -> Response {
    let Written { address, created, stored, .. } = written;
    let status = if created { StatusCode::CREATED } else { StatusCode::OK };
    let location = created.then(|| location(call.context, &address));
    let Some((object, version)) = stored else { return (status, location, ()).into_response() };
    let header_only = if address.kind().growth() == Growth::Rows { "?data=false" } else { "" };
    let shown = [(
        header::CONTENT_LOCATION,
        call.context.url(ROUTE, format_args!("{address}{header_only}")),
    )];
    (status, location, shown, document(Reading { object, version, rows: None }, call.format))
        .into_response()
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

pub(crate) fn layout_of(log: &Object) -> Result<Layout> {
    Layout::of_log(&log.element).map_err(|cause| {
        Error::caused_by(ErrorKind::DataConflict, format!("the log has no table, since {cause}"))
    })
}
