//! Turns a request into resource operations.

use wellgate_door::{Context, Description, Item, REPOSITORY, in_version, name_parents};
use wellgate_resource::{
    Conditions, Detail, Error, ErrorKind, Fidelity, IfMissing, Listing, Selection, Series, Version,
    Written,
};
use wellgate_witsml::{Growth, Object, Path};
use wellgate_xml::{Element, Name};

use crate::{
    edit::edit,
    failure::{AddressingFault, Failure},
    fragment::{self, Mode},
    reach::Reach,
    reply::Reply,
    request::Request,
    route::ROUTE,
    target::{self, Resource, Target},
};

pub(crate) async fn execute(
    context: &Context,
    target: Target,
    request: Request,
    conditions: Conditions,
) -> Result<Reply, Failure> {
    let session = &context.session;
    let version = target.version.filter(|version| !version.is(context.schema));
    match (target.resource, request) {
        (Resource::Path(Path::Object(address)), Request::Get(None)) if let Some(to) = version => {
            let mut series = session.read_series(address.clone(), Selection::default()).await?;
            series.version.tag += &format!(".xml-{}", to.version());
            Ok(Reply::Object(in_version(context, &address, series, to).await?.into()))
        }
        _ if version.is_some() => Err(ErrorKind::Invalid
            .error("The address names a version, which only a Get of a whole object takes.")
            .into()),
        (Resource::Path(Path::Object(address)), Request::Get(None)) => {
            Ok(Reply::Object(session.read_series(address, Selection::default()).await?.into()))
        }
        (Resource::Path(Path::Object(address)), Request::Get(Some(selector))) => {
            let reach = Reach::of(address.kind(), &selector.expression)
                .map_err(|cause| selector.useless(&cause))?;
            let is_versioned =
                reach.detail != Detail::NoRows || address.kind().growth() != Growth::Blocks;
            let selection = reach.selection(&selector.expression);
            let series = session.read_series(address, selection).await?;
            let tag = series.version.tag.replace(Version::PART, "");
            let version = is_versioned.then_some(Version { tag, ..series.version });
            Ok(Reply::Fragment(
                fragment::get(
                    &series.into_object(context.memory()).await?.into_document(),
                    &selector.expression,
                    selector.matches,
                ),
                version,
            ))
        }
        (resource, Request::Get(selector)) => {
            let document = listing(context, resource).await?;
            Ok(match selector {
                Some(selector) => Reply::Fragment(
                    fragment::get(&document, &selector.expression, selector.matches),
                    None,
                ),
                None => Reply::Listing(document),
            })
        }
        (Resource::Path(Path::Object(address)), Request::Put(document)) => {
            let draft =
                document.into_sent(context.schema)?.into_replacement(context, &address).await?;
            let written = session.replace(address, draft, conditions, IfMissing::Fail).await?;
            Ok(Reply::Written { created: None, stored: representation(context, written).await })
        }
        (Resource::Path(Path::Object(address)), Request::Delete) => {
            session.delete(address, session.cascades(target.cascade), conditions).await?;
            Ok(Reply::Written { created: None, stored: None })
        }
        (Resource::Path(Path::Object(address)), Request::Change(selector, mode, value)) => {
            edit(context, address.clone(), selector, mode, value, conditions).await?;
            Ok(Reply::Written { created: (mode == Mode::Create).then_some(address), stored: None })
        }
        (Resource::Path(within), Request::Create(document)) => {
            let draft = match document {
                Some(document) => {
                    document.into_sent(context.schema)?.into_only(context, within.holder()).await?
                }
                None => defaults(context, &within).await?.into(),
            };
            let written = session.create(within, draft).await?;
            Ok(Reply::Written {
                created: Some(written.address.clone()),
                stored: representation(context, written).await,
            })
        }
        _ => Err(Failure::Addressing(
            AddressingFault::ActionNotAllowed,
            "This address is a list, not one object.".to_owned(),
        )),
    }
}

/// WIXP's document for a list, in which each link also gives the address behind this door.
async fn listing(context: &Context, resource: Resource) -> Result<Element, Error> {
    let listing = match resource {
        Resource::Path(Path::Root) => None,
        Resource::Path(Path::Collection(collection)) => Some(Listing::Members(collection)),
        Resource::Path(Path::Object(holder)) | Resource::Contents(holder) => {
            Some(Listing::Contents(holder))
        }
    };
    let description = match listing {
        None => Description::of_repository(context, &context.session.describe().await?),
        Some(listing) => {
            let (name, entries) =
                (listing.name(), context.session.list(listing, Vec::new()).await?);
            Description::of_collection(
                name,
                entries.into_iter().map(|entry| Item::of(context, entry)),
            )
        }
    };
    let mut document = description.to_xml(context);
    let repository = context.url(REPOSITORY, "");
    for link in document.children_mut("object").flat_map(|object| object.children_mut("link")) {
        let href = link.attribute("href").filter(|_| link.attribute("rel") != Some("data"));
        if let Some(path) = href.and_then(|href| href.strip_prefix(&repository)) {
            link.set_named_attribute(
                Name::new(target::NAMESPACE, "wg:address"),
                context.url(ROUTE, path.trim_start_matches('/')),
            );
        }
    }
    Ok(document)
}

/// The stored object, if it differs from the one that was sent. A new log that the store has only
/// completed is not sent back, as the specification advises, since it may be long.
async fn representation(context: &Context, written: Written) -> Option<Box<Series>> {
    let is_log = written.address.kind().growth() == Growth::Rows;
    match (written.fidelity, written.stored) {
        (Fidelity::Verbatim, _) => None,
        (Fidelity::Completed, _) if written.created && is_log => None,
        (_, Some((object, version))) if !is_log => Some(Box::new(Series::new(object, version))),
        // The write is done, so a failure to read must not make it look undone.
        _ => context
            .session
            .read_series(written.address, Selection::default())
            .await
            .ok()
            .map(Box::new),
    }
}

/// An object of default values, which names its parents as they name themselves.
async fn defaults(context: &Context, within: &Path) -> Result<Object, Error> {
    let Path::Collection(collection) = within else {
        return Err(ErrorKind::Invalid.error(
            "A Create without a representation must go to a collection, which gives the type.",
        ));
    };
    let mut object =
        Object::with_defaults(collection.kind, &format!("{:.0}", jiff::Timestamp::now()));
    if let Some(parent) = &collection.parent {
        object.element.retain(|child| !matches!(child.local(), "nameWell" | "nameWellbore"));
        name_parents(&context.session, parent, &mut object).await?;
    }
    Ok(object)
}
