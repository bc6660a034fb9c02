//! Brings an object from one version of WITSML into the other.
//!
//! The two schema tables say which items each version has, in which order, and which it requires.
//! `differences` holds the few facts that they cannot tell, and `log` respells a table of rows.
//! No value is changed: an item that the other version cannot hold is left out, and noted.

mod differences;
mod items;
mod log;
mod notes;
mod rows;
mod zone;

use jiff::tz::TimeZone;
use wellgate_xml::Element;

use self::items::{Lacking, Walk};
pub use self::{notes::Notes, rows::RowConversion};
use crate::{
    Error, Growth, Kind, Layout, Object, Schema, Shape, dialect, dialect::names::LISTS,
    error::refuse,
};

/// An object in the other version.
#[derive(Debug)]
#[non_exhaustive]
pub struct Conversion {
    /// The object, with the rows that it held.
    pub object: Object,
    /// What was left out, and what was supplied.
    pub notes: Notes,
}

/// The version of a document, if that is known and is not `own`. It is told by the namespace, by
/// `version`, or else by an item that only one version has.
pub fn other_version_of(root: &Element, own: &'static Schema) -> Option<&'static Schema> {
    let is_its = |schema: &&'static Schema| match root.name.namespace() {
        "" => match root.attribute("version") {
            Some(version) => schema.accepts(version),
            None => !schema.is(own) && is_evidently_of(root, schema, own),
        },
        namespace => namespace == schema.namespace(),
    };
    if is_its(&own) {
        return None;
    }
    Schema::all().into_iter().find(is_its)
}

fn is_evidently_of(root: &Element, schema: &'static Schema, own: &'static Schema) -> bool {
    fn has_foreign_item(element: &Element, shape: &Shape, own: &Shape) -> bool {
        let is_foreign = |name: &str| shape.has_attribute(name) && !own.has_attribute(name);
        element.attributes.iter().any(|attribute| is_foreign(attribute.name.local()))
            || element.elements().any(|child| {
                match (shape.of(element, child), own.of(element, child)) {
                    (Some(shape), Some(own)) => has_foreign_item(child, shape, own),
                    (shape, _) => shape.is_some(),
                }
            })
    }
    let mut objects = [root].into_iter().chain(root.elements());
    objects.any(|object| match schema.kind(object.local()).zip(own.kind(object.local())) {
        Some((kind, own)) if own.schema().is_141() => {
            has_foreign_item(object, kind.shape(), own.shape())
        }
        // A 1.3.1 store may keep any other such item as a vendor's.
        Some(_) => object.children(dialect::TABLE).any(|table| table.child(LISTS[0]).is_some()),
        None => false,
    })
}

impl Conversion {
    /// `object` in the version `to`. `zone` is that of its times that have none.
    pub fn of(object: Object, to: &'static Schema, zone: Option<&TimeZone>) -> Result<Self, Error> {
        let (conversion, lacking) = Self::converted(object, to, zone)?;
        match lacking {
            Some(name) => refuse!(
                "the {} has no {name}, which WITSML {} requires",
                conversion.object.kind,
                to.version()
            ),
            None => Ok(conversion),
        }
    }

    /// The same for a part of an object, as in a query or its answer, which may lack what a whole one requires.
    pub fn of_part(
        object: Object,
        to: &'static Schema,
        zone: Option<&TimeZone>,
    ) -> Result<Self, Error> {
        Ok(Self::converted(object, to, zone)?.0)
    }

    fn converted(
        object: Object,
        to: &'static Schema,
        zone: Option<&TimeZone>,
    ) -> Result<(Self, Lacking), Error> {
        if object.kind.schema().is(to) {
            return Ok((Self { object, notes: Notes::default() }, None));
        }
        let Object { kind: from, mut element } = object;
        let Some(kind) = to.kind(from.name()) else {
            refuse!("WITSML {} has no {from}", to.version());
        };
        let mut notes = Notes::default();
        let mut table = None;
        if from.growth() == Growth::Rows {
            table = match to.is_141() {
                true => log::name_columns(&mut element, zone, &mut notes)?,
                false => log::number_columns(&mut element)?,
            };
        }
        let mut walk = Walk { to, zone, notes };
        let lacking = walk.convert(&mut element, from.shape(), kind.shape(), "")?;
        if let Some(mut table) = table {
            walk.move_to_namespace(&mut table);
            kind.shape().put(&mut element, dialect::TABLE, [table]);
        }
        Ok((Self { object: Object { kind, element }, notes: walk.notes }, lacking))
    }

    /// The same for the header of a log whose rows come apart from it, in `layout`.
    pub fn of_header(
        header: Object,
        layout: &Layout,
        to: &'static Schema,
        zone: Option<&TimeZone>,
    ) -> Result<(Self, RowConversion), Error> {
        let mut conversion = Self::of(header, to, zone)?;
        if !to.is_141() {
            return Ok((conversion, RowConversion::without_zones(layout)));
        }
        let (Object { kind, element }, rows) =
            (&mut conversion.object, RowConversion::new(layout, zone));
        let table = log::empty_table(element, layout)?;
        kind.shape().put(element, dialect::TABLE, [table]);
        Ok((conversion, rows))
    }

    /// The shape that the child `name` of an object has in the version of `to`, which is the object's type there.
    pub fn counterpart(to: Kind, name: &str) -> Option<&'static Shape> {
        to.shape().child(differences::name_in(to.schema(), to.name(), name))
    }

    /// Whether converting `object` may need the zone of its times.
    pub fn may_need_zone(object: &Object) -> bool {
        zone::is_lacking_in(&object.element, object.kind.shape())
            || Layout::of_log(&object.element)
                .is_ok_and(|layout| !rows::time_columns(&layout).is_empty())
    }

    /// The object, unless storing it would lose an item.
    pub fn into_whole(self) -> Result<Object, Error> {
        match self.notes.losses() {
            None => Ok(self.object),
            Some(losses) => {
                refuse!("WITSML {} cannot hold {losses}", self.object.kind.schema().version())
            }
        }
    }
}

#[cfg(test)]
mod tests;
