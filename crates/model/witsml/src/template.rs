use wellgate_xml::{Attribute, Element, escape_text};

use crate::{Address, Kind, Shape};

/// A query for GetFromStore. An empty item asks for its value; one with a value is a filter.
#[derive(Debug, Clone)]
pub struct Template {
    kind: Kind,
    element: Element,
    /// What the element is to hold, for as long as nobody needs that as a tree.
    unspelled: Option<Extent>,
}

#[derive(Debug, Clone, Copy)]
enum Extent {
    Whole,
    Header,
}

impl Template {
    /// Asks for everything in one object, item by item, as even the oldest store understands.
    pub fn whole(address: &Address) -> Self {
        let (kind, mut element) = (address.kind(), address.element());
        spell_out_attributes(&mut element, kind.shape());
        Self { kind, element, unspelled: Some(Extent::Whole) }
    }

    /// Asks for everything in one object except what it grows by.
    pub fn header(address: &Address) -> Self {
        Self { unspelled: Some(Extent::Header), ..Self::whole(address) }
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
        Self { kind, element: element.with_children(children), unspelled: None }
    }

    /// A query that is written out already.
    pub fn of(kind: Kind, element: Element) -> Self {
        Self { kind, element, unspelled: None }
    }

    /// Asks for the children called `name` too, with all that is in them; or with just one of their
    /// own children, as in `logCurveInfo/mnemonic`.
    pub fn with(mut self, name: &str) -> Self {
        let (name, inner) =
            name.split_once('/').map_or((name, None), |(name, inner)| (name, Some(inner)));
        if let Some(shape) = self.kind.shape().child(name) {
            let mut item = self.element.new_child(name);
            spell_out(&mut item, shape);
            item.retain(|child| inner.is_none_or(|inner| child.local() == inner));
            self.kind.shape().put(self.element_mut(), name, [item]);
        }
        self
    }

    /// Stops asking for the children called `name`.
    pub fn without(mut self, name: &str) -> Self {
        self.element_mut().take(name);
        self
    }

    /// The type that it asks for.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The query's element, for narrowing.
    pub fn element_mut(&mut self) -> &mut Element {
        if let Some(extent) = self.unspelled.take() {
            spell_out(&mut self.element, self.kind.shape());
            if let Extent::Header = extent {
                self.kind
                    .growth()
                    .elements()
                    .into_iter()
                    .for_each(|name| drop(self.element.take(name)));
            }
        }
        &mut self.element
    }

    /// The uids of the parents that it names.
    pub fn parents(&self) -> Vec<Attribute> {
        self.element
            .attributes
            .iter()
            .filter(|a| a.name.local() != "uid" && !a.value.is_empty())
            .cloned()
            .collect()
    }

    /// Appends the document to send, which claims `version`, escaped as the string that SOAP carries.
    pub fn write_escaped(mut self, version: &str, out: &mut String) {
        let (kind, shell) = (self.kind, self.element.shell());
        let split = |element: Element| {
            kind.document(version, [element]).split_at(|element| element.local() == kind.name())
        };
        let Some(cache) =
            self.unspelled.and_then(|extent| kind.shape().templates.get(extent as usize))
        else {
            return escape_text(&kind.document(version, [self.element]).to_string(), out);
        };
        // The items are the same for every object of a type, and are most of the work of a small read.
        let (head, tail) = split(shell);
        let items = cache.get_or_init(|| {
            let mut items = String::new();
            escape_text(&split(self.element_mut().clone()).0.split_off(head.len()), &mut items);
            items
        });
        escape_text(&head, out);
        out.push_str(items);
        escape_text(&tail, out);
    }
}

/// Adds every item of `shape` that `element` does not yet name, empty.
pub fn spell_out(element: &mut Element, shape: &Shape) {
    spell_out_attributes(element, shape);
    for inner in &shape.children {
        if element.child(inner.name).is_none() {
            element.push(element.new_child(inner.name));
        }
        element.children_mut(inner.name).for_each(|child| spell_out(child, inner));
    }
}

fn spell_out_attributes(element: &mut Element, shape: &Shape) {
    for attribute in &shape.attributes {
        if element.attribute(attribute.name).is_none() {
            element.set_attribute(attribute.name, "");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Schema;

    #[test]
    fn the_text_that_is_kept_is_that_of_the_tree() {
        for (kind, uid) in Schema::v1311()
            .kinds()
            .filter(|kind| !kind.is_snapshot())
            .flat_map(|kind| [(kind, "a"), (kind, "<é\"")])
        {
            let address =
                Address::new(kind, kind.identifiers().map(|_| uid.to_owned()).collect()).unwrap();
            for template in [Template::whole(&address), Template::header(&address)] {
                let mut tree = template.clone();
                tree.element_mut();
                let (mut kept, mut written) = (String::new(), String::new());
                template.write_escaped("1.3.1.0", &mut kept);
                tree.write_escaped("1.3.1.0", &mut written);
                assert_eq!(kept, written);
            }
        }
    }
}
