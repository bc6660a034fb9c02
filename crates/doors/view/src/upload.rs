//! Takes the upload form: objects are created, rows are appended, and a table in a wellbore becomes
//! a log. With `dryRun`, the form comes back with what would be written.

mod files;
mod written;

use askama::Template;
use axum::{extract::Request, http::StatusCode, response::Response};
use wellgate_door::{Context, status_of};
use wellgate_resource::{ErrorKind, Result, invalid};
use wellgate_witsml::Path;

use self::files::{Files, Upload};
use crate::{
    frame::{Frame, respond},
    upload_form::{Outcome, UploadForm},
};

/// A page of nothing but the form.
#[derive(Template)]
#[template(path = "checked.html")]
struct Checked {
    frame: Frame,
}

pub(crate) async fn upload(context: &Context, path: Path, request: Request) -> Result<Response> {
    let files = Files::receive(context, request).await?;
    let mut form = UploadForm::of(context, &path)
        .ok_or_else(|| invalid("Nothing can be uploaded to this object."))?;
    form.fields = files.fields.clone();
    let is_dry_run = form.fields.query().flag("dryRun")? == Some(true);
    let wants_report = form.fields.query().flag("report")? == Some(true);

    let upload: Result<Upload> = files.understand(context, &path, &form.takes).await;
    let outcome = match upload {
        Ok(upload) if is_dry_run => upload.dry_run(context, &path).await,
        Ok(upload) => match upload.write(context, &path).await {
            Ok(written) => return Ok(written.into_response(context, wants_report)),
            Err(error) => Err(error),
        },
        Err(error) => Err(error),
    };
    let mut status = StatusCode::OK;
    form.outcome = match outcome {
        // These are mended by another file, or by another choice.
        Err(error) if matches!(error.kind, ErrorKind::Invalid | ErrorKind::DataConflict) => {
            if !is_dry_run {
                status = status_of(error.kind);
            }
            Outcome::Refused(error)
        }
        outcome => outcome?,
    };
    let title = if is_dry_run { "Check of an upload" } else { "The upload was refused" };
    let frame = Frame { upload: Some(form), ..Frame::bare(context, title) };
    Ok(respond(status, &Checked { frame }))
}
