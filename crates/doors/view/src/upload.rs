//! The upload form: objects are created, rows are appended, and a table in a wellbore becomes a log.

use askama::Template;
use axum::{
    extract::Request,
    http::StatusCode,
    response::{IntoResponse, Redirect, Response},
};
use wellgate_door::{Context, Payload, Query, Refused, Warnings, create_each, status_of};
use wellgate_format::Purpose;
use wellgate_resource::{Conditions, Result, invalid};
use wellgate_witsml::{Address, Growth, Path};

use crate::{
    frame::{Frame, respond, wellbore_for_logs},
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

#[derive(Template)]
#[template(path = "warned.html")]
struct Warned<'a> {
    frame: Frame,
    url: String,
    warnings: &'a [String],
}

pub(crate) async fn upload(context: &Context, path: Path, request: Request) -> Result<Response> {
    let (request, body) = request.into_parts();
    let parts =
        Payload::receive(context, &request.headers, body).await?.into_parts(context).await?;
    let (files, fields): (Vec<_>, Vec<_>) = parts.into_iter().partition(|part| part.is_file);
    let fields = fields.into_iter().filter(|field| !field.payload.is_empty());
    let fields = Query(
        fields
            .map(|field| Ok((field.name, field.payload.text()?.into_owned())))
            .collect::<Result<_>>()?,
    );
    let files: Vec<Payload> = files.into_iter().map(|part| part.payload).collect();
    let only_upload = async |mut files: Vec<Payload>| {
        let file = files.pop().filter(|_| files.is_empty());
        let file = file.ok_or_else(|| invalid("Tables are taken one file at a time."))?;
        file.into_upload(context, fields.table_options()?).await
    };
    if let Some(wellbore) =
        wellbore_for_logs(context, &path).filter(|_| files.iter().any(Payload::is_table))
    {
        let log = only_upload(files)
            .await?
            .into_new_log(context, &wellbore, None, fields.single("name")?)
            .await?;
        let (draft, warnings) = log.into_draft();
        let written = context.session.create(Path::Object(wellbore), draft).await?;
        return Ok(done(context, &written.address, &warnings));
    }
    let expected = match &path {
        _ if files.is_empty() => return Err(invalid("No file was chosen.")),
        Path::Object(address) if address.kind().growth() != Growth::None => {
            let (rows, warnings) = only_upload(files).await?.into_fit(Purpose::Append);
            context.session.append_series(address.clone(), rows, Conditions::default()).await?;
            return Ok(done(context, address, &warnings));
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

/// Leads to the object that has got the rows, by way of the warnings if there are any.
fn done(context: &Context, address: &Address, warnings: &Warnings) -> Response {
    let url = context.path(ROUTE, address);
    match warnings.all() {
        [] => Redirect::to(&url).into_response(),
        warnings => respond(
            StatusCode::OK,
            &Warned { frame: Frame::bare(context, "The rows are stored"), url, warnings },
        ),
    }
}
