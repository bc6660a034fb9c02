//! The blocks of a wellLog as one table, which has the columns of them all.

use wellgate_resource::{Batch, Error, ErrorKind, Result};
use wellgate_witsml::{Curve, Key, Layout, Object, excerpt};
use wellgate_xml::Element;

use crate::table::LogTable;

/// The column that names a row's block, in a wellLog that has several.
pub(crate) const BLOCK: &str = "block";

/// Puts the rows of each block into the columns of a [`Sheet`](crate::Sheet).
#[derive(Debug)]
pub struct BlockTables(Vec<BlockTable>);

#[derive(Debug)]
struct BlockTable {
    uid: String,
    table: LogTable,
    /// Where each column of the sheet gets its cell.
    sources: Vec<Source>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Source {
    Column(usize),
    Uid,
    Empty,
}

impl BlockTables {
    /// For a wellLog whose sheet has these `columns`.
    pub fn of(well_log: &Object, columns: &[Curve]) -> Result<Self> {
        let (tables, _) = block_tables(&well_log.element)?;
        for (_, table) in &tables {
            let own = table.columns();
            if let Some((_, twin)) =
                own.iter().enumerate().find(|(at, curve)| place_of(curve, own) != Some(*at))
            {
                return Err(unreadable(format!(
                    "a block has two columns for {}",
                    excerpt(&twin.id)
                )));
            }
        }
        let uid_column = columns.len().checked_sub(1).filter(|_| tables.len() > 1);
        let with_sources = |(block, table): Block<'_>| {
            let source = |(at, column): (usize, &Curve)| match place_of(column, table.columns()) {
                _ if Some(at) == uid_column => Source::Uid,
                Some(own) => Source::Column(own),
                None => Source::Empty,
            };
            let sources = columns.iter().enumerate().map(source).collect();
            BlockTable {
                uid: block.attribute("uid").unwrap_or_default().to_owned(),
                table,
                sources,
            }
        };
        Ok(Self(tables.into_iter().map(with_sources).collect()))
    }

    /// Gives each row to `take`, with one cell for each column. A missing value is an empty cell.
    pub fn each_row(
        &self,
        (block, rows): &Batch,
        mut take: impl FnMut(Key, &[&str]),
    ) -> Result<()> {
        let BlockTable { uid, table, sources } =
            self.0.get(*block).ok_or_else(|| unreadable("some rows belong to no block"))?;
        table.each_row(rows, |key, own| {
            let cell = |source: &Source| match source {
                Source::Column(at) => own.get(*at).copied().unwrap_or_default(),
                Source::Uid => uid,
                Source::Empty => "",
            };
            take(key, &sources.iter().map(cell).collect::<Vec<_>>());
        })
    }

    /// The table of the only block, if its columns are just those of the sheet.
    pub(crate) fn only_table(&self) -> Option<&LogTable> {
        let [BlockTable { table, sources, .. }] = self.0.as_slice() else { return None };
        sources.iter().copied().eq((0..table.columns().len()).map(Source::Column)).then_some(table)
    }
}

/// A `blockInfo` with its own table.
pub(crate) type Block<'a> = (&'a Element, LogTable);

/// The blocks of a wellLog, and the columns of them all.
pub(crate) fn block_tables(well_log: &Element) -> Result<(Vec<Block<'_>>, Vec<Curve>)> {
    let table =
        |block| Ok((block, LogTable::new(Layout::of_block(well_log, block).map_err(unreadable)?)));
    let tables: Vec<Block<'_>> =
        well_log.children("blockInfo").map(table).collect::<Result<_>>()?;
    let mut columns: Vec<Curve> = Vec::new();
    for curve in tables.iter().flat_map(|(_, table)| table.columns()) {
        if place_of(curve, &columns).is_none() {
            columns.push(curve.clone());
        }
    }
    columns.extend((tables.len() > 1).then(|| column(BLOCK, "string")));
    Ok((tables, columns))
}

/// Where a block's curve is among the columns of all blocks.
pub(crate) fn place_of(curve: &Curve, columns: &[Curve]) -> Option<usize> {
    columns.iter().position(|column| column.id == curve.id && column.unit == curve.unit)
}

pub(crate) fn unreadable(cause: impl std::fmt::Display) -> Error {
    ErrorKind::StoreFailed.error(format!(
        "The stored rows do not make a table: {cause}. The XML document shows them as they are."
    ))
}

pub(crate) fn column(name: &str, data_type: &str) -> Curve {
    Curve {
        id: name.to_owned(),
        mnemonic: name.to_owned(),
        data_type: Some(data_type.to_owned()),
        ..Curve::default()
    }
}
