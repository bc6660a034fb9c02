//! The comparisons. Each gives the differences that it finds, in words.

use std::collections::{BTreeSet, HashSet};

use super::{
    content::{
        Content, Entry, Table, in_metres, is_missing, is_null, is_same_cell, parse_csv,
        parse_document, parse_json,
    },
    model::Model,
    steps::{Format, Read},
};
use crate::habits::{Habit, Habits, spelling};

fn differing_cells<'a>(a: &'a Entry, b: &'a Entry) -> impl Iterator<Item = &'a String> {
    let names = a.cells.keys().chain(b.cells.keys());
    names.filter(|name| !is_same_cell(a.cell(name), b.cell(name)))
}

fn twins(content: &Content) -> impl Iterator<Item = String> {
    let mut seen = HashSet::new();
    let repeated = content.entries.iter().filter(move |entry| !seen.insert(entry.identity()));
    repeated.map(|entry| format!("stored twice: {entry}"))
}

/// How two states differ.
pub fn changes(before: &Content, after: &Content) -> Vec<String> {
    let mut found: Vec<String> = twins(after).collect();
    let header = |c: &Content| format!("{:?} {:?} {:?}", c.facts, c.custom, c.curves);
    if header(before) != header(after) {
        found.push(format!("the header was {} and is {}", header(before), header(after)));
    }
    for old in &before.entries {
        match after.twin(old) {
            None => found.push(format!("gone: {old}")),
            Some(new) if differing_cells(old, new).next().is_some() => {
                found.push(format!("changed: {old} to {new}"));
            }
            Some(_) => {}
        }
    }
    let added = after.entries.iter().filter(|new| before.twin(new).is_none());
    found.extend(added.map(|new| format!("added: {new}")));
    found
}

/// What the old and the wanted state both have, and the new one lacks.
pub fn losses(habits: &Habits, before: &Content, wanted: &Content, after: &Content) -> Vec<String> {
    let mut found = Vec::new();
    for curve in before.curves.iter().map(|curve| &curve.mnemonic) {
        if wanted.curve(curve).is_some() && after.curve(curve).is_none() {
            found.push(format!("the curve {curve} is gone"));
        }
    }
    for child in &before.custom {
        if wanted.custom.contains(child) && !after.custom.contains(child) {
            found.push(format!("{child} is gone from customData"));
        }
    }
    for old in &before.entries {
        let Some(kept) = wanted.twin(old) else { continue };
        let Some(new) = after.twin(old) else {
            if !(habits.has(Habit::NullRowsDropped) && (old.is_null_row() || kept.is_null_row())) {
                found.push(format!("gone: {old}"));
            }
            continue;
        };
        let is_lost = |(name, cell): (&String, &String)| {
            !is_missing(cell) && kept.cell(name) == cell && new.cell(name) != cell
        };
        if old.cells.iter().any(is_lost) {
            found.push(format!("lost cells: {old} is now {new}"));
        }
    }
    found
}

/// How the state after a write that succeeded differs from the wanted one. `known` is what the
/// client had last asked for, and `is_document` says that the write was a PUT of the whole object.
pub fn shortfalls(
    habits: &Habits,
    [known, before]: [&Content; 2],
    wanted: &Content,
    after: &Content,
    is_document: bool,
) -> Vec<String> {
    let mut found = header_shortfalls(habits, before, wanted, after);
    found.extend(twins(after));
    for asked in &wanted.entries {
        let Some(stored) = after.twin(asked) else {
            if !(asked.is_null_row() && habits.has(Habit::NullRowsDropped)) {
                found.push(format!("not stored: {asked}"));
            }
            continue;
        };
        // Over a cell without a value, NaN and null cannot be told from the store's spelling.
        let stays_missing = |name: &str| {
            let old = before.twin(asked);
            old.is_some_and(|old| [old, asked, stored].iter().all(|e| is_missing(e.cell(name))))
        };
        if differing_cells(asked, stored).any(|name| !stays_missing(name)) {
            found.push(format!("wanted {asked}, stored {stored}"));
        }
    }
    for stored in after.entries.iter().filter(|stored| wanted.twin(stored).is_none()) {
        // The gateway deletes only rows that it has seen. And a document that has no row without
        // values may be what a GET gave, which does not show them.
        let is_silent = is_document
            && !(wanted.entries.iter())
                .any(|asked| asked.group == stored.group && asked.is_null_row());
        let was_hidden =
            (habits.has(Habit::NoIndexOnlyRows) || is_silent || known.twin(stored).is_none())
                && before.twin(stored).is_some_and(Entry::is_null_row)
                && stored.is_null_row();
        if !was_hidden {
            found.push(format!("not wanted, but stored: {stored}"));
        }
    }
    found
}

fn header_shortfalls(
    habits: &Habits,
    before: &Content,
    wanted: &Content,
    after: &Content,
) -> Vec<String> {
    let mut found = Vec::new();
    for (name, value) in &wanted.facts {
        let is_the_stores = *name == "objectGrowing" && habits.has(Habit::OwnObjectGrowing);
        if !is_the_stores && after.facts.get(name) != Some(value) {
            found.push(format!("wanted {name} {value:?}, stored {:?}", after.facts.get(name)));
        }
    }
    if wanted.custom != after.custom {
        found.push(format!("wanted customData {:?}, stored {:?}", wanted.custom, after.custom));
    }
    let units = |content: &Content| -> Vec<String> {
        content.curves.iter().map(|curve| format!("{} ({})", curve.mnemonic, curve.unit)).collect()
    };
    if units(wanted) != units(after) {
        found.push(format!("wanted the curves {:?}, stored {:?}", units(wanted), units(after)));
    }
    let mut uids = HashSet::new();
    for curve in &after.curves {
        if !uids.insert(curve.uid.to_lowercase()) {
            found.push(format!("two curves have the uid {:?}", curve.uid));
        }
        if let Some(old) = before.curve(&curve.mnemonic).filter(|old| old.uid != curve.uid) {
            found.push(format!("{} had the uid {} and has {}", old.mnemonic, old.uid, curve.uid));
        }
    }
    found
}

/// How the body of a 200 differs from the stored rows or nodes that the read selects.
pub fn misreadings(
    habits: &Habits,
    model: &Model,
    stored: &Content,
    read: &Read,
    body: &str,
) -> Vec<String> {
    let got = match answered(habits, model, read.format, body) {
        Ok(entries) => entries,
        Err(cause) => return vec![format!("the answer cannot be parsed: {cause}")],
    };
    let expected = selected(habits, model, stored, read);
    let mut found = Vec::new();
    if read.limit.is_some_and(|limit| got.len() > limit) {
        found.push(format!("{} are more than the limit", got.len()));
    }
    // The limit is shared among the groups, so any of them may end early once it is reached.
    let is_at_limit = read.limit == Some(got.len());
    let groups: BTreeSet<&String> = expected.iter().chain(&got).map(|entry| &entry.group).collect();
    for group in groups {
        let mut rest = got.iter().filter(|entry| entry.group == *group).peekable();
        for entry in expected.iter().filter(|entry| entry.group == *group) {
            let is_next = |next: &&Entry| next.cell(&entry.index) == entry.cell(&entry.index);
            match rest.next_if(is_next) {
                Some(next) if differing_cells(entry, next).next().is_some() => {
                    found.push(format!("stored {entry}, read {next}"));
                }
                None if is_at_limit && rest.peek().is_none() => break,
                None if !entry.values().all(is_missing) => found.push(format!("not read: {entry}")),
                _ => {}
            }
        }
        found.extend(rest.map(|entry| format!("read out of place: {entry}")));
    }
    if !found.is_empty() {
        found[0] += &format!(" ({} read, {} selected)", got.len(), expected.len());
    }
    found
}

/// The stored entries of a selection, as the store prints them and the format shows them.
fn selected(habits: &Habits, model: &Model, stored: &Content, read: &Read) -> Vec<Entry> {
    let place = |bound: &String| match model.has_rows() {
        true => spelling::key(bound).unwrap() * if model.axis.decreasing { -1 } else { 1 },
        false => in_metres(bound, model.axis.unit),
    };
    let (start, end) = (read.start.as_ref().map(place), read.end.as_ref().map(place));
    let mut entries = stored.entries.clone();
    entries.retain(|entry| {
        start.is_none_or(|start| start <= entry.places[0])
            && end.is_none_or(|end| entry.places[1] <= end)
    });
    for Entry { cells, index, .. } in &mut entries {
        if !read.mnemonics.is_empty() {
            cells.retain(|name, _| name == index || read.mnemonics.contains(&name.as_str()));
        }
        if model.has_rows() {
            cells.insert(index.clone(), spelling::printed(habits, &cells[index]));
        }
        if read.format != Format::Xml {
            cells.retain(|name, _| !name.ends_with(".uom"));
            for cell in cells.values_mut().filter(|cell| !is_null(cell)) {
                *cell = spelling::split_quoted(cell).unwrap().remove(0).replace("NaN", "");
            }
        }
    }
    entries
}

fn answered(
    habits: &Habits,
    model: &Model,
    format: Format,
    body: &str,
) -> Result<Vec<Entry>, String> {
    let (headings, lines): Table = match format {
        Format::Xml => {
            let object = parse_document(&habits.only(|habit| habit == Habit::QuotedText), body)?;
            return Ok(Content::in_order_of(&object).entries);
        }
        Format::Csv => parse_csv(body).ok_or("it is no CSV table")?,
        Format::Json => parse_json(body).ok_or("it is no JSON table")?,
    };
    let entry = |line: Vec<String>| {
        if line.len() != headings.len() {
            return Err(format!("{line:?} does not fit {headings:?}"));
        }
        let cells = headings.iter().cloned().zip(line).filter(|(name, _)| !name.ends_with(".uom"));
        let mut entry = Entry { cells: cells.collect(), ..Entry::default() };
        entry.index.clone_from(&headings[0]);
        entry.group = entry.cells.remove("block").unwrap_or(model.groups[0].to_owned());
        entry.uid = entry.cells.remove("uid").unwrap_or_default();
        Ok(entry)
    };
    lines.into_iter().map(entry).collect()
}
