//! The WIXP door: WITSML documents as plain HTTP resources under `/repository`.
//!
//! [`handle`] parses the target, runs the method, and renders the outcome or the problem.

mod post;
mod query;
mod render;
mod target;

use axum::{
    extract::Request,
    http::{Method, StatusCode, header, request::Parts},
    response::{IntoResponse, Response},
};
use wellgate_door::{
    Context, Payload, collection_entry, conditions_in, problem_response, repository_document,
};
use wellgate_resource::{Error, ErrorKind, IfMissing, Listing, Read, Result};
use wellgate_witsml::{Address, Object, Path};

use crate::{query::Query, target::Target};

/// The first segment of this door's paths.
pub const ROUTE: &str = wellgate_door::REPOSITORY;

/// Answers a request for `/repository` or anything below it.
pub async fn handle(context: Context, request: Request) -> Response {
    let target = match Target::parse(context.schema, request.uri().path()) {
        Ok(target) => target,
        Err(error) => return problem_response(&context, &error),
    };
    let allow = [(header::ALLOW, target.allowed_methods().join(", "))];
    let method = request.method().clone();
    if method == Method::OPTIONS {
        return (StatusCode::NO_CONTENT, allow).into_response();
    }
    if !target.allowed_methods().contains(&method.as_str()) {
        let error = ErrorKind::NotAllowed
            .error(format!("This resource takes {}, not {method}.", allow[0].1));
        return (allow, problem_response(&context, &error)).into_response();
    }
    match dispatch(&context, target, request).await {
        Ok(response) => response,
        // The method is allowed here, so it is the document that asks for something that is not.
        Err(error) if error.kind == ErrorKind::NotAllowed => {
            problem_response(&context, &Error { kind: ErrorKind::Invalid, ..error })
        }
        Err(error) => problem_response(&context, &error),
    }
}

async fn dispatch(context: &Context, target: Target, request: Request) -> Result<Response> {
    let (request, body) = request.into_parts();
    let query = Query::parse(request.uri.query());
    let session = &context.session;
    match (&request.method, target) {
        (&Method::POST, Target::Path(path)) => {
            query.require_none()?;
            post::post(
                context,
                path,
                &request,
                Payload::read(&request.headers, body, context.limits).await?,
            )
            .await
        }
        (&Method::PUT, Target::Path(Path::Object(address))) => {
            query.require_whole()?;
            put(
                context,
                address,
                &request,
                &Payload::read(&request.headers, body, context.limits).await?,
            )
            .await
        }
        (&Method::DELETE, Target::Path(Path::Object(address))) => {
            session.delete(address, query.cascade()?, conditions_in(&request.headers)?).await?;
            Ok(StatusCode::OK.into_response())
        }
        (_, Target::Path(Path::Object(address))) => Ok(
            match session
                .read_if(address, query.selection()?, conditions_in(&request.headers)?)
                .await?
            {
                Read::Unchanged(version) => render::unchanged(&version),
                Read::Found(reading) => render::document(*reading),
            },
        ),
        (_, Target::Path(Path::Root)) => {
            query.require_none()?;
            Ok(render::description(&repository_document(context, &session.describe().await?)))
        }
        (_, Target::Path(Path::Collection(collection))) => {
            list(context, &query, Listing::Members(collection)).await
        }
        (_, Target::Contents(address)) => list(context, &query, Listing::Contents(address)).await,
    }
}

async fn list(context: &Context, query: &Query, listing: Listing) -> Result<Response> {
    query.require_none()?;
    let name = listing.name();
    let entries = context.session.list(listing).await?;
    Ok(render::collection(&name, entries.iter().map(|entry| collection_entry(context, entry))))
}

async fn put(
    context: &Context,
    address: Address,
    request: &Parts,
    payload: &Payload,
) -> Result<Response> {
    if request.headers.contains_key(header::CONTENT_RANGE) {
        return Err(ErrorKind::Invalid
            .error("A PUT replaces the whole object, so it cannot have a Content-Range."));
    }
    let object = Object::only_one_in(context.schema, context.parser().document(&payload.text()?)?)?;
    let written = context
        .session
        .replace(address, object, conditions_in(&request.headers)?, IfMissing::Create)
        .await?;
    Ok(render::written(context, written))
}
