//! Which members of a collection a request means.

use wellgate_door::Context;
use wellgate_resource::{Detail, Entry, Listing, Result, Selection, invalid};
use wellgate_witsml::{Address, Collection, Kind, Property, excerpt};

use crate::{
    call::Call,
    catalogue::{Category, Class},
    entity::{Entity, kind_id, property_name},
    id,
    message::Message,
    stored_mixins::mixins_of,
    target::{Scope, resource_at},
};

/// The objects in a collection that have the filter's categories and attribute values.
pub(crate) async fn members(
    context: &Context,
    scope: &Scope,
    filter: &Message,
    is_whole: bool,
) -> Result<Vec<Entry>> {
    let (mut kinds, mut mixins) = (Vec::new(), filter.ids(Class::Mixin));
    match scope {
        Scope::Kind(kind) => kinds.push(*kind),
        _ => kinds = context.session.describe().await?,
    }
    match scope {
        Scope::Links => kinds.retain(|kind| kind.parent().is_some()),
        Scope::Mixin(own) => mixins.push(own.clone()),
        Scope::Kind(_) | Scope::Resources => {}
    }
    let is_a = |kind: &Kind, id: &String| *id == kind_id(*kind) || id.ends_with("#resource");
    kinds.retain(|kind| filter.ids(Class::Kind).iter().all(|id| is_a(kind, id)));

    let mut found = Vec::new();
    for kind in kinds {
        let properties = kind.properties();
        let tests = filter
            .attributes
            .iter()
            .map(|(name, value)| Some((Test::of(kind, &properties, name)?, value.as_str())));
        let Some(tests) = tests.collect::<Option<Vec<_>>>() else {
            let names: Vec<String> =
                filter.attributes.iter().map(|(name, _)| excerpt(name)).collect();
            match scope {
                Scope::Kind(_) => {
                    return Err(invalid(format!(
                        "A {kind} lacks one of the attributes {}. /-/ lists those that it has.",
                        names.join(", ")
                    )));
                }
                _ => continue,
            }
        };
        let is_tested = |property: &&Property| {
            tests.iter().any(
                |(test, _)| matches!(test, Test::Property(own) if own.name() == property.name()),
            )
        };
        let mut with: Vec<&str> = properties
            .iter()
            .filter(|property| is_whole || is_tested(property))
            .map(Property::root)
            .collect();
        with.extend(
            ["commonData", "customData"].into_iter().filter(|_| is_whole || !mixins.is_empty()),
        );
        with.dedup();
        let mut entries =
            context.session.list(Listing::Members(Collection { kind, parent: None }), with).await?;
        entries.retain(|entry| {
            let own = mixins_of(&entry.summary);
            mixins.iter().all(|mixin| own.contains(mixin))
                && tests.iter().all(|(test, value)| test.passes(entry, value))
        });
        found.append(&mut entries);
    }
    Ok(found)
}

/// What an attribute in a filter is compared with.
enum Test<'a> {
    Id,
    Uid(&'static str),
    Property(&'a Property),
}

impl<'a> Test<'a> {
    fn of(kind: Kind, properties: &'a [Property], attribute: &str) -> Option<Self> {
        let Some(name) = property_name(attribute) else {
            return (attribute == "occi.core.id").then_some(Self::Id);
        };
        (kind.identifiers().find(|uid| *uid == name).map(Self::Uid))
            .or_else(|| properties.iter().find(|own| own.name() == name).map(Self::Property))
    }

    fn passes(&self, entry: &Entry, value: &str) -> bool {
        match self {
            Self::Id => id::of(&entry.address) == value,
            Self::Uid(name) => entry.summary.attribute(name) == Some(value),
            Self::Property(property) => property.matches(&entry.summary, value),
        }
    }
}

/// The objects that a request lists, by location or as entities. Each must exist before any is
/// changed, and is given as the store spells it.
pub(crate) async fn listed(call: &Call<'_>) -> Result<Vec<Address>> {
    if !call.message.links.is_empty() {
        return Err(invalid(
            "Entities are listed by X-OCCI-Location, text/uri-list or resources in JSON, not by Link.",
        ));
    }
    let ids = call.message.entities.iter().map(|entity| {
        entity.attribute("occi.core.id")?.ok_or_else(|| invalid("Each resource needs its id."))
    });
    let locations = call.message.locations.iter().map(|location| Ok(location.as_str())).chain(ids);
    let mut addresses = locations
        .map(|location| resource_at(call.context, location?))
        .collect::<Result<Vec<_>>>()?;
    for address in &mut addresses {
        *address = call
            .context
            .session
            .read(address.clone(), Selection::of(Detail::NoRows))
            .await?
            .object
            .address()?;
    }
    Ok(addresses)
}

/// The members that pass a filter; if the request is a list, only those in it.
pub(crate) async fn chosen(
    call: &Call<'_>,
    scope: &Scope,
    filter: &Message,
) -> Result<Vec<Address>> {
    let (listed, all) = (listed(call).await?, members(call.context, scope, filter, false).await?);
    let all: Vec<Address> = all.into_iter().map(|entry| entry.address).collect();
    match listed.iter().find(|address| !all.contains(address)) {
        Some(other) => {
            Err(invalid(format!("{other} is not in this collection, or does not pass the filter.")))
        }
        None => Ok(if call.message.is_list { listed } else { all }),
    }
}

pub(crate) fn link_passes(link: &Entity, filter: &Message) -> bool {
    let attributes = link.core_attributes();
    // An end may be named by its path alone.
    let has = |(name, value): &(String, String)| {
        let own = attributes.iter().find(|(own, _)| own == name).and_then(|(_, own)| own.scalar());
        own.is_some_and(|own| own == value || (value.starts_with('/') && own.ends_with(value)))
    };
    filter.attributes.iter().all(has)
        && filter
            .categories
            .iter()
            .map(Category::id)
            .all(|id| id == link.kind || id.ends_with("#link"))
}
