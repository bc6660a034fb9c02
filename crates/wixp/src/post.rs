//! POST creates the objects in a document, or appends a fragment to a growing object.

use axum::{
    http::{StatusCode, request::Parts},
    response::{IntoResponse, Response},
};
use wellgate_door::{
    Context, Payload, collection_entry, conditions_in, failed_entry, problem_element, status_of,
};
use wellgate_resource::{Entry, Error, ErrorKind, Result};
use wellgate_witsml::{Growth, Object, Path};
use wellgate_xml::Element;

use crate::{ROUTE, render};

pub(crate) async fn post(
    context: &Context,
    path: Path,
    request: &Parts,
    payload: Payload,
) -> Result<Response> {
    let address = match path {
        Path::Object(address) if address.kind().growth() != Growth::None => address,
        path => {
            let document = context.parser().document(&payload.text()?)?;
            drop(payload);
            return create(context, path, document).await;
        }
    };
    let mut fragment = context.parser().fragment(&payload.text()?)?;
    // A trajectory both grows by stations and holds the objects of the type trajectoryStation.
    if let Some(document) =
        fragment.pop_if(|root| address.kind().is_container() && is_document(root))
    {
        return match fragment.is_empty() {
            true => create(context, Path::Object(address), document).await,
            false => {
                Err(ErrorKind::Invalid
                    .error("The body mixes a whole document with other elements."))
            }
        };
    }
    if payload.is(render::WITSML) && !fragment.iter().all(is_document) {
        return Err(ErrorKind::WrongMediaType.error(format!(
            "A fragment is not {}; send it as application/xml or text/plain.",
            render::WITSML
        )));
    }
    drop(payload);
    context.session.append(address, fragment, conditions_in(&request.headers)?).await?;
    Ok(StatusCode::NO_CONTENT.into_response())
}

fn is_document(root: &Element) -> bool {
    root.local().ends_with('s') || root.local() == "realtime" || root.attribute("uidWell").is_some()
}

async fn create(context: &Context, within: Path, document: Element) -> Result<Response> {
    let mut objects = Object::from_document(context.schema, document)?;
    match objects.pop() {
        Some(only) if objects.is_empty() => {
            Ok(render::written(context, context.session.create(within, only).await?))
        }
        last => create_each(context, &within, objects.into_iter().chain(last)).await,
    }
}

/// Creates objects in turn, and lists what became of each.
async fn create_each(
    context: &Context,
    within: &Path,
    objects: impl Iterator<Item = Object>,
) -> Result<Response> {
    let (mut entries, mut failures, mut created) = (Vec::new(), Vec::new(), Vec::new());
    let mut fatal: Option<Error> = None;
    for object in objects {
        let summary = Object {
            kind: object.kind,
            element: object.element.shell().with_children(object.element.child("name").cloned()),
        };
        let outcome = match &fatal {
            Some(error) => Err(error
                .kind
                .error("This object was not tried, because of the failure before it.")),
            None => context.session.create(within.clone(), object).await,
        };
        match outcome {
            Ok(written) => {
                let stored = written.stored.as_ref().map_or(&summary, |(object, _)| object);
                entries
                    .push(collection_entry(context, &Entry::new(written.address.clone(), stored)));
                created.push(written.address);
            }
            Err(error)
                if created.is_empty()
                    && matches!(error.kind, ErrorKind::NotSignedIn | ErrorKind::NotAllowed) =>
            {
                return Err(error);
            }
            Err(error) => {
                entries.push(failed_entry(&summary, problem_element(context, ROUTE, &error)));
                failures.push(status_of(error.kind));
                fatal = matches!(
                    error.kind,
                    ErrorKind::StoreUnavailable
                        | ErrorKind::StoreTooSlow
                        | ErrorKind::Busy
                        | ErrorKind::LockUnavailable
                )
                .then_some(error);
            }
        }
    }
    let status = match (created.is_empty(), failures.first()) {
        (_, None) => StatusCode::CREATED,
        (true, Some(first)) => *first,
        (false, Some(_)) => StatusCode::MULTI_STATUS,
    };
    let location = created
        .first()
        .filter(|_| failures.is_empty())
        .map(|first| render::location(context, first));
    Ok((status, location, render::collection("Results", entries)).into_response())
}
