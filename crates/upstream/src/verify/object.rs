//! Compares an object, apart from its rows, with what a write asked for.

use std::collections::{HashMap, HashSet};

use wellgate_witsml::{Content, Diff, Object, Shape, Unit, dialect::TABLE};
use wellgate_xml::{Element, Name};

use super::{
    allowance::Allowance,
    finding::{Finding, Shortfall},
    spelling,
};
use crate::habits::{Habit, Habits};

/// The items that some stores set themselves, whatever they are sent.
pub(super) const STORES_OWN: [(&str, Habit); 3] = [
    ("objectGrowing", Habit::SetsObjectGrowing),
    ("nameWell", Habit::SetsParentNames),
    ("nameWellbore", Habit::SetsParentNames),
];

/// What must be true of an object after a write. It may hold more, such as the store's defaults.
pub(crate) struct Expectation<'a> {
    /// It holds every value of this.
    pub(crate) wanted: &'a Object,
    /// It lacks the ordinary elements at these paths.
    pub(crate) removed: &'a [String],
    /// Whether it also lacks every curve and growing node that `wanted` lacks.
    pub(crate) has_no_other_parts: bool,
}

impl<'a> Expectation<'a> {
    pub(crate) fn holding(wanted: &'a Object) -> Self {
        Self { wanted, removed: &[], has_no_other_parts: false }
    }

    pub(crate) fn check(&self, stored: &Object, allowance: &Allowance) -> Finding {
        let mut wanted = self.wanted.clone();
        let habits = adopt_spelling(&mut wanted, stored, allowance);
        let paths = match Diff::between(stored, &wanted) {
            Ok(diff) => self.shortfall(diff),
            Err(cause) => vec![format!("the {} ({cause})", stored.kind)],
        };
        let shortfall = (!paths.is_empty()).then_some(Shortfall::Elements(paths));
        Finding { shortfall, habits, index_rounding: None }
    }

    fn shortfall(&self, diff: Diff) -> Vec<String> {
        let removed: HashSet<&String> = self.removed.iter().collect();
        let changes = diff.changes.into_iter().map(|change| change.path);
        let removals = diff.removals.into_iter().map(|removal| removal.path);
        let parts = diff.standard_deletes.iter().filter(|_| self.has_no_other_parts).map(|part| {
            let id = part.value("mnemonic").or(part.attribute("uid"));
            format!("{}[{}]", part.local(), id.unwrap_or_default())
        });
        changes.chain(removals.filter(|path| removed.contains(path))).chain(parts).collect()
    }
}

/// Gives each value of `wanted` the spelling that it has in `stored`, as far as `allowance` goes, so
/// that a diff shows only real differences. Returns the habits that this allowed for.
pub(crate) fn adopt_spelling(
    wanted: &mut Object,
    stored: &Object,
    allowance: &Allowance,
) -> Habits {
    let (shape, mut adoption) = (wanted.kind.shape(), Adoption { allowance, habits: Habits::NONE });
    let (wanted, stored) = (&mut wanted.element, &stored.element);
    for (name, habit) in STORES_OWN {
        let is_other = wanted.child(name).zip(shape.child(name)).is_some_and(|(item, shape)| {
            !stored.value(name).is_some_and(|own| is_same_item(item.text(), own, shape))
        });
        if is_other && adoption.allows(habit.into()) {
            shape.put(wanted, name, stored.child(name).cloned());
        }
    }
    // To say so is the same as to give no direction.
    if wanted.value("direction") == Some("increasing")
        && stored.child("direction").is_none()
        && adoption.allows(Habit::FixesDirection.into())
    {
        wanted.take("direction");
    }
    adoption.children(wanted, stored, shape);
    adoption.habits
}

/// What a store knows an item of a list by: a log's curve by its mnemonic, and any other by its uid.
pub(crate) fn id_of<'a>(parent: &Shape, shape: &Shape, item: &'a Element) -> Option<&'a str> {
    match (parent.name, shape.name) {
        ("log", "logCurveInfo") => item.value("mnemonic"),
        _ => item.attribute("uid").filter(|_| shape.recurring),
    }
}

pub(super) fn is_same_item(sent: &str, stored: &str, shape: &Shape) -> bool {
    let is_true = |text: &str| matches!(text.trim_ascii(), "true" | "1");
    match shape.content {
        Content::Boolean => is_true(sent) == is_true(stored),
        _ => sent.trim_ascii() == stored,
    }
}

struct Adoption<'a> {
    allowance: &'a Allowance,
    habits: Habits,
}

impl Adoption<'_> {
    fn allows(&mut self, habits: Habits) -> bool {
        let is_allowed = self.allowance.habits.include(habits);
        if is_allowed {
            self.habits = self.habits.and(habits);
        }
        is_allowed
    }

    fn children(&mut self, wanted: &mut Element, stored: &Element, shape: &Shape) {
        let names: HashSet<&str> = (wanted.elements())
            .filter_map(|child| Some(shape.of(wanted, child)?.name))
            .filter(|name| *name != TABLE)
            .collect();
        for inner in shape.children.iter().filter(|inner| names.contains(inner.name)) {
            let twins: Vec<&Element> = stored.children(inner.name).collect();
            let items: Vec<&mut Element> = wanted.children_mut(inner.name).collect();
            let is_curve = (shape.name, inner.name) == ("log", "logCurveInfo");
            for (item, twin) in self.pairs(items, twins, inner, is_curve) {
                match inner.content {
                    Content::Elements => self.children(item, twin, inner),
                    Content::Any => self.free_content(item, twin),
                    _ => self.value(item, twin, inner),
                }
            }
        }
    }

    /// Each wanted item with the stored one that it is: by mnemonic, by uid, or else by position.
    fn pairs<'w, 's>(
        &self,
        mut items: Vec<&'w mut Element>,
        twins: Vec<&'s Element>,
        shape: &Shape,
        is_curve: bool,
    ) -> Vec<(&'w mut Element, &'s Element)> {
        let id = |item: &Element| {
            let id = if is_curve { item.value("mnemonic") } else { item.attribute("uid") };
            id.filter(|_| shape.recurring).map(str::to_owned)
        };
        if twins.iter().all(|twin| id(twin).is_none())
            || items.iter().all(|item| id(item).is_none())
        {
            if items.len() != twins.len() {
                return Vec::new();
            }
            if self.allowance.is_after_writing() && shape.recurring {
                items.iter_mut().zip(&twins).for_each(|(item, twin)| take_uid(item, twin));
            }
            return items.into_iter().zip(twins).collect();
        }
        let exact: HashMap<_, _> =
            twins.iter().filter_map(|twin| Some((id(twin)?, *twin))).collect();
        let asked: HashSet<String> = items.iter().filter_map(|item| id(item)).collect();
        // Most stores ignore the case of a uid, and would overwrite the one with the other.
        let unclaimed = exact.iter().filter(|(id, _)| !is_curve && !asked.contains(*id));
        let mut folded: HashMap<_, _> =
            unclaimed.map(|(id, twin)| (id.to_lowercase(), *twin)).collect();
        let pair = |item: &'w mut Element| {
            let id = id(item)?;
            let twin = exact.get(&id).copied().or_else(|| folded.remove(&id.to_lowercase()))?;
            take_uid(item, twin);
            Some((item, twin))
        };
        items.into_iter().filter_map(pair).collect()
    }

    /// Some stores put the elements that have no namespace into that of their document.
    fn free_content(&mut self, item: &mut Element, twin: &Element) {
        fn qualify(element: &mut Element, namespace: &str) -> bool {
            let lacks_one = element.name.namespace().is_empty();
            if lacks_one {
                element.name = Name::new(namespace, element.local());
            }
            element.elements_mut().fold(lacks_one, |any, child| qualify(child, namespace) | any)
        }
        let namespace = twin.name.namespace();
        let (mut qualified, is_stored_so) = (item.clone(), !qualify(&mut twin.clone(), namespace));
        if qualify(&mut qualified, namespace)
            && is_stored_so
            && self.allows(Habit::AddsNamespace.into())
        {
            *item = qualified;
        }
    }

    fn value(&mut self, item: &mut Element, twin: &Element, shape: &Shape) {
        let (sent, stored) = (item.text(), twin.text());
        let habits = match item.attribute("uom").zip(twin.attribute("uom")) {
            Some((asked, kept)) if asked != kept => {
                let number = |text: &str| text.trim_ascii().parse::<f64>().ok();
                let converted = number(sent).and_then(|sent| Unit::convert(sent, asked, kept));
                let is_same = converted
                    .zip(number(stored))
                    .is_some_and(|(a, b)| (a - b).abs() <= a.abs() * 1e-6);
                is_same.then_some(Habit::ConvertsUnits.into())
            }
            _ => {
                spelling::of_value(shape.content, sent, stored, self.allowance.store_zone.as_ref())
            }
        };
        if habits.is_some_and(|habits| habits != Habits::NONE && self.allows(habits)) {
            item.set_text(stored);
            if let Some(unit) = twin.attribute("uom").filter(|_| item.attribute("uom").is_some()) {
                item.set_attribute("uom", unit);
            }
        }
    }
}

fn take_uid(item: &mut Element, twin: &Element) {
    match twin.attribute("uid") {
        Some(uid) => item.set_attribute("uid", uid),
        None => item.attributes.retain(|attribute| !attribute.name.is("", "uid")),
    }
}

#[cfg(test)]
mod tests {
    use wellgate_witsml::Schema;

    use super::*;
    use crate::habits::Observed;

    fn object(xml: &str) -> Object {
        Object::only_one_in(Schema::v1311(), wellgate_xml::parse(xml).unwrap()).unwrap()
    }

    fn shortfall(wanted: &str, stored: &str) -> Vec<String> {
        let finding = Expectation::holding(&object(wanted))
            .check(&object(stored), &Allowance::after_writing(None));
        finding
            .conclude(&Observed::default())
            .err()
            .map(|error| error.elements.into())
            .unwrap_or_default()
    }

    #[test]
    fn the_stores_spelling_and_defaults_are_no_shortfall() {
        let wanted = "<well><name>a  b</name><waterDepth uom='ft'>1000.0</waterDepth>\
                      <dTimSpud>2024-05-01T12:00:00+02:00</dTimSpud></well>";
        let stored = "<well><name>a b</name><field>F</field><waterDepth uom='m'>304.8</waterDepth>\
                      <dTimSpud>2024-05-01T10:00:00.0000000Z</dTimSpud></well>";
        assert_eq!(shortfall(wanted, stored), [""; 0]);
    }

    #[test]
    fn a_value_that_the_store_has_changed_is_one_even_if_it_moved() {
        let well = |name: &str, people: &str| {
            format!("<well><name>{name}</name><customData>{people}</customData></well>")
        };
        assert_eq!(
            shortfall(
                &well("Long name", "<p>Ann</p><p>Bo</p><p>Cy</p>"),
                &well("Long", "<p>Cy</p><p>Bo</p>")
            ),
            ["name", "customData"]
        );
    }
}
