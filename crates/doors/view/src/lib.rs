//! The web view: a page for every resource, rendered on the server from the templates beside this
//! crate. They escape all that they are given, and a page fetches nothing from elsewhere.

mod activity;
mod details;
mod frame;
mod group;
mod growing;
mod list;
mod object;
mod parameters;
mod plot;
mod quality;
mod route;
mod stores;
mod upload;
mod upload_form;
mod words;

use axum::{
    extract::Request,
    http::{Method, header, request::Parts},
    response::{IntoResponse, Redirect, Response},
};
pub use frame::refusal;
use futures_util::future::BoxFuture;
use wellgate_door::{Context, Door, Query, StoreEntry, is_under};
use wellgate_resource::{Error, ErrorKind, Result};
use wellgate_witsml::{Growth, Path};

pub use route::ROUTE;

/// The web view, as a door.
#[derive(Debug, Default, Clone, Copy)]
#[non_exhaustive]
pub struct View;

impl Door for View {
    fn name(&self) -> &'static str {
        "view"
    }

    fn title(&self) -> &'static str {
        "Web view"
    }

    fn start_path(&self) -> &'static str {
        "/view"
    }

    fn claims(&self, request: &Parts) -> bool {
        let path = request.uri.path().trim_matches('/');
        is_under(ROUTE, request) && !path.starts_with("view/assets/") && path != route::SIGNED_OUT
    }

    fn answer(&self, context: Context, request: Request) -> BoxFuture<'_, Response> {
        Box::pin(handle(context, request))
    }

    fn refusal<'a>(
        &'a self,
        context: &'a Context,
        _: &'a Parts,
        error: Error,
    ) -> BoxFuture<'a, Response> {
        Box::pin(std::future::ready(refusal(context, &error)))
    }

    fn overview_path(&self) -> Option<&'static str> {
        Some(route::STORES)
    }

    fn overview<'a>(
        &'a self,
        context: &'a Context,
        request: &'a Parts,
        stores: Vec<StoreEntry>,
    ) -> BoxFuture<'a, Response> {
        Box::pin(async move {
            stores::page(context, request.uri.query(), stores)
                .await
                .unwrap_or_else(|error| refusal(context, &error))
        })
    }

    fn public_file(&self, context: &Context, path: &str) -> Option<Response> {
        match path {
            "" => Some(Redirect::temporary(&context.url(ROUTE, "")).into_response()),
            route::SIGNED_OUT => Some(frame::signed_out(context)),
            _ => asset(path),
        }
    }
}

/// Answers a request for `/view` or anything below it.
pub async fn handle(context: Context, request: Request) -> Response {
    page(&context, request).await.unwrap_or_else(|error| refusal(&context, &error))
}

/// One of the files that the pages use, by its path. They hold no data, and need no sign-in.
pub fn asset(path: &str) -> Option<Response> {
    const SCRIPT: &str = "text/javascript; charset=utf-8";
    let (content_type, text) = match path.strip_prefix(ROUTE)?.strip_prefix("/assets/")? {
        "style.css" => ("text/css; charset=utf-8", include_str!("../assets/style.css")),
        "plot.css" => ("text/css; charset=utf-8", include_str!("../assets/plot.css")),
        "icon.svg" => ("image/svg+xml", include_str!("../assets/icon.svg")),
        "controls.js" => (SCRIPT, include_str!("../assets/controls.js")),
        "cursor.js" => (SCRIPT, include_str!("../assets/cursor.js")),
        "dom.js" => (SCRIPT, include_str!("../assets/dom.js")),
        "live.js" => (SCRIPT, include_str!("../assets/live.js")),
        "plot.js" => (SCRIPT, include_str!("../assets/plot.js")),
        "status.js" => (SCRIPT, include_str!("../assets/status.js")),
        "upload.js" => (SCRIPT, include_str!("../assets/upload.js")),
        "view.js" => (SCRIPT, include_str!("../assets/view.js")),
        _ => return None,
    };
    Some(([(header::CONTENT_TYPE, content_type)], text).into_response())
}

async fn page(context: &Context, request: Request) -> Result<Response> {
    let path = request.uri().path().trim_start_matches('/').strip_prefix(ROUTE).unwrap_or_default();
    let query = Query::parse(request.uri().query())?;
    let is_read = matches!(*request.method(), Method::GET | Method::HEAD);
    if let Some(log) = quality::log_of(context, path).filter(|_| is_read) {
        return quality::page(context, log, &query).await;
    }
    let path = Path::parse(context.schema, path)
        .map_err(|cause| Error::caused_by(ErrorKind::NotFound, cause))?;
    match path {
        _ if request.method() == Method::POST => upload::upload(context, path, request).await,
        _ if !is_read => Err(ErrorKind::NotAllowed
            .error(format!("A page takes GET, HEAD and POST, not {}.", request.method()))),
        Path::Object(address) if address.kind().growth() == Growth::None => {
            object::page(context, address, &query).await
        }
        Path::Object(address) => growing::page(context, address, &query).await,
        path => list::page(context, path, &query).await,
    }
}
