//! An object as an infoset, and back.
//!
//! JSON has had to do without attributes too, so this builds on that form of an object, which loses
//! nothing. What is left is to give each item of a list an ID: its uid, the index of a log's row,
//! or else `~` and its position.

use std::collections::HashMap;

use wellgate_format::{
    Json, OTHER_ATTRIBUTES, OTHER_NODES, VALUE, element_from_json, to_untyped_json,
};
use wellgate_resource::{Result, invalid};
use wellgate_witsml::{
    Address, Axis, Content, Growth, Key, Kind, Layout, Object, Position, Row, Shape, dialect,
};
use wellgate_xml::Parser;

use crate::infoset::{FullName, Item};

const PREFIX: &str = "org.witsml.";
pub(crate) const ROWS: &str = dialect::TABLE;
const ROW: &str = dialect::ROW;

/// The elements for what the schema does not know, and the JSON members that they stand for.
const VENDOR_ELEMENT: &str = "vendorElement";
const VENDOR_ATTRIBUTE: &str = "vendorAttribute";

/// What the schema lets an element be.
#[derive(Clone, Copy)]
pub(crate) enum Role {
    Shaped(&'static Shape),
    /// A value or an attribute.
    Leaf,
    VendorElement,
    VendorAttribute,
}

impl Role {
    /// The role of the child called `name`, if there can be one.
    pub(crate) fn child(self, name: &str) -> Option<Self> {
        let name = name.strip_prefix(PREFIX)?;
        match (self, name) {
            (Self::Shaped(_), VENDOR_ELEMENT) => Some(Self::VendorElement),
            (Self::Shaped(_), VENDOR_ATTRIBUTE) => Some(Self::VendorAttribute),
            (Self::Shaped(shape), _) if shape.name == ROWS && name != ROW => None,
            (Self::Shaped(shape), _) => shape.child(name).map(Self::Shaped).or_else(|| {
                (shape.has_attribute(name) || (name == VALUE && shape.content != Content::Elements))
                    .then_some(Self::Leaf)
            }),
            (Self::VendorElement, "after" | "xml") => Some(Self::Leaf),
            _ => None,
        }
    }

    pub(crate) fn recurs(self) -> bool {
        match self {
            // A 1.4.1 document may have several tables, but a log has one.
            Self::Shaped(shape) => shape.recurring && shape.name != ROWS,
            Self::Leaf => false,
            Self::VendorElement | Self::VendorAttribute => true,
        }
    }

    pub(crate) fn has_uid(self) -> bool {
        matches!(self, Self::Shaped(shape) if shape.has_attribute("uid"))
    }
}

pub(crate) fn name(local: &str, id: Option<String>) -> FullName {
    FullName { name: format!("{PREFIX}{local}"), id }
}

pub(crate) fn local(name: &str) -> &str {
    name.strip_prefix(PREFIX).unwrap_or_default()
}

/// The name of the objects of a type. A trajectory has both elements and objects called `trajectoryStation`.
pub(crate) fn kind_name(kind: Kind) -> String {
    let is_taken = kind.parent().is_some_and(|parent| parent.shape().child(kind.name()).is_some());
    format!("{PREFIX}{kind}{}", if is_taken { "Object" } else { "" })
}

pub(crate) fn object_name(address: &Address) -> FullName {
    FullName { name: kind_name(address.kind()), id: Some(address.uid().to_owned()) }
}

/// The infoset of an object. A log always has its table, with whatever rows the object has.
pub(crate) fn to_item(address: &Address, mut object: Object) -> Result<Item> {
    let (kind, is_log) = (object.kind, object.kind.growth() == Growth::Rows);
    object.element.attributes.retain(|a| !kind.identifiers().any(|name| a.name.is("", name)));
    let data = if is_log { object.element.take(ROWS) } else { Vec::new() };
    let mut item = from_json(object_name(address), to_untyped_json(&object));
    if is_log {
        let lines: Vec<&str> =
            data.iter().flat_map(|data| data.children(ROW)).map(|row| row.text()).collect();
        let mut rows = Item::new(name(ROWS, None));
        if !lines.is_empty() {
            let layout = Layout::of_log(&object.element)?;
            let all = lines
                .into_iter()
                .enumerate()
                .map(|(position, line)| layout.row(position, layout.line_from_xml(line)));
            rows.children = row_items(&layout, all.collect::<std::result::Result<_, _>>()?)
                .map(|(_, row)| row)
                .collect();
        }
        item.children.push(rows);
    }
    Ok(item)
}

/// A row's index as the `start` or `end` of a read. A time goes without its zone, since the key of
/// one is UTC on a log whose times have a zone, and the log's own clock on one whose times have none.
pub(crate) fn bound_at(axis: Axis, key: Key) -> String {
    axis.text(key).trim_end_matches('Z').to_owned()
}

/// Rows as elements, each with the place after it, which is its ID.
pub(crate) fn row_items(layout: &Layout, rows: Vec<Row>) -> impl Iterator<Item = (Position, Item)> {
    let (axis, mut place) = (layout.axis(), Position::default());
    rows.into_iter().map(move |row| {
        (
            place.pass(row.key),
            Item {
                text: layout.line_in_xml(&row.line).into_owned(),
                ..Item::new(name(ROW, Some(place.text(axis))))
            },
        )
    })
}

fn from_json(own: FullName, json: Json) -> Item {
    let Json::Object(members) = json else {
        return Item { text: json.scalar().unwrap_or_default().to_owned(), ..Item::new(own) };
    };
    let mut children = Vec::new();
    for (member, value) in members {
        match (member.as_str(), value) {
            (OTHER_ATTRIBUTES, Json::Object(attributes)) => {
                children.extend(
                    attributes
                        .into_iter()
                        .map(|(id, value)| from_json(name(VENDOR_ATTRIBUTE, Some(id)), value)),
                );
            }
            (OTHER_NODES, Json::Array(items)) => children.extend(from_list(VENDOR_ELEMENT, items)),
            (local, Json::Array(items)) => children.extend(from_list(local, items)),
            (local, value) => children.push(from_json(name(local, None), value)),
        }
    }
    Item { children, ..Item::new(own) }
}

fn from_list(local: &str, items: Vec<Json>) -> impl Iterator<Item = Item> {
    let uid = |item: &Json| item.get("uid").and_then(Json::scalar).map(str::to_owned);
    let mut counts: HashMap<Option<String>, usize> = HashMap::new();
    items.iter().for_each(|item| *counts.entry(uid(item)).or_default() += 1);
    items.into_iter().zip(1..).map(move |(mut item, position): (Json, usize)| {
        let id = uid(&item).filter(|id| {
            counts.get(&Some(id.clone())) == Some(&1)
                && !id.starts_with('~')
                && id.trim_ascii() == id
        });
        if let (Some(_), Json::Object(members)) = (&id, &mut item) {
            members.retain(|(name, _)| name != "uid");
        }
        from_json(name(local, id.or_else(|| Some(format!("~{position}")))), item)
    })
}

/// The object for an infoset. It has a table only if `with_rows`.
pub(crate) fn to_object(
    kind: Kind,
    mut item: Item,
    with_rows: bool,
    parser: Parser,
) -> Result<Object> {
    let is_rows =
        |child: &mut Item| kind.growth() == Growth::Rows && local(&child.name.name) == ROWS;
    let rows: Vec<Item> =
        item.children.extract_if(.., is_rows).flat_map(|data| data.children).collect();
    item.name.id = None;
    let parent = wellgate_xml::Element::new(kind.schema().namespace(), kind.name());
    let mut element = element_from_json(
        &to_json(item, Role::Shaped(kind.shape()))?,
        kind.shape(),
        &parent,
        parser,
    )?;
    if with_rows && kind.growth() == Growth::Rows {
        let lines =
            if rows.is_empty() { Vec::new() } else { lines_of(&Layout::of_log(&element)?, rows)? };
        let data = lines
            .into_iter()
            .fold(element.new_child(ROWS), |data, line| data.with_value(ROW, line));
        kind.shape().put(&mut element, ROWS, [data]);
    }
    Ok(Object { kind, element })
}

/// Rows in the order of their IDs, new ones last. An ID must be the row's own index.
fn lines_of(layout: &Layout, rows: Vec<Item>) -> Result<Vec<String>> {
    let place = |row: &Item| {
        row.name
            .id
            .as_deref()
            .filter(|id| !id.is_empty())
            .map(|id| Position::parse(layout.axis(), id))
            .transpose()
    };
    let mut placed: Vec<(Option<Position>, Item)> =
        rows.into_iter().map(|row| Ok((place(&row)?, row))).collect::<Result<_>>()?;
    placed.sort_by_key(|(place, _)| (place.is_none(), *place));
    let line = |(nth, (place, row)): (usize, (Option<Position>, Item))| {
        let key = layout.row(nth, layout.line_from_xml(row.text.as_str()))?.key;
        match place.is_none_or(|place| place.key() == Some(key)) {
            true => Ok(row.text),
            false => Err(invalid(format!(
                "The row {} would have the index {}, which is not its ID.",
                row.name,
                layout.axis().text(key)
            ))),
        }
    };
    let twice = placed.windows(2).find_map(|pair| {
        pair.first().zip(pair.last()).filter(|(a, b)| a.0.is_some() && a.0 == b.0)
    });
    if let Some(((_, own), (_, other))) = twice {
        return Err(invalid(format!(
            "{} and {} are the same row. Spell its ID as a GET does.",
            own.name, other.name
        )));
    }
    placed.into_iter().enumerate().map(line).collect()
}

fn to_json(item: Item, role: Role) -> Result<Json> {
    let uid = item.name.id.as_deref().filter(|id| {
        !id.is_empty() && !id.starts_with('~') && !matches!(role, Role::VendorAttribute)
    });
    if uid.is_some() && !role.has_uid() {
        return Err(invalid(format!(
            "{} has no uid, so its ID is its position, such as ~1, or empty for a new one.",
            item.name
        )));
    }
    if !item.text.is_empty() || matches!(role, Role::Leaf | Role::VendorAttribute) {
        return Ok(Some(item.text).filter(|text| !text.is_empty()).into());
    }
    let mut members: Vec<(String, Json)> =
        uid.map(|uid| ("uid".to_owned(), uid.into())).into_iter().collect();
    for child in in_order(item.children) {
        let Some(inner) = role.child(&child.name.name) else { continue };
        let (member, blank) = match inner {
            Role::VendorAttribute => (OTHER_ATTRIBUTES, Json::Object(Vec::new())),
            Role::VendorElement => (OTHER_NODES, Json::Array(Vec::new())),
            _ => (
                local(&child.name.name),
                if inner.recurs() { Json::Array(Vec::new()) } else { Json::Null },
            ),
        };
        if members.iter().all(|(own, _)| own != member) {
            members.push((member.to_owned(), blank));
        }
        let (slot, id) = (members.iter_mut().find(|(own, _)| own == member), child.name.id.clone());
        match (slot.map(|(_, slot)| slot), to_json(child, inner)?) {
            (Some(Json::Array(items)), value) => items.push(value),
            (Some(Json::Object(attributes)), value) => {
                attributes.push((id.unwrap_or_default(), value))
            }
            (Some(slot), value) => *slot = value,
            (None, _) => {}
        }
    }
    Ok(Json::Object(members))
}

/// The infoset has no order, so the items that have positions trade places until they are in theirs.
fn in_order(mut children: Vec<Item>) -> Vec<Item> {
    let position = |child: &Item| child.name.position();
    let mut lists: HashMap<String, (Vec<usize>, Vec<Item>)> = HashMap::new();
    for (place, child) in
        children.iter_mut().enumerate().filter(|(_, child)| position(child).is_some())
    {
        let (places, items) = lists.entry(child.name.name.clone()).or_default();
        places.push(place);
        items.push(std::mem::take(child));
    }
    for (places, mut items) in lists.into_values() {
        items.sort_by_key(position);
        for (place, item) in places.into_iter().zip(items) {
            children.get_mut(place).into_iter().zip([item]).for_each(|(slot, item)| *slot = item);
        }
    }
    children
}

#[cfg(test)]
mod tests {
    use wellgate_witsml::Schema;

    use super::*;

    #[test]
    fn attributes_lists_rows_and_vendors_content_come_back_from_any_order() {
        let curve = |uid: &str, mnemonic: &str| {
            format!("<logCurveInfo {uid}><mnemonic>{mnemonic}</mnemonic></logCurveInfo>")
        };
        let xml = format!(
            "<log uidWell='w' uidWellbore='b' uid='l' xmlns:v='urn:v' v:a='1'><name>N</name><v:x>1</v:x><v:x>2</v:x><objectGrowing>1</objectGrowing>\
             <indexCurve columnIndex='1'>MD</indexCurve><logParam index='1' uom='m'>b</logParam><logParam index='2'>a</logParam>{}{}{}{}\
             <logData><data>1.0,1,1,1</data><data>1.0,2,2,2</data><data>2,3,3,3</data></logData><customData><v:c/></customData></log>",
            curve("", "MD"),
            curve("uid='~1'", "A"),
            curve("uid='twin'", "B"),
            curve("uid='twin'", "C"),
        );
        let object =
            Object::only_one_in(Schema::v1311(), wellgate_xml::parse(&xml).unwrap()).unwrap();
        let address = object.address().unwrap();
        let text = to_item(&address, object.clone()).unwrap().to_xml();
        assert!(text.contains("<Web3S:ID>1;2</Web3S:ID>1.0,2,2,2"), "{text}");

        let mut item = Item::parse(&wellgate_xml::parse(&text).unwrap()).unwrap();
        item.children.reverse();
        item.children.iter_mut().for_each(|child| child.children.reverse());
        let mut back = to_object(object.kind, item, true, Parser::new(64)).unwrap();
        address.stamp(&mut back.element);
        assert_eq!(back, object);
    }
}
