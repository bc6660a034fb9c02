//! Matches the children that a call names with the stored ones, before anything is changed.

use std::collections::HashMap;

use wellgate_witsml::{Content, Shape};
use wellgate_xml::Element;

use crate::refusal::{Code, Refusal};

/// Gives each uid and mnemonic in `sent` the case that it has in `stored`, and a log's curve that is
/// named by uid alone its mnemonic. Refuses a child that lacks its uid, which would otherwise stand
/// for the whole list.
pub(crate) fn align(sent: &mut Element, stored: &Element, shape: &Shape) -> Result<(), Refusal> {
    for inner in shape.children.iter().filter(|inner| inner.content == Content::Elements) {
        let is_curve = (shape.name, inner.name) == ("log", "logCurveInfo");
        let by_uid = Spellings::of(
            stored.children(inner.name).filter_map(|known| Some((known.attribute("uid")?, known))),
        );
        let by_mnemonic = Spellings::of(
            stored.children(inner.name).filter_map(|known| Some((known.value("mnemonic")?, known))),
        );
        let all_have_uids = !by_uid.exact.is_empty()
            && stored.children(inner.name).all(|known| known.attribute("uid").is_some());
        for item in sent.children_mut(inner.name) {
            let uid = item.attribute("uid").filter(|uid| !uid.is_empty());
            let twin = match (item.value("mnemonic").filter(|_| is_curve), uid) {
                _ if !inner.recurring => stored.child(inner.name),
                (Some(mnemonic), _) => by_mnemonic.find(mnemonic),
                (None, Some(uid)) => by_uid.find(uid),
                (None, None) if all_have_uids => {
                    return Err(
                        Code::BadSelection.because(format!("a <{}> needs its uid", inner.name))
                    );
                }
                (None, None) => None,
            };
            let Some(twin) = twin else { continue };
            if let Some(uid) = twin.attribute("uid").filter(|_| inner.recurring) {
                item.set_attribute("uid", uid);
            }
            if is_curve && (item.child("mnemonic").is_some() || item.elements().next().is_none()) {
                inner.put(item, "mnemonic", twin.child("mnemonic").cloned());
            }
            align(item, twin, inner)?;
        }
    }
    Ok(())
}

/// Stored elements by a name of theirs. Two may differ only in case, so the exact spelling wins.
struct Spellings<'a> {
    exact: HashMap<&'a str, &'a Element>,
    folded: HashMap<String, &'a Element>,
}

impl<'a> Spellings<'a> {
    fn of(named: impl Iterator<Item = (&'a str, &'a Element)>) -> Self {
        let exact: HashMap<&str, &Element> = named.collect();
        Self {
            folded: exact.iter().map(|(name, element)| (name.to_lowercase(), *element)).collect(),
            exact,
        }
    }

    fn find(&self, name: &str) -> Option<&'a Element> {
        self.exact.get(name).or_else(|| self.folded.get(&name.to_lowercase())).copied()
    }
}
