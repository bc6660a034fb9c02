//! The rules that the document of a write must keep, whatever is stored.

use std::collections::HashSet;

use wellgate_witsml::{Content, Growth, Kind, Shape, dialect::TABLE, drop_extents, excerpt};
use wellgate_xml::Element;

use crate::{
    capabilities::MAX_NODES,
    code::{Code, Result},
};

/// Takes out what only a store may set, and checks the rest. `without_uid` is the code for a child that lacks its uid.
pub(crate) fn prepare(object: &mut Element, kind: Kind, without_uid: Code) -> Result<()> {
    drop_extents(object);
    object.retain(|child| !matches!(child.local(), "objectGrowing" | "isActive"));
    for common in object.children_mut("commonData") {
        common.retain(|child| !matches!(child.local(), "dTimCreation" | "dTimLastChange"));
    }
    object.retain(|child| child.local() != "commonData" || child.elements().next().is_some());

    if let Growth::Nodes { types, .. } = kind.growth()
        && types.iter().any(|of| object.children(of.name).count() > MAX_NODES)
    {
        return Err(
            Code::TooManyNodes.because(format!("One call takes at most {MAX_NODES} nodes."))
        );
    }
    for mnemonic in object.children("logCurveInfo").filter_map(|curve| curve.value("mnemonic")) {
        require_plain_mnemonic(mnemonic)?;
    }
    check(object, kind.shape(), without_uid)
}

pub(crate) fn require_plain_mnemonic(mnemonic: &str) -> Result<()> {
    match mnemonic.chars().find(|c| "'\"<>/\\&,".contains(*c)) {
        Some(c) => {
            Err(Code::BadMnemonic.because(format!("The mnemonic {} has {c:?}.", excerpt(mnemonic))))
        }
        None => Ok(()),
    }
}

/// The uid of an item, unless that is empty.
pub(crate) fn uid_of(item: &Element) -> Option<&str> {
    item.attribute("uid").filter(|uid| !uid.trim().is_empty())
}

/// Uids and mnemonics are the same in any letter case.
pub(crate) fn same_name(one: &str, other: &str) -> bool {
    one == other || one.to_lowercase() == other.to_lowercase()
}

fn check(element: &Element, shape: &Shape, without_uid: Code) -> Result<()> {
    let has_unit = element.attribute("uom").is_some_and(|unit| !unit.trim().is_empty());
    if shape.content == Content::Number && shape.has_attribute("uom") {
        let needs_unit =
            shape.attributes.iter().any(|attribute| attribute.name == "uom" && attribute.required);
        match (element.has_text(), has_unit) {
            (false, true) => {
                return Err(Code::UnitWithoutValue
                    .because(format!("<{}> has a uom and no value.", shape.name)));
            }
            (true, false) if needs_unit => {
                return Err(
                    Code::NoUnit.because(format!("<{}> has a value and no uom.", shape.name))
                );
            }
            _ => {}
        }
    }
    if shape.content != Content::Elements {
        return Ok(());
    }
    let mut uids = HashSet::new();
    for child in element.elements().filter(|child| child.local() != TABLE) {
        let Some(inner) = shape.of(element, child) else {
            if child.name.namespace() == element.name.namespace() {
                return Err(Code::Invalid.because(format!(
                    "<{}> has no <{}> in WITSML 1.4.1.1.",
                    shape.name,
                    child.local()
                )));
            }
            continue;
        };
        match uid_of(child) {
            // Elsewhere a uid would be an item that 1.3.1 may have no place for.
            None if inner.recurring
                && inner.has_attribute("uid")
                && inner.content == Content::Elements =>
            {
                return Err(without_uid.because(format!("A <{}> has no uid.", inner.name)));
            }
            Some(uid) if !uids.insert((inner.name, uid.to_lowercase())) => {
                return Err(Code::UidTwice.because(format!(
                    "Two <{}> have the uid {}.",
                    inner.name,
                    excerpt(uid)
                )));
            }
            _ => check(child, inner, without_uid)?,
        }
    }
    Ok(())
}
