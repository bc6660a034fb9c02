//! One change at a random path, and what it should make of an object.

use fastrand::Rng;
use wellgate_witsml::{Content, Object, Shape, is_maintained};
use wellgate_xml::{Element, Node};

use crate::harness::known::store_has;

/// Values that mean nothing to the rest of their object.
const ORDINARY: [&str; 8] =
    ["field", "code", "owner", "model", "description", "incl", "sourceName", "comments"];

#[derive(Debug)]
pub enum Action {
    SetText(String),
    SetAttribute(String, String),
    RemoveAttribute(String),
    Remove,
    /// Puts an element after the one at the path.
    Insert(Element),
}

pub struct Edit {
    /// The position of each element on the way, among all its siblings.
    trail: Vec<usize>,
    pub action: Action,
}

/// One element on the way.
pub struct Step<'a> {
    pub parent: &'a Element,
    pub element: &'a Element,
    pub shape: &'static Shape,
    /// Among its namesakes, from 1.
    pub position: usize,
}

impl Edit {
    pub fn random(rng: &mut Rng, object: &Object, serial: usize) -> Self {
        let (mut trail, mut element, mut shape) =
            (Vec::new(), &object.element, object.kind.shape());
        while trail.is_empty() || (element.elements().next().is_some() && rng.u8(..4) > 0) {
            let position = rng.usize(..element.elements().count());
            element = element.elements().nth(position).unwrap();
            shape = shape.child(element.local()).unwrap();
            trail.push(position);
        }
        let attribute = rng.choice(&element.attributes).map(|attribute| attribute.name.to_string());
        let action = match (rng.u8(..8), attribute) {
            (0, Some(name)) => Action::RemoveAttribute(name),
            (1 | 2, Some(name)) => {
                let value = match name.as_str() {
                    "uom" => "ft".to_owned(),
                    "uid" if rng.bool() => element.attribute("uid").unwrap().to_uppercase(),
                    _ => (serial + 3).to_string(),
                };
                Action::SetAttribute(name, value)
            }
            (3 | 4, _) if shape.recurring => Action::Insert(new_item(rng, element, shape, serial)),
            (0..7, _) if shape.content != Content::Elements => {
                Action::SetText(new_text(rng, element, shape, serial))
            }
            _ => Action::Remove,
        };
        Self { trail, action }
    }

    pub fn steps<'a>(&self, object: &'a Object) -> Vec<Step<'a>> {
        let (mut parent, mut shape) = (&object.element, object.kind.shape());
        let step = |at: &usize| {
            let element = parent.elements().nth(*at).unwrap();
            let position =
                parent.elements().take(at + 1).filter(|own| own.name == element.name).count();
            shape = shape.child(element.local()).unwrap();
            Step { parent: std::mem::replace(&mut parent, element), element, shape, position }
        };
        self.trail.iter().map(step).collect()
    }

    pub fn applied_to(&self, object: &Object) -> Object {
        let (mut edited, (last, way)) = (object.clone(), self.trail.split_last().unwrap());
        let parent = way
            .iter()
            .fold(&mut edited.element, |parent, at| parent.elements_mut().nth(*at).unwrap());
        let target = parent.elements_mut().nth(*last).unwrap();
        match &self.action {
            Action::SetText(text) => target.set_text(text),
            Action::SetAttribute(name, value) => target.set_attribute(name, value),
            Action::RemoveAttribute(name) => {
                target.attributes.retain(|own| own.name.local() != name)
            }
            Action::Remove => drop(parent.nodes.remove(*last)),
            Action::Insert(item) => parent.nodes.insert(last + 1, Node::Element(item.clone())),
        }
        edited
    }

    pub fn is_aimed_at_maintained(&self, object: &Object) -> bool {
        let Step { parent, shape, .. } = self.steps(object).pop().unwrap();
        let is_column = matches!(&self.action, Action::SetAttribute(name, _) | Action::RemoveAttribute(name) if name == "columnIndex");
        let is_common = shape.name == "commonData";
        is_maintained(parent.local(), shape.name) || is_column || is_common
    }

    pub fn is_ordinary(&self, object: &Object) -> bool {
        let shape = self.steps(object).pop().unwrap().shape;
        let is_checked = shape.content == Content::Term && store_has("checks-values");
        !is_checked
            && ORDINARY.contains(&shape.name)
            && matches!(self.action, Action::SetText(_) | Action::Remove)
    }

    /// As XPath Level 1, to the element.
    pub fn expression(&self, object: &Object) -> String {
        let steps = self
            .steps(object)
            .into_iter()
            .map(|step| format!("/{}[{}]", step.shape.name, step.position));
        object.kind.name().to_owned() + &steps.collect::<String>()
    }

    pub fn describe(&self, object: &Object) -> String {
        match &self.action {
            Action::Insert(item) => format!("{item} after {}", self.expression(object)),
            other => format!("{other:?} at {}", self.expression(object)),
        }
    }
}

fn new_text(rng: &mut Rng, element: &Element, shape: &Shape, serial: usize) -> String {
    match shape.content {
        _ if shape.name == "data" => {
            let mut cells: Vec<String> = element.text().split(',').map(str::to_owned).collect();
            let column = rng.usize(..cells.len());
            cells[column] = format!("{}.{}5", rng.u8(..6), serial + 10);
            cells.join(",")
        }
        Content::Number => format!("{}.{}5", rng.u8(..50), serial + 10),
        Content::Integer => rng.u8(1..5).to_string(),
        Content::Boolean => (element.text() != "true").to_string(),
        Content::Timestamp => format!("20{:02}-01-01T00:00:00Z", serial % 100),
        _ => format!("v{serial}"),
    }
}

/// A copy of `like` that is told apart from it, or now and then an empty element.
fn new_item(rng: &mut Rng, like: &Element, shape: &Shape, serial: usize) -> Element {
    let mut item = like.clone();
    item.retain(|child| !is_maintained(shape.name, child.local()));
    if like.attribute("uid").is_some() {
        item.set_attribute("uid", format!("n{serial}"));
    }
    item.children_mut("mnemonic").for_each(|mnemonic| mnemonic.set_text(format!("N{serial}")));
    if shape.content != Content::Elements {
        item.set_text(new_text(rng, like, shape, serial));
    }
    if !shape.has_attribute("uid") && rng.u8(..4) == 0 {
        Element::named(like.name.clone())
    } else {
        item
    }
}
