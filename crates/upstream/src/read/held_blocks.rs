//! Reads a wellLog into one tree, from a store that has not shown that it pages blocks.

use wellgate_resource::{Error, Result};
use wellgate_witsml::{
    Address, Layout, Object, Row, block_of, block_rows, dialect, graft_vendor_content,
};
use wellgate_xml::Element;

use super::{cursor::RowReader, nodes::first_attempt};
use crate::{
    plan::{bounds::Bounds, incomplete::incomplete},
    session::StoreSession,
};

/// All of the wellLog that has this `header`. The ranges in a reply with rows describe only those.
pub(super) async fn with_blocks(
    store: &StoreSession,
    address: &Address,
    header: &Object,
) -> Result<Object> {
    let (found, is_cut) = first_attempt(store, address).await?;
    let mut object = found.ok_or_else(|| Error::not_found(address))?;
    let mut has_grown = false;
    for block in header.element.children("blockInfo") {
        let twin = (object.element.children("blockInfo"))
            .find(|twin| twin.attribute("uid") == block.attribute("uid"));
        let first_page = Layout::of_block(&object.element, twin.unwrap_or(block))
            .and_then(|layout| Ok((block_rows(&object.element, block, &layout)?, layout)));
        let (first_page, layout) = match first_page {
            Ok(first_page) => first_page,
            Err(cause) if is_cut => return Err(incomplete(cause)),
            // Rows that cannot be ordered cannot be paged, and are served as they came.
            Err(_) => continue,
        };
        let stored = Layout::of_block(&header.element, block).map_err(incomplete)?;
        let source = RowReader::new(store, address, block, stored.clone(), stored.clone());
        let rows = source.collect(Bounds::default()).await?;
        let is_unlike = !first_page.is_sorted_by_key(|row| row.key)
            || !layout
                .curves()
                .iter()
                .map(|curve| &curve.id)
                .eq(stored.curves().iter().map(|curve| &curve.id));
        has_grown |= rows.len() > first_page.len();
        if rows.len() > first_page.len() || (is_unlike && rows.len() == first_page.len()) {
            replace_block(&mut object, header, block, &stored, rows);
        }
    }
    if is_cut && !has_grown {
        return Err(incomplete("it sends only part of the wellLog, and no more of any block"));
    }
    Ok(object)
}

/// Gives a block all its rows, where its first ones were, and its header as the store has it.
fn replace_block(
    object: &mut Object,
    header: &Object,
    block: &Element,
    layout: &Layout,
    rows: Vec<Row>,
) {
    let (shape, uid) = (object.kind.shape(), block.attribute("uid"));
    let table = dialect::take_table(&mut object.element);
    let mut all: Vec<Element> = table.into_iter().flat_map(Element::into_elements).collect();
    let is_own = |row: &Element| {
        block_of(&header.element, row).is_some_and(|holder| holder.attribute("uid") == uid)
    };
    let (named, place) = match all.iter().enumerate().find(|(_, row)| is_own(row)) {
        Some((at, row)) => (dialect::block_named_by(row).map(str::to_owned), at),
        None => (uid.map(str::to_owned), all.len()),
    };
    all.retain(|row| !is_own(row));
    all.splice(
        place..place,
        rows.iter().map(|row| dialect::new_row(block, named.as_deref(), &row.line)),
    );
    if !all.is_empty() {
        dialect::put_table(&mut object.element, shape, all);
    }
    for twin in object.element.children_mut("blockInfo").filter(|twin| twin.attribute("uid") == uid)
    {
        let mut whole = block.clone();
        layout.describe(&mut whole, object.kind.block_shape());
        graft_vendor_content(&mut whole, twin, object.kind.block_shape());
        *twin = whole;
    }
}
