//! Reads the rows of a log page by page.

use std::sync::Arc;

use futures_util::{StreamExt, stream};
use wellgate_resource::{Detail, ErrorKind, Result, Rows, Selection};
use wellgate_witsml::{Address, Layout, Object, Row, Template, graft_vendor_content};
use wellgate_xml::Element;

use super::{
    Bounds,
    ahead::ReadAhead,
    incomplete,
    page::{Page, Source},
    pager::{Ask, Pager},
};
use crate::{conversation::Conversation, store::Return};

/// A position in a log.
pub(crate) struct LogCursor {
    source: Arc<Source>,
    pager: Pager,
    ahead: ReadAhead,
    /// The header of the first page, which unlike a header read alone has the vendor's elements.
    first_reply: Option<Element>,
    /// Whether the last page contradicts the header, or the rows before it.
    has_changed: bool,
}

impl Conversation {
    /// Makes `header` describe the selection, and returns its rows. The first page is read here, so
    /// that most failures come before any byte of an answer.
    pub(super) async fn open_log(
        &self,
        address: &Address,
        header: &mut Object,
        selection: &Selection,
    ) -> Result<Option<Rows>> {
        if selection.detail == Detail::NoRows {
            return Ok(None);
        }
        let stored = match Layout::of_log(&header.element) {
            Ok(layout) => layout,
            Err(cause) => {
                return self.open_log_without_layout(address, header, selection, &cause).await;
            }
        };
        let layout = stored.with_curves(&selection.mnemonics)?;
        let wants_rows = selection.detail == Detail::Everything && selection.limit != Some(0);
        let bounds = Bounds::of(selection, stored.axis())?;
        let bounds = if wants_rows { bounds } else { Bounds::first(1) };
        let mut cursor =
            LogCursor::new(self, address, &header.element, stored, layout.clone(), bounds);
        let first = cursor.next().await?.filter(|_| wants_rows);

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
        let rest = stream::try_unfold(cursor, |mut cursor| async move {
            let page =
                cursor.next().await.map_err(|error| cursor.source.store.account_for(error))?;
            Ok(page.map(|page| (page, cursor)))
        });
        Ok(Some(Rows { layout, pages: stream::iter([Ok(first)]).chain(rest).boxed() }))
    }

    /// A header that names no index can still be served, as long as no rows hide behind it.
    async fn open_log_without_layout(
        &self,
        address: &Address,
        header: &mut Object,
        selection: &Selection,
        cause: &wellgate_witsml::Error,
    ) -> Result<Option<Rows>> {
        let mut template = Template::whole(address);
        template.element_mut().children_mut("dataRowCount").for_each(|count| count.set_text("1"));
        let Some(reply) = self.find(address, template, Return::All).await?.0 else {
            return Ok(None);
        };
        graft_vendor_content(&mut header.element, &reply.element, header.kind.shape());
        match reply.element.child("logData") {
            Some(_) if selection.detail == Detail::Everything => Err(incomplete(cause)),
            _ => Ok(None),
        }
    }
}

impl LogCursor {
    /// A cursor over the rows within `bounds`, in `layout`, which is `stored` or part of it.
    pub(crate) fn new(
        store: &Conversation,
        address: &Address,
        header: &Element,
        stored: Layout,
        layout: Layout,
        bounds: Bounds,
    ) -> Self {
        let pager = Pager::new(
            layout.clone(),
            header,
            bounds,
            layout.curves().len() == stored.curves().len(),
        );
        let source =
            Arc::new(Source { store: store.clone(), address: address.clone(), stored, layout });
        Self { source, pager, ahead: ReadAhead::new(), first_reply: None, has_changed: false }
    }

    /// The next rows, never none; or `None` at the end.
    pub(crate) async fn next(&mut self) -> Result<Option<Vec<Row>>> {
        while let Some(ask) = self.pager.ask() {
            let fresh = match self.ahead.next_page(&self.source, &self.pager).await {
                Some(rows) => self.pager.accept(rows, false)?,
                None => self.fetch(ask).await?,
            };
            if !fresh.is_empty() {
                return Ok(Some(fresh));
            }
        }
        Ok(None)
    }

    /// All the remaining rows.
    pub(crate) async fn collect(mut self) -> Result<Vec<Row>> {
        let mut rows = Vec::new();
        while let Some(page) = self.next().await? {
            rows.extend(page);
        }
        Ok(rows)
    }

    /// Asks once for rows after those given so far, though the end may have been reached before.
    /// `None` if the log is no longer what it was: the last of those is gone, or a curve has changed.
    pub(crate) async fn poll(&mut self) -> Result<Option<Vec<Row>>> {
        let Some(ask) = self.pager.ask_again() else { return Ok(Some(Vec::new())) };
        let rows = self.fetch(ask).await?;
        Ok((!self.has_changed).then_some(rows))
    }

    async fn fetch(&mut self, ask: Ask) -> Result<Vec<Row>> {
        let Source { store, address, layout, .. } = &*self.source;
        let Page { header, rows, partial, is_redefined, .. } = match self.source.fetch(ask).await {
            Err(error) if error.kind == ErrorKind::TooLarge => {
                return self.pager.refused(error).map(|()| Vec::new());
            }
            page => page?,
        };
        // Some stores leave the log out when the range is empty, just as when it is gone.
        if header.is_none() && self.pager.has_begun() && store.locate(address).await?.is_none() {
            return Err(incomplete("the log was deleted while it was being read"));
        }
        if let (Some(step), Some(last), Some(next)) =
            (layout.step(), self.pager.last_key(), rows.first())
            && layout.axis().distance(last, next.key) > step * 1.5
        {
            return Err(incomplete("the index is implied, and rows are missing between two pages"));
        }
        self.first_reply = self.first_reply.take().or(header);
        self.has_changed = is_redefined || self.pager.has_lost_its_place(&rows);
        self.ahead.observe(layout, &rows);
        self.pager.accept(rows, partial)
    }
}
