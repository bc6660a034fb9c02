//! The body of a request, in whichever generation, as one of four things to do.

use wellgate_door::Sent;
use wellgate_resource::{Error, ErrorKind};
use wellgate_witsml::{Lines, Schema};
use wellgate_xml::{Element, Name, Node};

use crate::{
    expression::{self, Expression},
    failure::{Failure, FragmentFault},
    fragment::{Item, Matches, Mode},
    generation::{Generation, Verb, WS_FRAGMENT, XPATH_LEVEL_1},
};

pub(crate) enum Request {
    Get(Option<Selector>),
    Put(Representation),
    Delete,
    /// With no document, an object of default values is asked for.
    Create(Option<Representation>),
    /// A Put, Delete or Create of a fragment.
    Change(Selector, Mode, Vec<Item>),
}

/// A whole document, and the rows that have been split off it.
pub(crate) struct Representation {
    pub(crate) document: Element,
    pub(crate) rows: Option<Lines>,
}

/// The document in the envelope of a whole Put or Create, in any generation.
pub(crate) fn whole_document(envelope: &mut Element) -> Option<&mut Element> {
    let mut inner = envelope.child_mut("Body")?.elements_mut().next()?;
    while matches!(inner.local(), "Put" | "Create" | "Representation") {
        if dialect_of(inner).is_some() {
            return None;
        }
        inner = inner.elements_mut().next()?;
    }
    Some(inner)
}

/// An expression, and how it is to be read.
#[derive(Clone)]
pub(crate) struct Selector {
    pub(crate) expression: Expression,
    pub(crate) matches: Matches,
    /// The element that held it, for a fault to quote.
    pub(crate) source: Element,
}

impl Representation {
    pub(crate) fn into_sent(self, schema: &'static Schema) -> Result<Sent, Error> {
        Sent::of(schema, self.document, self.rows)
    }
}

impl Request {
    pub(crate) fn read(
        generation: Generation,
        verb: Verb,
        body: Vec<Element>,
        rows: Option<Lines>,
    ) -> Result<Self, Failure> {
        let first = body.into_iter().next();
        let wrapper = match (generation, first) {
            (Generation::Submission, first) => return Self::whole(verb, first, rows),
            (_, Some(wrapper)) if wrapper.name == generation.name(verb.name()) => wrapper,
            (_, other) => {
                let found = other.map_or_else(
                    || "nothing".to_owned(),
                    |other| format!("{{{}}}{}", other.name.namespace(), other.local()),
                );
                let expected = format!("{{{}}}{}", generation.namespace(), verb.name());
                return Err(Failure::Malformed(format!(
                    "For this action the body must hold {expected}, but it holds {found}."
                )));
            }
        };
        match dialect_of(&wrapper) {
            Some(dialect) if Some(dialect) == generation.dialect(verb) => {
                Self::fragment(generation, verb, &wrapper)
            }
            Some(dialect) => Err(Failure::Fragment(
                FragmentFault::Dialect(dialect.to_owned()),
                format!("{dialect:?} is not a dialect of this operation."),
            )),
            None => Self::whole(verb, representation(generation, wrapper), rows),
        }
    }

    fn whole(verb: Verb, document: Option<Element>, rows: Option<Lines>) -> Result<Self, Failure> {
        let document = document
            .map(without_transfer_namespace)
            .map(|document| Representation { document, rows });
        Ok(match verb {
            Verb::Get => Self::Get(None),
            Verb::Put => {
                Self::Put(document.ok_or_else(|| invalid("A Put needs a representation."))?)
            }
            Verb::Delete => Self::Delete,
            Verb::Create => Self::Create(document),
        })
    }

    fn fragment(generation: Generation, verb: Verb, wrapper: &Element) -> Result<Self, Failure> {
        let find = |parent: &'_ Element, local: &str| -> Vec<Element> {
            parent
                .elements()
                .filter(|child| child.name == generation.fragment_name(local))
                .cloned()
                .collect()
        };
        let holder = match (verb, <[Element; 1]>::try_from(find(wrapper, "Fragment"))) {
            (Verb::Get | Verb::Delete, _) => wrapper.clone(),
            (_, Ok([fragment])) => fragment,
            _ => {
                return Err(invalid(
                    "With this dialect, the request must hold exactly one Fragment.",
                ));
            }
        };
        let source = <[Element; 1]>::try_from(find(&holder, "Expression"));
        let [source] = source.map_err(|_| {
            Failure::Fragment(
                FragmentFault::Syntax(None),
                "The request must hold exactly one Expression.".to_owned(),
            )
        })?;
        let mode = match (verb, generation) {
            (Verb::Get, _) => return Ok(Self::Get(Some(Selector::read(generation, source)?))),
            (Verb::Delete, _) => {
                return Ok(Self::Change(
                    Selector::read(generation, source)?,
                    Mode::Remove,
                    Vec::new(),
                ));
            }
            (Verb::Create, _) => Mode::Create,
            (Verb::Put, Generation::Recommendation) => mode_of(&source)?,
            (Verb::Put, _) => Mode::Replace,
        };
        let selector = Selector::read(generation, source)?;
        match (mode, find(&holder, "Value").as_slice()) {
            (Mode::Remove, []) => Ok(Self::Change(selector, mode, Vec::new())),
            (Mode::Remove, _) => Err(invalid("The mode Remove takes no Value.")),
            (_, [value]) => Ok(Self::Change(selector, mode, items(generation, value)?)),
            _ => Err(invalid("The Fragment must hold exactly one Value.")),
        }
    }
}

impl Selector {
    fn read(generation: Generation, source: Element) -> Result<Self, Failure> {
        let language = source.attribute("Language").map(str::trim);
        let (parsed, matches) =
            match (generation, language.map(|language| language.strip_prefix(WS_FRAGMENT))) {
                _ if source.elements().next().is_some() => {
                    (Err("it holds elements".to_owned()), Matches::First)
                }
                (Generation::Recommendation, None | Some(Some("/XPath10"))) => {
                    (Expression::parse_xpath(&source), Matches::Siblings)
                }
                (Generation::Recommendation, Some(Some("/QName"))) => {
                    (Expression::parse_qname(&source), Matches::Siblings)
                }
                (Generation::Recommendation, Some(_)) => {
                    let fault = FragmentFault::Language(language.unwrap_or_default().to_owned());
                    return Err(Failure::Fragment(
                        fault,
                        format!("The languages are {WS_FRAGMENT}/QName and {WS_FRAGMENT}/XPath10."),
                    ));
                }
                _ => (Expression::parse(&source), Matches::First),
            };
        match parsed {
            Ok(expression) => Ok(Self { expression, matches, source }),
            Err(cause) => Err(Failure::Fragment(
                FragmentFault::Syntax(Some(source)),
                format!("The expression is not XPath Level 1: {cause}."),
            )),
        }
    }

    /// The fault for an expression that is well-formed, but of no use here.
    pub(crate) fn useless(&self, cause: &str) -> Failure {
        Failure::Fragment(
            FragmentFault::Value(self.source.clone()),
            format!("The expression cannot be used: {cause}."),
        )
    }
}

/// The dialect that a request names. An attribute of another namespace is an extension, and means
/// nothing here, unless to overlook it would turn the Delete of a fragment into that of the object.
fn dialect_of(wrapper: &Element) -> Option<&str> {
    let own =
        wrapper.attribute("Dialect").or(wrapper.attribute_in(wrapper.name.namespace(), "Dialect"));
    let foreign = wrapper.attributes.iter().find(|attribute| {
        wrapper.local() == "Delete"
            && attribute.name.local() == "Dialect"
            && [XPATH_LEVEL_1, WS_FRAGMENT].contains(&attribute.value.trim())
    });
    own.or(foreign.map(|attribute| attribute.value.as_str())).map(str::trim)
}

/// Some toolkits write whatever they are given in the namespace of the operation around it. Such an
/// element gets the default namespace that it declares itself, or else none.
fn without_transfer_namespace(mut element: Element) -> Element {
    fn is_transfers(namespace: &str) -> bool {
        namespace == WS_FRAGMENT || Generation::ALL.iter().any(|own| own.namespace() == namespace)
    }
    fn restore(element: &mut Element) {
        if is_transfers(element.name.namespace()) {
            let declared = element.resolve_prefix("").filter(|default| !is_transfers(default));
            element.name = Name::new(declared.unwrap_or_default(), element.local());
        }
        element.elements_mut().for_each(restore);
    }
    if is_transfers(element.name.namespace()) {
        restore(&mut element);
    }
    element
}

/// The document in a Put or Create. The Recommendation wraps it once more.
fn representation(generation: Generation, wrapper: Element) -> Option<Element> {
    let first = wrapper.into_elements().next()?;
    if first.name == generation.name("Representation") {
        first.into_elements().next()
    } else {
        Some(first)
    }
}

fn mode_of(expression: &Element) -> Result<Mode, Failure> {
    let Some(mode) = expression.attribute("Mode").map(str::trim) else {
        return Ok(Mode::ReplaceOrAdd);
    };
    match mode.strip_prefix(WS_FRAGMENT).and_then(|mode| mode.strip_prefix("/Modes/")) {
        Some("Replace") => Ok(Mode::ReplaceOrAdd),
        Some("Add") => Ok(Mode::Add),
        Some("InsertBefore") => Ok(Mode::InsertBefore),
        Some("InsertAfter") => Ok(Mode::InsertAfter),
        Some("Remove") => Ok(Mode::Remove),
        _ => Err(Failure::Fragment(
            FragmentFault::Mode(mode.to_owned()),
            "The modes are Replace, Add, InsertBefore, InsertAfter and Remove.".to_owned(),
        )),
    }
}

fn items(generation: Generation, value: &Element) -> Result<Vec<Item>, Failure> {
    let is_layout = |node: &&Node| matches!(node, Node::Text(text) if text.trim_ascii().is_empty());
    let item = |node: &Node| match node {
        Node::Text(text) => Ok(Item::Text(text.trim_ascii().to_owned())),
        Node::Element(text) if text.name == generation.fragment_name("TextNode") => {
            Ok(Item::Text(text.text().to_owned()))
        }
        Node::Element(attribute) if attribute.name == generation.fragment_name("AttributeNode") => {
            let written = attribute
                .attributes
                .iter()
                .find(|a| a.name.local() == "name")
                .map_or("", |name| name.value.trim());
            match expression::name(written, attribute) {
                Ok(name) if written != "xmlns" => {
                    Ok(Item::Attribute(name, attribute.text().to_owned()))
                }
                _ => Err(invalid(&format!(
                    "An AttributeNode needs the name of an attribute, not {written:?}."
                ))),
            }
        }
        Node::Element(element) => Ok(Item::Element(without_transfer_namespace(element.clone()))),
    };
    value.nodes.iter().filter(|node| !is_layout(node)).map(item).collect()
}

fn invalid(message: &str) -> Failure {
    Failure::Resource(ErrorKind::Invalid.error(message))
}
