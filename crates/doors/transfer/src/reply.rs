//! Writes the answer in the versions of the request, and sends it where the request said.

use axum::{
    body::Body,
    http::{StatusCode, header},
    response::{IntoResponse, Response},
};
use futures_util::StreamExt;
use wellgate_door::{Context, series_body, validators, xml_body};
use wellgate_resource::{self as resource, ErrorKind, Series};
use wellgate_resource::{MemoryShare, MemoryUse};
use wellgate_soap::Envelope;
use wellgate_witsml::Address;
use wellgate_xml::Element;

use crate::{
    addressing::Destination, callback::Callbacks, exchange::Exchange, failure::Failure,
    fault::Outgoing, fragment::Item, generation::Generation, route::ROUTE, target,
};

/// What an operation gave.
pub(crate) enum Reply {
    Object(Box<Series>),
    Listing(Element),
    /// With the version of the object that it is part of, if that is known.
    Fragment(Vec<Item>, Option<resource::Version>),
    Written {
        created: Option<Address>,
        stored: Option<Box<Series>>,
    },
}

impl Exchange {
    pub(crate) async fn answer(
        &self,
        context: &Context,
        callbacks: &Callbacks,
        outcome: Result<Reply, Failure>,
    ) -> Response {
        let validators = match &outcome {
            Ok(Reply::Object(series) | Reply::Written { stored: Some(series), .. }) => {
                Some(validators(&series.version))
            }
            Ok(Reply::Fragment(_, version)) => version.as_ref().map(validators),
            _ => None,
        };
        let body = match outcome {
            Ok(reply) => self.body_within_limit(context, reply).await,
            Err(failure) => Err(failure),
        };
        let (status, action, body) = match body {
            Ok(body) => (StatusCode::OK, self.reply_action(), body),
            Err(failure) => {
                let Outgoing { fault, action, status } = failure.into_fault(context, self);
                (
                    status,
                    action.clone(),
                    xml_body(&self.address(fault.into_envelope(self.soap), &action, true)),
                )
            }
        };
        // A challenge to sign in is of use only to the client that is connected.
        let destination = &self.addressing.endpoint_for(status != StatusCode::OK).destination;
        match if status == StatusCode::UNAUTHORIZED { &Destination::Anonymous } else { destination }
        {
            Destination::Anonymous => {
                return (
                    status,
                    validators,
                    [(header::CONTENT_TYPE, self.soap.content_type())],
                    body,
                )
                    .into_response();
            }
            Destination::Callback(address) => {
                callbacks.send(address.clone(), self.soap, &action, body)
            }
            Destination::None => {}
        }
        StatusCode::ACCEPTED.into_response()
    }

    /// Honours MaxEnvelopeSize. A write that is done drops its representation rather than fail.
    async fn body_within_limit(&self, context: &Context, reply: Reply) -> Result<Body, Failure> {
        let Some(limit) = self.management.max_envelope_size else {
            return Ok(self.body(context, reply));
        };
        let bare = match &reply {
            Reply::Written { created, .. } => {
                Some(Reply::Written { created: created.clone(), stored: None })
            }
            _ => None,
        };
        // The reply is held to be measured, so the limit on requests bounds it too.
        match (
            collect(
                self.body(context, reply),
                limit.min(context.limits.max_body_bytes),
                context.memory(),
            )
            .await,
            bare,
        ) {
            (Err(_), Some(bare)) => Ok(self.body(context, bare)),
            (whole, _) => whole,
        }
    }

    fn body(&self, context: &Context, reply: Reply) -> Body {
        let generation = self.generation();
        let represent = |document: Element| match generation {
            Generation::Recommendation => generation.element("Representation").with_child(document),
            _ => document,
        };
        let (content, series) = match reply {
            Reply::Object(series) => (None, Some(series)),
            Reply::Listing(document) => (Some(represent(document)), None),
            Reply::Fragment(items, _) => (Some(fragment(generation, items)), None),
            Reply::Written { created, stored } => {
                (created.map(|address| self.reference_to(context, &address)), stored)
            }
        };
        match series {
            Some(series) => series_body(*series, |document| {
                self.envelope(content.into_iter().chain([represent(document)]).collect())
            }),
            None => xml_body(&self.envelope(content.into_iter().collect())),
        }
    }

    fn envelope(&self, content: Vec<Element>) -> Element {
        let body = match self.action {
            Some((generation, verb)) if generation != Generation::Submission => {
                vec![generation.element(&format!("{}Response", verb.name())).with_children(content)]
            }
            _ => content,
        };
        self.address(
            Envelope { version: self.soap, headers: Vec::new(), body },
            &self.reply_action(),
            false,
        )
    }

    fn address(&self, mut envelope: Envelope, action: &str, is_fault: bool) -> Element {
        envelope.headers.splice(
            ..0,
            self.addressing.reply_headers(self.addressing.endpoint_for(is_fault), action),
        );
        envelope.into_element()
    }

    fn reply_action(&self) -> String {
        self.action
            .map(|(generation, verb)| generation.action(&format!("{}Response", verb.name())))
            .unwrap_or_default()
    }

    fn reference_to(&self, context: &Context, address: &Address) -> Element {
        let wsa = self.addressing_version();
        let parameters =
            target::parameters_of(address, self.generation() == Generation::Submission);
        self.generation()
            .element("ResourceCreated")
            .with_child(wsa.element("Address").with_text(context.url(ROUTE, address)))
            .with_child(wsa.element("ReferenceParameters").with_children(parameters))
    }
}

fn fragment(generation: Generation, items: Vec<Item>) -> Element {
    let element = |local: &str| Element::named(generation.fragment_name(local));
    let nodes = items.into_iter().map(|item| match item {
        Item::Element(found) => found,
        Item::Text(text) => element("TextNode").with_text(text),
        Item::Attribute(name, value) => element("AttributeNode")
            .with_binding(&name)
            .with_attribute("name", name.to_string())
            .with_text(value),
    });
    element(if generation == Generation::Recommendation { "Value" } else { "Fragment" })
        .with_children(nodes)
}

async fn collect(body: Body, limit: usize, memory: &MemoryShare) -> Result<Body, Failure> {
    let (mut chunks, mut bytes) = (body.into_data_stream(), Vec::new());
    while let Some(chunk) = chunks.next().await {
        bytes.extend_from_slice(
            &chunk.map_err(|error| ErrorKind::StoreFailed.error(error.to_string()))?,
        );
        memory.hold(MemoryUse::Collected, bytes.capacity()).await?;
        if bytes.len() > limit {
            return Err(Failure::Management(
                "EncodingLimit",
                Some("MaxEnvelopeSize"),
                format!("The reply is larger than {limit} bytes."),
            ));
        }
    }
    Ok(bytes.into())
}
