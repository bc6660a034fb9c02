use std::collections::HashMap;

use wellgate_xml::{Element, Name};

use crate::{Envelope, Version};

const SCHEMA: &str = "http://www.w3.org/2001/XMLSchema";
const INSTANCE: &str = "http://www.w3.org/2001/XMLSchema-instance";
const ENCODING: &str = "http://schemas.xmlsoap.org/soap/encoding/";

/// An rpc/encoded call or reply whose parts are simple values.
#[derive(Debug, Clone)]
pub struct RpcMessage {
    operation: Name,
    parts: Vec<Part>,
}

#[derive(Debug, Clone)]
struct Part {
    name: String,
    schema_type: &'static str,
    value: String,
}

impl RpcMessage {
    /// A message with no parts yet.
    pub fn new(namespace: &str, operation: &str) -> Self {
        Self { operation: Name::new(namespace, &format!("m:{operation}")), parts: Vec::new() }
    }

    /// Adds a part of type `xsd:string`.
    pub fn string(mut self, name: &str, value: impl Into<String>) -> Self {
        self.parts.push(Part { name: name.to_owned(), schema_type: "string", value: value.into() });
        self
    }

    /// Adds a part of type `xsd:short`.
    pub fn short(mut self, name: &str, value: i32) -> Self {
        self.parts.push(Part {
            name: name.to_owned(),
            schema_type: "short",
            value: value.to_string(),
        });
        self
    }

    /// Reads the message in a body. Parts are known by their local names, whatever their
    /// namespace, and an `href` is followed to the `multiRef` that holds the value.
    pub fn read(mut body: Vec<Element>) -> Option<Self> {
        let operation = body.remove(body.iter().position(|element| element.local() != "multiRef")?);
        let by_id: HashMap<&str, &Element> =
            body.iter().filter_map(|element| Some((element.attribute("id")?, element))).collect();
        let name = operation.name.clone();
        // No function has nearly so many parts, and each could repeat one large value.
        let parts = operation.into_elements().take(16).map(|part| {
            let (name, id) = (
                part.local().to_owned(),
                part.attribute("href").and_then(|href| href.strip_prefix('#')),
            );
            let holder = id.and_then(|id| by_id.get(id).copied().cloned());
            let holder = holder.unwrap_or(part);
            // Some stacks embed a document as XML where the standard has it as a string.
            let embedded = holder.elements().next().map(Element::to_string);
            Part {
                name,
                schema_type: "string",
                value: embedded.unwrap_or_else(|| holder.into_text()),
            }
        });
        Some(Self { operation: name, parts: parts.collect() })
    }

    /// Gives up the value of a part, or an empty string if it is absent.
    pub fn into_part(self, name: &str) -> String {
        self.parts
            .into_iter()
            .find(|part| part.name.eq_ignore_ascii_case(name))
            .map(|part| part.value)
            .unwrap_or_default()
    }

    /// The local name of the operation.
    pub fn operation(&self) -> &str {
        self.operation.local()
    }

    /// The value of a part, or an empty string if it is absent.
    pub fn part(&self, name: &str) -> &str {
        self.parts
            .iter()
            .find(|part| part.name.eq_ignore_ascii_case(name))
            .map_or("", |part| &part.value)
    }

    /// A reply's return value: the part called `Result` or `return`, else the first.
    pub fn return_value(&self) -> &str {
        let named = self
            .parts
            .iter()
            .find(|part| ["Result", "return"].iter().any(|n| part.name.eq_ignore_ascii_case(n)));
        named.or(self.parts.first()).map_or("", |part| part.value.trim_ascii())
    }

    /// The message in a SOAP 1.1 envelope.
    pub fn into_envelope(self) -> Envelope {
        let parts = self.parts.into_iter().map(|part| {
            let schema_type = Name::new(SCHEMA, &format!("xsd:{}", part.schema_type));
            let mut element =
                Element::new("", &part.name).with_binding(&schema_type).with_text(part.value);
            element.set_named_attribute(Name::new(INSTANCE, "xsi:type"), schema_type.to_string());
            element
        });
        let mut operation = Element::named(self.operation).with_children(parts);
        operation.set_named_attribute(Version::Soap11.name("encodingStyle"), ENCODING);
        Envelope::new(Version::Soap11, operation)
    }
}
