//! The WSDL for WS-Transfer 2004/09.
//!
//! Its bodies are bare documents, and most generators take a body only as a declared element. So,
//! as in WS-Management, each type has a port of its own.

use wellgate_door::Context;
use wellgate_resource::{Error, ErrorKind, Result};
use wellgate_witsml::Kind;
use wellgate_xml::{Element, Name, write_description};

use crate::{
    generation::{Generation, Verb},
    route::ROUTE,
};

pub(crate) const PATH: &str = "wsdl/transfer-2004.wsdl";

const OWN: &str = "urn:wellgate:transfer:2004";
const WSDL: &str = "http://schemas.xmlsoap.org/wsdl/";
const SCHEMA: &str = "http://www.w3.org/2001/XMLSchema";
const ADDRESSING: &str = "http://schemas.xmlsoap.org/ws/2004/08/addressing";

/// The prefix and the namespace of each SOAP binding.
const SOAP: [(&str, &str); 2] = [
    ("Soap12", "http://schemas.xmlsoap.org/wsdl/soap12/"),
    ("Soap11", "http://schemas.xmlsoap.org/wsdl/soap/"),
];

const VERBS: [Verb; 4] = [Verb::Get, Verb::Put, Verb::Delete, Verb::Create];

const ABOUT: &str = "WITSML objects by WS-Transfer 2004/09, with a port for each type. Name a resource by \
    adding its path to the address, as in /transfer/well/W-1, or by the ResourceURI and SelectorSet of \
    WS-Management. The reply to a Put or Create may also hold the stored document, which WSDL cannot say.";

pub(crate) fn wsdl(context: &Context) -> Result<String> {
    let mut kinds: Vec<Kind> = context.schema.kinds().collect();
    kinds.sort_by_key(|kind| kind.ancestors().count());
    let documents =
        kinds.iter().map(|kind| message(&kind.plural(), &format!("witsml:{}", kind.plural())));
    let ports = || kinds.iter().flat_map(|kind| SOAP.map(|soap| (*kind, soap)));
    let addresses = ports().map(|(kind, soap)| {
        let name = format!("{kind}{}", soap.0);
        let address = in_soap(soap, "address").with_attribute("location", context.url(ROUTE, ""));
        named("port", &name).with_attribute("binding", format!("door:{name}")).with_child(address)
    });
    let root = named("definitions", "Transfer")
        .with_attribute("targetNamespace", OWN)
        .with_value("documentation", ABOUT)
        .with_child(Element::new(WSDL, "types").with_children(schemas(context, &kinds)))
        .with_children([named("message", "empty"), message("created", "wst:ResourceCreated")])
        .with_children(documents)
        .with_children(kinds.iter().copied().map(port_type))
        .with_children(ports().map(|(kind, soap)| binding(kind, soap)))
        .with_child(named("service", "Transfer").with_children(addresses));
    let prefixes = [
        ("door", OWN),
        ("xs", SCHEMA),
        ("wsa", ADDRESSING),
        ("wst", Generation::Submission.namespace()),
        ("witsml", context.schema.namespace()),
    ];
    write_description(&root, &[&prefixes[..], &SOAP].concat())
        .map_err(|cause| Error::caused_by(ErrorKind::Internal, cause))
}

/// The import of `ResourceCreated`, and each document's root with content that is left open.
fn schemas(context: &Context, kinds: &[Kind]) -> [Element; 2] {
    let xs = |local: &str| Element::new(SCHEMA, &format!("xs:{local}"));
    let import = xs("import")
        .with_attribute("namespace", Generation::Submission.namespace())
        .with_attribute("schemaLocation", context.url("wsdl", "transfer-2004.xsd"));
    let any = xs("any")
        .with_attribute("processContents", "skip")
        .with_attribute("minOccurs", "0")
        .with_attribute("maxOccurs", "unbounded");
    let version =
        xs("attribute").with_attribute("name", "version").with_attribute("type", "xs:string");
    let content = xs("complexType").with_children([xs("sequence").with_child(any), version]);
    let roots = kinds.iter().map(|kind| {
        xs("element").with_attribute("name", kind.plural()).with_child(content.clone())
    });
    let schema = |namespace: &str| {
        xs("schema")
            .with_attribute("targetNamespace", namespace)
            .with_attribute("elementFormDefault", "qualified")
    };
    [schema(OWN).with_child(import), schema(context.schema.namespace()).with_children(roots)]
}

fn port_type(kind: Kind) -> Element {
    let document = kind.plural();
    let operation = |verb: Verb| {
        let (input, output) = match verb {
            Verb::Get => ("empty", document.as_str()),
            Verb::Put => (document.as_str(), "empty"),
            Verb::Delete => ("empty", "empty"),
            Verb::Create => (document.as_str(), "created"),
        };
        let carrying = |direction: &str, message: &str, ending: &str| {
            let mut element =
                Element::new(WSDL, direction).with_attribute("message", format!("door:{message}"));
            let action = Generation::Submission.action(&format!("{}{ending}", verb.name()));
            element.set_named_attribute(Name::new(ADDRESSING, "wsa:Action"), action);
            element
        };
        named("operation", verb.name())
            .with_children([carrying("input", input, ""), carrying("output", output, "Response")])
    };
    named("portType", &format!("{kind}Resource")).with_children(VERBS.map(operation))
}

fn binding(kind: Kind, soap: (&str, &str)) -> Element {
    let body = in_soap(soap, "body").with_attribute("use", "literal");
    let operation = |verb: Verb| {
        let action = Generation::Submission.action(verb.name());
        named("operation", verb.name())
            .with_child(in_soap(soap, "operation").with_attribute("soapAction", action))
            .with_children(
                ["input", "output"]
                    .map(|direction| Element::new(WSDL, direction).with_child(body.clone())),
            )
    };
    let style = in_soap(soap, "binding")
        .with_attribute("style", "document")
        .with_attribute("transport", "http://schemas.xmlsoap.org/soap/http");
    named("binding", &format!("{kind}{}", soap.0))
        .with_attribute("type", format!("door:{kind}Resource"))
        .with_child(style)
        .with_children(VERBS.map(operation))
}

fn message(name: &str, element: &str) -> Element {
    named("message", name).with_child(named("part", "body").with_attribute("element", element))
}

fn named(local: &str, name: &str) -> Element {
    Element::new(WSDL, local).with_attribute("name", name)
}

fn in_soap((prefix, namespace): (&str, &str), local: &str) -> Element {
    Element::new(namespace, &format!("{prefix}:{local}"))
}
