use wellgate_xml::Element;

use crate::{Address, Kind, Shape};

/// A query for GetFromStore. An empty item asks for its value; one with a value is a filter.
#[derive(Debug, Clone)]
pub struct Template {
    kind: Kind,
    element: Element,
}

impl Template {
    /// Asks for everything in one object, item by item, as even the oldest store understands.
    pub fn whole(address: &Address) -> Self {
        let kind = address.kind();
        let mut element = Element::new(kind.schema().namespace(), kind.name());
        spell_out(&mut element, kind.shape());
        address.stamp(&mut element);
        Self { kind, element }
    }

    /// Asks for everything in one object except what it grows by.
    pub fn header(address: &Address) -> Self {
        address.kind().growth().elements().into_iter().fold(Self::whole(address), Self::without)
    }

    /// Asks for the uids, name and dates of every `kind` whose outermost uids are `uids`.
    pub fn summary(kind: Kind, uids: &[String]) -> Self {
        let mut element = Element::new(kind.schema().namespace(), kind.name());
        for (position, name) in kind.identifiers().enumerate() {
            element.set_attribute(name, uids.get(position).cloned().unwrap_or_default());
        }
        let label = kind.shape().child("name").map(|shape| element.new_child(shape.name));
        let dates = ["dTimCreation", "dTimLastChange"].map(|name| element.new_child(name));
        let children =
            label.into_iter().chain([element.new_child("commonData").with_children(dates)]);
        Self { kind, element: element.with_children(children) }
    }

    /// Asks for the children called `name` too, with all that is in them.
    pub fn with(mut self, name: &str) -> Self {
        if let Some(shape) = self.kind.shape().child(name) {
            let mut item = self.element.new_child(name);
            spell_out(&mut item, shape);
            self.kind.shape().put(&mut self.element, name, [item]);
        }
        self
    }

    /// Stops asking for the children called `name`.
    pub fn without(mut self, name: &str) -> Self {
        self.element.take(name);
        self
    }

    /// The type that it asks for.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The query's element, for narrowing.
    pub fn element_mut(&mut self) -> &mut Element {
        &mut self.element
    }

    /// Gives up the query's element.
    pub fn into_element(self) -> Element {
        self.element
    }
}

/// Adds every item of `shape` that `element` does not yet name, empty.
pub fn spell_out(element: &mut Element, shape: &Shape) {
    for attribute in &shape.attributes {
        if element.attribute(attribute.name).is_none() {
            element.set_attribute(attribute.name, "");
        }
    }
    for inner in &shape.children {
        if element.child(inner.name).is_none() {
            element.push(element.new_child(inner.name));
        }
        element.children_mut(inner.name).for_each(|child| spell_out(child, inner));
    }
}
