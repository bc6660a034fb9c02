//! How WITSML spells a table of rows. No other part of the gateway knows these names.

pub(crate) mod names;
pub(crate) mod split;

pub use names::{COLUMN_NUMBER, RANGE_ENDS, ROW, ROW_COUNT, TABLE};
use wellgate_xml::Element;

use self::names::{BLOCK_OF_ROW, LISTS};
use crate::schema::{NAMESPACE_141, Shape};

/// Whether an element is a table of rows.
pub fn is_table(element: &Element) -> bool {
    element.local() == TABLE
}

/// The table of a log or wellLog, if it has one.
pub fn table_in(object: &Element) -> Option<&Element> {
    object.child(TABLE)
}

/// Takes the table out of a log or wellLog.
pub fn take_table(object: &mut Element) -> Option<Element> {
    object.take(TABLE).pop()
}

/// Takes out all the tables, of which a WITSML 1.4.1 log may have several.
pub fn take_tables(object: &mut Element) -> Vec<Element> {
    object.take(TABLE)
}

/// Whether an element is of WITSML 1.4.1, where a table lists its columns and an index occurs once.
pub fn in_141(element: &Element) -> bool {
    element.name.namespace() == NAMESPACE_141
}

/// Gives an object of this `shape` a table of `rows`, in place of any rows that it has.
pub fn put_table(object: &mut Element, shape: &Shape, rows: impl IntoIterator<Item = Element>) {
    let mut table = object.new_child(TABLE);
    if let Some(old) = object.child_mut(TABLE).filter(|_| names_its_columns(shape)) {
        table = table.with_children(LISTS.into_iter().flat_map(|list| old.take(list)));
    }
    let table = table.with_children(rows);
    shape.put(object, TABLE, [table]);
}

/// Whether the table of an object of this `shape` lists its columns itself, as in WITSML 1.4.1.
pub(crate) fn names_its_columns(shape: &Shape) -> bool {
    shape.child(TABLE).is_some_and(|table| LISTS.iter().all(|list| table.child(list).is_some()))
}

/// What a table holds, but for the lists of its columns.
pub fn without_lists(table: Element) -> impl Iterator<Item = Element> {
    let has_lists = in_141(&table);
    table.into_elements().filter(move |child| !(has_lists && LISTS.contains(&child.local())))
}

/// The rows of a log or wellLog.
pub fn rows_in(object: &Element) -> impl Iterator<Item = &Element> {
    object.children(TABLE).flat_map(|table| table.children(ROW))
}

/// A row in the namespace of `header`. One of a wellLog names its `block`.
pub fn new_row(header: &Element, block: Option<&str>, line: &str) -> Element {
    let row = header.new_child(ROW).with_text(line);
    match block {
        Some(block) => row.with_attribute(BLOCK_OF_ROW, block),
        None => row,
    }
}

/// The text before and after the cells of such a row, where its namespace is the default one.
pub fn row_tags(block: Option<&str>) -> [String; 2] {
    let (opening, closing) = new_row(&Element::new("", TABLE), block, "").split_at(|_| true);
    [opening, closing]
}

/// The uid of the block that a row names.
pub fn block_named_by(row: &Element) -> Option<&str> {
    row.attribute(BLOCK_OF_ROW)
}

/// How many rows a header, or a block, says that there are.
pub fn row_count(header: &Element) -> Option<usize> {
    header.value(ROW_COUNT)?.parse().ok()
}

/// Makes the template of a log, or of a block, ask for at most so many `rows`.
pub fn limit_rows(template: &mut Element, rows: usize) {
    template.children_mut(ROW_COUNT).for_each(|count| count.set_text(rows.to_string()));
}

/// Makes the template of a 1.4.1 log ask for these columns, of which the index is the first.
pub fn ask_for_columns<'a>(template: &mut Element, mnemonics: impl Iterator<Item = &'a str>) {
    let list = mnemonics.collect::<Vec<_>>().join(",");
    let lists = template.children_mut(TABLE).flat_map(|table| table.children_mut(LISTS[0]));
    lists.for_each(|item| item.set_text(&list));
}

/// The entries of a table's `mnemonicList` or `unitList`.
pub fn entries<'a>(table: &'a Element, list: &str) -> Vec<&'a str> {
    table.value(list).map(|list| list.split(',').map(str::trim_ascii).collect()).unwrap_or_default()
}

/// Which cell of a row is a curve's, from 1. An index that is implied has 0.
pub(crate) fn column_of(curve: &Element) -> Option<usize> {
    curve.value(COLUMN_NUMBER)?.parse().ok()
}

/// Says which cell of a row is that of a curve of this `shape`, in a version that numbers them.
pub fn set_column(curve: &mut Element, shape: &Shape, column: usize) {
    if in_141(curve) {
        return;
    }
    let item = curve.new_child(COLUMN_NUMBER).with_text(column.to_string());
    shape.put(curve, COLUMN_NUMBER, [item]);
}
