//! Walks an object along its shapes in both versions.

use jiff::tz::TimeZone;
use wellgate_xml::{Element, Name, Node};

use super::{
    differences::{is_derived, misfit, name_in, stand_in},
    notes::{Notes, Omission},
    zone::with_zone,
};
use crate::{Content, Error, Schema, Shape, dialect::COLUMN_NUMBER};

pub(super) struct Walk<'a> {
    pub(super) to: &'static Schema,
    pub(super) zone: Option<&'a TimeZone>,
    pub(super) notes: Notes,
}

/// The name of a required item that an element lacks, and that nothing can stand in for.
pub(super) type Lacking = Option<&'static str>;

impl Walk<'_> {
    /// `path` is that of `element` in its object, with a slash at the end unless it is empty.
    pub(super) fn convert(
        &mut self,
        element: &mut Element,
        from: &Shape,
        to: &Shape,
        path: &str,
    ) -> Result<Lacking, Error> {
        element.attributes.retain(|attribute| {
            let name = attribute.name.local();
            let is_lost = attribute.name.namespace().is_empty()
                && from.has_attribute(name)
                && !to.has_attribute(name);
            if is_lost {
                self.notes.leave_out(format!("{path}@{name}"), Omission::Unknown);
            }
            !is_lost
        });
        let old_name =
            std::mem::replace(&mut element.name, Name::new(self.to.namespace(), to.name));
        if to.content == Content::Timestamp && self.to.is_141() {
            let item = path.trim_end_matches('/');
            if let Some(zoned) = with_zone(element.text(), self.zone, item)? {
                element.set_text(zoned);
                self.notes.supply(item.to_owned());
            }
        }
        if from.content == Content::Elements {
            self.convert_children(element, old_name.namespace(), from, to, path)?;
        }
        let lacking = self.supply(element, from, to, path);
        if to.content == Content::Elements {
            to.sort(element);
        }
        Ok(lacking)
    }

    fn convert_children(
        &mut self,
        element: &mut Element,
        namespace: &str,
        from: &Shape,
        to: &Shape,
        path: &str,
    ) -> Result<(), Error> {
        for node in std::mem::take(&mut element.nodes) {
            let mut child = match node {
                Node::Element(child) if child.name.namespace() == namespace => child,
                // A vendor's element means the same in both versions.
                other => {
                    element.nodes.push(other);
                    continue;
                }
            };
            let Some(old) = from.child(child.local()) else {
                // So does one that no schema knows, unless the other version would take it for its own.
                if to.child(child.local()).is_some() && !is_spelling(child.local()) {
                    self.notes.leave_out(format!("{path}{}", child.local()), Omission::Unknown);
                } else {
                    self.move_to_namespace(&mut child);
                    element.push(child);
                }
                continue;
            };
            let item = format!("{path}{}", old.name);
            let omission = match to.child(name_in(self.to, from.name, old.name)) {
                None if is_derived(from.name, old.name) => Some(Omission::Derived),
                None => Some(Omission::Unknown),
                Some(new)
                    if old.recurring && !new.recurring && element.child(new.name).is_some() =>
                {
                    Some(Omission::Unfit("there may be only one".to_owned()))
                }
                Some(new) => match misfit(self.to, from.name, &child) {
                    Some(reason) => Some(Omission::Unfit(reason)),
                    None => {
                        let lacking = self.convert(&mut child, old, new, &format!("{item}/"))?;
                        lacking.map(|name| Omission::Unfit(format!("it has no {name}")))
                    }
                },
            };
            match omission {
                Some(omission) => self.notes.leave_out(item, omission),
                None => element.push(child),
            }
        }
        Ok(())
    }

    /// Gives `element` what only the new version requires. What both require is for a store to judge.
    fn supply(&mut self, element: &mut Element, from: &Shape, to: &Shape, path: &str) -> Lacking {
        // A well may be no more than its name.
        let is_named_only = path.is_empty()
            && element
                .elements()
                .all(|child| matches!(child.local(), "name" | "commonData" | "customData"));
        for new in to.children.iter().filter(|new| new.required && !is_named_only) {
            if from.child(new.name).is_some_and(|old| !old.required)
                && element.child(new.name).is_none()
            {
                let Some(item) = stand_in(element, new.name, self.zone) else {
                    return Some(new.name);
                };
                element.push(item);
                self.notes.supply(format!("{path}{}", new.name));
            }
        }
        for new in to.attributes.iter().filter(|new| new.required) {
            let was_optional =
                from.attributes.iter().any(|old| old.name == new.name && !old.required);
            if was_optional && element.attribute(new.name).is_none() {
                let Some(item) = stand_in(element, new.name, self.zone) else {
                    return Some(new.name);
                };
                element.set_attribute(new.name, item.into_text());
                self.notes.supply(format!("{path}@{}", new.name));
            }
        }
        None
    }

    /// Moves `element`, and what is in its namespace inside it, into that of the new version.
    pub(super) fn move_to_namespace(&self, element: &mut Element) {
        let new_name = Name::new(self.to.namespace(), element.local());
        let old_name = std::mem::replace(&mut element.name, new_name);
        for child in
            element.elements_mut().filter(|child| child.name.namespace() == old_name.namespace())
        {
            self.move_to_namespace(child);
        }
    }
}

/// Whether an element has been put in for the new version's way of spelling a table.
fn is_spelling(name: &str) -> bool {
    name == COLUMN_NUMBER
}
