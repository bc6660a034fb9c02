//! What every page has round its content.

use askama::Template;
use axum::{
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use wellgate_door::{Context, REPOSITORY, status_of};
use wellgate_resource::{Error, ErrorKind, StoreName};
use wellgate_witsml::Path;
use wellgate_xml::Element;

use crate::{
    route::{ROUTE, STORES},
    upload_form::UploadForm,
    words::label,
};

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
    /// The page about all the stores, if there are several.
    pub(crate) stores: Option<String>,
    /// What the store is called, unless the page is about none.
    pub(crate) store: Option<String>,
    /// Who has signed in at a provider, and where they sign out.
    pub(crate) sign_out: Option<Link>,
    pub(crate) title: String,
    /// What sort of thing the page shows.
    pub(crate) sort: String,
    pub(crate) crumbs: Vec<Link>,
    pub(crate) downloads: Vec<Link>,
    /// What the downloads hold, if that is not all of the object.
    pub(crate) downloaded: Option<&'static str>,
    /// Whether the page takes the whole width of a large screen.
    pub(crate) is_wide: bool,
    pub(crate) upload: Option<UploadForm>,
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

#[derive(Template)]
#[template(path = "signed_out.html")]
struct SignedOut {
    frame: Frame,
}

impl Frame {
    pub(crate) fn bare(context: &Context, title: &str) -> Self {
        let store = &context.session.caller.store;
        Self {
            home: context.path(ROUTE, ""),
            stores: (*store != StoreName::Only).then(|| format!("{}{STORES}", context.root_url())),
            store: Some(store_title(store)),
            sign_out: context.session.caller.token.as_ref().filter(|token| token.is_in_cookie).map(
                |token| Link {
                    url: format!("{}/{ROUTE}/sign-out", context.root_url()),
                    text: token.name.clone(),
                },
            ),
            title: title.to_owned(),
            ..Self::default()
        }
    }

    /// The frame for a page that is about no one store.
    pub(crate) fn of_gateway(context: &Context, title: &str) -> Self {
        Self { store: None, ..Self::bare(context, title) }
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
        let upload = UploadForm::of(context, path);
        let path = if *path == Path::Root { "well".to_owned() } else { path.to_string() };
        let quoted = |route: &str| format!("'{}'", context.url(route, &path).replace('\'', "%27"));
        let caller = &context.session.caller;
        let user = match &caller.token {
            Some(_) => " --oauth2-bearer TOKEN",
            None if caller.credentials.is_some() || caller.proven_user.is_some() => " -u USER",
            None => "",
        };
        let download = |format: &str| Link {
            url: context.path(REPOSITORY, format_args!("{path}?format={format}")),
            text: format.to_uppercase(),
        };
        Self {
            sort: kind.map(|kind| label(kind.name())).unwrap_or_default(),
            crumbs: crumbs.collect(),
            downloads: ["xml", "json"].into_iter().filter(|_| context.open.wixp).map(download).collect(),
            upload,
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

pub(crate) fn store_title(store: &StoreName) -> String {
    match store {
        StoreName::Named(name) => name.to_string(),
        StoreName::Only => "Wells".to_owned(),
        _ => "Main store".to_owned(),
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

pub(crate) fn signed_out(context: &Context) -> Response {
    respond(StatusCode::OK, &SignedOut { frame: Frame::of_gateway(context, "Signed out") })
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
