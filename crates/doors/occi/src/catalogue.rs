//! The categories: kinds, mixins and actions.

use wellgate_door::Context;
use wellgate_resource::Tag;
use wellgate_witsml::{Content, Kind, Property};

use crate::route::ROUTE;

pub(crate) const CORE: &str = "http://schemas.ogf.org/occi/core#";
pub(crate) const OWN: &str = "urn:wellgate:occi:";
pub(crate) const KINDS: &str = "urn:wellgate:occi:kind#";
pub(crate) const STATES: &str = "urn:wellgate:occi:itemState#";
pub(crate) const ACTIONS: &str = "urn:wellgate:occi:action#";

/// What the name of each of an object's own attributes starts with.
pub(crate) const WITSML: &str = "witsml.";

pub(crate) const CONTAINS: &str = "contains";
pub(crate) const SET_STATUS: &str = "setStatus";
pub(crate) const STATUS: &str = "status";

/// The values of `commonData/itemState`, and the first segment of their mixins' locations.
pub(crate) const ITEM_STATES: [&str; 4] = ["actual", "model", "plan", "unknown"];
pub(crate) const ITEM_STATE: &str = "itemState";

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Class {
    #[default]
    Kind,
    Mixin,
    Action,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Category {
    pub(crate) class: Class,
    pub(crate) scheme: String,
    pub(crate) term: String,
    pub(crate) title: String,
    /// The identifier of the kind that a kind extends.
    pub(crate) parent: Option<String>,
    pub(crate) location: Option<String>,
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) actions: Vec<String>,
    /// Whether a client gave it attributes, actions or relations, which are not read.
    pub(crate) has_more: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Attribute {
    pub(crate) name: String,
    pub(crate) content: Content,
    pub(crate) is_mutable: bool,
    pub(crate) is_required: bool,
}

impl Class {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Kind => "kind",
            Self::Mixin => "mixin",
            Self::Action => "action",
        }
    }
}

impl Category {
    /// A category by its identifier alone, which has a `#` between its scheme and its term.
    pub(crate) fn named(class: Class, id: &str) -> Self {
        let (scheme, term) = id.split_at(id.rfind('#').map_or(0, |hash| hash + 1));
        Self { class, scheme: scheme.to_owned(), term: term.to_owned(), ..Self::default() }
    }

    pub(crate) fn id(&self) -> String {
        format!("{}{}", self.scheme, self.term)
    }

    fn at(self, context: &Context, path: &str, title: &str) -> Self {
        Self { location: Some(context.path(ROUTE, path) + "/"), title: title.to_owned(), ..self }
    }
}

/// The property that `setStatus` sets, for the types that have that action.
pub(crate) fn status_of(kind: Kind) -> Option<Property> {
    ["statusWell", "statusWellbore"]
        .into_iter()
        .filter(|name| kind.shape().child(name).is_some())
        .find_map(|name| kind.property(name).ok())
}

/// Every category, for a store that has these types.
pub(crate) fn all(context: &Context, kinds: &[Kind], tags: &[Tag]) -> Vec<Category> {
    let text = |name: &str, is_mutable, is_required| Attribute {
        name: name.to_owned(),
        content: Content::Text,
        is_mutable,
        is_required,
    };
    let kind = |scheme: &str, term: &str, parent: &str, title: &str, attributes| Category {
        parent: Some(format!("{CORE}{parent}")),
        attributes,
        ..Category::named(Class::Kind, &format!("{scheme}{term}")).at(context, term, title)
    };
    let ends = ["source", "target"].map(|end| text(&format!("occi.core.{end}"), false, true));
    let core = [
        Category {
            parent: None,
            location: None,
            ..kind(
                CORE,
                "entity",
                "",
                "Entity",
                vec![text("occi.core.id", false, false), text("occi.core.title", true, false)],
            )
        },
        kind(CORE, "resource", "entity", "Resource", vec![text("occi.core.summary", true, false)]),
        kind(
            CORE,
            "link",
            "entity",
            "Link",
            ends.into_iter().chain([text("occi.core.target.kind", false, false)]).collect(),
        ),
        kind(KINDS, CONTAINS, "link", "From an object to one that it holds", Vec::new()),
    ];
    let own = kinds.iter().map(|of| {
        let uids =
            of.identifiers().map(|name| text(&format!("{WITSML}{name}"), false, name != "uid"));
        let properties = of.properties().into_iter().map(|property| Attribute {
            name: format!("{WITSML}{}", property.name()),
            content: property.content(),
            is_mutable: !property.is_maintained() && !of.is_snapshot(),
            // The gateway fills these in, and the title can stand for the name.
            is_required: property.is_required()
                && !property.name().starts_with("name")
                && !property.is_maintained(),
        });
        let actions =
            status_of(*of).map(|_| format!("{ACTIONS}{SET_STATUS}")).into_iter().collect();
        Category {
            actions,
            ..kind(
                KINDS,
                of.name(),
                "resource",
                &format!("WITSML {of}"),
                uids.chain(properties).collect(),
            )
        }
    });
    let states = ITEM_STATES.map(|state| {
        Category::named(Class::Mixin, &format!("{STATES}{state}")).at(
            context,
            &format!("{ITEM_STATE}/{state}"),
            &format!("The item state is {state}"),
        )
    });
    let action = Category {
        title: "Set the status of a well or wellbore".to_owned(),
        attributes: vec![text(STATUS, true, true)],
        ..Category::named(Class::Action, &format!("{ACTIONS}{SET_STATUS}"))
    };
    core.into_iter()
        .chain(own)
        .chain(states)
        .chain(tags.iter().map(|tag| of_tag(context, tag)))
        .chain([action])
        .collect()
}

pub(crate) fn of_tag(context: &Context, tag: &Tag) -> Category {
    Category::named(Class::Mixin, &tag.id()).at(context, &tag.location, &tag.title)
}
