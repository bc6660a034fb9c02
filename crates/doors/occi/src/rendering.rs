//! Chooses among the renderings, to read a request and to write a reply.

use axum::{
    http::{HeaderMap, StatusCode, header},
    response::{IntoResponse, Response},
};
use wellgate_door::{Context, Payload, preferred, validators};
use wellgate_resource::{ErrorKind, Result, Version, invalid};

use crate::{json, message::Message, reply::Reply, text};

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
        let (status, location, version) = match reply {
            Reply::Created(entities) => (
                StatusCode::CREATED,
                entities.first().map(|first| [(header::LOCATION, first.location.clone())]),
                None,
            ),
            Reply::Entity(_, version) => (StatusCode::OK, None, version.as_ref()),
            _ => (StatusCode::OK, None, None),
        };
        let version = version.map(|version| {
            validators(&Version { tag: format!("{}.occi", version.tag), ..*version })
        });
        Ok((status, location, version, fields, content_type, body).into_response())
    }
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
