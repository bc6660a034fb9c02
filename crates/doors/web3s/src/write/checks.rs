//! Merges that the specification allows, but that would put a value in the wrong place.

use std::collections::{HashMap, HashSet};

use wellgate_resource::{Result, invalid};
use wellgate_witsml::{Layout, Object};

use crate::{
    infoset::{FullName, Item},
    mapping::{ROWS, local},
};

/// Whether any stored row is neither deleted nor given anew.
pub(super) fn keeps_rows(log: &Item, source: &Item) -> bool {
    let is_rows = |child: &&Item| local(&child.name.name) == ROWS;
    let given = source.children.iter().filter(is_rows);
    let named: HashSet<&FullName> = given
        .flat_map(|rows| rows.children.iter().map(|row| &row.name).chain(&rows.deletes))
        .collect();
    let stored =
        log.children.iter().filter(is_rows).filter(|rows| !source.deletes.contains(&rows.name));
    stored.flat_map(|rows| &rows.children).any(|row| !named.contains(&row.name))
}

/// A row is a string, so under other columns its cells would pass to other curves.
pub(super) fn require_same_columns(old: &Object, new: &Object) -> Result<()> {
    let (old, new) = (Layout::of_log(&old.element)?, Layout::of_log(&new.element)?);
    match old.curves().iter().map(|curve| &curve.id).eq(new.curves().iter().map(|curve| &curve.id))
    {
        true => Ok(()),
        false => Err(invalid(
            "This changes both the columns of a log and some of its rows. Change the curves first, and then the rows.",
        )),
    }
}

/// A list has no gaps, so an element put beyond its end would not be at the address that it was put to.
pub(super) fn require_next_positions(stored: &Item, source: &Item) -> Result<()> {
    let twins: HashMap<&FullName, &Item> =
        stored.children.iter().map(|child| (&child.name, child)).collect();
    let added = source.children.iter().filter(|child| !twins.contains_key(&child.name));
    let mut lengths: HashMap<&str, usize> = HashMap::new();
    stored
        .children
        .iter()
        .chain(added)
        .for_each(|child| *lengths.entry(&child.name.name).or_default() += 1);
    source.children.iter().try_for_each(|child| {
        let length = lengths.get(child.name.name.as_str()).copied().unwrap_or_default();
        if child.name.position().is_some_and(|position| position > length) {
            return Err(invalid(format!(
                "{} is beyond the end of its list. The next position is ~{length}.",
                child.name
            )));
        }
        twins.get(&child.name).map_or(Ok(()), |twin| require_next_positions(twin, child))
    })
}
