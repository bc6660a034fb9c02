//! The web view: a page for every resource, rendered on the server from the templates beside this
//! crate. They escape all that they are given, and a page fetches nothing from elsewhere.

mod details;
mod frame;
mod list;
mod object;
mod plot;
mod upload;

use axum::{
    extract::Request,
    http::{Method, header},
    response::{IntoResponse, Response},
};
pub use frame::refusal;
use wellgate_door::{Context, Query};
use wellgate_resource::{Error, ErrorKind, Result};
use wellgate_witsml::Path;

/// The first segment of this door's paths.
pub const ROUTE: &str = wellgate_door::VIEW;

/// Answers a request for `/view` or anything below it.
pub async fn handle(context: Context, request: Request) -> Response {
    page(&context, request).await.unwrap_or_else(|error| refusal(&context, &error))
}

/// One of the files that the pages use, by its path. They hold no data, and need no sign-in.
pub fn asset(path: &str) -> Option<Response> {
    let (content_type, text) = match path.strip_prefix(ROUTE)?.strip_prefix("/assets/")? {
        "style.css" => ("text/css; charset=utf-8", include_str!("../assets/style.css")),
        "live.js" => ("text/javascript; charset=utf-8", include_str!("../assets/live.js")),
        "icon.svg" => ("image/svg+xml", include_str!("../assets/icon.svg")),
        _ => return None,
    };
    Some(([(header::CONTENT_TYPE, content_type)], text).into_response())
}

async fn page(context: &Context, request: Request) -> Result<Response> {
    let path = request.uri().path().trim_start_matches('/').strip_prefix(ROUTE).unwrap_or_default();
    let path = Path::parse(context.schema, path)
        .map_err(|cause| Error::caused_by(ErrorKind::NotFound, cause))?;
    let query = Query::parse(request.uri().query())?;
    match (request.method().clone(), path) {
        (Method::POST, path) => upload::upload(context, path, request).await,
        (Method::GET | Method::HEAD, Path::Object(address)) => {
            object::page(context, address, &query).await
        }
        (Method::GET | Method::HEAD, path) => list::page(context, path, &query).await,
        (method, _) => {
            Err(ErrorKind::NotAllowed
                .error(format!("A page takes GET, HEAD and POST, not {method}.")))
        }
    }
}
