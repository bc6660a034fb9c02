//! One simple property of an object, at `…/property/{name}`.

use axum::{
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use wellgate_door::{Payload, xml_body};
use wellgate_format::{Json, VALUE, element_to_json, typed};
use wellgate_resource::{
    Detail, Error, ErrorKind, PartEdit, Read, Result, Selection, Version, Written, invalid,
};
use wellgate_witsml::{Address, Growth, Object, Property};

use crate::{call::Call, format::Format, render, routes::Encoding};

pub(crate) async fn get(call: Call<'_>, address: Address, property: Property) -> Result<Response> {
    let detail =
        if address.kind().growth() == Growth::Rows { Detail::NoRows } else { Detail::Header };
    match call
        .context
        .session
        .read_if(address, Selection::of(detail), call.format.read_conditions(&call.headers)?)
        .await?
    {
        Read::Unchanged(version) => Ok(render::unchanged(&version, call.format)),
        Read::Found(reading) => answer(&reading.object, &reading.version, &property, call.format)
            .ok_or_else(|| absent(&property)),
    }
}

pub(crate) async fn put(
    mut call: Call<'_>,
    address: Address,
    property: Property,
) -> Result<Response> {
    if !call.documents.is_empty() {
        let payload = call.document()?;
        call.fields.0 = fields_in(&call, &payload, &property).await?;
    }
    // Attributes may come alone, such as a unit for the stored value.
    let is_missing = call
        .fields
        .single(VALUE)?
        .map_or(call.fields.0.is_empty(), |value| value.trim().is_empty());
    if is_missing {
        return Err(invalid("The value is missing. DELETE removes a property."));
    }
    for (name, _) in &mut call.fields.0 {
        *name = if name == VALUE {
            property.name().to_owned()
        } else {
            format!("{}.{name}", property.name())
        };
    }
    let values = call.properties(address.kind())?;
    let change =
        Box::new(move |mut object: Object| Ok(object.set_properties(&values).map(|()| object)?));
    let Written { stored, .. } = call
        .context
        .session
        .edit_part(address, PartEdit::new(Detail::Header, change), call.conditions()?)
        .await?;
    Ok(stored
        .and_then(|(object, version)| answer(&object, &version, &property, call.format))
        .unwrap_or_default())
}

pub(crate) async fn delete(
    call: Call<'_>,
    address: Address,
    property: Property,
) -> Result<Response> {
    let change = Box::new(move |mut object: Object| {
        property.get(&object.element).ok_or_else(|| absent(&property))?;
        object.set_properties(&[(property, String::new())])?;
        Ok(object)
    });
    call.context
        .session
        .edit_part(address, PartEdit::new(Detail::Header, change), call.conditions()?)
        .await?;
    Ok(StatusCode::OK.into_response())
}

/// The value and attributes in a body of plain text, JSON or XML.
async fn fields_in(
    call: &Call<'_>,
    payload: &Payload,
    property: &Property,
) -> Result<Vec<(String, String)>> {
    let (text, is_plain) = (payload.text()?, payload.is(Encoding::Text.media_type()));
    if !is_plain && payload.is_xml() {
        let element = payload.xml(call.context).await?;
        if element.local() != leaf(property) || element.elements().next().is_some() {
            return Err(invalid(format!(
                "The body must be one <{}> that holds a value.",
                leaf(property)
            )));
        }
        let attributes = element.attributes.iter().map(|a| (a.name.to_string(), a.value.clone()));
        return Ok(attributes.chain([(VALUE.to_owned(), element.text().to_owned())]).collect());
    }
    // Text may well begin with a bracket, so JSON that is not labelled must begin as an object does.
    let is_object =
        text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'));
    if is_plain || !(is_object || payload.is(Encoding::Json.media_type())) {
        return Ok(vec![(VALUE.to_owned(), text.trim_end_matches(['\r', '\n']).to_owned())]);
    }
    let members = match payload.json(call.context).await? {
        Json::Object(members) => members,
        value => vec![(VALUE.to_owned(), value)],
    };
    let field = |(name, value): (String, Json)| match value
        .scalar()
        .or((value == Json::Null).then_some(""))
    {
        Some(text) => Ok((name, text.to_owned())),
        None => Err(invalid(
            r#"A property in JSON is a single value, or like {"value": 12.5, "uom": "m"}."#,
        )),
    };
    members.into_iter().map(field).collect()
}

fn answer(
    object: &Object,
    version: &Version,
    property: &Property,
    format: Format,
) -> Option<Response> {
    let (value, element) = (property.get(&object.element)?, property.element(&object.element)?);
    let body = match (format, property.is_attribute()) {
        (Format::Json, true) => format!("{}\n", typed(value, property.content())).into(),
        (Format::Json, false) => format!("{}\n", element_to_json(element, property.shape())).into(),
        (Format::Xml, true) => xml_body(&element.new_child(leaf(property)).with_text(value)),
        (Format::Xml, false) => xml_body(element),
        _ => value.to_owned().into(),
    };
    Some(
        (format.validators(version), [(header::CONTENT_TYPE, format.content_type())], body)
            .into_response(),
    )
}

fn leaf(property: &Property) -> &str {
    property.name().rsplit('.').next().unwrap_or_default()
}

fn absent(property: &Property) -> Error {
    ErrorKind::NotFound.error(format!("The object has no value for {}.", property.name()))
}
