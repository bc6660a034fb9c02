//! The table of the stations, intervals or rows that an object holds.

use wellgate_resource::{Result, invalid};
use wellgate_witsml::{Axis, Curve, Growth, Key, Kind, Object, block_rows, dialect, excerpt};
use wellgate_xml::Element;

use crate::{
    blocks::{BLOCK, BlockTables, block_tables, place_of, unreadable},
    nodes::{NodeTable, cell},
};

/// A table that is held whole.
#[derive(Debug)]
pub struct Sheet {
    /// Its columns, the index first.
    pub columns: Vec<Curve>,
    /// Its rows: one part for each block, or for all stations.
    pub parts: Vec<Part>,
}

/// Rows along one axis.
#[derive(Debug)]
pub struct Part {
    /// The uid of the block.
    pub name: String,
    /// The column that holds its index.
    pub index: usize,
    /// What the rows are ordered by.
    pub axis: Axis,
    /// Each row's place and cells. A missing value is an empty cell.
    pub rows: Vec<(Option<Key>, Vec<String>)>,
}

impl Sheet {
    /// Whether objects of this type have a table: a [`LogTable`] or a sheet.
    pub fn exists_for(kind: Kind) -> bool {
        kind.growth() != Growth::None
    }

    /// The table of a wellLog, a trajectory or a mud log.
    pub fn of(object: &Object) -> Result<Self> {
        match NodeTable::of(object.kind) {
            Some(table) => Ok(of_nodes(object, table, &[])),
            None => of_blocks(object),
        }
    }

    /// The same with only the indexes and the named columns, even those that no node fills. No names mean all.
    pub fn with_columns(object: &Object, mnemonics: &[String]) -> Result<Self> {
        let mut sheet = match NodeTable::of(object.kind) {
            Some(table) => of_nodes(object, table, mnemonics),
            None => of_blocks(object)?,
        };
        sheet.narrow(mnemonics)?;
        Ok(sheet)
    }

    /// Whether the table of this type shows all that it grows by. A mud log's has no parameters.
    pub fn shows_all_of(kind: Kind) -> bool {
        kind.growth().elements().len() == 1
    }

    /// Removes from a trajectory or a mud log all nodes but the `first` rows of its table, or the `last`.
    pub fn keep_nodes(object: &mut Object, first: Option<usize>, last: Option<usize>) {
        let Some(table) = NodeTable::of(object.kind) else { return };
        let key_of = table.keys(&object.element);
        let mut nodes = object.element.take(table.shape.name);
        nodes.sort_by_cached_key(key_of);
        nodes.truncate(first.unwrap_or(usize::MAX));
        nodes.drain(..nodes.len().saturating_sub(last.unwrap_or(usize::MAX)));
        object.kind.shape().put(&mut object.element, table.shape.name, nodes);
    }

    /// Keeps the indexes and the named columns. With no names, all stay.
    pub fn narrow(&mut self, mnemonics: &[String]) -> Result<()> {
        let mut kept = vec![mnemonics.is_empty(); self.columns.len()];
        let named: Vec<usize> = mnemonics
            .iter()
            .map(|name| column_called(&self.columns, name))
            .collect::<Result<_>>()?;
        for (at, (keep, column)) in kept.iter_mut().zip(&self.columns).enumerate() {
            let is_unit_of = |of: &usize| {
                self.columns
                    .get(*of)
                    .is_some_and(|of| column.id.strip_suffix(".uom") == Some(&of.id))
            };
            let mut wanted = named.iter().chain(self.parts.iter().map(|part| &part.index));
            *keep |= column.id == BLOCK || wanted.any(|of| *of == at || is_unit_of(of));
        }
        fn retain<T>(items: &mut Vec<T>, kept: &[bool]) {
            let mut kept = kept.iter();
            items.retain(|_| kept.next() == Some(&true));
        }
        retain(&mut self.columns, &kept);
        for part in &mut self.parts {
            part.index = kept.iter().take(part.index).filter(|keep| **keep).count();
            part.rows.iter_mut().for_each(|(_, cells)| retain(cells, &kept));
        }
        Ok(())
    }
}

/// The column with this mnemonic; failing that, the only one that has it in another letter case.
pub(crate) fn column_called(columns: &[Curve], name: &str) -> Result<usize> {
    let matching = |fits: &dyn Fn(&str) -> bool| -> Vec<usize> {
        columns
            .iter()
            .zip(0..)
            .filter(|(column, _)| fits(&column.mnemonic))
            .map(|(_, at)| at)
            .collect()
    };
    let (exact, lower) = (matching(&|own| own == name), name.to_lowercase());
    let found = if exact.is_empty() { matching(&|own| own.to_lowercase() == lower) } else { exact };
    let known =
        || columns.iter().map(|column| column.mnemonic.as_str()).collect::<Vec<_>>().join(", ");
    match found.as_slice() {
        [only] => Ok(*only),
        [] => Err(invalid(format!(
            "There is no curve {}. The curves are: {}.",
            excerpt(name),
            known()
        ))),
        _ => Err(invalid(format!(
            "{} is ambiguous, since it fits several of these curves: {}.",
            excerpt(name),
            known()
        ))),
    }
}

/// A column that no node fills is left out, unless it is among the `named`.
fn of_nodes(object: &Object, table: NodeTable, named: &[String]) -> Sheet {
    let nodes: Vec<&Element> = object.element.children(table.shape.name).collect();
    let mut columns = table.columns(&nodes);
    columns.retain(|column| {
        column.id == table.of.top
            || named.iter().any(|name| name.eq_ignore_ascii_case(&column.mnemonic))
            || nodes.iter().any(|node| cell(node, column).is_some())
    });
    let key_of = table.keys(&object.element);
    let row = |node: &&Element| {
        let cells = columns.iter().map(|column| cell(node, column).unwrap_or_default().to_owned());
        (key_of(node), cells.collect())
    };
    let mut rows: Vec<(Option<Key>, Vec<String>)> = nodes.iter().map(row).collect();
    rows.sort_by_key(|(key, _)| *key);
    Sheet { columns, parts: vec![Part { name: String::new(), index: 0, axis: Axis::DEPTH, rows }] }
}

fn of_blocks(well_log: &Object) -> Result<Sheet> {
    let ((blocks, columns), mut parts) = (block_tables(&well_log.element)?, Vec::new());
    let tables = BlockTables::of(well_log, &columns)?;
    for (nth, (block, table)) in blocks.iter().enumerate() {
        let (layout, mut rows) = (table.layout(), Vec::new());
        let batch = (nth, block_rows(&well_log.element, block, layout).map_err(unreadable)?);
        tables.each_row(&batch, |key, cells| {
            rows.push((Some(key), cells.iter().map(|cell| (*cell).to_owned()).collect()));
        })?;
        rows.sort_by_key(|(key, _)| *key);
        let index = table.columns().first().and_then(|index| place_of(index, &columns));
        let name = block.attribute("uid").unwrap_or_default().to_owned();
        parts.push(Part { name, index: index.unwrap_or(0), axis: layout.axis(), rows });
    }
    let stored = dialect::table_in(&well_log.element).map_or(0, |table| table.elements().count());
    if parts.iter().map(|part| part.rows.len()).sum::<usize>() != stored {
        return Err(unreadable("some rows belong to no block"));
    }
    Ok(Sheet { columns, parts })
}
