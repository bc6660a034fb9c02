//! Opens a log for reading: its header at once, and its rows as a stream.

use futures_util::{StreamExt, stream};
use wellgate_resource::{Detail, Result, Rows, Selection};
use wellgate_witsml::{Address, Layout, Object, Template, dialect, graft_vendor_content};

use super::{
    cursor::{Cursor, RowReader},
    query::find,
};
use crate::{
    client::Return,
    plan::{bounds::Bounds, incomplete::incomplete},
    rewrites::Watch,
    session::StoreSession,
};

/// Makes `header` describe the selection, and returns its rows. The first page is read here, so
/// that most failures come before any byte of an answer.
pub(super) async fn open_log(
    store: &StoreSession,
    address: &Address,
    header: &mut Object,
    selection: &Selection,
    watch: Watch,
) -> Result<Option<Rows>> {
    if selection.detail != Detail::Everything || selection.limit == Some(0) {
        return complete_header(store, address, header, selection).await.map(|()| None);
    }
    let stored = match Layout::of_log(&header.element) {
        Ok(layout) => layout,
        Err(cause) if complete_header_without_layout(store, address, header).await? => {
            return Err(incomplete(cause));
        }
        Err(_) => return Ok(None),
    };
    let layout = stored.with_curves(&selection.mnemonics)?;
    let mut source = RowReader::new(store, address, &header.element, stored, layout.clone());
    let bounds = source.bounds_of(selection).await?;
    let first_page = |mut cursor: Cursor| async move { Ok((cursor.next().await?, cursor)) };
    let (first, cursor) = source.with_retry(bounds, first_page).await?;

    let shape = header.kind.shape();
    if let Some(reply) = &cursor.first_reply {
        graft_vendor_content(&mut header.element, reply, shape);
    }
    layout.describe(&mut header.element, shape);
    let Some(first) = first else { return Ok(None) };
    if let Some(row) =
        first.first().filter(|row| layout.step().is_some() && Some(row.key) != layout.start())
    {
        // With an implied index, the header's start is all that gives these rows their place.
        layout.set_range(&mut header.element, shape, [Some(&layout.index_text(row)), None]);
    }
    let rest = stream::try_unfold((cursor, watch), |(mut cursor, watch)| async move {
        match cursor.next().await? {
            Some(page) => watch.require_undisturbed().map(|()| Some((page, (cursor, watch)))),
            None => watch.require_whole().await.map(|()| None),
        }
    });
    let store = store.clone();
    let rest = rest.map(move |page| page.map_err(|error| store.account_for(error)));
    Ok(Some(Rows { layout, pages: stream::iter([Ok(first)]).chain(rest).boxed() }))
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
    if let (Some(reply), _) = source.peek(&Bounds::default()).await? {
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
    let Some(reply) = find(store, address, template, Return::All).await?.0 else {
        return Ok(false);
    };
    graft_vendor_content(&mut header.element, &reply.element, header.kind.shape());
    Ok(dialect::table_in(&reply.element).is_some())
}
