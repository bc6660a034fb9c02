//! Turns a request into resource operations.

use std::{
    num::NonZeroU32,
    sync::{Arc, OnceLock},
};

use wellgate_door::{
    Context, REPOSITORY, collection_document, collection_entry, repository_document, whole_document,
};
use wellgate_resource::{
    Conditions, Detail, Error, ErrorKind, Fidelity, IfMissing, Listing, Reading, Selection, Written,
};
use wellgate_witsml::{Address, Content, Growth, Layout, Object, Path, Shape};
use wellgate_xml::{Element, Name};

use crate::{
    ROUTE,
    expression::{Expression, Leaf, Step},
    failure::{AddressingFault, Failure, FragmentFault},
    fragment::{self, Item, Matches, Mode, Refusal},
    reach::{Reach, names_the_whole},
    reply::Reply,
    request::{Request, Selector},
    target::{self, Resource, Target},
};

pub(crate) async fn execute(
    context: &Context,
    target: Target,
    request: Request,
    conditions: Conditions,
) -> Result<Reply, Failure> {
    let session = &context.session;
    match (target.resource, request) {
        (Resource::Path(Path::Object(address)), Request::Get(None)) => {
            Ok(Reply::Object(session.read(address, Selection::default()).await?.into()))
        }
        (Resource::Path(Path::Object(address)), Request::Get(Some(selector))) => {
            let reach = Reach::of(address.kind(), &selector.expression)
                .map_err(|cause| selector.useless(&cause))?;
            let is_versioned =
                reach.detail != Detail::NoRows || address.kind().growth() != Growth::Blocks;
            let reading = session.read(address, Selection::of(reach.detail)).await?;
            let version = is_versioned.then(|| reading.version.clone());
            Ok(Reply::Fragment(
                fragment::get(
                    &whole_document(reading).await?,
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
            let written = replace(context, address, document, conditions).await?;
            Ok(Reply::Written { created: None, stored: representation(context, written).await })
        }
        (Resource::Path(Path::Object(address)), Request::Delete) => {
            session.delete(address, target.cascade, conditions).await?;
            Ok(Reply::Written { created: None, stored: None })
        }
        (Resource::Path(Path::Object(address)), Request::Change(selector, mode, value)) => {
            change(context, address.clone(), selector, mode, value, conditions).await?;
            Ok(Reply::Written { created: (mode == Mode::Create).then_some(address), stored: None })
        }
        (Resource::Path(within), Request::Create(document)) => {
            let object = match document {
                Some(document) => {
                    Object::only_one_in(context.schema, document).map_err(Error::from)?
                }
                None => defaults(context, &within).await?,
            };
            let written = session.create(within, object).await?;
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
    let mut document = match listing {
        None => repository_document(context, &context.session.describe().await?),
        Some(listing) => collection_document(
            &listing.name(),
            context
                .session
                .list(listing.clone())
                .await?
                .iter()
                .map(|entry| collection_entry(context, entry)),
        ),
    };
    let repository = context.url(REPOSITORY, "");
    for link in document.children_mut("object").flat_map(|object| object.children_mut("link")) {
        if let Some(path) = link.attribute("href").and_then(|href| href.strip_prefix(&repository)) {
            link.set_named_attribute(
                Name::new(target::NAMESPACE, "wg:address"),
                context.url(ROUTE, path.trim_start_matches('/')),
            );
        }
    }
    Ok(document)
}

async fn replace(
    context: &Context,
    address: Address,
    document: Element,
    conditions: Conditions,
) -> Result<Written, Error> {
    let object = Object::only_one_in(context.schema, document)?;
    context.session.replace(address, object, conditions, IfMissing::Fail).await
}

/// The stored object, if it differs from the one that was sent. A new log that the store has only
/// completed is not sent back, as the specification advises, since it may be long.
async fn representation(context: &Context, written: Written) -> Option<Box<Reading>> {
    let is_log = written.address.kind().growth() == Growth::Rows;
    match (written.fidelity, written.stored) {
        (Fidelity::Verbatim, _) => None,
        (Fidelity::Completed, _) if written.created && is_log => None,
        (_, Some((object, version))) if !is_log => {
            Some(Box::new(Reading { object, version, rows: None }))
        }
        // The write is done, so a failure to read must not make it look undone.
        _ => context.session.read(written.address, Selection::default()).await.ok().map(Box::new),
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
    let holders = collection
        .parent
        .iter()
        .flat_map(|parent| parent.ancestors().into_iter().chain([parent.clone()]));
    for (holder, label) in holders.zip(["nameWell", "nameWellbore"]).collect::<Vec<_>>() {
        let holder = context.session.read(holder, Selection::default()).await?.object.element;
        if let Some((item, name)) = object.element.child_mut(label).zip(holder.value("name")) {
            item.set_text(name);
        }
    }
    Ok(object)
}

/// Puts, deletes or creates a fragment, as one edit.
async fn change(
    context: &Context,
    address: Address,
    selector: Selector,
    mode: Mode,
    mut value: Vec<Item>,
    conditions: Conditions,
) -> Result<(), Failure> {
    let expression = &selector.expression;
    let reach = Reach::of(address.kind(), expression).map_err(|cause| selector.useless(&cause))?;
    let is_first = expression
        .root
        .iter()
        .chain(&expression.steps)
        .all(|step| step.position.is_none_or(|position| position.get() == 1));
    if names_the_whole(expression) && is_first && matches!(mode, Mode::Replace | Mode::ReplaceOrAdd)
    {
        // This is a whole Put by another name, and like one it leaves rows alone unless it has some.
        if let Some(Item::Element(document)) =
            value.pop_if(|item| matches!(item, Item::Element(_))).filter(|_| value.is_empty())
        {
            return Ok(replace(context, address, document, conditions).await.map(drop)?);
        }
        return Err(ErrorKind::Invalid.error("The Value must be one element.").into());
    }
    if let Some(name) = reach
        .maintained(&expression.leaf)
        .filter(|_| !matches!(mode, Mode::InsertBefore | Mode::InsertAfter))
    {
        return Err(Failure::Fragment(
            FragmentFault::ReadOnly,
            format!("The store maintains {name}, so it cannot be changed."),
        ));
    }
    let holder = if mode == Mode::Add { reach.target() } else { reach.parent() };
    require_known(holder, &value, context.schema.namespace())?;
    let brings_rows = value
        .iter()
        .any(|item| matches!(item, Item::Element(element) if element.local() == "logData"));
    let detail = if brings_rows { Detail::Everything } else { reach.detail };

    let (schema, target, edited) = (context.schema, reach.target(), selector.clone());
    let useless: Arc<OnceLock<&'static str>> = Arc::default();
    let noted = Arc::clone(&useless);
    let edit = move |object: Object| {
        let mut document = object.into_document();
        fragment::change(&mut document, &edited.expression, edited.matches, mode, value).map_err(
            |refusal| match refusal {
                Refusal::Expression(cause) => {
                    Error::caused_by(ErrorKind::Invalid, noted.get_or_init(|| cause))
                }
                Refusal::Value(cause) => {
                    ErrorKind::Invalid.error(format!("The Value cannot be used: {cause}."))
                }
            },
        )?;
        if mode == Mode::Create {
            require_place_is_kept(&document, &edited.expression, target)?;
        }
        Ok(Object::only_one_in(schema, document)?)
    };
    match (context.session.edit(address, detail, Box::new(edit), conditions).await, useless.get()) {
        (Ok(_), _) => Ok(()),
        (Err(_), Some(cause)) => Err(selector.useless(cause)),
        (Err(error), None) => Err(error.into()),
    }
}

/// Refuses a misspelt element, which a store would ignore after removing the one that it replaces.
fn require_known(holder: Option<&Shape>, value: &[Item], namespace: &str) -> Result<(), Error> {
    let Some(holder) = holder.filter(|holder| holder.content == Content::Elements) else {
        return Ok(());
    };
    for item in value {
        if let Item::Element(element) = item
            && ["", namespace].contains(&element.name.namespace())
            && holder.child(element.local()).is_none()
        {
            return Err(ErrorKind::Invalid
                .error(format!("<{}> has no child <{}>.", holder.name, element.name)));
        }
    }
    Ok(())
}

/// A Create promises that the expression names the new node afterwards. But a store puts a new
/// element with a uid last among its like, and a row where its index belongs.
fn require_place_is_kept(
    document: &Element,
    expression: &Expression,
    target: Option<&Shape>,
) -> Result<(), Error> {
    let Some((shape, (last, way))) =
        target.zip(expression.steps.split_last()).filter(|_| expression.leaf == Leaf::Element)
    else {
        return Ok(());
    };
    if shape.recurring && shape.has_attribute("uid") && !way.is_empty() {
        let first_of_each = way
            .iter()
            .map(|step| Step { position: step.position.or(Some(NonZeroU32::MIN)), ..step.clone() });
        let all = Expression {
            steps: first_of_each.chain([Step { position: None, ..last.clone() }]).collect(),
            ..expression.clone()
        };
        let count = fragment::get(document, &all, Matches::Siblings).len();
        if last.position.map_or(1, |position| position.get() as usize) != count {
            return Err(ErrorKind::Invalid.error(format!(
                "A store puts a new {0} last, so create it as {0}[{count}].",
                shape.name
            )));
        }
    }
    for log in document.children("log").filter(|_| shape.name == "data") {
        let (layout, rows) =
            (Layout::of_log(log)?, log.children("logData").flat_map(Element::elements));
        if !layout
            .checked_rows(rows.map(Element::text).enumerate())?
            .is_sorted_by_key(|row| row.key)
        {
            return Err(ErrorKind::Invalid.error("Rows lie in the order of their index, and this one does not belong at that position."));
        }
    }
    Ok(())
}
