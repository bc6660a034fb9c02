//! From JSON back to an object. A member that the schema does not know is refused, never dropped.

use wellgate_resource::{Error, Result, invalid};
use wellgate_witsml::{Content, Kind, Object, Schema, Shape, excerpt};
use wellgate_xml::{Element, Node, Parser, escape_text, is_xml_char};

use super::{OTHER_ATTRIBUTES, OTHER_NODES, VALUE};
use crate::Json;

/// The objects in a client's JSON: one or an array of them, bare or under the name of their type,
/// as in `{"logs": […]}`. Bare ones are of the type `expected`.
pub fn from_json(
    schema: &'static Schema,
    expected: Option<Kind>,
    json: &Json,
    parser: Parser,
) -> Result<Vec<Object>> {
    let labelled = match json {
        Json::Object(members) if members.len() == 1 => {
            members.first().and_then(|(name, objects)| {
                let kind = schema
                    .kinds()
                    .find(|kind| kind.name() == name.strip_suffix('s').unwrap_or(name))?;
                expected
                    .is_none_or(|own| own.shape().child(name).is_none())
                    .then_some((kind, objects))
            })
        }
        _ => None,
    };
    let Some((kind, objects)) = labelled.or(expected.zip(Some(json))) else {
        return Err(invalid(
            r#"This address does not give the type, so the JSON must, as in {"logs": [{…}]}."#,
        ));
    };
    if objects.items().is_empty() {
        return Err(invalid(format!("The JSON holds no {kind}.")));
    }
    let blank = Element::new(schema.namespace(), kind.name());
    let object = |json| {
        Ok(Object::from_client(kind, element_from_json(json, kind.shape(), &blank, parser)?)?)
    };
    objects.items().iter().map(object).collect()
}

/// The element of this shape for some JSON, in the namespace of `parent`.
pub fn element_from_json(
    json: &Json,
    shape: &Shape,
    parent: &Element,
    parser: Parser,
) -> Result<Element> {
    Reader { path: shape.name, shape, parser }.element(json, parent.new_child(shape.name))
}

struct Reader<'a> {
    /// Where the element is, for messages.
    path: &'a str,
    shape: &'a Shape,
    parser: Parser,
}

impl Reader<'_> {
    fn element(&self, json: &Json, mut element: Element) -> Result<Element> {
        let is_simple = self.shape.content != Content::Elements;
        let members = match json {
            Json::Object(members) => members,
            _ if !is_simple => return Err(self.fault("holds other elements, not a value")),
            _ if self.shape.attributes.iter().any(|a| a.name == "uom" && a.required) => {
                return Err(self.fault("is a measure, which has both a value and a uom"));
            }
            value => return self.set_value(&mut element, value).map(|()| element),
        };
        if let Some(attributes) = json.get(OTHER_ATTRIBUTES).filter(|value| **value != Json::Null) {
            let name = element.name;
            element = self.other_attributes(attributes)?;
            element.name = name;
        }
        for (name, value) in members {
            match (name.as_str(), self.shape.child(name)) {
                (_, Some(inner)) => self.add_children(&mut element, inner, value)?,
                (OTHER_ATTRIBUTES | OTHER_NODES, _) => {}
                (VALUE, _) if is_simple => self.set_value(&mut element, value)?,
                _ if !self.shape.has_attribute(name) => return Err(self.unknown(name)),
                _ if *value == Json::Null => {}
                _ => element.set_attribute(name, self.scalar(value)?),
            }
        }
        self.shape.sort(&mut element);
        self.add_other_nodes(&mut element, json.get(OTHER_NODES).map_or(&[], Json::items))?;
        Ok(element)
    }

    fn set_value(&self, element: &mut Element, value: &Json) -> Result<()> {
        match self.shape.content {
            _ if *value == Json::Null => {}
            Content::Any => element.nodes = self.nodes(self.scalar(value)?)?,
            _ => element.set_text(self.scalar(value)?),
        }
        Ok(())
    }

    fn add_children(&self, element: &mut Element, shape: &Shape, value: &Json) -> Result<()> {
        let path = format!("{}.{}", self.path, shape.name);
        let reader = Reader { path: &path, shape, parser: self.parser };
        if !shape.recurring && matches!(value, Json::Array(_)) {
            return Err(reader.fault("does not recur, so it cannot be an array"));
        }
        let blank = element.new_child(shape.name);
        // A measure without its value is no measure, whatever unit it names.
        let is_null_measure =
            |item: &&Json| shape.has_attribute("uom") && item.get(VALUE) == Some(&Json::Null);
        for item in value.items().iter().filter(|item| !is_null_measure(item)) {
            element.push(reader.element(item, blank.clone())?);
        }
        Ok(())
    }

    /// Puts each piece of XML after the last child with the name that it gives.
    fn add_other_nodes(&self, element: &mut Element, pieces: &[Json]) -> Result<()> {
        let rank = |name: &str| self.shape.children.iter().position(|child| child.name == name);
        let own = std::mem::take(&mut element.nodes).into_iter().map(|node| match &node {
            Node::Element(child) if self.shape.content == Content::Elements => {
                (rank(child.local()), node)
            }
            _ => (None, node),
        });
        let mut ranked: Vec<(Option<usize>, Node)> = own.collect();
        for piece in pieces {
            let xml = piece.get("xml").and_then(Json::scalar);
            let xml = xml.ok_or_else(|| {
                self.fault(r#"has a $xml that is not like [{"after": "name", "xml": "…"}]"#)
            })?;
            let after = piece.get("after").and_then(Json::scalar).and_then(rank);
            ranked.extend(self.nodes(xml)?.into_iter().map(|node| (after, node)));
        }
        ranked.sort_by_key(|(rank, _)| *rank);
        element.nodes = ranked.into_iter().map(|(_, node)| node).collect();
        Ok(())
    }

    /// An empty element with these attributes, and the prefixes that they declare.
    fn other_attributes(&self, attributes: &Json) -> Result<Element> {
        let Json::Object(members) = attributes else {
            return Err(self.fault("has $attributes that are not an object"));
        };
        let mut tag = "<x".to_owned();
        for (name, value) in members.iter().filter(|(_, value)| *value != Json::Null) {
            let (mut escaped, value) = (String::new(), self.scalar(value)?);
            if name.contains(|c: char| c.is_whitespace() || "=<>/'\"".contains(c))
                || !value.chars().all(is_xml_char)
            {
                return Err(self.fault(&format!(
                    "has the attribute {}, which XML cannot carry",
                    excerpt(name)
                )));
            }
            escape_text(value, &mut escaped);
            let escaped =
                escaped.replace('"', "&quot;").replace('\n', "&#10;").replace('\t', "&#9;");
            tag += &format!(" {name}=\"{escaped}\"");
        }
        self.parse(&(tag + "/>"))
    }

    fn nodes(&self, xml: &str) -> Result<Vec<Node>> {
        Ok(self.parse(&format!("<x>{xml}</x>"))?.nodes)
    }

    fn parse(&self, xml: &str) -> Result<Element> {
        self.parser
            .document(xml)
            .map_err(|error| self.fault(&format!("holds XML that is not usable: {error}")))
    }

    fn scalar<'a>(&self, value: &'a Json) -> Result<&'a str> {
        value.scalar().ok_or_else(|| match self.shape.content {
            Content::Any => self.fault("must be a string of XML"),
            _ => self.fault("has an array, an object or null where a single value belongs"),
        })
    }

    fn unknown(&self, name: &str) -> Error {
        if self.shape.content == Content::Any {
            return self.fault("must be a string of XML");
        }
        let value = (self.shape.content != Content::Elements).then_some(VALUE);
        let names = self
            .shape
            .attributes
            .iter()
            .map(|a| a.name)
            .chain(self.shape.children.iter().map(|c| c.name));
        let known: Vec<&str> = value.into_iter().chain(names).collect();
        self.fault(&format!(
            "has no member {}. Its members are: {}",
            excerpt(name),
            known.join(", ")
        ))
    }

    fn fault(&self, what: &str) -> Error {
        invalid(format!("The element {} {what}.", self.path))
    }
}
