use std::sync::Arc;

use crate::Name;

pub(crate) const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";

/// The prefixes (empty for the default namespace) that are bound where an element stands.
pub(crate) type Scope = Vec<(String, String)>;

/// An element and everything in it.
///
/// Methods that find a child by a bare name look in the element's own namespace, so a vendor's
/// `x:name` is never mistaken for the standard's `name`.
#[derive(Debug, Clone)]
pub struct Element {
    /// The element's name.
    pub name: Name,
    /// Its attributes, without namespace declarations.
    pub attributes: Vec<Attribute>,
    /// Its text and child elements, in order.
    pub nodes: Vec<Node>,
    /// Kept because values can use prefixes too: `xsi:type`, fault codes, XPath expressions.
    pub(crate) scope: Option<Arc<Scope>>,
    /// If it is to be written with each child on a line of its own, how deep it stands.
    pub(crate) indentation: Option<u8>,
}

/// An attribute.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Attribute {
    /// Its name.
    pub name: Name,
    /// Its unescaped value.
    pub value: String,
}

/// One piece of an element's content.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Node {
    /// A child element.
    Element(Element),
    /// Unescaped text.
    Text(String),
}

impl Element {
    /// An empty element in `namespace` (empty for none), written as `prefix:local` or `local`.
    pub fn new(namespace: &str, qualified: &str) -> Self {
        Self::named(Name::new(namespace, qualified))
    }

    /// An empty element.
    pub fn named(name: Name) -> Self {
        Self { name, attributes: Vec::new(), nodes: Vec::new(), scope: None, indentation: None }
    }

    /// An empty element in this one's namespace, fit to become its child.
    pub fn new_child(&self, local: &str) -> Self {
        Self::named(self.name.sibling(local))
    }

    /// A copy with the attributes and without the content.
    pub fn shell(&self) -> Self {
        Self {
            name: self.name.clone(),
            attributes: self.attributes.clone(),
            nodes: Vec::new(),
            scope: self.scope.clone(),
            indentation: None,
        }
    }

    /// The name without its prefix.
    pub fn local(&self) -> &str {
        self.name.local()
    }

    /// The text before the first child element, as written.
    pub fn text(&self) -> &str {
        match self.nodes.first() {
            Some(Node::Text(text)) => text,
            _ => "",
        }
    }

    /// Gives up that text.
    pub fn into_text(self) -> String {
        match self.nodes.into_iter().next() {
            Some(Node::Text(text)) => text,
            _ => String::new(),
        }
    }

    /// Whether any text directly inside is more than white space.
    pub fn has_text(&self) -> bool {
        self.nodes
            .iter()
            .any(|node| matches!(node, Node::Text(text) if !text.trim_ascii().is_empty()))
    }

    /// Makes `text` the whole content. Even an empty text is written with an end tag.
    pub fn set_text(&mut self, text: impl Into<String>) {
        self.nodes = vec![Node::Text(text.into())];
    }

    /// The value of an attribute that has no namespace.
    pub fn attribute(&self, local: &str) -> Option<&str> {
        self.attribute_in("", local)
    }

    /// The value of an attribute.
    pub fn attribute_in(&self, namespace: &str, local: &str) -> Option<&str> {
        self.attributes.iter().find(|a| a.name.is(namespace, local)).map(|a| a.value.as_str())
    }

    /// Sets an attribute that has no namespace.
    pub fn set_attribute(&mut self, local: &str, value: impl Into<String>) {
        self.set_named_attribute(Name::new("", local), value);
    }

    /// Sets an attribute. A name with a namespace needs a prefix.
    pub fn set_named_attribute(&mut self, name: Name, value: impl Into<String>) {
        match self.attributes.iter_mut().find(|a| a.name == name) {
            Some(attribute) => attribute.value = value.into(),
            None => self.attributes.push(Attribute { name, value: value.into() }),
        }
    }

    /// Every child element.
    pub fn elements(&self) -> impl DoubleEndedIterator<Item = &Element> + Clone {
        self.nodes.iter().filter_map(|node| match node {
            Node::Element(element) => Some(element),
            Node::Text(_) => None,
        })
    }

    /// Every child element, for changing.
    pub fn elements_mut(&mut self) -> impl Iterator<Item = &mut Element> {
        self.nodes.iter_mut().filter_map(|node| match node {
            Node::Element(element) => Some(element),
            Node::Text(_) => None,
        })
    }

    /// Gives up every child element.
    pub fn into_elements(self) -> impl Iterator<Item = Element> {
        self.nodes.into_iter().filter_map(|node| match node {
            Node::Element(element) => Some(element),
            Node::Text(_) => None,
        })
    }

    /// The children called `local`.
    pub fn children<'a>(&'a self, local: &str) -> impl DoubleEndedIterator<Item = &'a Element> {
        self.elements().filter(move |child| child.name.is(self.name.namespace(), local))
    }

    /// The children called `local`, for changing.
    pub fn children_mut<'a>(&'a mut self, local: &str) -> impl Iterator<Item = &'a mut Element> {
        let own = self.name.clone();
        self.elements_mut().filter(move |child| child.name.is(own.namespace(), local))
    }

    /// The first child called `local`.
    pub fn child(&self, local: &str) -> Option<&Element> {
        self.children(local).next()
    }

    /// The first child called `local`, for changing.
    pub fn child_mut(&mut self, local: &str) -> Option<&mut Element> {
        self.children_mut(local).next()
    }

    /// The trimmed text of the first child called `local`, unless that is empty.
    pub fn value(&self, local: &str) -> Option<&str> {
        self.child(local).map(|child| child.text().trim_ascii()).filter(|text| !text.is_empty())
    }

    /// Adds a child at the end.
    pub fn push(&mut self, child: Element) {
        self.nodes.push(Node::Element(child));
    }

    /// Keeps the text, and the child elements that `keep` accepts.
    pub fn retain(&mut self, mut keep: impl FnMut(&Element) -> bool) {
        self.nodes.retain(|node| match node {
            Node::Element(element) => keep(element),
            Node::Text(_) => true,
        });
    }

    /// Removes and returns the children called `local`.
    pub fn take(&mut self, local: &str) -> Vec<Element> {
        let namespace = self.name.namespace();
        let wanted =
            |node: &mut Node| matches!(node, Node::Element(e) if e.name.is(namespace, local));
        let taken = self.nodes.extract_if(.., wanted);
        taken
            .filter_map(|node| match node {
                Node::Element(element) => Some(element),
                Node::Text(_) => None,
            })
            .collect()
    }

    /// Builder form of [`Element::set_text`].
    pub fn with_text(mut self, text: impl Into<String>) -> Self {
        self.set_text(text);
        self
    }

    /// Builder form of [`Element::set_attribute`].
    pub fn with_attribute(mut self, local: &str, value: impl Into<String>) -> Self {
        self.set_attribute(local, value);
        self
    }

    /// Builder form of [`Element::push`].
    pub fn with_child(mut self, child: Element) -> Self {
        self.push(child);
        self
    }

    /// Adds children at the end.
    pub fn with_children(mut self, children: impl IntoIterator<Item = Element>) -> Self {
        self.nodes.extend(children.into_iter().map(Node::Element));
        self
    }

    /// Adds a child in this element's namespace that holds `text`.
    pub fn with_value(self, local: &str, text: impl Into<String>) -> Self {
        let child = self.new_child(local).with_text(text);
        self.with_child(child)
    }

    /// Binds the prefix of `name`, so that a value here can be that qualified name.
    pub fn with_binding(mut self, name: &Name) -> Self {
        let scope = Arc::make_mut(self.scope.get_or_insert_default());
        scope.retain(|(prefix, _)| prefix != name.prefix());
        scope.push((name.prefix().to_owned(), name.namespace().to_owned()));
        self
    }

    /// The namespace that `prefix` (empty for the default) had where this element was parsed.
    pub fn resolve_prefix(&self, prefix: &str) -> Option<&str> {
        if prefix == "xml" {
            return Some(XML_NAMESPACE);
        }
        let scope = self.scope.as_deref()?;
        scope.iter().find(|(bound, _)| bound == prefix).map(|(_, namespace)| namespace.as_str())
    }
}

/// Equal names, attributes in any order, and content.
impl PartialEq for Element {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
            && self.attributes.len() == other.attributes.len()
            && self.attributes.iter().all(|attribute| other.attributes.contains(attribute))
            && self.nodes == other.nodes
    }
}

impl Eq for Element {}
