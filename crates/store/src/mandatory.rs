//! Keeps a call from removing what the schema demands.

use std::collections::HashMap;

use wellgate_witsml::{Content, Object, Shape, dialect, is_maintained};
use wellgate_xml::Element;

use crate::refusal::{Code, Refusal};

/// Fails if a mandatory element of `before` is gone, though what held it has stayed.
pub(crate) fn require_mandatory_kept(before: &Object, after: &Object) -> Result<(), Refusal> {
    check(&before.element, &after.element, before.kind.shape())
}

fn check(before: &Element, after: &Element, shape: &Shape) -> Result<(), Refusal> {
    for inner in shape.children.iter().filter(|inner| inner.name != dialect::TABLE) {
        let is_gone = before.child(inner.name).is_some() && after.child(inner.name).is_none();
        if is_gone && inner.required && !is_maintained(shape.name, inner.name) {
            return Err(Code::Unmappable
                .because(format!("a {} must have its <{}>", shape.name, inner.name)));
        }
        if inner.content != Content::Elements {
            continue;
        }
        // Items without uids are replaced as a list, so none of them is what it was before.
        let has_identity = |item: &&Element| !inner.recurring || item.attribute("uid").is_some();
        let twins: HashMap<_, _> =
            before.children(inner.name).map(|item| (item.attribute("uid"), item)).collect();
        for item in after.children(inner.name).filter(has_identity) {
            if let Some(twin) = twins.get(&item.attribute("uid")).filter(|twin| **twin != item) {
                check(twin, item, inner)?;
            }
        }
    }
    Ok(())
}
