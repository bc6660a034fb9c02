//! WSDL 2.0 with its HTTP binding. A route is one operation for each encoding that the binding knows.

use wellgate_door::Context;
use wellgate_resource::{Error, ErrorKind, Result};
use wellgate_witsml::Content;
use wellgate_xml::{Element, Name, write_description};

use super::inputs::{DOCUMENT, NAMESPACE, form_fields};
use crate::{
    format::Format,
    parameters::Takes,
    routes::{Action, Encoding, Place, Route},
};

const WSDL: &str = "http://www.w3.org/ns/wsdl";
const HTTP: &str = "http://www.w3.org/ns/wsdl/http";
const EXTENSIONS: &str = "http://www.w3.org/ns/wsdl-extensions";
const SCHEMA: &str = "http://www.w3.org/2001/XMLSchema";

struct Operation {
    name: String,
    route: Route,
    /// `None` if it has no body.
    encoding: Option<Encoding>,
}

/// The WSDL 2.0 description of the routes below `/repository`.
pub(crate) fn wsdl(context: &Context) -> Result<String> {
    let operations: Vec<Operation> =
        Place::all(context.schema).flat_map(Place::routes).flat_map(Operation::all_of).collect();
    let root = Element::new(WSDL, "description")
        .with_attribute("targetNamespace", NAMESPACE)
        .with_value("documentation", "WITSML objects and their rows as HTTP resources.");
    let named = |local: &str, name: &str| root.new_child(local).with_attribute("name", name);

    let list = xs("simpleType")
        .with_attribute("name", "list")
        .with_child(xs("list").with_attribute("itemType", "xs:string"));
    let any = xs("any")
        .with_attribute("processContents", "skip")
        .with_attribute("minOccurs", "0")
        .with_attribute("maxOccurs", "unbounded");
    let content = xs("complexType")
        .with_attribute("name", "content")
        .with_attribute("mixed", "true")
        .with_child(xs("sequence").with_child(any));
    let schema = xs("schema")
        .with_attribute("targetNamespace", NAMESPACE)
        .with_attribute("elementFormDefault", "qualified")
        .with_children([list, content])
        .with_children(operations.iter().map(Operation::input));
    let interface = named("interface", "Repository")
        .with_child(named("fault", "Problem").with_attribute("element", "#other"))
        .with_children(operations.iter().map(|operation| operation.in_interface(&root)));
    let binding = named("binding", "RepositoryHttp")
        .with_attribute("interface", "tns:Repository")
        .with_attribute("type", HTTP)
        .with_child(with_http(
            root.new_child("fault").with_attribute("ref", "tns:Problem"),
            [("code", "#any")],
        ))
        .with_children(operations.iter().map(|operation| operation.in_binding(&root)));
    let endpoint = named("endpoint", "http")
        .with_attribute("binding", "tns:RepositoryHttp")
        .with_attribute("address", format!("{}/", context.base_url));
    let endpoint = with_http(
        endpoint,
        [("authenticationScheme", "basic"), ("authenticationRealm", "Wellgate")],
    );
    let service = named("service", "Wellgate")
        .with_attribute("interface", "tns:Repository")
        .with_child(endpoint);

    let types = root.new_child("types").with_child(schema);
    let document = root.with_children([types, interface, binding, service]);

    let prefixes = [("tns", NAMESPACE), ("xs", SCHEMA), ("whttp", HTTP), ("wsdlx", EXTENSIONS)];
    write_description(&document, &prefixes)
        .map_err(|error| Error::caused_by(ErrorKind::Internal, error))
}

impl Operation {
    fn all_of(route: Route) -> Vec<Self> {
        let (name, encodings) = (route.about().0, route.encodings());
        if encodings.is_empty() {
            return vec![Self { name, route, encoding: None }];
        }
        // Whatever else a route takes can travel as the text of an XML element.
        let takes_document = encodings != [Encoding::Form];
        let ways = [
            (Encoding::Xml, "", takes_document),
            (Encoding::Multipart, "ByUpload", encodings.contains(&Encoding::Multipart)),
            (Encoding::Form, "ByForm", encodings.contains(&Encoding::Form)),
        ];
        let offered = ways.into_iter().filter(|(.., offered)| *offered);
        offered
            .map(|(encoding, suffix, _)| Self {
                name: format!("{name}{suffix}"),
                route,
                encoding: Some(encoding),
            })
            .collect()
    }

    fn input(&self) -> Element {
        let child = |name: &str, of: &str, required: bool| {
            let element = xs("element").with_attribute("name", name).with_attribute("type", of);
            if required { element } else { element.with_attribute("minOccurs", "0") }
        };
        let variables =
            self.route.place.variables().into_iter().map(|name| child(name, "xs:string", true));
        let fields = if self.encoding == Some(Encoding::Form) {
            form_fields(self.route)
        } else {
            Vec::new()
        };
        let parameters = self
            .route
            .parameters()
            .into_iter()
            .filter(|parameter| !fields.contains(&parameter.name))
            .map(|parameter| {
                let of = match parameter.takes {
                    Takes::List => "tns:list",
                    Takes::Count(0) => "xs:nonNegativeInteger",
                    Takes::Count(_) => "xs:positiveInteger",
                    Takes::Value(Content::Boolean) => "xs:boolean",
                    Takes::Value(Content::Timestamp) => "xs:dateTime",
                    Takes::Value(Content::Number) => "xs:double",
                    Takes::Value(_) | Takes::OneOf(_) => "xs:string",
                };
                child(&parameter.name, of, false)
            });
        let body = match self.encoding {
            None => Vec::new(),
            Some(Encoding::Form) => {
                fields.iter().map(|name| child(name, "xs:string", false)).collect()
            }
            Some(_) => vec![child(DOCUMENT, "tns:content", true)],
        };
        let sequence = xs("sequence").with_children(variables.chain(parameters).chain(body));
        xs("element")
            .with_attribute("name", &self.name)
            .with_child(xs("complexType").with_child(sequence))
    }

    fn in_interface(&self, root: &Element) -> Element {
        let mut operation = root
            .new_child("operation")
            .with_attribute("name", &self.name)
            .with_attribute("pattern", format!("{WSDL}/in-out"))
            .with_value("documentation", self.route.about().1);
        match self.encoding {
            None | Some(Encoding::Form) => {
                operation.set_attribute("style", format!("{WSDL}/style/iri"))
            }
            Some(Encoding::Multipart) => {
                operation.set_attribute("style", format!("{WSDL}/style/multipart"))
            }
            Some(_) => {}
        }
        if self.route.action == Action::Get {
            operation.set_named_attribute(Name::new(EXTENSIONS, "wsdlx:safe"), "true");
        }
        let output = match self.route.formats().first() {
            None => "#none",
            Some(Format::Xml) => "#any",
            Some(_) => "#other",
        };
        operation.with_children([
            root.new_child("input").with_attribute("element", format!("tns:{}", self.name)),
            root.new_child("output").with_attribute("element", output),
            root.new_child("outfault").with_attribute("ref", "tns:Problem"),
        ])
    }

    fn in_binding(&self, root: &Element) -> Element {
        let output = self.route.formats().first().unwrap_or(&Format::Xml).media_type();
        with_http(
            root.new_child("operation").with_attribute("ref", format!("tns:{}", self.name)),
            [
                ("method", self.route.action.method()),
                ("location", &self.route.place.template()),
                ("inputSerialization", self.encoding.unwrap_or(Encoding::Form).media_type()),
                ("outputSerialization", output),
                ("faultSerialization", "application/problem+json"),
            ],
        )
    }
}

fn xs(local: &str) -> Element {
    Element::new(SCHEMA, &format!("xs:{local}"))
}

fn with_http<const N: usize>(mut element: Element, attributes: [(&str, &str); N]) -> Element {
    for (name, value) in attributes {
        element.set_named_attribute(Name::new(HTTP, &format!("whttp:{name}")), value);
    }
    element
}
