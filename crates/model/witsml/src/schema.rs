use std::{fmt, sync::OnceLock};

use wellgate_xml::{Element, Node};

/// The attributes that identify an object, outermost first.
const IDENTIFIERS: [(&str, &str); 3] =
    [("uidWell", "well"), ("uidWellbore", "wellbore"), ("uidTrajectory", "trajectory")];

pub(crate) const NAMESPACE_141: &str = "http://www.witsml.org/schemas/1series";
const CHANGE_LOG: &str = "changeLog";

/// The facts about one version of WITSML.
#[derive(Debug)]
pub struct Schema {
    pub(crate) version: &'static str,
    pub(crate) namespace: &'static str,
    pub(crate) objects: Vec<Shape>,
}

/// What the schema says of one element.
#[derive(Debug)]
pub struct Shape {
    /// Its local name.
    pub name: &'static str,
    /// Whether its parent must have it.
    pub required: bool,
    /// Whether its parent may have several.
    pub recurring: bool,
    /// What it holds.
    pub content: Content,
    /// Its attributes.
    pub attributes: Vec<AttributeShape>,
    /// Its children, in schema order.
    pub children: Vec<Shape>,
    /// The escaped text of the items in its whole and its header template.
    pub(crate) templates: [OnceLock<String>; 2],
}

/// What the schema says of one attribute.
#[derive(Debug)]
pub struct AttributeShape {
    /// Its name.
    pub name: &'static str,
    /// Whether its element must have it.
    pub required: bool,
    /// The type of its value.
    pub content: Content,
}

/// What an element or attribute holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Content {
    /// Child elements that the schema lists.
    Elements,
    /// Any XML, as in `customData`.
    Any,
    /// Text in which white space does not count.
    Text,
    /// Text in which white space counts.
    Verbatim,
    /// One of a list of terms, of which `unknown` is one.
    Term,
    /// A real number.
    Number,
    /// A whole number.
    Integer,
    /// `true`, `false`, `1` or `0`.
    Boolean,
    /// A date and time, with or without a zone.
    Timestamp,
    /// A date.
    Date,
}

/// A type of object, such as `well` or `log`.
#[derive(Clone, Copy)]
pub struct Kind {
    schema: &'static Schema,
    shape: &'static Shape,
}

impl Schema {
    /// The data version, as a document's `version` gives it.
    pub fn version(&self) -> &'static str {
        self.version
    }

    /// The namespace of its documents.
    pub fn namespace(&self) -> &'static str {
        self.namespace
    }

    /// Whether `version` differs from this one in its last number at most, which marks revisions
    /// that can read each other's documents.
    pub fn accepts(&self, version: &str) -> bool {
        version.trim().split('.').take(3).eq(self.version.split('.').take(3))
    }

    /// Whether it is the same version as `other`.
    pub fn is(&self, other: &Self) -> bool {
        self.version == other.version
    }

    /// Whether it is a revision of WITSML 1.4.1.
    pub fn is_141(&self) -> bool {
        self.namespace == NAMESPACE_141
    }

    /// Every type whose objects have an address, in alphabetical order.
    pub fn kinds(&'static self) -> impl Iterator<Item = Kind> + Clone {
        let shapes = self.objects.iter().filter(|shape| shape.name != CHANGE_LOG);
        shapes.map(move |shape| Kind { schema: self, shape })
    }

    /// The type in which a 1.4.1 store records changes. It has no address, since that of a well lies in no wellbore.
    pub fn change_log(&'static self) -> Option<Kind> {
        let shape = self.objects.iter().find(|shape| shape.name == CHANGE_LOG)?;
        Some(Kind { schema: self, shape })
    }

    /// The type called `name`, in any letter case.
    pub fn kind(&'static self, name: &str) -> Option<Kind> {
        self.kinds().find(|kind| kind.name().eq_ignore_ascii_case(name))
    }
}

impl Shape {
    /// The shape of the child called `name`.
    pub fn child(&self, name: &str) -> Option<&Shape> {
        self.children.iter().find(|child| child.name == name)
    }

    /// The shape of `child`, found in `parent`, unless it is a vendor's element.
    pub fn of(&self, parent: &Element, child: &Element) -> Option<&Shape> {
        self.child(child.local()).filter(|_| child.name.namespace() == parent.name.namespace())
    }

    /// Whether the schema gives the element this attribute.
    pub fn has_attribute(&self, name: &str) -> bool {
        self.attributes.iter().any(|attribute| attribute.name == name)
    }

    /// Puts the children of `element` in schema order. A vendor's element keeps its place after
    /// the element that it followed.
    pub fn sort(&self, element: &mut Element) {
        let own = element.name.clone();
        let mut rank = 0;
        let mut ranked: Vec<(usize, Node)> = Vec::with_capacity(element.nodes.len());
        for node in element.nodes.drain(..) {
            if let Node::Element(child) = &node {
                let known = self
                    .children
                    .iter()
                    .position(|shape| child.name.is(own.namespace(), shape.name));
                rank = known.unwrap_or(rank);
            }
            ranked.push((rank, node));
        }
        ranked.sort_by_key(|(rank, _)| *rank);
        element.nodes.extend(ranked.into_iter().map(|(_, node)| node));
    }

    /// Makes `items` the only children of `element` called `name`, in their place in the order.
    pub fn put(&self, element: &mut Element, name: &str, items: impl IntoIterator<Item = Element>) {
        element.take(name);
        element.nodes.extend(items.into_iter().map(Node::Element));
        self.sort(element);
    }
}

impl Kind {
    /// The name of its element.
    pub fn name(self) -> &'static str {
        self.shape.name
    }

    /// The name of its documents' root element.
    pub fn plural(self) -> String {
        format!("{}s", self.name())
    }

    /// The shape of its element.
    pub fn shape(self) -> &'static Shape {
        self.shape
    }

    /// The schema that it belongs to.
    pub fn schema(self) -> &'static Schema {
        self.schema
    }

    /// The types that hold it, outermost first.
    pub fn ancestors(self) -> impl DoubleEndedIterator<Item = Kind> {
        let held_by = IDENTIFIERS
            .into_iter()
            .filter(move |(attribute, _)| self.shape.has_attribute(attribute));
        held_by.filter_map(move |(_, name)| self.schema.kind(name))
    }

    /// The type that holds it directly.
    pub fn parent(self) -> Option<Kind> {
        self.ancestors().next_back()
    }

    /// Whether objects of another type can lie inside one of this type.
    pub fn is_container(self) -> bool {
        let named_by = IDENTIFIERS.iter().find(|(_, name)| *name == self.name());
        named_by
            .is_some_and(|(uid, _)| self.schema.kinds().any(|kind| kind.shape.has_attribute(uid)))
    }

    /// Whether it is a reading of the moment, with no uid, that cannot be written: `realtime`.
    pub fn is_snapshot(self) -> bool {
        !self.shape.has_attribute("uid")
    }

    /// The attributes that identify one of its objects, outermost first.
    pub fn identifiers(self) -> impl Iterator<Item = &'static str> {
        let all = IDENTIFIERS.into_iter().map(|(attribute, _)| attribute).chain(["uid"]);
        all.filter(move |attribute| self.shape.has_attribute(attribute))
    }
}

impl PartialEq for Kind {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.shape, other.shape)
    }
}

impl Eq for Kind {}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Debug for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_holds_the_24_types_and_their_nesting() {
        let schema = Schema::v1311();
        assert_eq!(schema.kinds().count(), 24);
        let parent = |name| schema.kind(name).unwrap().parent().map(Kind::name);
        assert_eq!(parent("well"), None);
        assert_eq!(parent("wellbore"), Some("well"));
        assert_eq!(parent("trajectoryStation"), Some("trajectory"));
        assert_eq!(
            schema.kinds().filter(|kind| parent(kind.name()) == Some("wellbore")).count(),
            21
        );
        assert_eq!(
            schema.kinds().filter(|kind| kind.is_snapshot()).map(Kind::name).collect::<Vec<_>>(),
            ["realtime"]
        );
    }

    #[test]
    fn every_container_in_the_table_has_its_section() {
        fn check(shape: &Shape) {
            assert_eq!(
                shape.content == Content::Elements,
                !shape.children.is_empty(),
                "{}",
                shape.name
            );
            shape.children.iter().for_each(check);
        }
        Schema::v1311().objects.iter().for_each(check);
    }

    #[test]
    fn revisions_of_one_version_are_accepted() {
        let accepted =
            ["1.3.1.0", "1.3.1", "1.2.0", "1.4.1.1", "1.3.10"].map(|v| Schema::v1311().accepts(v));
        assert_eq!(accepted, [true, true, false, false, false]);
    }
}
