//! One object as a document.

use axum::{
    http::StatusCode,
    response::{IntoResponse, Response},
};
use wellgate_door::{
    conditions_for, in_version, is_whole_document, require_removable, validators, version_asked,
};
use wellgate_format::{Json, element_from_json, to_json};
use wellgate_resource::{Change, Detail, ErrorKind, IfMissing, PartEdit, Result, Version, invalid};
use wellgate_witsml::{Address, Object, Schema, dialect::TABLE};
use wellgate_xml::Element;

use crate::{call::Call, render, routes::Encoding};

pub(crate) async fn get(call: Call<'_>, address: Address) -> Result<Response> {
    if let Some(version) = version_asked(call.context, &call.query)? {
        return get_converted(call, address, version).await;
    }
    let conditions = call.format.read_conditions(&call.headers)?;
    Ok(match call.context.session.read_series_if(address, call.selection()?, conditions).await? {
        (version, None) => render::unchanged(&version, call.format),
        (_, Some(series)) => render::document(*series, call.format)?,
    })
}

/// The object in the other version than the store's, which has an ETag of its own.
async fn get_converted(call: Call<'_>, address: Address, to: &'static Schema) -> Result<Response> {
    let (context, form) = (call.context, format!("{}-{}", call.format.name(), to.version()));
    let conditions = conditions_for(&call.headers, Some(&form))?;
    let (version, series) =
        context.session.read_series_if(address.clone(), call.selection()?, conditions).await?;
    let validators = validators(&Version { tag: format!("{}.{form}", version.tag), ..version });
    let Some(series) = series else {
        return Ok((StatusCode::NOT_MODIFIED, validators).into_response());
    };
    let series = in_version(context, &address, *series, to).await?;
    Ok((validators, render::document(series, call.format)?).into_response())
}

pub(crate) async fn put(mut call: Call<'_>, address: Address) -> Result<Response> {
    let sent = call.document()?.into_sent(call.context, Some(address.kind())).await?;
    let object = sent.into_replacement(call.context, &address).await?;
    let written = call
        .context
        .session
        .replace(address, object, call.conditions()?, IfMissing::Create)
        .await?;
    render::written(&call, written)
}

pub(crate) async fn patch(mut call: Call<'_>, address: Address) -> Result<Response> {
    let (payload, parser) = (call.document()?, call.context.parser());
    if payload.is_xml() || payload.is("application/json-patch+json") {
        return Err(ErrorKind::WrongMediaType.error(format!(
            "A PATCH is a JSON Merge Patch, {}.",
            Encoding::MergePatch.media_type()
        )));
    }
    let patch @ Json::Object(_) = payload.json(call.context).await? else {
        return Err(invalid("A merge patch is a JSON object of the members that are to change."));
    };
    let detail = if patch.get(TABLE).is_some() { Detail::Everything } else { Detail::Header };
    let is_whole = is_whole_document(|name| patch.get(name).is_some());
    let change: Change = Box::new(move |stored| {
        check_removals(&patch, &stored.element)?;
        let element = element_from_json(
            &ready_for(&patch, to_json(&stored)).patched(patch),
            stored.kind.shape(),
            &stored.element,
            parser,
        )?;
        let patched = Object { element, ..stored };
        patched.require_whole_measures(Some(&stored))?;
        Ok(patched)
    });
    let (session, conditions) = (&call.context.session, call.conditions()?);
    let written = match is_whole {
        true => session.edit(address, detail, change, conditions).await?,
        false => session.edit_part(address, PartEdit::new(detail, change), conditions).await?,
    };
    render::written(&call, written)
}

/// The one table of a 1.4.1 log is in an array, which a `patch` of some of its members would replace, rows and all.
fn ready_for(patch: &Json, mut stored: Json) -> Json {
    if let (Some(Json::Object(_)), Json::Object(members)) = (patch.get(TABLE), &mut stored) {
        for (_, value) in members.iter_mut().filter(|(name, _)| name == TABLE) {
            if let Json::Array(tables) = value
                && let [only] = tables.as_mut_slice()
            {
                *value = std::mem::replace(only, Json::Null);
            }
        }
    }
    stored
}

/// Refuses a null for a member that cannot be removed.
fn check_removals(patch: &Json, stored: &Element) -> Result<()> {
    let Json::Object(members) = patch else { return Ok(()) };
    members.iter().try_for_each(|(name, value)| {
        let is_stored = stored.child(name).is_some() || stored.attribute(name).is_some();
        match stored.child(name) {
            _ if is_stored && (*value == Json::Null || value.scalar() == Some("")) => {
                require_removable(stored.local(), name)
            }
            Some(child) => check_removals(value, child),
            None => Ok(()),
        }
    })
}

pub(crate) async fn delete(call: Call<'_>, address: Address) -> Result<Response> {
    let cascade = call.context.session.cascades(call.query.flag("cascade")?);
    call.context.session.delete(address, cascade, call.conditions()?).await?;
    Ok(StatusCode::OK.into_response())
}
