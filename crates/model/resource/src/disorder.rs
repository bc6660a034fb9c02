//! Rows are put in order before anybody gets them. This remembers where the store had them otherwise.

use std::{
    collections::BTreeSet,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use wellgate_witsml::{Key, Row};

const MAX_PLACES: usize = 1000;

/// Where a store has sent a row after a later one. It fills while the rows are read.
#[derive(Debug, Clone, Default)]
pub struct Disorder(Arc<Mutex<BTreeSet<[Key; 2]>>>);

impl Disorder {
    /// Takes the rows of one reply, as they came.
    pub fn note(&self, rows: &[Row]) {
        if rows.is_sorted_by_key(|row| row.key) {
            return;
        }
        let falling = rows.chunk_by(|row, next| next.key < row.key).filter(|run| run.len() > 1);
        let mut places = self.lock();
        let room = MAX_PLACES.saturating_sub(places.len());
        places
            .extend(falling.filter_map(|run| Some([run.first()?.key, run.last()?.key])).take(room));
    }

    /// For each of the first thousand places, the later index and the earlier one that followed it.
    pub fn places(&self) -> Vec<[Key; 2]> {
        self.lock().iter().copied().collect()
    }

    fn lock(&self) -> MutexGuard<'_, BTreeSet<[Key; 2]>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
