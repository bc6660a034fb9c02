//! What the run declares of the store under test, so that each test can expect one outcome.
//!
//! `WELLGATE_TEST_STORE_HABITS` lists, between commas, how that store differs from the embedded one.
//! None of this applies to a site that has a store of its own.

use std::sync::LazyLock;

use wellgate_witsml::Schema;

use crate::habits::{Habit, Habits, spelling};

const NAMES: [&str; 27] = [
    // The habits that the simulated stores list. Some change no outcome, as the gateway hides them.
    "bad-quote-dropped",
    "chunked-reads",
    "curve-delete-by-uid",
    "curve-ranges",
    "curves-by-uid",
    "custom-data-merged",
    "empty-nan",
    "fifteen-digits",
    "five-types",
    "fixed-direction",
    "hidden-failures",
    "local-zone",
    "no-index-only-rows",
    "null-rows-dropped",
    "own-object-growing",
    "per-curve-clearing",
    "quoted-text",
    "rights-in-version",
    "rounded-times",
    "self-closing-delete",
    // Uids that differ only in case name two objects.
    "case-sensitive-uids",
    // It refuses a value that its schema does not allow.
    "checks-values",
    // A delete that names an element takes the whole object, so `--removal delete` cannot work.
    "delete-takes-whole-object",
    // An empty element in an update is ignored, so `--removal update` cannot work.
    "empty-element-ignored",
    // A header leaves out the curves that have no value, once the log has rows.
    "empty-curves-hidden",
    // It speaks only WITSML 1.4.1.1.
    "version-1411",
    // The rows of a wellLog can be appended to, but not changed or deleted.
    "well-log-rows-stay",
];

static DECLARED: LazyLock<Vec<&str>> = LazyLock::new(|| {
    let list = std::env::var("WELLGATE_TEST_UPSTREAM")
        .and_then(|_| std::env::var("WELLGATE_TEST_STORE_HABITS"))
        .unwrap_or_default();
    list.split(',').map(str::trim).filter(|name| !name.is_empty()).map(listed).collect()
});

fn listed(name: &str) -> &'static str {
    let found = NAMES.into_iter().find(|known| *known == name);
    found.unwrap_or_else(|| panic!("{name:?} is none of the habits {NAMES:?}"))
}

/// Whether the store under test is declared to have this habit.
pub fn store_has(habit: &str) -> bool {
    DECLARED.contains(&listed(habit))
}

pub fn store_is_1411() -> bool {
    store_has("version-1411")
}

pub fn store_schema() -> &'static Schema {
    if store_is_1411() { Schema::v1411() } else { Schema::v1311() }
}

/// Whether it is declared able to hold this type.
pub fn store_holds(kind: &str) -> bool {
    if store_is_1411() {
        return store_schema().kind(kind).is_some();
    }
    !store_has("five-types")
        || ["well", "wellbore", "log", "trajectory", "fluidsReport"].contains(&kind)
}

/// Whether two rows of a log can share an index there.
pub fn store_keeps_twins() -> bool {
    !store_is_1411()
}

/// What it calls a wellbore's depth.
pub fn wellbore_depth() -> &'static str {
    if store_is_1411() { "md" } else { "mdCurrent" }
}

/// A type that it holds, which lies in a wellbore and does not grow.
pub fn simple_kind() -> &'static str {
    if store_holds("rig") { "rig" } else { "fluidsReport" }
}

/// Whether it lets an element be removed under this `--removal`.
pub fn store_removes_by(method: &str) -> bool {
    match method {
        // A 1.4.1.1 store gets a partial delete by default.
        "update" => !store_has("empty-element-ignored") || store_is_1411(),
        "delete" => !store_has("delete-takes-whole-object"),
        _ => false,
    }
}

/// How it spells a cell, a row, or lines of rows that it was sent.
pub fn kept(text: &str) -> String {
    let spellings = [
        ("empty-nan", Habit::EmptyNan),
        ("fifteen-digits", Habit::FifteenDigits),
        ("local-zone", Habit::LocalZone),
        ("rounded-times", Habit::RoundedTimes),
    ];
    let on = spellings.into_iter().filter(|(name, _)| store_has(name)).map(|(_, habit)| habit);
    let habits = Habits::of(&on.collect::<Vec<_>>());
    let row = |row: &str| {
        row.split(',').map(|cell| spelling::kept(&habits, cell)).collect::<Vec<_>>().join(",")
    };
    text.split('\n').map(row).collect::<Vec<_>>().join("\n")
}

/// What it gives back of a log's rows, whose index comes first and whose null value is -999.25.
pub fn kept_rows(rows: &[impl AsRef<str>]) -> Vec<String> {
    let is_null = |row: &str| row.split(',').skip(1).all(|cell| ["", "-999.25"].contains(&cell));
    rows.iter()
        .map(|row| kept(row.as_ref()))
        .filter(|row| !(store_has("null-rows-dropped") && is_null(row)))
        .collect()
}
