//! The report on a log's quality, as a page.

use askama::Template;
use axum::{http::StatusCode, response::Response};
use wellgate_door::{Context, QualityCheck, Query, REPOSITORY};
use wellgate_format::{Finding, Report};
use wellgate_resource::{Detail, ErrorKind, Result, Selection};
use wellgate_witsml::{Address, Axis, Growth, Path};

use crate::{
    frame::{Frame, Link, respond},
    parameters::Parameters,
    route::ROUTE,
    words::{counted, label},
};

#[derive(Template)]
#[template(path = "quality.html")]
struct QualityPage {
    frame: Frame,
    parameters: Parameters,
    is_refused: bool,
    findings: Findings,
    report: Report,
}

/// A table of findings, each with a link to its place in the plot.
#[derive(Template)]
#[template(path = "findings.html")]
pub(crate) struct Findings {
    pub(crate) count: usize,
    listed: Vec<(Finding, Option<String>)>,
}

/// The log whose report is at `path`, if that is such a path.
pub(crate) fn log_of(context: &Context, path: &str) -> Option<Address> {
    let log = path.trim_end_matches('/').strip_suffix("/quality")?;
    match Path::parse(context.schema, log) {
        Ok(Path::Object(address)) if address.kind().growth() == Growth::Rows => Some(address),
        _ => None,
    }
}

pub(crate) async fn page(context: &Context, address: Address, query: &Query) -> Result<Response> {
    let parameters = Parameters::of(query);
    let (log, report) =
        match QualityCheck::report(context, address.clone(), parameters.query()).await {
            // The form is kept, with what is wrong in it.
            Err(error) if error.kind == ErrorKind::Invalid => (
                context.session.read(address.clone(), Selection::of(Detail::NoRows)).await?.object,
                Report::of_failure(error),
            ),
            checked => checked?,
        };
    let is_refused = report.failure.as_ref().is_some_and(|error| error.kind == ErrorKind::Invalid);
    let name = log.element.value("name").unwrap_or(address.uid());
    let url = context.path(ROUTE, &address);
    let findings = Findings::of(&report, Axis::of(&log.element), &url, usize::MAX);
    let mut crumbs =
        Frame::of(context, &Path::Object(address.clone()), name, Some(&log.element)).crumbs;
    crumbs.push(Link { url, text: name.to_owned() });
    let json = Link {
        url: context.path(REPOSITORY, format_args!("{address}/quality{}", parameters.link())),
        text: "JSON".to_owned(),
    };
    let frame = Frame {
        crumbs,
        sort: "Report".to_owned(),
        downloads: Vec::from_iter(context.open.wixp.then_some(json)),
        ..Frame::bare(context, &format!("Quality of {name}"))
    };
    let status = if is_refused { StatusCode::BAD_REQUEST } else { StatusCode::OK };
    Ok(respond(status, &QualityPage { frame, parameters, is_refused, findings, report }))
}

impl Findings {
    /// At `most` so many of those in `report`. `url` is that of the log's page.
    pub(crate) fn of(report: &Report, axis: Axis, url: &str, most: usize) -> Self {
        let step = report.index.step.as_deref().and_then(|step| step.parse::<f64>().ok());
        let link = |finding: &Finding| {
            let (start, end) =
                (axis.key(finding.start.as_deref()?)?, axis.key(finding.end.as_deref()?)?);
            let margin = axis.distance(start, end).abs().max(20.0 * step.unwrap_or(1.0));
            let mut place = Parameters::default()
                .and("start", axis.text(axis.advance(start.min(end), -margin)))
                .and("end", axis.text(axis.advance(start.max(end), margin)));
            if finding.mnemonic != report.index.mnemonic {
                place = place.and("mnemonic", &finding.mnemonic);
            }
            Some(format!("{url}{}", place.link()))
        };
        let listed = report.findings.iter().take(most);
        Self {
            count: report.findings.len() + report.more_findings,
            listed: listed.map(|finding| (finding.clone(), link(finding))).collect(),
        }
    }

    pub(crate) fn summary(&self) -> String {
        if self.count == 0 { "No findings".to_owned() } else { counted(self.count, "finding") }
    }

    fn kind(finding: &Finding) -> String {
        label(&finding.kind.code().replace('-', " "))
    }
}
