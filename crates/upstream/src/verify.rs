//! The verifier that ends every write: it compares what the store holds with what was asked,
//! allowing for the store's own spelling. It makes no calls.
//!
//! The same comparisons plan a write, with a narrower [`Allowance`]. Before a write, a value that
//! only looks like a respelling is sent all the same, unless this store has been seen to respell
//! so. After it, any respelling counts as the value.

mod edit;
mod object;
mod rows;
mod spelling;

use jiff::tz::TimeZone;
use wellgate_resource::{Error, ErrorKind, Result};
use wellgate_witsml::Address;

pub(crate) use self::{
    edit::{EditExpectation, ListOrder, Step, stores_own_changes},
    object::{Expectation, adopt_spelling, id_of},
    rows::{Entry, RowComparison, State},
    spelling::{decimals, is_empty_row, is_no_value, may_be_rounded, same_index},
};
use crate::habits::{Habits, Observed};

/// Which differences between a sent value and a stored one are only the store's spelling.
#[derive(Debug, Clone)]
pub(crate) struct Allowance {
    habits: Habits,
    /// How far an index may have been rounded: along depth, and in seconds.
    index_rounding: [f64; 2],
    store_zone: Option<TimeZone>,
}

/// What a comparison shows.
#[derive(Debug, Default)]
pub(crate) struct Finding {
    shortfall: Option<Shortfall>,
    /// The respellings that had to be allowed for.
    pub(crate) habits: Habits,
    /// The most by which an index was rounded, and whether that was a time.
    index_rounding: Option<(bool, f64)>,
}

/// How what is stored falls short of what was asked.
#[derive(Debug)]
enum Shortfall {
    /// These elements are not as they were sent, or are still there.
    Elements(Vec<String>),
    /// The row at this index is the first of so many that are not as they were sent.
    Rows {
        index: String,
        fault: &'static str,
        count: usize,
    },
    StillThere(Address),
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

    fn is_after_writing(&self) -> bool {
        self.index_rounding[0].is_infinite()
    }
}

impl Finding {
    /// What a delete comes to, given whether the object was found after it.
    pub(crate) fn of_delete(address: &Address, is_still_there: bool) -> Self {
        let shortfall = is_still_there.then(|| Shortfall::StillThere(address.clone()));
        Self { shortfall, ..Self::default() }
    }

    pub(crate) fn holds(&self) -> bool {
        self.shortfall.is_none()
    }

    /// Whether the element at `path` falls short.
    pub(crate) fn names(&self, path: &str) -> bool {
        matches!(&self.shortfall, Some(Shortfall::Elements(paths)) if paths.iter().any(|own| own == path))
    }

    /// The verdict on a write. If it held, the store's spelling is remembered.
    pub(crate) fn conclude(self, observed: &Observed) -> Result<()> {
        let error = |message: String| ErrorKind::NotApplied.error(message);
        match self.shortfall {
            None => {
                observed.note(self.habits);
                if let Some((by_time, distance)) = self.index_rounding {
                    observed.note_index_rounding(by_time, distance);
                }
                Ok(())
            }
            Some(Shortfall::Elements(paths)) => {
                let message = format!(
                    "The store accepted the write, but does not hold {} as it was sent.",
                    some_of(&paths)
                );
                Err(Error { elements: paths.into(), ..error(message) })
            }
            Some(Shortfall::Rows { index, fault, count }) => {
                let others = match count {
                    0 | 1 => String::new(),
                    _ => format!(" In all, {count} rows are not as they were sent."),
                };
                Err(error(format!(
                    "The store accepted the rows, but the row at index {index} {fault}.{others}"
                )))
            }
            Some(Shortfall::StillThere(address)) => {
                Err(error(format!("The store accepted the delete, but still holds {address}.")))
            }
        }
    }
}

/// The first few of `names`, for a message.
pub(crate) fn some_of(names: &[String]) -> String {
    const SHOWN: usize = 5;
    let shown = names.get(..SHOWN).unwrap_or(names).join(", ");
    if names.len() > SHOWN { format!("{shown} and {} more", names.len() - SHOWN) } else { shown }
}
