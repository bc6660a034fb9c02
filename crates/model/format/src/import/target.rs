//! Turns checked cells into what each type grows by.

use wellgate_resource::{Addition, ErrorKind, Result};
use wellgate_witsml::{Curve, Growth, Key, Layout, Lines, Object, cell_for_text, dialect, excerpt};
use wellgate_xml::Element;

use super::{
    cells::{Cells, Fault, cell},
    nodes::Nodes,
};
use crate::{
    LogTable,
    blocks::{BLOCK, block_tables, place_of},
    nodes::NodeTable,
};

pub(super) enum Target<'a> {
    Log(Box<Series>, String),
    Blocks(Vec<(&'a Element, Series)>, Vec<Element>),
    Nodes(Nodes<'a>),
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

impl<'a> Target<'a> {
    pub(super) fn of(stored: &'a Object, bytes: usize) -> Result<(Self, Vec<Curve>)> {
        let element = &stored.element;
        if let Some(table) = NodeTable::of(stored.kind) {
            let (nodes, columns) = Nodes::of(element, table);
            return Ok((Self::Nodes(nodes), columns));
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
        matches!(self, Self::Nodes(_))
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
            Self::Nodes(nodes) => nodes.add(columns, cells)?,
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
            Self::Blocks(_, elements) => Addition::Elements(elements),
            Self::Nodes(nodes) => Addition::Elements(nodes.made),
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
