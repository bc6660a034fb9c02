//! AddToStore and UpdateInStore.

use std::{collections::HashSet, ops::ControlFlow};

use jiff::Timestamp;
use wellgate_witsml::{
    Address, Growth, Kind, Layout, NodeType, Object, Row, block_of, drop_extents, merge,
};
use wellgate_xml::Element;

use crate::{
    database::{Record, Tables},
    mandatory::require_mandatory_kept,
    nodes,
    refusal::{Code, Refusal},
    series::Series,
    spelling::align,
};

/// Adds an object, and returns its uid if the store had to make one.
pub(crate) fn add(tables: &Tables<'_>, mut object: Object) -> Result<String, Refusal> {
    let made = object.element.attribute("uid").is_none().then(|| uuid::Uuid::new_v4().to_string());
    made.iter().for_each(|uid| object.element.set_attribute("uid", uid));
    let address = identify(object.kind, &object.element)?;
    if tables.find(&address)?.is_some() {
        return Err(Code::Duplicate.because(format!("{address} exists already")));
    }
    if let Some(parent) = address.parent()
        && tables.find(&parent)?.is_none()
    {
        return Err(Code::NoParent.because(format!("{parent} does not exist")));
    }
    let data = object.element.take("logData");
    let sent = object.element.clone().with_children(data);
    let mut record = Record { id: tables.reserve(&address)?, object };
    settle_columns(tables, &mut record, &[])?;
    write_rows(tables, &mut record, &sent)?;
    stamp(&mut record.object, "dTimCreation");
    finish(tables, record, true)?;
    Ok(made.unwrap_or_default())
}

pub(crate) fn update(tables: &Tables<'_>, kind: Kind, mut sent: Element) -> Result<(), Refusal> {
    let mut record = existing(tables, kind, &sent)?;
    align(&mut sent, &record.object.element, kind.shape())?;
    let (before, old_series) = (record.object.clone(), Series::all_in(&record));
    if let Growth::Nodes { range, types } = kind.growth()
        && let Some(depths) = nodes::range_to_change(&sent, &record.object.element, range)?
    {
        let sent_types: Vec<NodeType> =
            types.iter().filter(|of| sent.child(of.name).is_some()).copied().collect();
        record
            .object
            .element
            .retain(|child| nodes::is_inside(child, &sent_types, depths) != Some(true));
    }
    let mut changes = sent
        .shell()
        .with_children(sent.elements().filter(|child| child.local() != "logData").cloned());
    keep_to_the_store(&mut changes, &record)?;
    merge(&mut record.object.element, changes, kind.shape());
    require_mandatory_kept(&before, &record.object)?;
    if let Some(created) =
        before.element.child("commonData").and_then(|common| common.child("dTimCreation"))
    {
        set_common(&mut record.object, created.clone());
    }
    settle_columns(tables, &mut record, &old_series)?;
    // The date of change stands still while an object only grows.
    let grows = kind.growth().elements().iter().any(|name| sent.child(name).is_some());
    write_rows(tables, &mut record, &sent)?;
    let replaces = Series::all_in(&record)
        .iter()
        .any(|series| series.span_in(&sent).is_ok_and(|span| span != [None, None]));
    finish(tables, record, !grows || replaces)
}

pub(crate) fn existing(
    tables: &Tables<'_>,
    kind: Kind,
    element: &Element,
) -> Result<Record, Refusal> {
    let address = identify(kind, element)?;
    tables.find(&address)?.ok_or_else(|| Code::NoMatch.because(format!("{address} does not exist")))
}

/// Brings the range of any growing nodes up to date, and saves.
pub(crate) fn finish(
    tables: &Tables<'_>,
    mut record: Record,
    changed: bool,
) -> Result<(), Refusal> {
    if let Growth::Nodes { range, types } = record.object.kind.growth() {
        nodes::measure(&mut record.object, range, types);
    }
    if changed {
        stamp(&mut record.object, "dTimLastChange");
    }
    tables.save(&record)
}

/// Numbers each header's columns from 1, and moves the stored cells if its curves have changed.
pub(crate) fn settle_columns(
    tables: &Tables<'_>,
    record: &mut Record,
    before: &[Series],
) -> Result<(), Refusal> {
    let after = Series::all_in(record);
    for old in before {
        let new = after.iter().find(|new| new.block == old.block);
        let is_gone = !old.block.is_empty() && old.part_of(&record.object.element).is_none();
        let same_index = |new: &&Series| {
            let [old, new] = [old, new].map(|series| {
                (series.layout.index_name(), series.layout.axis(), series.layout.step())
            });
            old == new
        };
        match new.filter(same_index) {
            Some(new) if ids(&new.layout).eq(ids(&old.layout)) => {}
            Some(new) => {
                let map = old.layout.map_to(&new.layout);
                old.rewrite(tables, [None, None], |row| Ok(map.apply(row)?))?;
            }
            None if is_gone => tables.remove_rows(old.set(), [None, None])?,
            None if tables.last_row(old.set())?.is_some() => {
                return Err(Code::Unmappable.because("the index of stored rows cannot be changed"));
            }
            None => {}
        }
    }
    for series in &after {
        series.describe(&mut record.object.element);
        if !before.iter().any(|old| old.block == series.block) {
            series.measure(tables, &mut record.object.element)?;
        }
    }
    Ok(())
}

fn ids(layout: &Layout) -> impl Iterator<Item = &str> {
    layout.curves().iter().map(|curve| curve.id.as_str())
}

fn identify(kind: Kind, element: &Element) -> Result<Address, Refusal> {
    Address::of(kind, element).map_err(|error| Code::BadSelection.because(error))
}

/// Takes out of an update what the store decides: the spelling of the uids, the ranges, and the
/// order of columns that it has already. New curves go last.
fn keep_to_the_store(changes: &mut Element, record: &Record) -> Result<(), Refusal> {
    let stored = &record.object.element;
    record.object.address()?.stamp(changes);
    drop_extents(changes);
    if record.object.kind.growth() == Growth::Rows {
        forget_columns(changes, stored, "logCurveInfo", |curve| curve.value("mnemonic"));
    }
    for block in changes.children_mut("blockInfo") {
        if let Some(known) = stored
            .children("blockInfo")
            .find(|known| known.attribute("uid") == block.attribute("uid"))
        {
            forget_columns(block, known, "blockCurveInfo", |curve| curve.attribute("uid"));
        }
    }
    Ok(())
}

fn forget_columns(
    sent: &mut Element,
    stored: &Element,
    name: &str,
    id: impl Fn(&Element) -> Option<&str>,
) {
    let known: HashSet<Option<&str>> = stored.children(name).map(&id).collect();
    if !known.is_empty() {
        for curve in sent.children_mut(name) {
            curve.take("columnIndex");
            if known.contains(&id(curve)) {
                curve
                    .attributes
                    .retain(|attribute| name != "logCurveInfo" || !attribute.name.is("", "uid"));
            }
        }
    }
}

/// Writes the rows of an add or update. With a range, they replace the rows in it. Without one, a
/// row at an index that is stored already fills in that row, and any other is new.
fn write_rows(tables: &Tables<'_>, record: &mut Record, sent: &Element) -> Result<(), Refusal> {
    let data: Vec<&Element> =
        sent.children("logData").flat_map(|data| data.children("data")).collect();
    let mut written = 0;
    for series in Series::all_in(record) {
        let stored = &record.object.element;
        let is_own = |row: &Element| {
            series.block.is_empty()
                || block_of(stored, row)
                    .is_some_and(|block| block.attribute("uid") == Some(&series.block))
        };
        let lines: Vec<(usize, &str)> = data
            .iter()
            .enumerate()
            .filter(|(_, row)| is_own(row))
            .map(|(at, row)| (at, row.text()))
            .collect();
        if lines.is_empty() {
            continue;
        }
        written += lines.len();
        let last = tables.last_row(series.set())?.map(|row| row.key);
        // With no rows stored, a range can only be the description of those that are sent.
        let span = if last.is_some() {
            series.span_in(sent)?
        } else {
            series.layout.axis().extent(series.part_of(sent).unwrap_or(sent))
        };
        let next = last
            .zip(series.layout.step())
            .map(|(last, step)| series.layout.axis().advance(last, step));
        let columns = series
            .columns_in(sent, stored)?
            .starting_at(span[0].or(next).or(series.layout.start()));
        let map = columns.map_to(&series.layout);
        let rows = columns.checked_rows(lines.into_iter())?.into_iter().map(|row| map.apply(row));
        let mut rows: Vec<Row> = rows.collect::<Result<_, _>>()?;
        rows.sort_by_key(|row| row.key);
        let replaces = span != [None, None] && last.is_some();
        let [first_sent, last_sent] = [rows.first(), rows.last()].map(|row| row.map(|row| row.key));
        // All that changes: the range, in which an end that is not given is open, and the rows.
        let changed = match replaces {
            true => [span[0].min(first_sent), span[1].and(span[1].max(last_sent))],
            false => [first_sent, last_sent],
        };
        let removed = tables.count_rows(series.set(), changed)?;
        if replaces {
            tables.remove_rows(series.set(), span)?;
        }
        for group in rows.chunk_by(|a, b| a.key == b.key) {
            put_group(
                tables,
                &series,
                group,
                last.is_some_and(|last| group.iter().any(|row| row.key <= last)),
            )?;
        }
        match replaces || rows.first().is_some_and(|row| Some(row.key) <= last) {
            true => series.measure_changed(tables, &mut record.object.element, changed, removed)?,
            false => series.measure_appended(&mut record.object.element, &rows),
        }
    }
    match written == data.len() {
        true => Ok(()),
        false => {
            Err(Code::Unmappable
                .because("rows need a header, or a block, with curves and an index"))
        }
    }
}

/// Stores rows that share an index.
fn put_group(
    tables: &Tables<'_>,
    series: &Series,
    group: &[Row],
    may_exist: bool,
) -> Result<(), Refusal> {
    let mut stored = Vec::new();
    if may_exist {
        tables.scan(series.set(), [group.first().map(|row| row.key); 2], |row, _| {
            stored.push(row);
            Ok(ControlFlow::Continue(()))
        })?;
    }
    let mut stored = stored.iter();
    for (row, nth) in group.iter().zip(0..) {
        let filled = stored.next().map(|old| {
            let cells = (series.layout.cells(row).zip(series.layout.cells(old)))
                .map(|(new, old)| if new.is_empty() { old } else { new });
            Row { key: row.key, line: cells.collect::<Vec<_>>().join(",").into() }
        });
        tables.put_row(series.set(), filled.as_ref().unwrap_or(row), nth)?;
    }
    Ok(())
}

fn stamp(object: &mut Object, name: &str) {
    let now = object.element.new_child(name).with_text(format!("{:.3}", Timestamp::now()));
    set_common(object, now);
}

fn set_common(object: &mut Object, item: Element) {
    let shape = object.kind.shape();
    let mut common = object
        .element
        .take("commonData")
        .pop()
        .unwrap_or_else(|| object.element.new_child("commonData"));
    if let Some(inner) = shape.child("commonData") {
        inner.put(&mut common, item.name.clone().local(), [item]);
    }
    shape.put(&mut object.element, "commonData", [common]);
}
