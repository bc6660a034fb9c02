//! One query: its template with the options worked in.

use std::collections::HashSet;

use wellgate_witsml::{
    Address, Content, Growth, Kind, Shape,
    dialect::{TABLE, entries},
    excerpt, is_blank, select, spell_out,
};
use wellgate_xml::Element;

use crate::{
    call::{Call, is_change_log},
    capabilities::MAX_LATEST_VALUES,
    code::{Code, Result},
    options::{Inclusion, Returned},
    range::Range,
};

const CURVE: &str = "logCurveInfo";
const NAMES: [&str; 4] = ["nameWell", "nameWellbore", "name", "nameObject"];
pub(super) const HISTORY: &str = "changeHistory";
const LOCATION: [&str; 7] = ["dTimStn", "typeTrajStation", "md", "tvd", "incl", "azi", "location"];

pub(super) struct Query {
    pub(super) kind: Kind,
    pub(super) stored_kind: Kind,
    /// What is asked for, and the values that filter. It has neither a range's values nor a log's table.
    pub(super) template: Element,
    pub(super) wants_nodes: bool,
    /// Whether it is no match if it finds no node.
    pub(super) needs_nodes: bool,
    pub(super) range: Range,
    /// The curves of a log's table. None means all.
    pub(super) mnemonics: Vec<String>,
    pub(super) max_nodes: Option<usize>,
    pub(super) latest_values: Option<usize>,
    pub(super) inclusion: Inclusion,
    /// Whether it is for the objects that are private to a group, in place of the others.
    is_private: bool,
    /// Whether it leaves out a changeLog's history.
    pub(super) wants_latest_change: bool,
}

impl Query {
    pub(super) fn new(call: &Call, mut template: Element) -> Result<Self> {
        let (kind, options, returned) = (call.kind, &call.options, call.options.returned()?);
        require_fitting(returned, kind)?;
        require_known_filters(&template, kind.shape())?;
        let (mut range, mut mnemonics) = (Range::default(), Vec::new());
        match kind.growth() {
            Growth::Rows => {
                range = Range::take_of_log(&mut template)?;
                for curve in template.children_mut(CURVE) {
                    Range::take_of_curve(curve)?;
                }
                mnemonics = chosen_curves(&template, returned)?;
            }
            Growth::Nodes { range: names, .. } => range = Range::take(&mut template, names),
            _ => {}
        }
        fill_empty_containers(&mut template, kind.shape());
        add_returned(&mut template, kind, returned);
        let wants_nodes =
            template.elements().any(|child| kind.growth().elements().contains(&child.local()));
        template.take(TABLE);
        Ok(Self {
            kind,
            stored_kind: call.stored_kind,
            template,
            wants_nodes,
            needs_nodes: !range.is_open() || returned == Returned::Data,
            range,
            mnemonics,
            max_nodes: options.max_nodes()?,
            latest_values: options.latest_values()?.map(|count| count.min(MAX_LATEST_VALUES)),
            inclusion: options.inclusion()?,
            is_private: options.flag("requestPrivateGroupOnly")?,
            wants_latest_change: returned == Returned::LatestChange,
        })
    }

    /// What it asks for of `object`, if that matches.
    pub(super) fn select(&self, template: &Element, object: &Element) -> Option<Element> {
        let flag = object.child("commonData").and_then(|common| common.value("privateGroupOnly"));
        select(template, object, self.kind.shape())
            .filter(|_| matches!(flag, Some("true" | "1")) == self.is_private)
    }

    /// The object that it names, if it gives all the uids.
    pub(super) fn address(&self) -> Option<Address> {
        Address::of(self.stored_kind, &self.template).ok()
    }

    /// The innermost parent that it names.
    pub(super) fn holder(&self) -> Option<Address> {
        let uids = self
            .kind
            .identifiers()
            .map_while(|name| self.template.attribute(name).filter(|uid| !uid.is_empty()));
        let (kinds, uids): (Vec<Kind>, Vec<String>) =
            self.stored_kind.ancestors().zip(uids.map(str::to_owned)).unzip();
        Address::new(*kinds.last()?, uids).ok()
    }

    /// The template without what the object grows by.
    pub(super) fn of_header(&self) -> Element {
        let mut header = self.template.clone();
        header.retain(|child| !self.kind.growth().elements().contains(&child.local()));
        header
    }
}

fn require_fitting(returned: Returned, kind: Kind) -> Result<()> {
    match returned {
        Returned::Header | Returned::Data if kind.growth() == Growth::None => {
            Err(Code::NotGrowing.because(format!("A {kind} does not grow.")))
        }
        Returned::StationLocations if kind.name() != "trajectory" => {
            Err(Code::NotGrowing.because(format!("A {kind} has no stations.")))
        }
        Returned::LatestChange if !is_change_log(kind) => {
            Err(Code::NotChangeLog.because(format!("A {kind} is no changeLog.")))
        }
        _ => Ok(()),
    }
}

/// Clients ask for items that no schema has. To pass over a value in one would give more than was meant.
fn require_known_filters(template: &Element, shape: &Shape) -> Result<()> {
    for child in template.elements().filter(|_| shape.content != Content::Any) {
        match shape.of(template, child) {
            Some(inner) => require_known_filters(child, inner)?,
            None if is_blank(child) => {}
            None => {
                return Err(Code::Invalid
                    .because(format!("<{}> has no <{}> to select by.", shape.name, child.name)));
            }
        }
    }
    Ok(())
}

/// The curves that a log's template names, by its mnemonicList, by its logCurveInfo, or by both.
fn chosen_curves(template: &Element, returned: Returned) -> Result<Vec<String>> {
    let mut tables = template.children(TABLE);
    let (table, None) = (tables.next(), tables.next()) else {
        return Err(Code::SeveralTables.because("The query has more than one logData."));
    };
    if let Some(table) = table.filter(|_| returned == Returned::Requested) {
        if template
            .children(CURVE)
            .any(|curve| curve.elements().next().is_some() && curve.child("mnemonic").is_none())
        {
            return Err(Code::CurveWithoutMnemonic
                .because("With logData, each logCurveInfo needs a mnemonic."));
        }
        if table.elements().next().is_some() && table.child("mnemonicList").is_none() {
            return Err(Code::TableWithoutList.because("The logData has no mnemonicList."));
        }
    }
    let listed = table.map(|table| entries(table, "mnemonicList")).unwrap_or_default();
    let described: Vec<&str> =
        template.children(CURVE).filter_map(|curve| curve.value("mnemonic")).collect();
    let [in_list, in_header] = [&listed, &described]
        .map(|names| names.iter().map(|name| name.to_lowercase()).collect::<HashSet<_>>());
    if in_list.len() < listed.len() || in_header.len() < described.len() {
        return Err(Code::CurveTwiceInQuery.because("A mnemonic is named twice."));
    }
    if !listed.is_empty()
        && !described.is_empty()
        && let Some(name) = in_list.symmetric_difference(&in_header).min()
    {
        return Err(Code::CurveSetsDiffer.because(format!(
            "{} is in only one of the mnemonicList and the logCurveInfo.",
            excerpt(name)
        )));
    }
    Ok(if listed.is_empty() { described } else { listed }.into_iter().map(str::to_owned).collect())
}

/// An empty element asks for all that is in it.
fn fill_empty_containers(template: &mut Element, shape: &Shape) {
    for inner in shape.children.iter().filter(|inner| inner.content == Content::Elements) {
        for child in template.children_mut(inner.name) {
            if child.attributes.is_empty() && child.elements().next().is_none() {
                spell_out(child, inner);
            } else {
                fill_empty_containers(child, inner);
            }
        }
    }
}

/// Adds what `returnElements` asks for to what the template names.
fn add_returned(template: &mut Element, kind: Kind, returned: Returned) {
    if returned == Returned::Requested {
        return;
    }
    for name in kind.shape().attributes.iter().map(|attribute| attribute.name) {
        if template.attribute(name).is_none() {
            template.set_attribute(name, "");
        }
    }
    for inner in &kind.shape().children {
        let grows = kind.growth().elements().contains(&inner.name);
        let is_wanted = match returned {
            Returned::All => true,
            Returned::LatestChange => inner.name != HISTORY,
            Returned::Header => !grows,
            Returned::Data | Returned::StationLocations => grows,
            _ => NAMES.contains(&inner.name),
        };
        if !is_wanted {
            continue;
        }
        if template.child(inner.name).is_none() {
            template.push(template.new_child(inner.name));
        }
        for child in template.children_mut(inner.name) {
            let named: Vec<String> = child.elements().map(|item| item.local().to_owned()).collect();
            spell_out(child, inner);
            if returned == Returned::StationLocations {
                child.retain(|item| {
                    LOCATION.contains(&item.local())
                        || named.iter().any(|name| name == item.local())
                });
            }
        }
    }
}
