//! The WIXP door: WITSML documents and their rows as plain HTTP resources under `/repository`.
//!
//! `routes` is the one table of what each resource takes and gives. [`handle`] obeys it, and
//! OpenAPI and WSDL documents describe it.

mod call;
mod compat;
mod describe;
mod download;
mod format;
mod json_body;
mod list;
mod live;
mod object;
mod parameters;
mod post;
mod property;
mod render;
mod route;
mod routes;
mod target;
mod upload;

use axum::{
    extract::Request,
    http::{HeaderValue, header, request::Parts},
    response::{IntoResponse, Redirect, Response},
};
#[allow(deprecated, reason = "it is exported for released programs")]
pub use compat::wsdl;
pub use describe::openapi;
use futures_util::future::BoxFuture;
use wellgate_door::{Context, Door, QualityCheck, is_under, other_method, problem_response};
use wellgate_resource::{Error, ErrorKind, Listing, Result};
use wellgate_witsml::Path;

use crate::{call::Call, routes::Action, target::Target};

pub use route::ROUTE;

/// The WIXP door.
#[derive(Debug, Default, Clone, Copy)]
#[non_exhaustive]
pub struct Wixp;

impl Door for Wixp {
    fn name(&self) -> &'static str {
        "wixp"
    }

    fn title(&self) -> &'static str {
        "WIXP"
    }

    fn start_path(&self) -> &'static str {
        "/repository"
    }

    fn claims(&self, request: &Parts) -> bool {
        is_under(ROUTE, request)
    }

    fn answer(&self, context: Context, request: Request) -> BoxFuture<'_, Response> {
        Box::pin(handle(context, request))
    }

    fn public_file(&self, context: &Context, path: &str) -> Option<Response> {
        let (content_type, text) = match path {
            "" if !context.open.view => {
                return Some(Redirect::temporary(&context.url(ROUTE, "")).into_response());
            }
            "openapi.json" => ("application/json", openapi(context)),
            "wsdl/http" => match describe::wsdl(context) {
                Ok(wsdl) => ("text/xml; charset=utf-8", wsdl),
                Err(error) => return Some(problem_response(context, &error)),
            },
            _ => return None,
        };
        Some(([(header::CONTENT_TYPE, content_type)], text).into_response())
    }
}

/// Answers a request for `/repository` or anything below it.
pub async fn handle(context: Context, request: Request) -> Response {
    let target = match Target::parse(context.schema, request.uri().path()) {
        Ok(target) => target,
        Err(error) => return problem_response(&context, &error),
    };
    let (place, method) = (target.place(), request.method().clone());
    let Some(route) = place.route(&method) else {
        return other_method(&context, &method, &place.methods().join(", "));
    };
    let answer = async {
        dispatch(Call::read(&context, route, &target, request).await?, route.action, target).await
    };
    let mut response = answer.await.unwrap_or_else(|error| match error.kind {
        // The method is allowed here, so it is the document that asks for something that is not.
        ErrorKind::NotAllowed => {
            problem_response(&context, &Error { kind: ErrorKind::Invalid, ..error })
        }
        _ => problem_response(&context, &error),
    });
    response.headers_mut().append(header::VARY, HeaderValue::from_static("accept"));
    response
}

async fn dispatch(call: Call<'_>, action: Action, target: Target) -> Result<Response> {
    match (target, action) {
        (Target::Path(path), Action::Post) => post::post(call, path).await,
        (Target::Path(Path::Root), _) => list::repository(call).await,
        (Target::Path(Path::Collection(collection)), _) => {
            list::list(call, Listing::Members(collection)).await
        }
        (Target::Contents(address), _) => list::list(call, Listing::Contents(address)).await,
        (Target::Path(Path::Object(address)), Action::Get) => object::get(call, address).await,
        (Target::Path(Path::Object(address)), Action::Put) => object::put(call, address).await,
        (Target::Path(Path::Object(address)), Action::Patch) => object::patch(call, address).await,
        (Target::Path(Path::Object(address)), Action::Delete) => {
            object::delete(call, address).await
        }
        (Target::Quality(address), _) => {
            let (_, report) = QualityCheck::report(call.context, address, &call.query).await?;
            Ok(render::json(&report.to_json()))
        }
        (Target::Data(address), Action::Get) => download::get(call, address).await,
        (Target::Data(address), action) => upload::write_rows(call, action, address).await,
        (Target::Property(address, property), Action::Get) => {
            property::get(call, address, property).await
        }
        (Target::Property(address, property), Action::Delete) => {
            property::delete(call, address, property).await
        }
        (Target::Property(address, property), _) => property::put(call, address, property).await,
    }
}
