//! Rows that are sent to an object, and tables that become a log.

use axum::{
    http::StatusCode,
    response::{IntoResponse, Response},
};
use wellgate_door::{RowUpload, Warnings, require_no_tag};
use wellgate_format::Purpose;
use wellgate_resource::{Addition, Fit, Result, Tags, Version};
use wellgate_witsml::{Address, Path};

use crate::{call::Call, render, routes::Action};

/// Appends rows, or replaces or removes those of a range.
pub(crate) async fn write_rows(
    mut call: Call<'_>,
    action: Action,
    address: Address,
) -> Result<Response> {
    let purpose = if action == Action::Post { Purpose::Append } else { Purpose::Replace };
    let (fit, warnings): (Fit, Warnings) = match action {
        Action::Delete => (Box::new(|_| Ok(Addition::Elements(Vec::new()))), Warnings::default()),
        _ if is_dry_run(&call)? => {
            return Ok(render::json(
                &receive(&mut call).await?.dry_run(call.context, address, purpose).await?,
            ));
        }
        _ => receive(&mut call).await?.into_fit(purpose),
    };
    // These writes name their own range, so the tag from a read of that range may guard them.
    let (mut conditions, session) = (call.conditions()?, &call.context.session);
    if let Some(Tags::Listed(tags)) = &mut conditions.if_match {
        tags.iter_mut().for_each(|tag| *tag = tag.replace(Version::PART, ""));
    }
    match action {
        Action::Post => session.append_series(address, fit, conditions).await?,
        _ => {
            let range = [call.query.index("start")?, call.query.index("end")?];
            session.splice(address, range, fit, conditions).await?
        }
    }
    Ok((StatusCode::NO_CONTENT, warnings.headers()).into_response())
}

pub(crate) async fn create_log(mut call: Call<'_>, wellbore: Address) -> Result<Response> {
    require_no_tag(&call.headers)?;
    let upload = receive(&mut call).await?;
    let given =
        |name| Result::Ok(call.query.single(name)?.filter(|value| !value.trim().is_empty()));
    let log = upload.into_new_log(call.context, &wellbore, given("uid")?, given("name")?).await?;
    if is_dry_run(&call)? {
        return Ok(render::json(&log.report()?));
    }
    let (draft, warnings) = log.into_draft();
    let written = call.context.session.create(Path::Object(wellbore), draft).await?;
    Ok((warnings.headers(), render::written(&call, written)?).into_response())
}

async fn receive(call: &mut Call<'_>) -> Result<RowUpload> {
    call.document()?.into_upload(call.context, call.query.table_options()?).await
}

fn is_dry_run(call: &Call<'_>) -> Result<bool> {
    Ok(call.query.flag("dryRun")? == Some(true))
}
