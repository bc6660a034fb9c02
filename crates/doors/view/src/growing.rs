//! The page of an object that grows: a plot and a table of its rows, with the controls for both.

mod blocks;
mod content;
mod live;
mod log;
mod nodes;
mod other_logs;
mod picker;
mod range;
mod rows;

use askama::Template;
use axum::{http::StatusCode, response::Response};
use wellgate_door::{Context, Query, REPOSITORY};
use wellgate_resource::{Detail, ErrorKind, Result, Selection};
use wellgate_witsml::{Address, Axis, Growth, Path};

use self::{
    content::{Content, Request},
    range::RangeForm,
};
use crate::{
    details::Details,
    frame::{Frame, Link, respond},
    parameters::Parameters,
    route::ROUTE,
};

#[derive(Template)]
#[template(path = "growing.html")]
struct GrowingPage {
    frame: Frame,
    range: RangeForm,
    content: Content,
    /// The address of the report on a log's quality.
    quality: Option<String>,
    details: Details,
}

pub(crate) async fn page(context: &Context, address: Address, query: &Query) -> Result<Response> {
    let header = context.session.read(address.clone(), Selection::of(Detail::NoRows)).await?.object;
    let request = Request { context, address, header, parameters: Parameters::of(query) };
    let (kind, mut content) = (request.address.kind(), Content::default());
    let filled = match kind.growth() {
        Growth::Rows => log::fill(&request, &mut content).await,
        Growth::Blocks => blocks::fill(&request, &mut content).await,
        _ => nodes::fill(&request, &mut content).await,
    };
    // The form and the header are worth showing even so.
    match filled {
        Err(error) if error.kind == ErrorKind::Invalid => {
            content.picker.mistakes.push(error.to_string())
        }
        Err(error) if matches!(error.kind, ErrorKind::StoreFailed | ErrorKind::DataConflict) => {
            content.failure = Some(error.to_string());
        }
        other => other?,
    }

    let Request { address, header, parameters, .. } = request;
    let element = content.object.take().unwrap_or(header).element;
    let title = element.value("name").unwrap_or(address.uid());
    let mut frame = Frame::of(context, &Path::Object(address.clone()), title, Some(&element));
    frame.is_wide = true;
    if context.open.wixp {
        frame.downloads = downloads(context, &address, &content.selection);
        frame.downloaded = Some(describe(&content.selection));
    }
    let status =
        if content.picker.mistakes.is_empty() { StatusCode::OK } else { StatusCode::BAD_REQUEST };
    let page = GrowingPage {
        frame,
        range: RangeForm::of(&parameters, Axis::of(&element)),
        content,
        quality: (kind.growth() == Growth::Rows)
            .then(|| context.path(ROUTE, format_args!("{address}/quality"))),
        details: Details::of(&element, kind.shape(), String::new()),
    };
    Ok(respond(status, &page))
}

/// The table in each of its formats, and then the document.
fn downloads(context: &Context, address: &Address, selection: &Selection) -> Vec<Link> {
    let range = Parameters::default()
        .and("start", selection.start.as_deref().unwrap_or_default())
        .and("end", selection.end.as_deref().unwrap_or_default());
    let chosen =
        selection.mnemonics.iter().fold(range, |chosen, mnemonic| chosen.and("mnemonic", mnemonic));
    let formats =
        [("/data", "csv"), ("/data", "las"), ("/data", "parquet"), ("", "xml"), ("", "json")];
    let link = |(route, format): (&str, &str)| Link {
        url: context.path(
            REPOSITORY,
            format_args!("{address}{route}{}", chosen.with("format", format).link()),
        ),
        text: format.to_uppercase(),
    };
    let is_log = address.kind().growth() == Growth::Rows;
    formats.into_iter().filter(|(_, format)| is_log || *format != "las").map(link).collect()
}

fn describe(selection: &Selection) -> &'static str {
    match (selection.mnemonics.is_empty(), selection.start.is_none() && selection.end.is_none()) {
        (true, true) => "all",
        (true, false) => "this range",
        (false, true) => "these curves",
        (false, false) => "these curves and range",
    }
}
