//! How an object shows its mixins: its item state, and the tags in its `customData`.

use wellgate_witsml::Object;
use wellgate_xml::Element;

use crate::catalogue::{ITEM_STATES, STATES};

/// The property that the state mixins stand for.
pub(crate) const STATE: &str = "commonData.itemState";

/// The schema's word for no state. Every store can take it, while not all can remove an element.
pub(crate) const NO_STATE: &str = "unknown";

const NAMESPACE: &str = "urn:wellgate:occi";

/// What the mark says when the last tag has gone. Some stores can change an element, but not remove it.
const NO_TAGS: &str = "none";

pub(crate) fn mixins_of(object: &Element) -> Vec<String> {
    let state = object
        .child("commonData")
        .and_then(|common| common.value("itemState"))
        .filter(|state| ITEM_STATES.contains(state));
    state.map(|state| format!("{STATES}{state}")).into_iter().chain(tags_of(object)).collect()
}

pub(crate) fn tags_of(object: &Element) -> Vec<String> {
    let marks = object
        .children("customData")
        .flat_map(Element::elements)
        .filter(|mark| mark.name.is(NAMESPACE, "tags"));
    marks
        .flat_map(|mark| mark.text().split_whitespace())
        .filter(|tag| tag.contains('#'))
        .map(str::to_owned)
        .collect()
}

pub(crate) fn set_tags(object: &mut Object, mut tags: Vec<String>) {
    let mut old = tags_of(&object.element);
    for list in [&mut tags, &mut old] {
        list.sort();
        list.dedup();
    }
    if tags != old {
        let mut custom = object
            .element
            .take("customData")
            .pop()
            .unwrap_or_else(|| object.element.new_child("customData"));
        custom.retain(|other| !other.name.is(NAMESPACE, "tags"));
        custom.push(Element::new(NAMESPACE, "tags").with_text(if tags.is_empty() {
            NO_TAGS.to_owned()
        } else {
            tags.join(" ")
        }));
        object.kind.shape().put(&mut object.element, "customData", [custom]);
    }
}
