//! The JSON rendering.

use wellgate_format::Json;
use wellgate_resource::{Result, invalid};
use wellgate_witsml::{Content, excerpt};

use crate::{
    catalogue::{Attribute, Category, Class},
    entity::Entity,
    message::{Link, Message},
    reply::Reply,
};

pub(crate) fn write(reply: &Reply) -> Json {
    match reply {
        Reply::Categories(all) => Json::object(
            [("kinds", Class::Kind), ("mixins", Class::Mixin), ("actions", Class::Action)].map(
                |(name, class)| {
                    (name, all.iter().filter(|own| own.class == class).map(category).collect())
                },
            ),
        ),
        Reply::Entity(own, _) => entity(own),
        Reply::Collection(members, true) => {
            Json::object([("links", members.iter().map(entity).collect())])
        }
        Reply::Collection(members, false) | Reply::Created(members) => {
            match (reply, members.as_slice()) {
                (Reply::Created(_), [only]) => entity(only),
                _ => Json::object([("resources", members.iter().map(entity).collect())]),
            }
        }
        Reply::Done => Json::Object(Vec::new()),
    }
}

fn category(own: &Category) -> Json {
    let attribute = |attribute: &Attribute| {
        let of = match attribute.content {
            Content::Number | Content::Integer => "number",
            Content::Boolean => "boolean",
            _ => "string",
        };
        let flags = [("mutable", attribute.is_mutable), ("required", attribute.is_required)]
            .map(|(name, flag)| (name, Json::Bool(flag)));
        (attribute.name.clone(), Json::object(flags.into_iter().chain([("type", of.into())])))
    };
    Json::object([
        ("term", own.term.as_str().into()),
        ("scheme", own.scheme.as_str().into()),
        ("title", Some(own.title.as_str()).filter(|title| !title.is_empty()).into()),
        ("parent", own.parent.clone().into()),
        ("location", own.location.clone().into()),
        ("attributes", Json::object(own.attributes.iter().map(attribute))),
        (
            "actions",
            (own.class == Class::Kind).then(|| Json::from_iter(own.actions.clone())).into(),
        ),
    ])
}

fn entity(own: &Entity) -> Json {
    let ends = own.ends.iter().flatten().zip(["source", "target"]);
    let ends = ends.map(|(end, name)| {
        (
            name,
            Json::object([
                ("location", end.location.as_str().into()),
                ("kind", end.kind.as_str().into()),
            ]),
        )
    });
    let members = [
        ("kind", own.kind.as_str().into()),
        ("id", own.id.as_str().into()),
        ("title", own.title.clone().into()),
        ("summary", own.summary.clone().into()),
        ("mixins", Json::from_iter(own.mixins.clone())),
        ("attributes", Json::Object(own.attributes.clone())),
        ("actions", Json::from_iter(own.actions.clone())),
        (
            "links",
            own.ends.is_none().then(|| own.links.iter().map(entity).collect::<Json>()).into(),
        ),
    ];
    Json::object(members.into_iter().chain(ends))
}

/// Reads an entity, a collection of them, a call of an action, or one or more mixins.
pub(crate) fn read(json: &Json) -> Result<Message> {
    let mut message = Message::default();
    let Json::Object(members) = json else {
        return Err(invalid("An OCCI rendering in JSON is an object."));
    };
    if json.get("term").is_some() {
        return Ok(Message { categories: vec![read_category(Class::Mixin, json)?], ..message });
    }
    for (name, value) in members.iter().filter(|(_, value)| *value != Json::Null) {
        let categories = |class| {
            value.items().iter().map(|item| read_category(class, item)).collect::<Result<Vec<_>>>()
        };
        match (name.as_str(), value) {
            ("kind" | "kinds", _) => message.categories.extend(categories(Class::Kind)?),
            ("mixins", _) => message.categories.extend(categories(Class::Mixin)?),
            ("action", _) => message.categories.extend(categories(Class::Action)?),
            // What can be done with an entity is not the client's to say.
            ("actions", _) => {}
            ("id" | "title" | "summary", _) => {
                message.attributes.push((format!("occi.core.{name}"), scalar(name, value)?))
            }
            ("attributes", Json::Object(all)) => {
                message.attributes.extend(
                    all.iter()
                        .map(|(name, value)| Ok((name.clone(), scalar(name, value)?)))
                        .collect::<Result<Vec<_>>>()?,
                );
            }
            ("links", _) => message.links.extend(value.items().iter().map(read_link)),
            ("resources", _) => {
                message.is_list = true;
                message.entities = value.items().iter().map(read).collect::<Result<_>>()?
            }
            _ => {
                return Err(invalid(format!(
                    "The JSON rendering has no member {}.",
                    excerpt(name)
                )));
            }
        }
    }
    Ok(message)
}

fn read_link(json: &Json) -> Link {
    let text = |member: Option<&Json>| member.and_then(Json::scalar).unwrap_or_default().to_owned();
    let target = json.get("target").map(|target| target.get("location").unwrap_or(target));
    Link { category: text(json.get("kind")), target: text(target) }
}

fn read_category(class: Class, json: &Json) -> Result<Category> {
    if let Json::Text(id) = json {
        return Ok(Category::named(class, id));
    }
    let member = |name: &str| json.get(name).and_then(Json::scalar).map(str::to_owned);
    let (term, scheme) = member("term")
        .zip(member("scheme"))
        .ok_or_else(|| invalid("A category is its identifier, or has a term and a scheme."))?;
    let is_filled = |name: &&str| {
        json.get(name)
            .is_some_and(|value| !value.items().is_empty() && *value != Json::Object(Vec::new()))
    };
    Ok(Category {
        title: member("title").unwrap_or_default(),
        location: member("location"),
        has_more: ["attributes", "actions", "depends"].iter().any(is_filled),
        class,
        term,
        scheme,
        ..Category::default()
    })
}

fn scalar(name: &str, value: &Json) -> Result<String> {
    let text = value.scalar().or((*value == Json::Null).then_some(""));
    text.map(str::to_owned).ok_or_else(|| {
        invalid(format!("The attribute {} must be a string, a number or a boolean.", excerpt(name)))
    })
}
