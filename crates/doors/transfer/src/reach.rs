//! What an expression can reach in a type of object, by the schema table.

use wellgate_resource::{Detail, Selection};
use wellgate_witsml::{
    Content, Growth, Kind, Shape,
    dialect::{COLUMN_NUMBER, ROW, TABLE},
    is_maintained,
};
use wellgate_xml::Name;

use crate::expression::{Expression, Leaf};

pub(crate) struct Reach {
    /// How much of the object must be read to evaluate it.
    pub(crate) detail: Detail,
    /// The shapes of the elements on its way, from the object down, as far as the schema knows them.
    shapes: Vec<&'static Shape>,
    /// Whether it goes on into `customData` or a vendor's element.
    foreign: bool,
}

impl Reach {
    /// Fails with the reason if no object of this type could match.
    pub(crate) fn of(kind: Kind, expression: &Expression) -> Result<Self, String> {
        let is_standard = |name: &Name| ["", kind.schema().namespace()].contains(&name.namespace());
        let is = |name: &Name, local: &str| is_standard(name) && name.local() == local;
        let plural = kind.plural();
        if expression.root.as_ref().is_some_and(|root| !is(&root.name, &plural)) {
            return Err(format!("the root element is <{plural}>"));
        }
        let mut reach = Self { detail: Detail::NoRows, shapes: Vec::new(), foreign: false };
        for step in &expression.steps {
            let known = match reach.shapes.last() {
                None if is(&step.name, kind.name()) => kind.shape(),
                None => {
                    return Err(format!(
                        "<{plural}> holds only <{kind}>, so a relative path starts with {kind}/"
                    ));
                }
                Some(parent) if parent.content == Content::Any => {
                    reach.foreign = true;
                    break;
                }
                Some(parent) if parent.content == Content::Elements && !is_standard(&step.name) => {
                    reach.foreign = true;
                    reach.detail = match kind.growth() {
                        Growth::Rows | Growth::Blocks => Detail::Header,
                        _ => Detail::Everything,
                    };
                    break;
                }
                Some(parent) => parent
                    .child(step.name.local())
                    .ok_or_else(|| format!("<{}> has no child <{}>", parent.name, step.name))?,
            };
            reach.shapes.push(known);
        }
        match (&expression.leaf, reach.shapes.last().filter(|_| !reach.foreign)) {
            (Leaf::Attribute(name), Some(shape))
                if is_standard(name) && !shape.has_attribute(name.local()) =>
            {
                return Err(format!("<{}> has no attribute {name}", shape.name));
            }
            (Leaf::Text, Some(shape)) if shape.content == Content::Elements => {
                return Err(format!("<{}> holds no text", shape.name));
            }
            _ => {}
        }
        if names_the_whole(expression) || reach.shapes.iter().any(|shape| shape.name == TABLE) {
            reach.detail = Detail::Everything;
        }
        Ok(reach)
    }

    /// What must be read to evaluate `expression`: no row after the one that it names.
    pub(crate) fn selection(&self, expression: &Expression) -> Selection {
        let is_row = self.target().is_some_and(|target| target.name == ROW);
        let names_a_row = is_row && self.parent().is_some_and(|parent| parent.name == TABLE);
        let position =
            expression.steps.last().and_then(|step| step.position).filter(|_| names_a_row);
        Selection {
            limit: position.map(|position| position.get() as usize),
            ..Selection::of(self.detail)
        }
    }

    /// The shape of the last element on its way, if the schema knows it.
    pub(crate) fn target(&self) -> Option<&'static Shape> {
        self.shapes.last().copied().filter(|_| !self.foreign)
    }

    /// The shape of the element above that.
    pub(crate) fn parent(&self) -> Option<&'static Shape> {
        self.shapes.iter().rev().nth(1).copied().filter(|_| !self.foreign)
    }

    /// The name of the value that it ends in, if the store maintains that and would ignore a change.
    pub(crate) fn maintained(&self, leaf: &Leaf) -> Option<&'static str> {
        let (parent, target) = self.parent().zip(self.target())?;
        match leaf {
            Leaf::Attribute(name) if name.local() == COLUMN_NUMBER => Some(COLUMN_NUMBER),
            _ => is_maintained(parent.name, target.name).then_some(target.name),
        }
    }
}

/// Whether an expression names the document's root or the object in it.
pub(crate) fn names_the_whole(expression: &Expression) -> bool {
    expression.steps.len() <= 1 && expression.leaf == Leaf::Element
}
