//! Compares what two stores hold, by the rules that verify a write.

use std::collections::{BTreeSet, HashSet};

use jiff::tz::TimeZone;
use wellgate_witsml::{Diff, Growth, Layout, Object, Row, supply_uids};
use wellgate_xml::Element;

use super::{Allowance, adopt_spelling, id_of, object::STORES_OWN, spelling};
use crate::habits::{Habit, Habits};

/// These leave a value what it was.
const HARMLESS: [Habit; 5] = [
    Habit::RespellsNumbers,
    Habit::RespellsTimes,
    Habit::RespellsNulls,
    Habit::RespellsQuotes,
    Habit::FixesDirection,
];

/// These concern what a store may decide for itself.
const ITS_OWN_AFFAIR: [Habit; 3] =
    [Habit::SetsObjectGrowing, Habit::SetsParentNames, Habit::AddsNamespace];

/// How a copy of an object compares with the original.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Likeness {
    /// The curves, stations and intervals that the copy lacks.
    pub missing_parts: Vec<Element>,
    /// The paths of the other items that it lacks, or has with another value.
    pub differing: Vec<String>,
    /// The paths of the items that only the copy has.
    pub surplus: Vec<String>,
    /// What its store has done to the values that count as the same.
    habits: Habits,
    zone: Option<TimeZone>,
}

impl Likeness {
    /// Compares two objects of one version, apart from their rows. `zone` is that of the copy's store.
    pub fn of(original: &Object, copy: &Object, zone: Option<TimeZone>) -> Self {
        let mut wanted = original.clone();
        supply_uids(&mut wanted, Some(&copy.element));
        let habits = adopt_spelling(&mut wanted, copy, &Allowance::after_writing(zone.clone()));
        let mut likeness = Self {
            missing_parts: take_missing_parts(&mut wanted, copy),
            habits,
            zone,
            ..Self::default()
        };
        match Diff::between(copy, &wanted) {
            Err(cause) => likeness.differing.push(format!("the {} ({cause})", copy.kind)),
            Ok(diff) => {
                let is_implied = |path: &String| {
                    STORES_OWN.iter().any(|(name, _)| name == path)
                        || (path == "direction" && copy.element.value(path) == Some("increasing"))
                };
                let parts = diff.standard_deletes.iter().map(path_of_part);
                likeness.surplus = diff
                    .removals
                    .into_iter()
                    .map(|removal| removal.path)
                    .filter(|path| !is_implied(path))
                    .chain(parts)
                    .collect();
                likeness.differing = diff.changes.into_iter().map(|change| change.path).collect();
            }
        }
        likeness
    }

    /// Whether two rows in one layout have the same index.
    pub fn same_index(&mut self, layout: &Layout, original: &Row, copy: &Row) -> bool {
        let is_plain = layout.step().is_none() && original.line == copy.line;
        is_plain
            || self.allows(spelling::same_index(
                &layout.index_text(original),
                &layout.index_text(copy),
                self.zone.as_ref(),
            ))
    }

    /// Whether they have the same values beside that.
    pub fn same_values(&mut self, layout: &Layout, original: &Row, copy: &Row) -> bool {
        self.allows(spelling::of_row(layout, original, copy, self.zone.as_ref()))
    }

    /// Whether a row has no value, so that a store need not keep it.
    pub fn is_empty_row(layout: &Layout, row: &Row) -> bool {
        spelling::is_empty_row(layout, row)
    }

    /// How the copy's store has altered values, each in words that follow "the store".
    pub fn alterations(&self) -> impl Iterator<Item = &'static str> {
        let others: BTreeSet<&str> =
            set_of(&HARMLESS).and(set_of(&ITS_OWN_AFFAIR)).descriptions().collect();
        self.habits.descriptions().filter(move |words| !others.contains(words))
    }

    /// What it has decided for itself, in the same words.
    pub fn remarks(&self) -> impl Iterator<Item = &'static str> {
        let own = ITS_OWN_AFFAIR.into_iter().filter(|habit| self.habits.has(*habit));
        own.flat_map(|habit| Habits::from(habit).descriptions())
    }

    /// The paths of [`Likeness::missing_parts`].
    pub fn missing_paths(&self) -> impl Iterator<Item = String> {
        self.missing_parts.iter().map(path_of_part)
    }

    fn allows(&mut self, habits: Option<Habits>) -> bool {
        self.habits = self.habits.and(habits.unwrap_or_default());
        habits.is_some()
    }
}

fn set_of(habits: &[Habit]) -> Habits {
    habits.iter().fold(Habits::NONE, |set, habit| set.and(*habit))
}

fn path_of_part(part: &Element) -> String {
    format!(
        "{}[{}]",
        part.local(),
        part.value("mnemonic").or(part.attribute("uid")).unwrap_or_default()
    )
}

fn take_missing_parts(wanted: &mut Object, copy: &Object) -> Vec<Element> {
    let (shape, mut missing) = (wanted.kind.shape(), Vec::new());
    let names = match wanted.kind.growth() {
        Growth::Rows => vec!["logCurveInfo"],
        nodes @ Growth::Nodes { .. } => nodes.elements(),
        Growth::None | Growth::Blocks => Vec::new(),
    };
    for inner in names.into_iter().filter_map(|name| shape.child(name)) {
        let stored: Option<HashSet<&str>> =
            copy.element.children(inner.name).map(|part| id_of(shape, inner, part)).collect();
        let Some(stored) = stored else { continue };
        let is_stored =
            |part: &Element| id_of(shape, inner, part).is_none_or(|id| stored.contains(id));
        let (kept, lacking): (Vec<_>, Vec<_>) =
            wanted.element.take(inner.name).into_iter().partition(is_stored);
        shape.put(&mut wanted.element, inner.name, kept);
        missing.extend(lacking);
    }
    missing
}
