//! The result of a comparison, and the verdict that follows from it.

use wellgate_resource::{Error, ErrorKind, Result};
use wellgate_witsml::Address;

use crate::habits::{Habits, Observed};

/// What a comparison shows.
#[derive(Debug, Default)]
pub(crate) struct Finding {
    pub(super) shortfall: Option<Shortfall>,
    /// The respellings that had to be allowed for.
    pub(crate) habits: Habits,
    /// The most by which an index was rounded, and whether that was a time.
    pub(super) index_rounding: Option<(bool, f64)>,
}

/// How what is stored falls short of what was asked.
#[derive(Debug)]
pub(super) enum Shortfall {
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
