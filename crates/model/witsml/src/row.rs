//! Rows and their cells.

use std::collections::HashMap;

use crate::{
    Error, Key, Line, cells,
    error::{excerpt, refuse},
};

/// One row, in the layout that it was read with.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Row {
    /// Its place in the log.
    pub key: Key,
    /// Its cells, separated by commas, as they were written.
    pub line: Line,
}

/// Moves the cells of a row from one layout into another.
#[derive(Debug)]
pub struct ColumnMap {
    /// For each new column, the old one. `None` when nothing moves.
    sources: Option<Vec<Option<usize>>>,
    width: usize,
    /// A mnemonic that several columns have, with nothing to tell which is which.
    ambiguous: Option<String>,
}

/// What a column is known by from one document to the next.
pub(crate) struct ColumnName<'a> {
    pub(crate) id: &'a str,
    pub(crate) uid: Option<&'a str>,
}

impl ColumnMap {
    pub(crate) fn between(old: &[ColumnName<'_>], new: &[ColumnName<'_>]) -> Self {
        let (old_places, new_places) = (places_by_id(old), places_by_id(new));
        // A store may spell a mnemonic in another case from one reply to the next.
        let spare: HashMap<String, &Vec<usize>> = old_places
            .iter()
            .filter(|(id, _)| !new_places.contains_key(**id))
            .map(|(id, places)| (id.to_lowercase(), places))
            .collect();
        let (mut sources, mut ambiguous) = (vec![None; new.len()], None);
        for (id, targets) in &new_places {
            let places = old_places.get(id).or_else(|| spare.get(&id.to_lowercase()).copied());
            let Some(places) = places else { continue };
            let by_uid = pair_by_uid(old, places, new, targets);
            let in_order = places.iter().copied().zip(targets.iter().copied());
            let pairs = match by_uid {
                Some(pairs) => pairs,
                None if places.len() == targets.len() => in_order.collect(),
                None => {
                    ambiguous = Some((*id).to_owned());
                    Vec::new()
                }
            };
            for (place, target) in pairs {
                sources.get_mut(target).into_iter().for_each(|source| *source = Some(place));
            }
        }
        let is_unmoved = sources.iter().copied().eq((0..old.len()).map(Some));
        Self { sources: (!is_unmoved).then_some(sources), width: old.len(), ambiguous }
    }

    /// The row in the new layout. A short row is padded; a long one cannot be moved safely.
    pub fn apply(&self, row: Row) -> Result<Row, Error> {
        let Some(sources) = &self.sources else { return Ok(row) };
        if let Some(mnemonic) = &self.ambiguous {
            refuse!("several curves are called {}, and cannot be told apart", excerpt(mnemonic));
        }
        let cells: Vec<&str> = cells::split(&row.line, self.width).collect();
        if cells.len() > self.width {
            refuse!(
                "the row {} has {} cells for {} columns",
                excerpt(&row.line),
                cells.len(),
                self.width
            );
        }
        let moved: Vec<&str> = sources
            .iter()
            .map(|source| source.and_then(|at| cells.get(at).copied()).unwrap_or(""))
            .collect();
        Ok(Row { key: row.key, line: moved.join(",").into() })
    }
}

fn places_by_id<'a>(columns: &[ColumnName<'a>]) -> HashMap<&'a str, Vec<usize>> {
    let mut places: HashMap<&str, Vec<usize>> = HashMap::with_capacity(columns.len());
    for (place, column) in columns.iter().enumerate() {
        places.entry(column.id).or_default().push(place);
    }
    places
}

/// For each of the old `places`, the one among `targets` that has its uid. `None` unless each has one.
fn pair_by_uid(
    old: &[ColumnName<'_>],
    places: &[usize],
    new: &[ColumnName<'_>],
    targets: &[usize],
) -> Option<Vec<(usize, usize)>> {
    let mut by_uid = HashMap::new();
    for target in targets {
        if by_uid.insert(new.get(*target)?.uid?, *target).is_some() {
            return None;
        }
    }
    places.iter().map(|place| Some((*place, by_uid.remove(old.get(*place)?.uid?)?))).collect()
}

pub(crate) fn same_cell(a: &str, b: &str) -> bool {
    let (a, b) = (a.trim_ascii(), b.trim_ascii());
    a == b || same_number(a, b)
}

/// Whether two texts spell one number. Beyond 15 digits, a float could not tell them apart.
pub(crate) fn same_number(a: &str, b: &str) -> bool {
    let is_short = |text: &str| {
        text.trim_matches(['0', '.', '-']).bytes().filter(u8::is_ascii_digit).count() <= 15
    };
    a.parse::<f64>().is_ok_and(|number| b.parse() == Ok(number)) && is_short(a) && is_short(b)
}
