//! What a store has been seen to do. Nothing here is assumed from its make, or known at the start.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

/// One way in which a store departs from giving back just what it was sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Habit {
    RespellsNumbers,
    RoundsToFifteenDigits,
    RoundsFloats,
    RoundsIndexes,
    RespellsTimes,
    RoundsTimes,
    AddsZone,
    DropsZone,
    EmptiesNan,
    RespellsNulls,
    RespellsWhiteSpace,
    RespellsQuotes,
    ChangesCase,
    AddsNamespace,
    ConvertsUnits,
    SetsObjectGrowing,
    SetsParentNames,
    FixesDirection,
    HidesIndexOnlyRows,
    StopsEarly,
    LeavesRowsUnsorted,
    MergesRows,
    MergesCustomData,
    DeletesCurvesByUid,
    LetsHeaderLag,
    OverstatesHeader,
    HidesEmptyCurves,
}

/// Each habit, in words for the store's operator.
const DESCRIPTIONS: [(Habit, &str); 27] = [
    (Habit::RespellsNumbers, "respells numbers, such as 1.50 as 1.5"),
    (Habit::RoundsToFifteenDigits, "keeps only about 15 digits of a number"),
    (Habit::RoundsFloats, "keeps a float curve in single precision"),
    (Habit::RoundsIndexes, "gives an index back with fewer decimals"),
    (Habit::RespellsTimes, "respells times"),
    (Habit::RoundsTimes, "rounds fractions of a second"),
    (Habit::AddsZone, "takes a time without a zone to be in its own"),
    (Habit::DropsZone, "gives times back without their zone"),
    (Habit::EmptiesNan, "gives NaN back as an empty cell"),
    (Habit::RespellsNulls, "does not tell an empty cell from the null value"),
    (Habit::RespellsWhiteSpace, "changes white space in values"),
    (Habit::RespellsQuotes, "takes the quotes off text"),
    (Habit::ChangesCase, "changes the letter case of values"),
    (Habit::AddsNamespace, "gives a namespace to the elements in customData that have none"),
    (Habit::ConvertsUnits, "converts lengths or angles to its own unit"),
    (Habit::SetsObjectGrowing, "sets objectGrowing itself"),
    (Habit::SetsParentNames, "sets nameWell and nameWellbore itself"),
    (Habit::FixesDirection, "ignores a direction in an update"),
    (Habit::HidesIndexOnlyRows, "gives no rows when asked for the index alone"),
    (Habit::StopsEarly, "ends a reply early, at a chunk or a span; the gateway looks further"),
    (Habit::LeavesRowsUnsorted, "does not sort rows; the gateway reads in smaller ranges"),
    (Habit::MergesRows, "merges an update into stored rows; the gateway deletes what stays"),
    (Habit::MergesCustomData, "merges customData; the gateway empties it and sends it again"),
    (Habit::DeletesCurvesByUid, "removes a curve only by its bare uid"),
    (Habit::LetsHeaderLag, "lets a header's end lag behind the rows"),
    (Habit::OverstatesHeader, "gives a header a range that reaches beyond the rows"),
    (
        Habit::HidesEmptyCurves,
        "leaves a curve without values out of a header; the gateway shows those that it has seen",
    ),
];

/// A set of habits.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Habits(u32);

/// The habits that one store has shown since the gateway started.
#[derive(Default)]
pub(crate) struct Observed {
    habits: AtomicU32,
    /// The most by which a depth, and a time, came back from what was sent: the bits of two floats.
    index_rounding: [AtomicU64; 2],
}

impl Habits {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const ALL: Self = Self(u32::MAX);

    pub(crate) fn has(self, habit: Habit) -> bool {
        self.include(habit.into())
    }

    pub(crate) fn include(self, others: Self) -> bool {
        self.0 & others.0 == others.0
    }

    pub(crate) fn and(self, others: impl Into<Self>) -> Self {
        Self(self.0 | others.into().0)
    }

    pub(crate) fn descriptions(self) -> impl Iterator<Item = &'static str> {
        DESCRIPTIONS.into_iter().filter(move |(habit, _)| self.has(*habit)).map(|(_, words)| words)
    }
}

impl From<Habit> for Habits {
    fn from(habit: Habit) -> Self {
        Self(1 << habit as u32)
    }
}

impl Observed {
    pub(crate) fn habits(&self) -> Habits {
        Habits(self.habits.load(Relaxed))
    }

    pub(crate) fn has(&self, habit: Habit) -> bool {
        self.habits().has(habit)
    }

    pub(crate) fn note(&self, habits: impl Into<Habits>) {
        let habits = habits.into();
        let before = self.habits.fetch_or(habits.0, Relaxed);
        for words in Habits(habits.0 & !before).descriptions() {
            tracing::info!("the store {words}");
        }
    }

    /// Notes what the store's version of WITSML prescribes.
    pub(crate) fn assume(&self, habit: Habit) {
        self.habits.fetch_or(Habits::from(habit).0, Relaxed);
    }

    pub(crate) fn index_rounding(&self, by_time: bool) -> f64 {
        f64::from_bits(self.rounding_slot(by_time).load(Relaxed))
    }

    pub(crate) fn note_index_rounding(&self, by_time: bool, distance: f64) {
        // Floats that are not negative are ordered as their bits are.
        self.rounding_slot(by_time).fetch_max(distance.abs().to_bits(), Relaxed);
    }

    fn rounding_slot(&self, by_time: bool) -> &AtomicU64 {
        let [depth, time] = &self.index_rounding;
        if by_time { time } else { depth }
    }
}
