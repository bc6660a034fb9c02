//! What every page has round its content.

use askama::Template;
use axum::{
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use wellgate_door::{Context, REPOSITORY, status_of};
use wellgate_resource::{Error, ErrorKind};
use wellgate_witsml::{Address, Growth, Path};
use wellgate_xml::Element;

use crate::{details::label, route::ROUTE};

const POLICY: &str = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; connect-src 'self'; \
                      form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

pub(crate) struct Link {
    pub(crate) url: String,
    pub(crate) text: String,
}

#[derive(Default)]
pub(crate) struct Frame {
    /// The path of the first page. Links within the view name no host, so it works under any.
    pub(crate) home: String,
    pub(crate) title: String,
    /// What sort of thing the page shows.
    pub(crate) sort: String,
    pub(crate) crumbs: Vec<Link>,
    pub(crate) downloads: Vec<Link>,
    /// What may be uploaded here, if anything.
    pub(crate) upload: Option<&'static str>,
    /// Whether that is rows, and not objects.
    pub(crate) takes_rows: bool,
    /// Whether a table that is uploaded here becomes a log.
    pub(crate) makes_logs: bool,
    pub(crate) curl: Option<String>,
    pub(crate) soap: Option<String>,
}

#[derive(Template)]
#[template(path = "problem.html")]
struct Problem<'a> {
    frame: Frame,
    error: &'a Error,
    request_id: &'a str,
}

impl Frame {
    pub(crate) fn bare(context: &Context, title: &str) -> Self {
        Self { home: context.path(ROUTE, ""), title: title.to_owned(), ..Self::default() }
    }

    /// The frame for the page of `path`. An object's `element` gives the names of its parents.
    pub(crate) fn of(
        context: &Context,
        path: &Path,
        title: &str,
        element: Option<&Element>,
    ) -> Self {
        let (holders, kind) = match path {
            Path::Root => (Vec::new(), None),
            Path::Collection(list) => (
                list.parent
                    .iter()
                    .flat_map(|parent| [parent.ancestors(), vec![parent.clone()]].concat())
                    .collect(),
                None,
            ),
            Path::Object(address) => (address.ancestors(), Some(address.kind())),
        };
        let crumbs = holders.iter().zip(["nameWell", "nameWellbore", "nameTrajectory"]).map(
            |(holder, name)| Link {
                url: context.path(ROUTE, holder),
                text: element
                    .and_then(|element| element.value(name))
                    .unwrap_or(holder.uid())
                    .to_owned(),
            },
        );
        let makes_logs = wellbore_for_logs(context, path).is_some();
        let path = if *path == Path::Root { "well".to_owned() } else { path.to_string() };
        let quoted = |route: &str| format!("'{}'", context.url(route, &path).replace('\'', "%27"));
        let user = if context.session.caller.credentials.is_some()
            || context.session.caller.proven_user.is_some()
        {
            " -u USER"
        } else {
            ""
        };
        let download = |format: &str| Link {
            url: context.path(REPOSITORY, format_args!("{path}?format={format}")),
            text: format.to_uppercase(),
        };
        Self {
            sort: kind.map(|kind| label(kind.name())).unwrap_or_default(),
            crumbs: crumbs.collect(),
            downloads: ["xml", "json"].into_iter().filter(|_| context.open.wixp).map(download).collect(),
            upload: match kind.map(|kind| (kind.growth(), kind.is_container())) {
                _ if makes_logs => Some("WITSML files in XML or JSON, whose objects are created here. Or one LAS file, CSV file or workbook, which becomes a log."),
                None | Some((Growth::None, true)) => Some("WITSML files in XML or JSON. Each object in them is created here."),
                Some((Growth::None, false)) => None,
                Some(_) => Some("More rows, to be appended: LAS, CSV, a workbook or an XML fragment."),
            },
            takes_rows: !makes_logs && kind.is_some_and(|kind| kind.growth() != Growth::None),
            makes_logs,
            curl: context.open.wixp.then(|| format!("curl{user} {} -H 'Accept: application/json'", quoted(REPOSITORY))),
            soap: context.open.transfer.then(|| {
                format!(
                    "curl{user} {} -H 'Content-Type: text/xml' -d '\n<Envelope xmlns=\"http://schemas.xmlsoap.org/soap/envelope/\">\n  \
                     <Body><Get xmlns=\"http://www.w3.org/2009/02/ws-tra\"/></Body>\n</Envelope>'",
                    quoted("transfer")
                )
            }),
            ..Self::bare(context, title)
        }
    }
}

pub(crate) fn respond(status: StatusCode, page: &impl Template) -> Response {
    let headers = [
        (header::CONTENT_TYPE, "text/html; charset=utf-8"),
        (header::CONTENT_SECURITY_POLICY, POLICY),
    ];
    match page.render() {
        Ok(html) => (status, headers, html).into_response(),
        Err(error) => {
            (StatusCode::INTERNAL_SERVER_ERROR, format!("The page cannot be rendered: {error}"))
                .into_response()
        }
    }
}

/// The page for an error.
pub fn refusal(context: &Context, error: &Error) -> Response {
    let page = Problem {
        frame: Frame::bare(context, error.kind.title()),
        error,
        request_id: &context.session.caller.request_id,
    };
    let allow =
        (error.kind == ErrorKind::NotAllowed).then_some([(header::ALLOW, "GET, HEAD, POST")]);
    (allow, respond(status_of(error.kind), &page)).into_response()
}

/// The wellbore in which a table that is uploaded at `path` becomes a log.
pub(crate) fn wellbore_for_logs(context: &Context, path: &Path) -> Option<Address> {
    let log = context.schema.kinds().find(|kind| kind.growth() == Growth::Rows)?;
    let takes_logs = !matches!(path, Path::Collection(collection) if collection.kind != log);
    path.holder().filter(|holder| takes_logs && Some(holder.kind()) == log.parent()).cloned()
}
