//! How the versions differ, beyond what their tables say.

use jiff::tz::TimeZone;
use wellgate_xml::Element;

use super::zone::standard_offset;
use crate::{Schema, dialect::ROW_COUNT, error::excerpt};

/// The parent of a renamed element, its name in 1.3.1, and that in 1.4.1.
const RENAMED: [(&str, &str, &str); 2] =
    [("wellbore", "mdCurrent", "md"), ("wellbore", "tvdCurrent", "tvd")];

/// What 1.3.1 allows of an element for which 1.4.1 allows more.
enum Limit {
    Characters(usize),
    Values(&'static [&'static str]),
    Units(&'static [&'static str]),
}

const DEPTH_UNITS: Limit = Limit::Units(&["m", "ft", "ftUS"]);

/// `typeLogData` is not here. 1.3.1 stores hold `float` and `int` although their schema lacks them, so the store decides.
#[rustfmt::skip]
const LIMITS_OF_131: [(&str, &str, Limit); 14] = [
    ("activity", "detailActivity", Limit::Characters(32)),
    ("activity", "phase", Limit::Characters(16)),
    ("cementJob", "mdWater", DEPTH_UNITS),
    ("convCore", "nameFormation", Limit::Characters(32)),
    ("formationMarker", "chronostratigraphic", Limit::Characters(32)),
    ("formationMarker", "nameFormation", Limit::Characters(32)),
    ("lithology", "matrixCement", Limit::Characters(32)),
    ("logCurveInfo", "classWitsml", Limit::Characters(40)),
    ("opsReport", "nameFormation", Limit::Characters(32)),
    ("swcSample", "nameFormation", Limit::Characters(32)),
    ("trajectoryStation", "mdDelta", DEPTH_UNITS),
    ("trajectoryStation", "tvdDelta", DEPTH_UNITS),
    ("trajectoryStation", "typeSurveyTool", Limit::Values(&[
        "magnetic MWD", "gyroscopic MWD", "gyroscopic north seeking", "gyroscopic inertial",
        "magnetic single-shot", "magnetic multiple-shot", "unknown",
    ])),
    ("well", "waterDepth", DEPTH_UNITS),
];

/// What the child `name` of `parent` is called in the version `to`.
pub(super) fn name_in<'a>(to: &Schema, parent: &str, name: &'a str) -> &'a str {
    let renamed = RENAMED.into_iter().filter(|(own, ..)| *own == parent);
    let mut names = renamed.map(|(_, old, new)| if to.is_141() { (old, new) } else { (new, old) });
    names.find(|(from, _)| *from == name).map_or(name, |(_, to)| to)
}

/// Whether a store of the one version that has this item works it out by itself.
pub(super) fn is_derived(parent: &str, name: &str) -> bool {
    matches!((parent, name), ("log", ROW_COUNT) | ("wellbore", "isActive"))
}

/// Why the version `to` cannot hold this child of `parent`, although it has such an element.
pub(super) fn misfit(to: &Schema, parent: &str, child: &Element) -> Option<String> {
    let (name, text) = (child.local(), child.text().trim_ascii());
    match (parent, name) {
        // An empty element asks for a value, or for its removal.
        _ if text.is_empty() => return None,
        ("connection" | "tubularComponent", "tqYield") => {
            return Some("it is a pressure in 1.3.1, and a torque in 1.4.1".to_owned());
        }
        ("trajectoryStation", "statusTrajStation")
            if to.is_141() && matches!(text, "valid" | "locked") =>
        {
            return Some(format!("{text} is no longer a status"));
        }
        ("rig", "yearEntService")
            if to.is_141() && !text.parse().is_ok_and(|year| (1000..=9999).contains(&year)) =>
        {
            return Some("it is not a plain year".to_owned());
        }
        _ if to.is_141() => return None,
        _ => {}
    }
    let (.., limit) =
        LIMITS_OF_131.iter().find(|(own_parent, own, _)| (*own_parent, *own) == (parent, name))?;
    let outside = |value: &str, allowed: &[&str]| {
        let is_allowed =
            allowed.iter().any(|own| own.split(' ').eq(value.split_ascii_whitespace()));
        (!is_allowed).then(|| format!("{} is none of {}", excerpt(value), allowed.join(", ")))
    };
    match limit {
        Limit::Characters(most) => {
            (text.chars().count() > *most).then(|| format!("it has more than {most} characters"))
        }
        Limit::Values(values) => outside(text, values),
        Limit::Units(units) => outside(child.attribute("uom")?, units),
    }
}

/// A value for the child or attribute called `name`, which 1.4.1 requires of `element` and 1.3.1 does not.
pub(super) fn stand_in(element: &Element, name: &str, zone: Option<&TimeZone>) -> Option<Element> {
    let with_text = |text: &str| element.new_child(name).with_text(text);
    match (element.local(), name) {
        ("well", "timeZone") => standard_offset(zone?).map(|offset| with_text(&offset)),
        ("wellDatum", "name") => element.attribute("uid").or(element.value("code")).map(with_text),
        ("wellDatum", "uid") => {
            element.value("name").map(|name| with_text(&name.replace(' ', "_")))
        }
        ("parameter", "mdBottom") => {
            let mut bottom = element.child("mdTop")?.clone();
            bottom.name = element.name.sibling(name);
            Some(bottom)
        }
        ("lithology", "type") | ("logCurveInfo", "typeLogData") => Some(with_text("unknown")),
        _ => None,
    }
}
