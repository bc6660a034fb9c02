//! Opens a wellLog for reading: its header at once, and each block as a log is read.

use wellgate_resource::{Block, Detail, ErrorKind, Result, Selection};
use wellgate_witsml::{Address, Layout, Object, dialect::row_count, graft_vendor_content};
use wellgate_xml::Element;

use super::{
    cursor::RowReader,
    narrow::{drop_unused_curves, start_at},
    series::{BlockRead, OpenRows},
};
use crate::{
    plan::{bounds::Bounds, incomplete::incomplete},
    session::StoreSession,
};

/// Whether the rows of this wellLog can be left in the store, and its header trusted to follow them.
///
/// Some stores keep a wellLog as a plain document, and its ranges as the client once sent them. One
/// that sends just as many rows of a block as it is asked for is no such store.
pub(super) async fn is_paged(
    store: &StoreSession,
    address: &Address,
    header: &Object,
) -> Result<bool> {
    let Ok(blocks) = layouts(&header.element) else { return Ok(false) };
    let mut uids: Vec<_> = blocks.iter().filter_map(|(block, _)| block.attribute("uid")).collect();
    uids.sort_unstable();
    uids.dedup();
    // A wellLog too short to prove anything is held whole on every store, so that its ETag does not
    // depend on what a gateway has learnt.
    let sample = blocks.iter().find(|(block, layout)| {
        let [first, last] = layout.extent(block);
        row_count(block).map_or(first.is_some() && first < last, |count| count >= 2)
    });
    let Some((block, layout)) = sample.filter(|_| uids.len() == blocks.len()) else {
        return Ok(false);
    };
    if let Some(is_paged) = store.shared.pages_blocks.get() {
        return Ok(*is_paged);
    }
    let reader = RowReader::new(store, address, block, layout.clone(), layout.clone());
    for asked in [1, 2] {
        let sent = match reader.count_when_asking_for(asked).await {
            Err(error) if matches!(error.kind, ErrorKind::TooLarge | ErrorKind::StoreTooSlow) => {
                return Ok(false);
            }
            sent => sent?,
        };
        if sent > asked {
            return Ok(*store.shared.pages_blocks.get_or_init(|| false));
        }
        if sent < asked {
            return Ok(false);
        }
    }
    Ok(*store.shared.pages_blocks.get_or_init(|| true))
}

/// Makes `header` describe the selection, and returns its rows.
pub(super) async fn open_blocks(
    store: &StoreSession,
    address: &Address,
    header: &mut Object,
    selection: &Selection,
) -> Result<OpenRows> {
    let reads = complete_blocks(store, address, header, selection).await?;
    let limit = if selection.detail == Detail::Everything { selection.limit } else { Some(0) };
    OpenRows::of(store, reads, limit).await
}

/// Makes `header` describe the selection, and adds the vendor's elements. Returns what is to be
/// read of each block.
pub(super) async fn complete_blocks(
    store: &StoreSession,
    address: &Address,
    header: &mut Object,
    selection: &Selection,
) -> Result<Vec<BlockRead>> {
    let (bare, kind) = (header.element.clone(), header.kind);
    let (blocks, stored): (Vec<&Element>, Vec<Layout>) = layouts(&bare)?.into_iter().unzip();
    Layout::require_curves(&stored, &selection.mnemonics)?;
    let mut reads = Vec::new();
    for (block, stored) in blocks.into_iter().zip(stored) {
        // Every curve is read, so that a row stays in which the chosen ones are null.
        let mut reader = RowReader::new(store, address, block, stored.clone(), stored.clone());
        if let (Some(reply), _) = reader.peek(&Bounds::default()).await? {
            graft_vendor_content(&mut header.element, &reply, kind.shape());
        }
        let (bounds, layout) =
            (reader.bounds_of(selection).await?, stored.with_any_curves(&selection.mnemonics));
        let (map, block) =
            (Some(stored.map_to(&layout)), Block::new(block.attribute("uid"), layout));
        reads.push(BlockRead { block, reader, bounds, map });
    }
    for (block, read) in header.element.children_mut("blockInfo").zip(&reads) {
        let layout = &read.block.layout;
        layout.describe(block, kind.block_shape());
        if layout.step().is_some() && selection.detail == Detail::Everything {
            let one = Bounds { limit: Some(1), ..read.bounds.clone() };
            let rows = read.reader.read(one).unchecked().next().await?;
            rows.iter().flatten().for_each(|row| start_at(row, layout, block, kind.block_shape()));
        }
    }
    if !selection.mnemonics.is_empty() {
        drop_unused_curves(&mut header.element, reads.iter().map(|read| &read.block.layout));
    }
    Ok(reads)
}

fn layouts(well_log: &Element) -> Result<Vec<(&Element, Layout)>> {
    let with_layout = |block| Ok((block, Layout::of_block(well_log, block).map_err(incomplete)?));
    well_log.children("blockInfo").map(with_layout).collect()
}
