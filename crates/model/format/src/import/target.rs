//! Turns checked cells into what each type grows by.

use std::{borrow::Cow, collections::HashMap};

use wellgate_resource::{Addition, ErrorKind, Result};
use wellgate_witsml::{
    Axis, Curve, Growth, Key, Layout, Lines, Object, Shape, cell_for_text, dialect, excerpt,
};
use wellgate_xml::Element;

use crate::{
    LogTable,
    blocks::{BLOCK, block_tables, place_of},
    sheet::{station_columns, station_shape},
};

/// For each stored column, its cell, unless the table lacks that column. Empty is null.
type Cells<'a> = [Option<Cow<'a, str>>];

/// What is wrong with a row.
type Fault = String;

pub(super) enum Target<'a> {
    Log(Box<Series>, String),
    Blocks(Vec<(&'a Element, Series)>, Vec<Element>),
    Stations(Stations<'a>),
}

/// A log or a block.
pub(super) struct Series {
    layout: Layout,
    /// Where its index is among the stored columns, and each of its cells.
    index: usize,
    places: Vec<usize>,
    /// The index that the next row must have, if that is implied.
    next: Option<Key>,
}

pub(super) struct Stations<'a> {
    trajectory: &'a Element,
    shape: &'a Shape,
    by_uid: HashMap<&'a str, &'a Element>,
    by_depth: HashMap<Key, &'a Element>,
    stations: Vec<Element>,
}

impl<'a> Target<'a> {
    pub(super) fn of(stored: &'a Object, bytes: usize) -> Result<(Self, Vec<Curve>)> {
        let element = &stored.element;
        if let Some(shape) = station_shape(stored.kind) {
            let all: Vec<&Element> = element.children(shape.name).collect();
            let by_uid = all
                .iter()
                .filter_map(|station| Some((station.attribute("uid")?, *station)))
                .collect();
            let by_depth = all
                .iter()
                .filter_map(|station| Some((Axis::DEPTH.key(station.value("md")?)?, *station)))
                .collect();
            let stations =
                Stations { trajectory: element, shape, by_uid, by_depth, stations: Vec::new() };
            return Ok((Self::Stations(stations), station_columns(&all, shape)));
        }
        if stored.kind.growth() == Growth::Blocks {
            let (tables, columns) = block_tables(element)?;
            let blocks = tables
                .iter()
                .map(|(block, table)| (*block, Series::new(block, table, &columns)))
                .collect();
            return Ok((Self::Blocks(blocks, Vec::new()), columns));
        }
        let table = LogTable::new(Layout::of_log(element)?);
        // Growing would copy the lines. Room that stays unused takes no memory.
        let lines = String::with_capacity(bytes + bytes / 2);
        Ok((
            Self::Log(Box::new(Series::new(element, &table, table.columns())), lines),
            table.columns().to_vec(),
        ))
    }

    /// Whether a row that replaces another keeps the values that the table has no column for.
    pub(super) fn keeps_other_values(&self) -> bool {
        matches!(self, Self::Stations(_))
    }

    pub(super) fn add(
        &mut self,
        columns: &[Curve],
        cells: &Cells<'_>,
    ) -> std::result::Result<(), Fault> {
        match self {
            Self::Log(series, lines) => {
                series.push_line(columns, cells, lines)?;
                lines.push('\n');
            }
            Self::Stations(stations) => stations.add(columns, cells)?,
            Self::Blocks(blocks, rows) => {
                let name = (blocks.len() > 1).then(|| cell(cells, columns.len() - 1));
                let found = blocks
                    .iter_mut()
                    .find(|(block, _)| name.is_none() || block.attribute("uid") == name);
                let (block, series) = found.ok_or_else(|| {
                    format!("the column {BLOCK} must give the uid of a blockInfo")
                })?;
                let has_own = |at: usize| at == series.index || series.places.contains(&at);
                let mut strays = columns
                    .iter()
                    .zip(0..)
                    .filter(|(_, at)| !cell(cells, *at).is_empty() && !has_own(*at));
                if let Some((stray, _)) = strays.find(|(column, _)| column.id != BLOCK) {
                    return Err(format!(
                        "{} has a value, but is no curve of that block",
                        stray.mnemonic
                    ));
                }
                let mut line = String::new();
                series.push_line(columns, cells, &mut line)?;
                let row = block.new_child(dialect::ROW).with_text(line);
                rows.push(
                    block
                        .attribute("uid")
                        .into_iter()
                        .fold(row, |row, uid| row.with_attribute("id", uid)),
                );
            }
        }
        Ok(())
    }

    pub(super) fn finish(self) -> Result<Addition> {
        Ok(match self {
            Self::Log(_, lines) => Addition::Lines(
                Lines::split(lines)
                    .ok_or_else(|| ErrorKind::TooLarge.error("The rows come to more than 4 GB."))?,
            ),
            Self::Blocks(_, elements) | Self::Stations(Stations { stations: elements, .. }) => {
                Addition::Elements(elements)
            }
        })
    }
}

impl Series {
    fn new(header: &Element, table: &LogTable, columns: &[Curve]) -> Self {
        let layout = table.layout().clone();
        let mut places: Vec<usize> =
            table.columns().iter().filter_map(|curve| place_of(curve, columns)).collect();
        let index = if places.is_empty() { 0 } else { places.remove(0) };
        if let Some(column) = layout.index_column() {
            places.insert(column.min(places.len()), index);
        }
        let last = layout.extent(header)[1];
        let next = layout
            .step()
            .and_then(|step| last.map(|last| layout.axis().advance(last, step)).or(layout.start()));
        Self { layout, index, places, next }
    }

    fn push_line(
        &mut self,
        columns: &[Curve],
        cells: &Cells<'_>,
        out: &mut String,
    ) -> std::result::Result<(), Fault> {
        let (axis, index) = (self.layout.axis(), cell(cells, self.index));
        let key = axis
            .key(index)
            .ok_or_else(|| format!("the index {} is not {}", excerpt(index), axis.expectation()))?;
        if let Some((next, step)) = self.next.zip(self.layout.step()) {
            if axis.distance(next, key).abs() > step / 100.0 {
                return Err(format!(
                    "the index is {index}, but it is implied by a step, and the next one is {}",
                    axis.text(next)
                ));
            }
            self.next = Some(axis.advance(next, step));
        }
        let mut separator = "";
        for (column, value) in
            self.places.iter().filter_map(|at| Some((columns.get(*at)?, cell(cells, *at))))
        {
            let value = column.null.as_deref().filter(|_| value.is_empty()).unwrap_or(value);
            out.push_str(std::mem::replace(&mut separator, ","));
            if !value.bytes().any(|byte| byte == b',') {
                out.push_str(value);
            } else if column.is_text() || value.contains(char::is_alphabetic) {
                out.push_str(&cell_for_text(value));
            } else {
                let value = excerpt(value);
                return Err(format!(
                    "{} has {value}, and a number cannot hold a comma",
                    column.mnemonic
                ));
            }
        }
        Ok(())
    }
}

impl Stations<'_> {
    /// A station starts as the stored one with its uid, or else at its depth, if there is one.
    fn add(&mut self, columns: &[Curve], cells: &Cells<'_>) -> std::result::Result<(), Fault> {
        let named = |id: &str| {
            columns.iter().position(|column| column.id == id).map_or("", |at| cell(cells, at))
        };
        let depth = Axis::DEPTH.key(named("md")).ok_or("md is not a number")?;
        let twin = match named("uid") {
            "" => self.by_depth.remove(&depth),
            uid => self.by_uid.get(uid).copied(),
        };
        let mut station = twin.cloned().unwrap_or_else(|| {
            let blank =
                self.trajectory.new_child(self.shape.name).with_attribute("uid", named("uid"));
            blank.with_value("typeTrajStation", "unknown")
        });
        for (column, value) in columns.iter().zip(cells) {
            let (Some(shape), Some(value)) = (self.shape.child(&column.id), value) else {
                continue;
            };
            if value.is_empty() && shape.required {
                continue;
            }
            let mut item = station
                .child(shape.name)
                .map_or_else(|| station.new_child(shape.name), Element::shell);
            if shape.has_attribute("uom") && !value.is_empty() {
                let unit =
                    Some(named(&format!("{}.uom", shape.name))).filter(|unit| !unit.is_empty());
                let unit = unit.or(column.unit.as_deref());
                item.set_attribute(
                    "uom",
                    unit.ok_or_else(|| {
                        format!("{0} needs a unit, as in the heading \"{0} (m)\"", shape.name)
                    })?,
                );
            }
            // An empty element says that a stored value is not wanted, which its absence would not.
            let clears = station.child(shape.name).map(|_| station.new_child(shape.name));
            let item = if value.is_empty() { clears } else { Some(item.with_text(value.as_ref())) };
            self.shape.put(&mut station, shape.name, item);
        }
        self.stations.push(station);
        Ok(())
    }
}

fn cell<'a>(cells: &'a Cells<'_>, at: usize) -> &'a str {
    cells.get(at).and_then(Option::as_deref).unwrap_or_default()
}
