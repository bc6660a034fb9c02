//! Passes a WITSML client's own SOAP call to the store.
//!
//! The text goes as it came, but always in UTF-8, so the store reads just what was inspected.

use std::sync::Arc;

use bytes::Bytes;
use http::{HeaderMap, Response, header::CONTENT_TYPE};
use wellgate_resource::{Caller, Error, ErrorKind, Result};
use wellgate_soap::{Envelope, RpcMessage, Version};
use wellgate_witsml::{Address, Function, Growth, Schema, dialect};
use wellgate_xml::{Element, Parser};

use crate::{
    Upstream,
    client::{HttpReply, read_reply, refusal},
    session::StoreSession,
    write::finish,
};

/// What a relayed call asks for.
#[derive(Debug)]
pub struct RelayCall {
    /// The function.
    pub function: Function,
    /// The object that a write names, if it names one in full.
    pub address: Option<Address>,
    /// Whether it may change stored rows or nodes, rather than only add to them.
    rewrites: bool,
    version: Version,
    body: Bytes,
}

impl RelayCall {
    /// Looks into a request. Anything but one STORE call is refused, so nothing passes unseen.
    pub fn inspect(
        schema: &'static Schema,
        headers: &HeaderMap,
        text: &str,
        parser: Parser,
    ) -> Result<Self> {
        let envelope = Envelope::read(parser.document(text)?)
            .map_err(|error| Error::caused_by(ErrorKind::Invalid, error))?;
        let calls = envelope.body.iter().filter(|element| element.local() != "multiRef").count();
        let call = RpcMessage::read(envelope.body)
            .filter(|call| calls == 1 && call.operation().starts_with("WMLS_"));
        let Some((function, call)) =
            call.and_then(|call| Some((Function::named(call.operation())?, call)))
        else {
            return Err(ErrorKind::Invalid
                .error("The body must hold one WITSML STORE call, such as WMLS_GetFromStore."));
        };
        // Some stores go by the header, and others by the body.
        let mut actions =
            ["soapaction", "content-type"].into_iter().flat_map(|name| headers.get_all(name));
        let disagrees = |value: &http::HeaderValue| {
            let value = String::from_utf8_lossy(value.as_bytes()).to_lowercase();
            value
                .split("wmls_")
                .skip(1)
                .any(|named| !named.starts_with(&function.name().to_lowercase()))
        };
        if actions.any(disagrees) {
            return Err(ErrorKind::Invalid
                .error(format!("The SOAPAction is not that of {}.", function.operation())));
        }
        let address = || {
            // The call may be in the store's other version, but locks go by the path.
            let name = call.part("WMLtypeIn").trim();
            let kind =
                [schema].into_iter().chain(Schema::all()).find_map(|schema| schema.kind(name))?;
            let document = wellgate_xml::parse(call.part(function.document_part())).ok()?;
            let object = document.elements().find(|element| element.local() == kind.name())?;
            Some((Address::of(kind, object).ok()?, has_range(object)))
        };
        let (address, has_range) = function.writes().then(address).flatten().unzip();
        let grows = address.as_ref().is_some_and(|address| address.kind().growth() != Growth::None);
        Ok(Self {
            function,
            address,
            rewrites: grows && (function != Function::UpdateInStore || has_range == Some(true)),
            version: envelope.version,
            body: wellgate_xml::redeclared(text).into(),
        })
    }

    /// What the store's answer to a write comes to, for the record.
    pub fn verdict(response: &Response<Vec<u8>>) -> Result<()> {
        let reply = HttpReply {
            status: response.status(),
            headers: response.headers().clone(),
            body: response.body().clone(),
        };
        match read_reply(&reply, b"")?.return_value().parse().unwrap_or(0) {
            1.. => Ok(()),
            code => Err(refusal(code, ["", ""], b"")),
        }
    }
}

/// Whether an update gives a range, and so replaces what lies in it.
fn has_range(object: &Element) -> bool {
    dialect::RANGE_ENDS.iter().any(|name| object.value(name).is_some())
        || object.children("blockInfo").any(has_range)
}

impl Upstream {
    /// Sends a call to the store and returns its answer. A write takes its object's lock.
    pub async fn relay(&self, caller: Caller, call: RelayCall) -> Result<Response<Vec<u8>>> {
        let store = StoreSession::new(Arc::clone(&self.shared), caller);
        if let Some(address) = &call.address {
            store.lock(address).await?;
            store.shared.tails.take(address);
            if call.rewrites {
                store.mark_rewrite(address).await?;
            }
        }
        let reply = store.post(call.function, call.version, call.body).await;
        store.journal(|journal| journal.last_written = call.address);
        finish(store.clone()).await;
        let reply =
            reply.map_err(
                |error| if call.function.writes() { error } else { store.account_for(error) },
            )?;
        let mut response = Response::new(reply.body);
        *response.status_mut() = reply.status;
        response
            .headers_mut()
            .extend(reply.headers.get(CONTENT_TYPE).map(|value| (CONTENT_TYPE, value.clone())));
        Ok(response)
    }
}
