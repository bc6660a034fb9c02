//! An object as an entity, and a client's rendering of an entity as a change to an object.

use wellgate_door::Context;
use wellgate_format::{Json, typed};
use wellgate_resource::{Entry, Result, invalid};
use wellgate_witsml::{Address, Kind, Object, Property, excerpt};
use wellgate_xml::Element;

use crate::{
    catalogue::{ACTIONS, CONTAINS, Class, KINDS, SET_STATUS, STATES, WITSML, status_of},
    id,
    message::Message,
    pictures::{restored, visible},
    route::ROUTE,
    stored_mixins::{NO_STATE, STATE, mixins_of, set_tags, tags_of},
    target::location_of,
};

const ID: &str = "occi.core.id";

/// The core attributes that are other names for properties.
const TITLE: [&str; 2] = ["occi.core.title", "name"];
const SUMMARY: [&str; 2] = ["occi.core.summary", "commonData.comments"];

/// The properties that the gateway or the store fills in, so that a rendering need not have them.
const SUPPLIED: [&str; 3] = ["nameWell", "nameWellbore", "objectGrowing"];

#[derive(Debug, Default)]
pub(crate) struct Entity {
    pub(crate) kind: String,
    pub(crate) id: String,
    pub(crate) location: String,
    pub(crate) title: Option<String>,
    pub(crate) summary: Option<String>,
    pub(crate) mixins: Vec<String>,
    pub(crate) attributes: Vec<(String, Json)>,
    pub(crate) actions: Vec<String>,
    pub(crate) links: Vec<Entity>,
    pub(crate) may_have_links: bool,
    /// The source and the target, if it is a link.
    pub(crate) ends: Option<[End; 2]>,
}

#[derive(Debug)]
pub(crate) struct End {
    pub(crate) location: String,
    pub(crate) kind: String,
}

/// How much of an entity a rendering stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Extent {
    /// The attributes and mixins that it lacks are removed.
    Whole,
    Part,
}

impl Entity {
    /// The resource for an object's element. `properties` are those of its type.
    pub(crate) fn resource(
        context: &Context,
        address: &Address,
        element: &Element,
        properties: &[Property],
    ) -> Self {
        let uids = address
            .kind()
            .identifiers()
            .zip(address.uids())
            .map(|(name, uid)| (name, Json::from(uid.as_str())));
        let values = properties.iter().filter_map(|property| {
            Some((property.name(), typed(property.get(element)?, property.content())))
        });
        let value = |[_, name]: [&str; 2]| {
            properties
                .iter()
                .find(|property| property.name() == name)?
                .get(element)
                .map(str::to_owned)
        };
        Self {
            kind: kind_id(address.kind()),
            id: id::of(address),
            location: location_of(context, address),
            title: value(TITLE),
            summary: value(SUMMARY),
            mixins: mixins_of(element),
            may_have_links: address.kind().is_container(),
            attributes: uids
                .chain(values)
                .map(|(name, value)| (format!("{WITSML}{name}"), value))
                .collect(),
            actions: status_of(address.kind())
                .map(|_| format!("{ACTIONS}{SET_STATUS}"))
                .into_iter()
                .collect(),
            ..Self::default()
        }
    }

    /// The link to an object from the one that holds it.
    pub(crate) fn link(context: &Context, held: &Entry) -> Option<Self> {
        let end = |address: &Address| End {
            location: location_of(context, address),
            kind: kind_id(address.kind()),
        };
        let id = format!("{CONTAINS}:{}", id::of(&held.address));
        Some(Self {
            kind: format!("{KINDS}{CONTAINS}"),
            location: context.url(ROUTE, format_args!("{CONTAINS}/{id}")),
            id,
            title: Some(held.name.clone()),
            ends: Some([end(&held.address.parent()?), end(&held.address)]),
            ..Self::default()
        })
    }

    /// The attributes that the JSON rendering has as members of their own.
    pub(crate) fn core_attributes(&self) -> Vec<(String, Json)> {
        let own = [
            (ID, Some(&self.id)),
            (TITLE[0], self.title.as_ref()),
            (SUMMARY[0], self.summary.as_ref()),
        ];
        let own = own
            .into_iter()
            .filter_map(|(name, value)| Some((name.to_owned(), value?.as_str().into())));
        let ends = self.ends.iter().flatten().zip(["source", "target"]).flat_map(|(end, name)| {
            [
                (format!("occi.core.{name}"), end.location.as_str().into()),
                (format!("occi.core.{name}.kind"), end.kind.as_str().into()),
            ]
        });
        own.chain(ends).collect()
    }
}

pub(crate) fn kind_id(kind: Kind) -> String {
    format!("{KINDS}{kind}")
}

/// The name of the property or uid that an attribute stands for.
pub(crate) fn property_name(attribute: &str) -> Option<&str> {
    [TITLE, SUMMARY]
        .into_iter()
        .find(|[core, _]| *core == attribute)
        .map(|[_, name]| name)
        .or(attribute.strip_prefix(WITSML))
}

/// Makes an object what a rendering says. All that a rendering cannot express stays as it is.
pub(crate) fn apply(message: &Message, extent: Extent, object: &mut Object) -> Result<()> {
    let (kind, address) = (object.kind, object.address().ok());
    if let Some(other) = message.ids(Class::Kind).iter().find(|id| **id != kind_id(kind)) {
        return Err(invalid(format!(
            "The kind is {}, but this location is for {}.",
            excerpt(other),
            kind_id(kind)
        )));
    }
    if !message.entities.is_empty() {
        return Err(invalid("This takes one entity, not a collection of resources."));
    }
    let mixins = message.ids(Class::Mixin);
    let mut given: Vec<(&str, &str)> =
        mixins.iter().filter_map(|id| Some((STATE, id.strip_prefix(STATES)?))).collect();
    for (name, value) in &message.attributes {
        let is_own = match property_name(name) {
            Some(uid) if kind.identifiers().any(|own| own == uid) => {
                object.element.attribute(uid).is_some_and(|own| is_unchanged(own, value))
            }
            Some(property) => {
                given.push((property, value));
                true
            }
            None if name == ID => {
                id::parse(kind.schema(), value).map(|own| own.folded())
                    == address.as_ref().map(Address::folded)
            }
            None => {
                return Err(invalid(format!(
                    "A {kind} has no attribute {}. /-/ lists those that it has.",
                    excerpt(name)
                )));
            }
        };
        if !is_own {
            return Err(invalid(format!("{name} is immutable, and is not {}.", excerpt(value))));
        }
    }
    given.iter().try_for_each(|(name, _)| kind.property(name).map(drop))?;
    let changes = kind
        .properties()
        .into_iter()
        .filter_map(|property| change(&given, extent, property, &object.element).transpose());
    object.set_properties(&changes.collect::<Result<Vec<_>>>()?)?;

    let mut tags = if extent == Extent::Part { tags_of(&object.element) } else { Vec::new() };
    tags.extend(mixins.into_iter().filter(|id| !id.starts_with(STATES)));
    set_tags(object, tags);
    Ok(())
}

/// The new value of a property, if it gets one. A property may be given under two names, as a client
/// that puts back what it got does, and then the one that has changed counts.
fn change(
    given: &[(&str, &str)],
    extent: Extent,
    property: Property,
    stored: &Element,
) -> Result<Option<(Property, String)>> {
    let old = property.get(stored).unwrap_or_default();
    let values: Vec<&str> = given
        .iter()
        .filter(|(name, _)| *name == property.name())
        .map(|(_, value)| *value)
        .collect();
    let mut new: Vec<&str> =
        values.iter().copied().filter(|value| !is_unchanged(old, value)).collect();
    new.dedup();
    // A whole rendering that was read earlier has the store's own values as they were then.
    let is_the_stores =
        property.is_maintained() || (values.is_empty() && SUPPLIED.contains(&property.name()));
    Ok(match new.as_slice() {
        _ if extent == Extent::Whole && is_the_stores => None,
        [] if values.is_empty() && extent == Extent::Whole && !old.is_empty() => {
            let none = if property.name() == STATE { NO_STATE } else { "" };
            Some((property, none.to_owned()))
        }
        [] => None,
        [value] => Some((property, restored(value, old))),
        _ => {
            return Err(invalid(format!(
                "{WITSML}{} is given more than once, with different values.",
                property.name()
            )));
        }
    })
}

/// Whether `value` is what any rendering shows for `stored`.
fn is_unchanged(stored: &str, value: &str) -> bool {
    value == stored || value == visible(stored)
}
