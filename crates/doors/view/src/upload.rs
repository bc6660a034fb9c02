//! The upload form: files of objects are created, and files of rows appended.

use askama::Template;
use axum::{
    extract::Request,
    http::StatusCode,
    response::{IntoResponse, Redirect, Response},
};
use wellgate_door::{Context, Payload, Refused, create_each, status_of};
use wellgate_format::Purpose;
use wellgate_resource::{Conditions, Result, invalid};
use wellgate_witsml::{Growth, Path};

use crate::{
    frame::{Frame, respond},
    list::Group,
    route::ROUTE,
};

#[derive(Template)]
#[template(path = "uploaded.html")]
struct Uploaded {
    frame: Frame,
    created: Option<Group>,
    refused: Vec<Refused>,
}

pub(crate) async fn upload(context: &Context, path: Path, request: Request) -> Result<Response> {
    let (request, body) = request.into_parts();
    let parts =
        Payload::receive(context, &request.headers, body).await?.into_parts(context).await?;
    let decimal = parts
        .iter()
        .find(|part| part.name == "decimal")
        .and_then(|part| part.payload.text().ok()?.parse().ok());
    let mut files: Vec<Payload> =
        parts.into_iter().filter(|part| part.is_file).map(|part| part.payload).collect();
    let expected = match &path {
        _ if files.is_empty() => return Err(invalid("No file was chosen.")),
        Path::Object(address) if address.kind().growth() != Growth::None => {
            let file = files
                .pop()
                .filter(|_| files.is_empty())
                .ok_or_else(|| invalid("Rows are appended one file at a time."))?;
            let rows = file.into_rows(context, Purpose::Append, decimal).await?;
            context.session.append_series(address.clone(), rows, Conditions::default()).await?;
            return Ok(Redirect::to(&context.path(ROUTE, address)).into_response());
        }
        Path::Collection(collection) => Some(collection.kind),
        _ => None,
    };
    let mut objects = Vec::new();
    for file in files {
        objects.extend(file.into_drafts(context, expected).await?);
    }
    // Parents first, in whatever order the files were picked.
    objects.sort_by_key(|draft| (draft.object.kind.ancestors().count(), draft.object.kind.name()));
    let (mut created, mut refused) = (Vec::new(), Vec::new());
    for result in create_each(&context.session, &path, objects).await? {
        result.map_or_else(|failure| refused.push(failure), |entry| created.push(entry));
    }
    let status = match (created.as_slice(), refused.first()) {
        ([only], None) => {
            return Ok(Redirect::to(&context.path(ROUTE, &only.address)).into_response());
        }
        ([], Some(first)) => status_of(first.error.kind),
        _ => StatusCode::OK,
    };
    let frame =
        Frame::bare(context, &format!("{} created, {} refused", created.len(), refused.len()));
    Ok(respond(status, &Uploaded { frame, created: Group::of(context, created), refused }))
}
