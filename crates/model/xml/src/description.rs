//! Writes the documents that the gateway makes up itself, by xml-rs.
//!
//! It is kept from stored values because it writes a carriage return in text, and a tab in an
//! attribute, as they are, which a reader turns into a line feed and a space. Nor can it put an
//! element with no namespace inside a default one.

use std::io;

use xml::writer::{EmitterConfig, EventWriter, XmlEvent};

use crate::element::{Element, Node};

/// An indented document of `root`, which declares its own namespace as the default, and `prefixes`.
pub fn write_description(root: &Element, prefixes: &[(&str, &str)]) -> io::Result<String> {
    let mut writer =
        EmitterConfig::new().perform_indent(true).pad_self_closing(false).create_writer(Vec::new());
    let bindings = [&[("", root.name.namespace())], prefixes].concat();
    write(&mut writer, root, &bindings).map_err(io::Error::other)?;
    Ok(String::from_utf8(writer.into_inner()).map_err(io::Error::other)? + "\n")
}

fn write(
    writer: &mut EventWriter<Vec<u8>>,
    element: &Element,
    bindings: &[(&str, &str)],
) -> xml::writer::Result<()> {
    let mut start = XmlEvent::start_element(element.name.qualified());
    for (prefix, namespace) in bindings {
        start = start.ns(*prefix, *namespace);
    }
    for attribute in &element.attributes {
        start = start.attr(attribute.name.qualified(), &attribute.value);
    }
    writer.write(start)?;
    for node in &element.nodes {
        match node {
            Node::Text(text) => writer.write(XmlEvent::characters(text))?,
            Node::Element(child) => write(writer, child, &[])?,
        }
    }
    writer.write(XmlEvent::end_element())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_writes_plain_text_truly_and_not_what_a_stored_value_may_hold() {
        let comes_back =
            |root: Element| crate::parse(&write_description(&root, &[]).unwrap()).unwrap() == root;
        let root = || Element::new("urn:a", "a");
        assert!(comes_back(root().with_attribute("k", "<\"&").with_text("<ø&")));
        assert!(!comes_back(root().with_text("1\r\n2")));
        assert!(!comes_back(root().with_attribute("k", "1\t2")));
        let nested = write_description(&root().with_child(Element::new("", "b")), &[]).unwrap();
        assert!(crate::parse(&nested).unwrap().child("b").is_some());
    }
}
