//! What a comparison lets pass.

use jiff::tz::TimeZone;

use crate::habits::{Habits, Observed};

/// Which differences between a sent value and a stored one are only the store's spelling.
#[derive(Debug, Clone)]
pub(crate) struct Allowance {
    pub(super) habits: Habits,
    /// How far an index may have been rounded: along depth, and in seconds.
    pub(super) index_rounding: [f64; 2],
    pub(super) store_zone: Option<TimeZone>,
}

impl Allowance {
    pub(crate) fn before_writing(observed: &Observed, store_zone: Option<TimeZone>) -> Self {
        let index_rounding = [false, true].map(|by_time| observed.index_rounding(by_time));
        Self { habits: observed.habits(), index_rounding, store_zone }
    }

    pub(crate) fn after_writing(store_zone: Option<TimeZone>) -> Self {
        Self { habits: Habits::ALL, index_rounding: [f64::INFINITY; 2], store_zone }
    }

    /// The same, but for any spelling of a cell: what an append skips as stored already.
    pub(crate) fn with_any_spelling(self) -> Self {
        Self { habits: Habits::ALL, ..self }
    }

    pub(super) fn is_after_writing(&self) -> bool {
        self.index_rounding[0].is_infinite()
    }
}
