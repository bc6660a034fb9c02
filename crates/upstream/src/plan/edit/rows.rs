//! Whether rows that are named by their position will be found there, and the others where they were.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use wellgate_resource::{Result, invalid};
use wellgate_witsml::{Growth, Layout, Object, block_of, dialect};
use wellgate_xml::Element;

/// For each row, the place of its block and a hash of its cells.
#[derive(PartialEq, Eq)]
pub(super) struct RowHashes(Vec<(usize, u64)>);

impl RowHashes {
    pub(super) fn of(object: &Object) -> Self {
        let hasher = BuildHasherDefault::<DefaultHasher>::default();
        Self(
            rows(object)
                .map(|(block, row)| (block, hasher.hash_one(row.text().trim_ascii())))
                .collect(),
        )
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn require_places_kept(&self, edited: &Object) -> Result<()> {
        let after = Self::of(edited);
        if after.is_empty() {
            return Ok(());
        }
        let misplaced = || {
            invalid(
                "Rows lie in the order of their block and index, and this one does not belong at that position.",
            )
        };
        if self.is_block_after_block() && !after.is_block_after_block() {
            return Err(misplaced());
        }
        for (block, layout) in layouts(edited)?.into_iter().enumerate() {
            if layout.step().is_some()
                && moves_later_rows(&self.in_block(block), &after.in_block(block))
            {
                return Err(invalid(
                    "The index is implied by each row's position, so the later rows would move to other \
                     indexes. Add or delete rows only at the end, or put null values in their place.",
                ));
            }
            let own = rows(edited).filter(|(own, _)| *own == block && layout.step().is_none());
            let keys = own
                .enumerate()
                .map(|(nth, (_, row))| Ok(layout.row(nth, layout.line_from_xml(row.text()))?.key));
            if !keys.collect::<Result<Vec<_>>>()?.is_sorted() {
                return Err(misplaced());
            }
        }
        Ok(())
    }

    fn is_block_after_block(&self) -> bool {
        self.0.is_sorted_by_key(|(block, _)| *block)
    }

    fn in_block(&self, block: usize) -> Vec<u64> {
        self.0.iter().filter(|(own, _)| *own == block).map(|(_, hash)| *hash).collect()
    }
}

/// Whether rows have come or gone anywhere but at the end.
fn moves_later_rows(before: &[u64], after: &[u64]) -> bool {
    let is_only_at_the_end = before.starts_with(after) || after.starts_with(before);
    before.len() != after.len() && !is_only_at_the_end && before.last() == after.last()
}

/// Each row with the place of its block.
fn rows(object: &Object) -> impl Iterator<Item = (usize, &Element)> {
    let element = &object.element;
    dialect::rows_in(element).map(move |row| {
        let own = block_of(element, row).and_then(|own| {
            element.children("blockInfo").position(|block| std::ptr::eq(block, own))
        });
        (own.unwrap_or(0), row)
    })
}

fn layouts(object: &Object) -> Result<Vec<Layout>> {
    let element = &object.element;
    match object.kind.growth() {
        Growth::Blocks => element
            .children("blockInfo")
            .map(|block| Ok(Layout::of_block(element, block)?))
            .collect(),
        _ => {
            let (layout, table) = (Layout::of_log(element)?, dialect::table_in(element));
            Ok(vec![table.map_or(Ok(layout.clone()), |table| layout.of_table(table))?])
        }
    }
}
