//! The methods of one entity.

use axum::http::Method;
use wellgate_door::{Context, conditions_in, name_parents};
use wellgate_resource::{
    Conditions, Detail, Entry, ErrorKind, Listing, PartEdit, Result, Selection, Version, Written,
    invalid,
};
use wellgate_witsml::{Address, Kind, Object, Path, excerpt};
use wellgate_xml::Element;

use crate::{
    call::Call,
    catalogue::{ACTIONS, Class, SET_STATUS, STATUS, WITSML, status_of},
    entity::{Entity, Extent, apply},
    links::require_existing_links,
    message::Message,
    mixin::require_defined,
    reply::Reply,
    target::resource_at,
};

pub(crate) async fn answer(call: &Call<'_>, address: Address) -> Result<Reply> {
    let (context, conditions) = (call.context, conditions_in(&call.headers)?);
    call.query.require_known(match call.method {
        Method::POST => &["action"],
        Method::DELETE => &["cascade"],
        _ => &[],
    })?;
    let written = match call.method {
        Method::GET => {
            let reading = context.session.read(address, Selection::of(Detail::Header)).await?;
            return rendered(context, &reading.object, reading.version).await;
        }
        Method::DELETE => {
            return context
                .session
                .delete(address, context.session.cascades(call.query.flag("cascade")?), conditions)
                .await
                .map(|()| Reply::Done);
        }
        Method::POST if call.query.single("action")?.is_some() => {
            set_status(context, address, status_in(call)?, conditions).await?
        }
        Method::POST
            if call.message.attributes.is_empty() && call.message.ids(Class::Mixin).is_empty() =>
        {
            require_existing_links(context, &call.message, Some(&address)).await?;
            return Err(invalid(
                "A partial update needs an attribute or a mixin, and an action needs ?action=.",
            ));
        }
        Method::POST => update(call, address, Extent::Part, conditions).await?,
        _ => {
            require_kind(&call.message)?;
            match update(call, address.clone(), Extent::Whole, conditions.clone()).await {
                Err(error) if error.kind == ErrorKind::NotFound => {
                    conditions.allow_write(None)?;
                    let object =
                        new_object(context, address.kind(), Some(&address), &call.message).await?;
                    return Ok(Reply::Created(vec![create(context, object).await?]));
                }
                written => written?,
            }
        }
    };
    // The change is made, so a failure to read must not make it look undone.
    let Some((object, version)) = written.stored else { return Ok(Reply::Done) };
    Ok(rendered(context, &object, version).await.unwrap_or(Reply::Done))
}

pub(crate) async fn link(call: &Call<'_>, held: Address) -> Result<Reply> {
    call.query.require_known(&[])?;
    let object = call.context.session.read(held, Selection::of(Detail::NoRows)).await?.object;
    let link = Entity::link(call.context, &Entry::new(object.address()?, object.element));
    Ok(link.map_or(Reply::Done, |link| Reply::Entity(Box::new(link), None)))
}

async fn rendered(context: &Context, object: &Object, version: Version) -> Result<Reply> {
    let address = object.address()?;
    let mut entity =
        Entity::resource(context, &address, &object.element, &object.kind.properties());
    if object.kind.is_container() {
        let held = context.session.list(Listing::Contents(address), Vec::new()).await?;
        entity.links = held.iter().filter_map(|held| Entity::link(context, held)).collect();
    }
    Ok(Reply::Entity(Box::new(entity), Some(version)))
}

async fn update(
    call: &Call<'_>,
    address: Address,
    extent: Extent,
    conditions: Conditions,
) -> Result<Written> {
    let message = call.message.clone();
    require_existing_links(call.context, &message, Some(&address)).await?;
    let defined = require_defined(call.context, &message).await?;
    let change = Box::new(move |mut object: Object| {
        defined(&object.element)?;
        apply(&message, extent, &mut object).map(|()| object)
    });
    let session = &call.context.session;
    match extent {
        Extent::Whole => session.edit(address, Detail::Header, change, conditions).await,
        Extent::Part => {
            session.edit_part(address, PartEdit::new(Detail::Header, change), conditions).await
        }
    }
}

/// The object that a whole rendering describes. Its uids come from `address`, its id or its attributes.
pub(crate) async fn new_object(
    context: &Context,
    kind: Kind,
    address: Option<&Address>,
    message: &Message,
) -> Result<Object> {
    require_kind(message)?;
    require_existing_links(context, message, None).await?;
    let by_id =
        message.attribute("occi.core.id")?.map(|id| resource_at(context, id)).transpose()?;
    let mut element = Element::new(kind.schema().namespace(), kind.name());
    match address.or(by_id.as_ref().filter(|own| own.kind() == kind)) {
        Some(address) => address.stamp(&mut element),
        None => {
            for name in kind.identifiers() {
                match message.attribute(&format!("{WITSML}{name}"))? {
                    Some(uid) => element.set_attribute(name, uid),
                    None if name != "uid" => {
                        return Err(invalid(format!(
                            "A new {kind} needs the attribute {WITSML}{name}."
                        )));
                    }
                    None => {}
                }
            }
        }
    }
    require_defined(context, message).await?(&element)?;
    let mut object = Object { kind, element };
    apply(message, Extent::Whole, &mut object)?;
    if let Some(holder) = kind.parent() {
        let uids = kind
            .identifiers()
            .filter(|name| *name != "uid")
            .filter_map(|name| object.element.attribute(name));
        name_parents(
            &context.session,
            &Address::new(holder, uids.map(str::to_owned).collect())?,
            &mut object,
        )
        .await?;
    }
    Ok(Object::from_client(kind, object.element)?)
}

pub(crate) async fn create(context: &Context, object: Object) -> Result<Entity> {
    let (sent, properties) = (object.element.clone(), object.kind.properties());
    let Written { address, stored, .. } = context.session.create(Path::Root, object).await?;
    Ok(Entity::resource(
        context,
        &address,
        stored.as_ref().map_or(&sent, |(stored, _)| &stored.element),
        &properties,
    ))
}

fn require_kind(message: &Message) -> Result<()> {
    match message.ids(Class::Kind).is_empty() {
        true => Err(invalid(
            "A whole entity needs its kind, as a Category. POST to an entity changes part of it.",
        )),
        false => Ok(()),
    }
}

/// The status that a call of the action gives.
pub(crate) fn status_in(call: &Call<'_>) -> Result<String> {
    let (term, id) =
        (call.query.single("action")?.unwrap_or_default(), format!("{ACTIONS}{SET_STATUS}"));
    if term != SET_STATUS {
        return Err(invalid(format!(
            "There is no action {}. The only one is {SET_STATUS}.",
            excerpt(term)
        )));
    }
    let status = call
        .message
        .attribute(STATUS)?
        .filter(|status| !status.trim().is_empty() && call.message.attributes.len() == 1);
    let status = status.filter(|_| call.message.ids(Class::Action) == [id.clone()]);
    status.map(str::to_owned).ok_or_else(|| {
        invalid(format!(
            "A call of {SET_STATUS} has its Category, {id}, and the one attribute {STATUS}."
        ))
    })
}

pub(crate) async fn set_status(
    context: &Context,
    address: Address,
    status: String,
    conditions: Conditions,
) -> Result<Written> {
    let property = status_of(address.kind())
        .ok_or_else(|| invalid(format!("A {} has no action {SET_STATUS}.", address.kind())))?;
    let change = Box::new(move |mut object: Object| {
        Ok(object.set_properties(&[(property, status)]).map(|()| object)?)
    });
    context.session.edit_part(address, PartEdit::new(Detail::Header, change), conditions).await
}
