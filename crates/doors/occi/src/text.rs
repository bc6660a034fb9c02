//! The text renderings: the same fields, in the body or in the headers.

mod fields;
mod read;

use axum::http::{HeaderMap, HeaderName, HeaderValue};
pub(crate) use fields::LOCATION;
pub(crate) use read::{read_body, read_headers};
use wellgate_format::Json;
use wellgate_resource::{ErrorKind, Result};

use self::fields::{ATTRIBUTE, CATEGORY, LINK};
use crate::{
    catalogue::{Attribute, Category, Class},
    entity::Entity,
    pictures::visible,
    reply::Reply,
};

/// Common clients take no more headers than this. Values are joined until a line has this length.
const MAX_HEADER_LINES: usize = 80;
const MAX_HEADER_BYTES: usize = 250_000;
const HEADER_LINE_BYTES: usize = 8000;

pub(crate) fn fields(reply: &Reply) -> Vec<(&'static str, String)> {
    match reply {
        Reply::Categories(categories) => {
            categories.iter().map(|own| (CATEGORY, category(own))).collect()
        }
        Reply::Entity(own, _) => entity(own),
        Reply::Collection(members, _) | Reply::Created(members) => {
            members.iter().map(|member| (LOCATION, member.location.clone())).collect()
        }
        Reply::Done => Vec::new(),
    }
}

/// The fields as headers. Too many are refused here, since a proxy might drop the rest in silence.
pub(crate) fn headers(fields: &[(&'static str, String)]) -> Result<HeaderMap> {
    let mut lines: Vec<(&str, String)> = Vec::new();
    for (name, value) in fields {
        match lines
            .last_mut()
            .filter(|(last, line)| last == name && line.len() + value.len() < HEADER_LINE_BYTES)
        {
            Some((_, line)) => line.extend([", ", value]),
            None => lines.push((name, value.clone())),
        }
    }
    let fits = lines.len() <= MAX_HEADER_LINES
        && lines.iter().map(|(_, line)| line.len()).sum::<usize>() <= MAX_HEADER_BYTES;
    let header = |(name, line): (&str, String)| {
        Some((HeaderName::try_from(name).ok()?, HeaderValue::from_bytes(line.as_bytes()).ok()?))
    };
    let headers = lines.into_iter().map(header).collect::<Option<HeaderMap>>().filter(|_| fits);
    headers.ok_or_else(|| {
        ErrorKind::TooLarge.error(
            "The answer is too large for headers. Ask for a page of it, or accept text/plain.",
        )
    })
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", visible(text).replace('\\', "\\\\").replace('"', "\\\""))
}

fn category(own: &Category) -> String {
    let attribute = |attribute: &Attribute| {
        let marks = match (attribute.is_required, attribute.is_mutable) {
            (true, true) => "{required}",
            (true, false) => "{required immutable}",
            (false, false) => "{immutable}",
            (false, true) => "",
        };
        format!("{}{marks}", attribute.name)
    };
    let parameters = [
        ("scheme", own.scheme.clone()),
        ("class", own.class.name().to_owned()),
        ("title", own.title.clone()),
        ("rel", own.parent.clone().unwrap_or_default()),
        ("location", own.location.clone().unwrap_or_default()),
        ("attributes", own.attributes.iter().map(attribute).collect::<Vec<_>>().join(" ")),
        ("actions", own.actions.join(" ")),
    ];
    let given = parameters
        .iter()
        .filter(|(_, value)| !value.is_empty())
        .map(|(name, value)| format!("; {name}={}", quoted(value)));
    [visible(&own.term)].into_iter().chain(given).collect()
}

fn entity(own: &Entity) -> Vec<(&'static str, String)> {
    let categories = [(Class::Kind, &own.kind)]
        .into_iter()
        .chain(own.mixins.iter().map(|mixin| (Class::Mixin, mixin)));
    let links = own.links.iter().filter_map(|link| {
        let [_, target] = link.ends.as_ref()?;
        let attributes: String = link
            .core_attributes()
            .iter()
            .take(2)
            .map(|(name, value)| format!("; {}", attribute(name, value)))
            .collect();
        Some(format!(
            "<{}>; rel={}; self={}; category={}{attributes}",
            target.location,
            quoted(&target.kind),
            quoted(&link.location),
            quoted(&link.kind)
        ))
    });
    let actions = own.actions.iter().map(|id| {
        format!(
            "<{}?action={}>; rel={}",
            own.location,
            Category::named(Class::Action, id).term,
            quoted(id)
        )
    });
    let attributes = own.core_attributes().into_iter().chain(own.attributes.iter().cloned());
    (categories.map(|(class, id)| (CATEGORY, category(&Category::named(class, id)))))
        .chain(links.chain(actions).map(|link| (LINK, link)))
        .chain(attributes.map(|(name, value)| (ATTRIBUTE, attribute(&name, &value))))
        .collect()
}

fn attribute(name: &str, value: &Json) -> String {
    let text = value.scalar().unwrap_or_default();
    match value {
        // The grammar has no exponent.
        Json::Number(_) if !text.contains(['e', 'E']) => format!("{name}={text}"),
        Json::Bool(_) => format!("{name}={text}"),
        _ => format!("{name}={}", quoted(text)),
    }
}
