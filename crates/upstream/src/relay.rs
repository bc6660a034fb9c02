//! Passes a WITSML client's own SOAP call to the store, byte for byte.

use std::sync::Arc;

use bytes::Bytes;
use http::{HeaderMap, Response, header};
use wellgate_resource::{Caller, Error, ErrorKind, Result};
use wellgate_soap::{Envelope, RpcMessage};
use wellgate_witsml::{Address, Function, Schema};
use wellgate_xml::Element;

use crate::{Upstream, conversation::Conversation, upstream::to_the_end};

/// What a relayed call asks for.
#[derive(Debug)]
pub struct RelayCall {
    /// The function.
    pub function: Function,
    /// The object that a write names, if it names one in full.
    pub address: Option<Address>,
}

impl RelayCall {
    /// Looks into a request. Anything but one STORE call is refused, so nothing passes unseen.
    pub fn inspect(schema: &'static Schema, headers: &HeaderMap, request: Element) -> Result<Self> {
        let envelope =
            Envelope::read(request).map_err(|error| Error::caused_by(ErrorKind::Invalid, error))?;
        let calls =
            envelope.body.iter().filter(|element| element.local().starts_with("WMLS_")).count();
        let call = RpcMessage::read(&envelope.body)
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
            let kind = schema.kind(call.part("WMLtypeIn").trim())?;
            let document = wellgate_xml::parse(call.part(function.document_part())).ok()?;
            Address::of(kind, document.elements().find(|element| element.local() == kind.name())?)
                .ok()
        };
        Ok(Self { function, address: function.writes().then(address).flatten() })
    }
}

impl Upstream {
    /// Sends `body` to the store and returns its answer. A write takes its object's lock.
    pub async fn relay(
        &self,
        caller: Caller,
        call: RelayCall,
        headers: &HeaderMap,
        body: Bytes,
    ) -> Result<Response<Vec<u8>>> {
        let store = Conversation::new(Arc::clone(&self.shared), caller);
        let headers = only(headers, &["content-type", "soapaction"]);
        to_the_end(async move {
            let _lock = match &call.address {
                Some(address) => Some(store.shared.locks.acquire(address).await),
                None => None,
            };
            let reply = store.post(call.function, headers, body).await;
            let reply = reply.map_err(|error| {
                if call.function.writes() { error } else { store.account_for(error) }
            })?;
            let mut response = Response::new(reply.body);
            *response.status_mut() = reply.status;
            *response.headers_mut() = only(
                &reply.headers,
                &[header::CONTENT_TYPE.as_str(), header::WWW_AUTHENTICATE.as_str()],
            );
            Ok(response)
        })
        .await
    }
}

fn only(headers: &HeaderMap, names: &[&str]) -> HeaderMap {
    headers
        .iter()
        .filter(|(name, _)| names.contains(&name.as_str()))
        .map(|(name, value)| (name.clone(), value.clone()))
        .collect()
}
