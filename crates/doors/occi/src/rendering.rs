//! Chooses among the renderings, to read a request and to write a reply.

use axum::{
    http::{HeaderMap, HeaderValue, StatusCode, header},
    response::{IntoResponse, Response},
};
use wellgate_door::{Context, Payload, conditions_for, preferred, validators};
use wellgate_resource::{ErrorKind, Result, Version, invalid};

use wellgate_witsml::fingerprint;
use wellgate_xml::Element;

use crate::{entity::Entity, json, message::Message, reply::Reply, text};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rendering {
    Plain,
    Headers,
    Json,
    UriList,
}

impl Rendering {
    pub(crate) fn choose(headers: &HeaderMap, payload: &Payload, is_listing: bool) -> Result<Self> {
        let mut offers = vec![Self::Plain, Self::Headers, Self::Json, Self::UriList];
        offers.sort_by_key(|offer| *offer != Self::Json || !payload.is_json());
        let chosen = preferred(
            headers,
            offers.get(..if is_listing { 4 } else { 3 }).unwrap_or_default(),
            Self::media_types,
        );
        chosen.ok_or_else(|| match preferred(headers, &offers, Self::media_types) {
            Some(_) => invalid("Only a collection can be had as text/uri-list."),
            None => ErrorKind::NotAcceptable.error("The renderings are text/plain, text/occi, text/uri-list and application/occi+json."),
        })
    }

    fn media_types(self) -> &'static [&'static str] {
        match self {
            Self::Plain => &["text/plain", "text/occi+plain"],
            Self::Headers => &["text/occi"],
            Self::Json => &["application/occi+json", "application/json"],
            Self::UriList => &["text/uri-list"],
        }
    }

    pub(crate) fn respond(self, reply: &Reply) -> Result<Response> {
        let (fields, body) = match self {
            Self::Json => (HeaderMap::new(), format!("{:#}\n", json::write(reply))),
            Self::Headers => (text::headers(&text::fields(reply))?, "OK".to_owned()),
            Self::Plain => (
                HeaderMap::new(),
                text::fields(reply)
                    .iter()
                    .map(|(name, value)| format!("{name}: {value}\r\n"))
                    .collect(),
            ),
            Self::UriList => (
                HeaderMap::new(),
                text::fields(reply).iter().map(|(_, value)| format!("{value}\r\n")).collect(),
            ),
        };
        let charset = if self == Self::Plain { "; charset=utf-8" } else { "" };
        let content_type = [(
            header::CONTENT_TYPE,
            self.media_types().iter().take(1).copied().chain([charset]).collect::<String>(),
        )];
        let (status, locations) = match reply {
            Reply::Created(entities) => (StatusCode::CREATED, locations(entities)),
            _ => (StatusCode::OK, HeaderMap::new()),
        };
        Ok((status, locations, self.validators(reply), fields, content_type, body).into_response())
    }

    /// The 304 for a GET, if the client has this rendering of the entity already.
    pub(crate) fn unchanged(self, reply: &Reply, headers: &HeaderMap) -> Result<Option<Response>> {
        let Reply::Entity(entity, Some(version)) = reply else { return Ok(None) };
        // The object's date does not move when a link comes or goes.
        let modified = version.modified.filter(|_| !entity.may_have_links);
        let conditions = conditions_for(headers, Some(&self.tag_ending(entity)))?;
        let wants_read = conditions.wants_read(&Version { modified, ..version.clone() })?;
        Ok((!wants_read)
            .then(|| (StatusCode::NOT_MODIFIED, self.validators(reply), ()).into_response()))
    }

    fn validators(self, reply: &Reply) -> Option<HeaderMap> {
        let Reply::Entity(entity, Some(version)) = reply else { return None };
        let tag = format!("{}.{}", version.tag, self.tag_ending(entity));
        Some(validators(&Version { tag, ..*version }))
    }

    /// What an ETag has after the object's own tag. It follows the rendering and the links.
    fn tag_ending(self, entity: &Entity) -> String {
        let item = |text: String| Element::new("", "item").with_text(text);
        let links = entity.links.iter().map(|link| item(format!("{} {:?}", link.id, link.title)));
        let items: Vec<Element> =
            links.chain([item(format!("{self:?} {}", entity.kind))]).collect();
        format!("occi{:.12}", fingerprint(&items))
    }
}

/// `Location` can name only one entity, so several are listed beside it, if headers can hold them.
fn locations(created: &[Entity]) -> HeaderMap {
    let all: Vec<_> =
        created.iter().map(|entity| (text::LOCATION, entity.location.clone())).collect();
    let mut headers =
        if all.len() > 1 { text::headers(&all).unwrap_or_default() } else { HeaderMap::new() };
    let first = created.first().and_then(|first| HeaderValue::try_from(&first.location).ok());
    headers.extend(first.map(|first| (header::LOCATION, first)));
    headers
}

impl Message {
    /// Reads the fields in a request's headers and in its body.
    pub(crate) async fn read(
        context: &Context,
        headers: &HeaderMap,
        payload: &Payload,
    ) -> Result<Self> {
        if payload.is_xml() {
            return Err(ErrorKind::WrongMediaType.error("OCCI has no XML. Send text/plain, text/occi, text/uri-list or application/occi+json."));
        }
        let mut message = if payload.is_json() {
            json::read(&payload.json(context).await?)?
        } else {
            Self::default()
        };
        text::read_headers(headers, &mut message)?;
        if !payload.is_empty() && !payload.is_json() {
            text::read_body(&payload.text()?, &mut message)?;
        }
        let is_blank = message.categories.is_empty() && message.attributes.is_empty();
        let is_uri_list = headers
            .get(header::CONTENT_TYPE)
            .is_some_and(|own| own.as_bytes().to_ascii_lowercase().starts_with(b"text/uri-list"));
        message.is_list |=
            !message.locations.is_empty() || is_uri_list || (is_blank && !payload.is_empty());
        Ok(message)
    }
}
