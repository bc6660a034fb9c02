use wellgate_xml::Element;

use crate::{
    Address, Content, Error, Kind, Schema, Shape, composite,
    error::{excerpt, refuse},
    parse_instant,
    schema::NAMESPACE_141,
    tidy::{self, Source},
};

const SCHEMA_INSTANCE: &str = "http://www.w3.org/2001/XMLSchema-instance";

/// One WITSML object: the singular element of a document.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Object {
    /// Its type.
    pub kind: Kind,
    /// Its element, in the schema's namespace with no prefix.
    pub element: Element,
}

impl Object {
    /// The objects in a client's document, tidied but not validated. The root may be singular, and
    /// may lack its namespace and version. Those of a `WITSMLComposite` come parents first.
    pub fn from_document(schema: &'static Schema, mut root: Element) -> Result<Vec<Self>, Error> {
        if root.local() == composite::ROOT {
            check_version(schema, &root)?;
            tidy::adopt_namespace(&mut root, schema.namespace());
            let objects = composite::objects_in(schema, root)?.into_iter();
            return objects.map(|(kind, element)| Self::from_client(kind, element)).collect();
        }
        let singular = root.local().strip_suffix('s').unwrap_or(root.local());
        let Some(kind) = schema.kinds().find(|kind| kind.name() == singular) else {
            check_version(schema, &root)?;
            refuse!(
                "the root element <{}> is not a WITSML document such as <wells> or <logs>",
                root.name
            );
        };
        Self::elements_in(kind, root)?
            .into_iter()
            .map(|element| Self::from_client(kind, element))
            .collect()
    }

    /// The elements of type `kind` in a client's document, as they were written. There is at least one.
    pub fn elements_in(kind: Kind, mut root: Element) -> Result<Vec<Element>, Error> {
        check_version(kind.schema(), &root)?;
        tidy::adopt_namespace(&mut root, kind.schema().namespace());
        if root.local() == kind.name() {
            root.attributes
                .retain(|a| !a.name.is("", "version") && a.name.namespace() != SCHEMA_INSTANCE);
            return Ok(vec![root]);
        }
        if root.local() != kind.plural() {
            refuse!("the root element is <{}>, not <{}>", root.name, kind.plural());
        }
        let elements: Vec<Element> =
            root.into_elements().filter(|element| element.local() != "documentInfo").collect();
        if let Some(stranger) = elements.iter().find(|element| element.local() != kind.name()) {
            refuse!(
                "<{}> may hold only <{kind}> elements, but holds <{}>",
                kind.plural(),
                stranger.name
            );
        }
        if elements.is_empty() {
            refuse!("<{}> holds no <{kind}>", kind.plural());
        }
        Ok(elements)
    }

    /// The object in a client's document that must hold just one.
    pub fn only_one_in(schema: &'static Schema, root: Element) -> Result<Self, Error> {
        only_one(Self::from_document(schema, root)?)
    }

    /// One object as a client wrote it, tidied: in schema order, without empty elements.
    pub fn from_client(kind: Kind, mut element: Element) -> Result<Self, Error> {
        check_version(kind.schema(), &element)?;
        tidy::adopt_namespace(&mut element, kind.schema().namespace());
        tidy::check_characters(&element)?;
        tidy::tidy(&mut element, kind.shape(), Source::Client);
        tidy::check_unambiguous(&element, kind.shape())?;
        Ok(Self { kind, element })
    }

    /// The objects in a store's reply. Their values and their order are left as they are.
    pub fn from_reply(kind: Kind, mut root: Element) -> Result<Vec<Self>, Error> {
        if !root.local().eq_ignore_ascii_case(&kind.plural()) {
            refuse!("<{}> was asked for, but the reply is <{}>", kind.plural(), root.name);
        }
        tidy::adopt_namespace(&mut root, kind.schema().namespace());
        let elements = root.into_elements().filter(|element| element.local() == kind.name());
        let tidied = elements.map(|mut element| {
            tidy::tidy(&mut element, kind.shape(), Source::Store);
            Self { kind, element }
        });
        Ok(tidied.collect())
    }

    /// An object with no uids that holds what the schema requires, with placeholder values.
    pub fn with_defaults(kind: Kind, now: &str) -> Self {
        fn fill(element: &mut Element, shape: &Shape, now: &str) {
            for child in shape.children.iter().filter(|child| child.required) {
                let mut item = element.new_child(child.name);
                match child.content {
                    Content::Elements | Content::Any => fill(&mut item, child, now),
                    Content::Text if child.name == "timeZone" => item.set_text("Z"),
                    Content::Text | Content::Verbatim | Content::Term => item.set_text("unknown"),
                    Content::Number => item.set_text("0"),
                    Content::Integer => item.set_text("1"),
                    Content::Boolean => item.set_text("false"),
                    Content::Timestamp => item.set_text(now),
                    Content::Date => item.set_text(now.split('T').next().unwrap_or(now)),
                }
                for attribute in child.attributes.iter().filter(|a| a.required && a.name != "uid") {
                    item.set_attribute(
                        attribute.name,
                        if attribute.name == "uom" { "m" } else { "1" },
                    );
                }
                element.push(item);
            }
        }
        let mut element = Element::new(kind.schema().namespace(), kind.name());
        fill(&mut element, kind.shape(), now);
        Self { kind, element }
    }

    /// The address that its attributes give it.
    pub fn address(&self) -> Result<Address, Error> {
        Address::of(self.kind, &self.element)
    }

    /// When it last changed, by its `commonData`. For a growing object this leaves out growth.
    pub fn changed_at(&self) -> Option<jiff::Timestamp> {
        parse_instant(self.element.child("commonData")?.value("dTimLastChange")?)
    }

    /// The document that holds just this object.
    pub fn into_document(self) -> Element {
        self.kind.document(self.kind.schema().version(), [self.element])
    }
}

impl Kind {
    /// A document of this type that claims `version` and holds `elements`.
    pub fn document(self, version: &str, elements: impl IntoIterator<Item = Element>) -> Element {
        Element::new(self.schema().namespace(), &self.plural())
            .with_attribute("version", version)
            .with_children(elements)
    }
}

/// The one object that a client's document must hold.
pub fn only_one<T>(objects: Vec<T>) -> Result<T, Error> {
    match <[T; 1]>::try_from(objects) {
        Ok([object]) => Ok(object),
        Err(objects) => {
            refuse!("the document holds {} objects, and this request takes one", objects.len())
        }
    }
}

fn check_version(schema: &Schema, root: &Element) -> Result<(), Error> {
    let (ours, namespace) = (schema.version(), root.name.namespace());
    let version = root.attribute("version").filter(|version| !version.trim().is_empty());
    let theirs = version.filter(|version| !schema.accepts(version));
    let is_other = namespace != schema.namespace() && namespace == NAMESPACE_141;
    match theirs.or(is_other.then_some("1.4.1")) {
        Some(theirs) if theirs.len() < 12 => {
            refuse!("this is a WITSML {theirs} document; convert it to {ours}")
        }
        Some(theirs) => refuse!("{} is not a WITSML version; use {ours}", excerpt(theirs)),
        None if namespace.is_empty() || namespace == schema.namespace() => Ok(()),
        None => refuse!(
            "<{}> is in the namespace {}, not {}",
            root.name,
            excerpt(namespace),
            schema.namespace()
        ),
    }
}

#[cfg(test)]
pub(crate) fn object(xml: &str) -> Object {
    Object::from_document(Schema::v1311(), wellgate_xml::parse(xml).unwrap()).unwrap().remove(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(xml: &str) -> String {
        Object::from_document(Schema::v1311(), wellgate_xml::parse(xml).unwrap())
            .unwrap_err()
            .to_string()
    }

    #[test]
    fn careless_documents_equal_the_clean_one() {
        let clean = object(
            "<wells xmlns='http://www.witsml.org/schemas/131' version='1.3.1.1'>\
             <well uid='w'><name>A</name><waterDepth uom='m'>1.50</waterDepth></well></wells>",
        );
        for careless in [
            "<well uid='w' version='1.3.1.0'><waterDepth uom='m' datum=''> 1.50 </waterDepth><field/><name>\n A\n</name></well>",
            "<w:wells xmlns:w='http://www.witsml.org/schemas/131'><w:documentInfo/><w:well uid='w'>\
             <w:name>A</w:name><waterDepth uom='m'>1.50</waterDepth></w:well></w:wells>",
        ] {
            assert_eq!(object(careless).element.to_string(), clean.element.to_string());
        }
    }

    #[test]
    fn vendor_content_is_kept_exactly() {
        let vendor = r#"<v:name xmlns:v="urn:v"> <v:b/> </v:name><customData><x xmlns="urn:x"><y/> <y>1 </y></x></customData>"#;
        assert!(
            object(&format!("<well><name>A</name>{vendor}</well>"))
                .element
                .to_string()
                .contains(vendor)
        );
    }

    #[test]
    fn what_cannot_be_understood_is_refused_by_name() {
        assert!(
            refusal("<wells xmlns='http://www.witsml.org/schemas/1series'><well/></wells>")
                .contains("1.4.1")
        );
        assert!(refusal("<wells><rig/></wells>").contains("<rig>"));
        assert!(refusal("<html/>").contains("<html>"));
        assert!(
            refusal("<well><name>A</name><name>B</name></well>").contains("more than one <name>")
        );
        assert!(refusal("<log><logData>1,2</logData></log>").contains("text"));
    }
}
