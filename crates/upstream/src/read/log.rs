//! Opens a log for reading: its header at once, and its rows as a stream.

use wellgate_resource::{Block, Detail, Result, Selection};
use wellgate_witsml::{Address, Layout, Object, Template, dialect, graft_vendor_content};

use super::{
    cursor::RowReader,
    last::last_rows,
    narrow::start_at,
    query::find,
    series::{BlockRead, OpenRows},
};
use crate::{
    client::{Options, Return},
    plan::{bounds::Bounds, incomplete::incomplete},
    session::StoreSession,
};

/// Makes `header` describe the selection, and returns its rows, or only the `last` so many.
pub(super) async fn open_log(
    store: &StoreSession,
    address: &Address,
    header: &mut Object,
    selection: &Selection,
    last: Option<usize>,
) -> Result<OpenRows> {
    if selection.detail != Detail::Everything || selection.limit.or(last) == Some(0) {
        complete_header(store, address, header, selection).await?;
        return OpenRows::of(store, Vec::new(), None).await;
    }
    let stored = match Layout::of_log(&header.element) {
        Ok(layout) => layout,
        Err(cause) if complete_header_without_layout(store, address, header).await? => {
            return Err(incomplete(cause));
        }
        Err(_) => return OpenRows::of(store, Vec::new(), None).await,
    };
    let layout = stored.with_curves(&selection.mnemonics)?;
    let mut reader = RowReader::new(store, address, &header.element, stored, layout.clone());
    let bounds = reader.bounds_of(selection).await?;
    let mut read = BlockRead { block: Block::new(None, layout.clone()), reader, bounds, map: None };
    let rows = match last {
        Some(count) => {
            let sample = read.reader.sample_for_last(count, &read.bounds).await?;
            sample.iter().for_each(|row| read.reader.clock.follow(&layout.index_text(row)));
            let rows = last_rows(&read.reader, &sample, read.bounds.clone(), count, store.memory())
                .await?;
            OpenRows::holding(read, rows, store).await?
        }
        None => OpenRows::of(store, vec![read], selection.limit).await?,
    };

    let shape = header.kind.shape();
    if let Some(reply) = rows.first_reply() {
        graft_vendor_content(&mut header.element, reply, shape);
    }
    layout.describe(&mut header.element, shape);
    if let Some(row) = rows.first.as_ref().and_then(|(_, batch)| batch.first()) {
        start_at(row, &layout, &mut header.element, shape);
    }
    Ok(rows)
}

/// Makes `header` describe the chosen curves, and adds the vendor's elements, which a store
/// sends only with rows.
pub(super) async fn complete_header(
    store: &StoreSession,
    address: &Address,
    header: &mut Object,
    selection: &Selection,
) -> Result<()> {
    if selection.detail == Detail::NoRows {
        return Ok(());
    }
    let Ok(stored) = Layout::of_log(&header.element) else {
        return complete_header_without_layout(store, address, header).await.map(drop);
    };
    let (layout, shape) = (stored.with_curves(&selection.mnemonics)?, header.kind.shape());
    let source = RowReader::new(store, address, &header.element, stored.clone(), stored);
    Bounds::of(selection, &source.clock)?;
    // A 1.4.1 store has sent them with the header.
    if !header.kind.schema().is_141()
        && let (Some(reply), _) = source.peek(&Bounds::default()).await?
    {
        graft_vendor_content(&mut header.element, &reply, shape);
    }
    layout.describe(&mut header.element, shape);
    Ok(())
}

/// A header that names no index can still be served. Tells whether rows hide behind it.
async fn complete_header_without_layout(
    store: &StoreSession,
    address: &Address,
    header: &mut Object,
) -> Result<bool> {
    let mut template = Template::whole(address);
    dialect::limit_rows(template.element_mut(), 1);
    let Some(reply) =
        find(store, address, template, Options { max_nodes: Some(1), ..Return::All.into() })
            .await?
            .0
    else {
        return Ok(false);
    };
    graft_vendor_content(&mut header.element, &reply.element, header.kind.shape());
    Ok(dialect::table_in(&reply.element).is_some())
}
