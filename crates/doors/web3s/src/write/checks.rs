//! Merges that the specification allows, but that would put a value in the wrong place.

use std::collections::{HashMap, HashSet};

use wellgate_door::require_removable;
use wellgate_resource::{Result, invalid};
use wellgate_witsml::{Layout, Object};

use crate::{
    infoset::{FullName, Item},
    mapping::{ROWS, Role, local},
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

/// Refuses an element that would not be at the address that it is put to, and one that would still
/// be at the address that it is deleted from.
pub(super) fn require_addresses_hold(stored: &Item, source: &Item, role: Role) -> Result<()> {
    let twins: HashMap<&FullName, &Item> =
        stored.children.iter().map(|child| (&child.name, child)).collect();
    let empties = |child: &&Item| {
        child.is_empty() && twins.get(&child.name).is_some_and(|twin| !twin.text.is_empty())
    };
    let removed =
        source.children.iter().filter(empties).map(|child| &child.name).chain(&source.deletes);
    for name in removed.filter(|name| twins.contains_key(name)) {
        require_removable(local(&stored.name.name), local(&name.name))?;
    }
    let is_positional =
        |child: &&Item| child.name.id.as_ref().is_some_and(|id| id.starts_with('~'));
    let added = source.children.iter().filter(|child| !twins.contains_key(&child.name));
    let mut lists: HashMap<&str, Vec<&FullName>> = HashMap::new();
    for child in added.filter(is_positional) {
        lists.entry(&child.name.name).or_default().push(&child.name);
    }
    for (name, added) in lists {
        require_next_positions(stored, name, &added, role.child(name).is_some_and(Role::has_uid))?;
    }
    source.children.iter().try_for_each(|child| {
        match twins.get(&child.name).zip(role.child(&child.name.name)) {
            Some((twin, role)) => require_addresses_hold(twin, child, role),
            None => Ok(()),
        }
    })
}

/// A new element can have a position as its ID only if it gets no uid, and follows the others without a gap.
fn require_next_positions(
    stored: &Item,
    list: &str,
    added: &[&FullName],
    has_uids: bool,
) -> Result<()> {
    let old: Vec<&Item> = stored.children.iter().filter(|child| child.name.name == list).collect();
    if has_uids && (old.is_empty() || old.iter().any(|item| item.name.position().is_none())) {
        return Err(invalid(format!("The ID of a {list} is its uid, not its position.")));
    }
    let free = old.len() + 1..=old.len() + added.len();
    match added
        .iter()
        .find(|name| !name.position().is_some_and(|position| free.contains(&position)))
    {
        Some(name) => {
            Err(invalid(format!("{name} is not the next in its list, which is ~{}.", free.start())))
        }
        None => Ok(()),
    }
}
