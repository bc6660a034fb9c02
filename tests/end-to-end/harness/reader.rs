//! A reader of XML that shares no code with the gateway's.

use wellgate_xml::{Element, Name, Node};
use xml::{
    name::OwnedName,
    reader::{ParserConfig, XmlEvent},
};

/// Parses an answer, and checks that xml-rs reads it as the gateway's own parser does.
#[track_caller]
pub fn parse_twice(text: &str) -> Element {
    let own = wellgate_xml::parse(text).unwrap();
    assert!(own == by_xml_rs(text), "xml-rs reads this otherwise: {text}");
    own
}

fn by_xml_rs(text: &str) -> Element {
    let config = ParserConfig::new()
        .whitespace_to_characters(true)
        .cdata_to_characters(true)
        .ignore_invalid_encoding_declarations(true);
    let name = |name: &OwnedName| Name::new(name.namespace_ref().unwrap_or(""), &name.local_name);
    let mut open = vec![Element::new("", "document")];
    for event in config.create_reader(text.as_bytes()) {
        match event.unwrap() {
            XmlEvent::StartElement { name: own, attributes, .. } => {
                let mut element = Element::named(name(&own));
                for attribute in attributes {
                    element.set_named_attribute(name(&attribute.name), attribute.value);
                }
                open.push(element);
            }
            XmlEvent::EndElement { .. } => {
                let element = open.pop().unwrap();
                open.last_mut().unwrap().push(element);
            }
            XmlEvent::Characters(text) => open.last_mut().unwrap().nodes.push(Node::Text(text)),
            _ => {}
        }
    }
    open.remove(0).into_elements().next().unwrap()
}
