//! The bodies of calls to the store.

use bytes::Bytes;
use wellgate_soap::RpcMessage;
use wellgate_witsml::{Function, Kind, MESSAGE_NAMESPACE};
use wellgate_xml::{DECLARATION, Element};

pub(crate) fn envelope(function: Function, parts: impl FnOnce(RpcMessage) -> RpcMessage) -> Bytes {
    tree(function, parts).to_document().into()
}

/// A call that carries a document, which `write_escaped` appends.
pub(crate) fn on_object(
    function: Function,
    kind: Kind,
    options: &str,
    write_escaped: impl FnOnce(&mut String),
) -> Bytes {
    let part = function.document_part();
    let call = tree(function, |call| {
        call.string("WMLtypeIn", kind.name())
            .string(part, "")
            .string("OptionsIn", options)
            .string("CapabilitiesIn", "")
    });
    let (head, tail) = call.split_at(|element| element.local() == part);
    let mut body = String::with_capacity(8192);
    body.extend([DECLARATION, &head]);
    write_escaped(&mut body);
    body.extend([&tail, "\n"]);
    body.into()
}

fn tree(function: Function, parts: impl FnOnce(RpcMessage) -> RpcMessage) -> Element {
    parts(RpcMessage::new(MESSAGE_NAMESPACE, &function.operation())).into_envelope().into_element()
}
