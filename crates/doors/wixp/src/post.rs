//! POST creates the objects in a document, appends to a growing object, or sets properties.

use axum::{
    http::StatusCode,
    response::{IntoResponse, Response},
};
use wellgate_door::{Description, Item, Payload, create_each, require_no_tag, status_of};
use wellgate_format::Json;
use wellgate_resource::{Detail, ErrorKind, PartEdit, Result, Selection, Session, invalid};
use wellgate_witsml::{Address, Collection, Draft, Growth, Kind, Object, Path};
use wellgate_xml::Element;

use crate::{
    call::Call,
    format::WITSML,
    render,
    routes::Action,
    upload::{create_log, write_rows},
};

pub(crate) async fn post(mut call: Call<'_>, path: Path) -> Result<Response> {
    match &path {
        _ if call.documents.is_empty() => return form(call, path).await,
        Path::Collection(Collection { kind, parent: Some(wellbore) })
            if kind.growth() == Growth::Rows && call.documents.iter().any(Payload::is_table) =>
        {
            return create_log(call, wellbore.clone()).await;
        }
        Path::Root | Path::Collection(_) => {}
        Path::Object(address) => match (address.kind().is_container(), address.kind().growth()) {
            (false, Growth::None) => {
                return Err(ErrorKind::WrongMediaType.error(format!(
                    "A {} neither grows nor holds objects, so a POST to it is a form. PUT replaces it.",
                    address.kind()
                )));
            }
            (true, Growth::None) => {}
            // A trajectory both grows by stations and holds the objects of the type trajectoryStation.
            (true, _) if holds_objects(&call, &call.documents).await? => {}
            _ => return append(call, address.clone()).await,
        },
    }
    refuse_table_parameters(&call)?;
    let mut objects = Vec::new();
    for document in std::mem::take(&mut call.documents) {
        objects.extend(document.into_drafts(call.context, &path).await?);
    }
    create(&call, path, objects).await
}

async fn append(call: Call<'_>, address: Address) -> Result<Response> {
    if let Some(payload) = call.documents.first().filter(|payload| payload.is(WITSML))
        && !payload.xml_fragment(call.context).await?.iter().all(is_document)
    {
        return Err(ErrorKind::WrongMediaType.error(format!(
            "A fragment is not {WITSML}; send it as application/xml or text/plain."
        )));
    }
    write_rows(call, Action::Post, address).await
}

/// To ignore `dryRun` here would write what was only to be tried.
fn refuse_table_parameters(call: &Call<'_>) -> Result<()> {
    match call.query.0.iter().find(|(name, _)| !matches!(name.as_str(), "format" | "decimal")) {
        Some((name, _)) => Err(invalid(format!(
            "The parameter {name} is for rows or a table, and the body is neither."
        ))),
        None => Ok(()),
    }
}

async fn holds_objects(call: &Call<'_>, documents: &[Payload]) -> Result<bool> {
    match documents.first() {
        Some(xml) if xml.is_xml() => {
            Ok(xml.xml_fragment(call.context).await?.iter().any(is_document))
        }
        Some(json) if json.is_json() => Ok(
            matches!(json.json(call.context).await?, Json::Object(members) if members.len() == 1),
        ),
        _ => Ok(false),
    }
}

fn is_document(root: &Element) -> bool {
    root.local().ends_with('s') || root.local() == "realtime" || root.attribute("uidWell").is_some()
}

/// Sets the properties of an object, or makes one of them in a collection.
async fn form(mut call: Call<'_>, path: Path) -> Result<Response> {
    refuse_table_parameters(&call)?;
    match &path {
        Path::Object(address) if !call.fields.0.is_empty() => {
            let values = call.properties(address.kind())?;
            let change = Box::new(move |mut object: Object| {
                Ok(object.set_properties(&values).map(|()| object)?)
            });
            render::written(
                &call,
                call.context
                    .session
                    .edit_part(
                        address.clone(),
                        PartEdit::new(Detail::Header, change),
                        call.conditions()?,
                    )
                    .await?,
            )
        }
        Path::Collection(collection) if !call.fields.0.is_empty() => {
            let object = from_fields(&mut call, collection.kind)?;
            create(&call, path, vec![object.into()]).await
        }
        _ => Err(invalid("The form holds no file and sets no property.")),
    }
}

fn from_fields(call: &mut Call<'_>, kind: Kind) -> Result<Object> {
    let mut object = Object { kind, element: Element::new(kind.schema().namespace(), kind.name()) };
    for name in kind.identifiers() {
        object.element.set_attribute(name, call.fields.single(name)?.unwrap_or_default());
        call.fields.0.retain(|(given, _)| given != name);
    }
    object.set_properties(&call.properties(kind)?)?;
    Ok(Object::from_client(kind, object.element)?)
}

async fn create(call: &Call<'_>, within: Path, objects: Vec<Draft>) -> Result<Response> {
    let (context, session) = (call.context, session_for_creating(call, &within)?);
    let objects = match <[Draft; 1]>::try_from(objects) {
        Ok([only]) => {
            return render::written(call, session.create(within, only).await?);
        }
        Err(objects) => objects,
    };
    let results = create_each(&session, &within, objects).await?;
    let (status, location) = match (
        results.iter().flatten().next(),
        results.iter().find_map(|result| result.as_ref().err()),
    ) {
        (first, None) => {
            (StatusCode::CREATED, first.map(|first| render::location(context, &first.address)))
        }
        (None, Some(refused)) => (status_of(refused.error.kind), None),
        (Some(_), Some(_)) => (StatusCode::MULTI_STATUS, None),
    };
    let items = results.into_iter().map(|result| {
        result.map_or_else(
            |refused| Item::failed(refused.kind, refused.name, refused.error),
            |entry| Item::of(context, entry),
        )
    });
    Ok((
        status,
        location,
        render::description(call, &Description::of_collection("Results".to_owned(), items)),
    )
        .into_response())
}

/// The conditions of a POST are about what it is sent to, which is the parent.
fn session_for_creating(call: &Call<'_>, within: &Path) -> Result<Session> {
    let (session, conditions) = (&call.context.session, call.conditions()?);
    match within {
        Path::Object(parent) if conditions.constrain_writes() => {
            let address = parent.clone();
            Ok(session.with_precondition(parent.clone(), move |session| {
                let (address, conditions) = (address.clone(), conditions.clone());
                async move {
                    let parent = session.read(address, Selection::of(Detail::Header)).await?;
                    conditions.allow_write(Some(&parent.version))
                }
            }))
        }
        _ => require_no_tag(&call.headers).map(|()| session.clone()),
    }
}
