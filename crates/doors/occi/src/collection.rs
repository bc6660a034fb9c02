//! The methods of a collection.

use std::collections::HashMap;

use axum::http::Method;
use wellgate_door::{Context, require_no_tag};
use wellgate_resource::{Conditions, Effects, Error, ErrorKind, Listing, Result, Setting, invalid};
use wellgate_witsml::{Collection, Kind};

use crate::{
    call::Call,
    catalogue::{SET_STATUS, status_of},
    entity::Entity,
    id,
    in_turn::{after, in_turn},
    instance::{create, new_object, set_status, status_in},
    members::{chosen, link_passes, members},
    message::Message,
    mixin,
    rendering::Rendering,
    reply::Reply,
    target::Scope,
};

/// The most entities on one page.
const MAX_NUMBER: usize = 1000;

pub(crate) async fn answer(call: &Call<'_>, scope: &Scope, may_delete: bool) -> Result<Reply> {
    let context = call.context;
    call.query.require_known(match (&call.method, scope) {
        (&Method::GET, _) => &["page", "number"],
        (&Method::POST, _) => &["action"],
        (&Method::DELETE, Scope::Kind(_)) => &["cascade"],
        _ => &[],
    })?;
    if call.method != Method::GET {
        require_no_tag(&call.headers)?;
    }
    match (&call.method, scope) {
        (&Method::GET, _) => return list(call, scope, &call.message).await,
        (&Method::POST, _) if call.query.single("action")?.is_some() => {
            // The one attribute is the action's own.
            let filter = Message { attributes: Vec::new(), ..call.message.clone() };
            let (status, mut chosen) = (status_in(call)?, chosen(call, scope, &filter).await?);
            match scope {
                Scope::Kind(kind) if status_of(*kind).is_none() => {
                    return Err(invalid(format!("A {kind} has no action {SET_STATUS}.")));
                }
                _ => chosen.retain(|address| status_of(address.kind()).is_some()),
            }
            in_turn(chosen, |address| {
                set_status(context, address, status.clone(), Conditions::default())
            })
            .await?;
        }
        (_, Scope::Mixin(mixin)) => mixin::change_members(call, mixin).await?,
        (&Method::POST, Scope::Kind(kind)) => return create_all(call, *kind).await,
        _ if !may_delete => {
            return Err(ErrorKind::Forbidden.error(format!(
                "A whole collection is deleted only if the gateway has {}.",
                Setting::named("allow-collection-delete")
            )));
        }
        _ => {
            let cascade = context.session.cascades(call.query.flag("cascade")?);
            in_turn(chosen(call, scope, &call.message).await?, |address| {
                context.session.delete(address, cascade, Conditions::default())
            })
            .await?;
        }
    }
    match call.method {
        Method::DELETE => Ok(Reply::Done),
        _ => list(call, scope, &Message::default())
            .await
            .map_err(|error| Error { effects: Effects::Partial, ..error }),
    }
}

async fn list(call: &Call<'_>, scope: &Scope, filter: &Message) -> Result<Reply> {
    let (context, page) = (call.context, call.query.page()?);
    if page.is_some_and(|page| page.number > MAX_NUMBER) {
        return Err(
            ErrorKind::TooLarge.error(format!("A page may have {MAX_NUMBER} entities at most."))
        );
    }
    let is_whole = call.rendering == Rendering::Json;
    if matches!(scope, Scope::Links) {
        let all = members(context, scope, &Message::default(), false).await?;
        let mut links: Vec<Entity> = all
            .iter()
            .filter_map(|entry| Entity::link(context, entry))
            .filter(|link| link_passes(link, filter))
            .collect();
        page.inspect(|page| _ = page.cut(&mut links));
        return Ok(Reply::Collection(links, true));
    }
    let mut entries = members(context, scope, filter, is_whole).await?;
    page.inspect(|page| _ = page.cut(&mut entries));
    let mut entities = Vec::new();
    for alike in entries.chunk_by(|a, b| a.address.kind() == b.address.kind()) {
        let kind = alike.first().map(|entry| entry.address.kind()).filter(|_| is_whole);
        let (properties, mut links) =
            (kind.map(Kind::properties).unwrap_or_default(), links_from(context, kind).await?);
        entities.extend(alike.iter().map(|entry| Entity {
            links: links.remove(&entry.address.to_string()).unwrap_or_default(),
            ..Entity::resource(context, &entry.address, &entry.summary, &properties)
        }));
    }
    Ok(Reply::Collection(entities, false))
}

/// The links from every object of a type, by the path of each.
async fn links_from(
    context: &Context,
    holder: Option<Kind>,
) -> Result<HashMap<String, Vec<Entity>>> {
    let mut links: HashMap<String, Vec<Entity>> = HashMap::new();
    if holder.is_some_and(Kind::is_container) {
        for kind in
            context.session.describe().await?.into_iter().filter(|kind| kind.parent() == holder)
        {
            for held in context
                .session
                .list(Listing::Members(Collection { kind, parent: None }), Vec::new())
                .await?
            {
                let path =
                    held.address.parent().map(|parent| parent.to_string()).unwrap_or_default();
                links.entry(path).or_default().extend(Entity::link(context, &held));
            }
        }
    }
    Ok(links)
}

async fn create_all(call: &Call<'_>, kind: Kind) -> Result<Reply> {
    let (message, mut objects, mut created) = (&call.message, Vec::new(), Vec::new());
    for entity in
        if message.entities.is_empty() { std::slice::from_ref(message) } else { &message.entities }
    {
        objects.push(new_object(call.context, kind, None, entity).await?);
    }
    for object in objects {
        match create(call.context, object).await {
            Ok(entity) => created.push(entity),
            Err(error) => {
                let done = created
                    .iter()
                    .filter_map(|entity: &Entity| id::parse(kind.schema(), &entity.id));
                return Err(after(done.collect(), error));
            }
        }
    }
    Ok(Reply::Created(created))
}
