//! Reads the rows of a log page by page.

use std::collections::{HashMap, HashSet};

use futures_util::{StreamExt, stream};
use wellgate_resource::{Detail, Error, ErrorKind, Result, Rows, Selection};
use wellgate_witsml::{Address, Curve, Layout, Object, Row, Template, graft_vendor_content};
use wellgate_xml::Element;

use super::{
    Bounds, incomplete,
    pager::{Ask, Pager},
};
use crate::conversation::{Conversation, Return};

/// A position in a log. It holds one page at most.
pub(crate) struct LogCursor {
    store: Conversation,
    address: Address,
    /// The columns of the header, and those of the rows that the cursor gives.
    stored: Layout,
    layout: Layout,
    pager: Pager,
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
            let page = cursor.next().await.map_err(|error| cursor.store.account_for(error))?;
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
        Self {
            store: store.clone(),
            address: address.clone(),
            stored,
            layout,
            pager,
            first_reply: None,
            has_changed: false,
        }
    }

    /// The next rows, never none; or `None` at the end.
    pub(crate) async fn next(&mut self) -> Result<Option<Vec<Row>>> {
        while let Some(ask) = self.pager.ask() {
            let fresh = self.fetch(ask).await?;
            if !fresh.is_empty() {
                return Ok(Some(fresh));
            }
        }
        Ok(None)
    }

    /// Asks once for rows after those given so far, though the end may have been reached before.
    /// `None` if the log is no longer what it was: the last of those is gone, or a curve has changed.
    pub(crate) async fn poll(&mut self) -> Result<Option<Vec<Row>>> {
        let Some(ask) = self.pager.ask_again() else { return Ok(Some(Vec::new())) };
        let rows = self.fetch(ask).await?;
        Ok((!self.has_changed).then_some(rows))
    }

    async fn fetch(&mut self, ask: Ask) -> Result<Vec<Row>> {
        let mut template = self.template();
        ask.narrow(template.element_mut(), self.address.kind().shape(), &self.layout);
        let (reply, partial) = match self.store.find(&self.address, template, Return::All).await {
            Err(error) if error.kind == ErrorKind::TooLarge => {
                return self.pager.refused(error).map(|()| Vec::new());
            }
            answer => answer?,
        };
        self.has_changed = false;
        let page = match reply {
            Some(reply) => self.decode(reply.element)?,
            // Some stores leave the log out when the range is empty, just as when it is gone.
            None if self.pager.has_begun() && self.store.locate(&self.address).await?.is_none() => {
                return Err(incomplete("the log was deleted while it was being read"));
            }
            None => Vec::new(),
        };
        self.has_changed |= self.pager.has_lost_its_place(&page);
        self.pager.accept(page, partial)
    }

    /// All the remaining rows.
    pub(crate) async fn collect(mut self) -> Result<Vec<Row>> {
        let mut rows = Vec::new();
        while let Some(page) = self.next().await? {
            rows.extend(page);
        }
        Ok(rows)
    }

    fn template(&self) -> Template {
        let mut template = Template::whole(&self.address);
        // With an implied index, a row that the store leaves out as null would move all the later ones.
        if self.layout.curves().len() < self.stored.curves().len() && self.layout.step().is_none() {
            let element = template.element_mut();
            let blanks = element.take("logCurveInfo");
            let chosen =
                self.layout.curves().iter().zip(blanks.iter().cycle()).map(|(curve, blank)| {
                    let mut info = blank.clone();
                    info.children_mut("mnemonic")
                        .for_each(|mnemonic| mnemonic.set_text(&curve.mnemonic));
                    info
                });
            self.address.kind().shape().put(element, "logCurveInfo", chosen);
        }
        template
    }

    fn decode(&mut self, mut reply: Element) -> Result<Vec<Row>> {
        let data = reply.take("logData");
        let lines: Vec<&str> =
            data.iter().flat_map(|data| data.children("data")).map(Element::text).collect();
        let rows = if lines.is_empty() { Vec::new() } else { self.rows_of(&reply, &lines)? };
        self.first_reply.get_or_insert(reply);
        Ok(rows)
    }

    fn rows_of(&mut self, reply: &Element, lines: &[&str]) -> Result<Vec<Row>> {
        let columns = page_layout(Layout::of_log(reply), &self.stored)?;
        if let (Some(step), Some(last), Some(start)) =
            (columns.step(), self.pager.last_key(), columns.start())
            && columns.axis().distance(last, start) > step * 1.5
        {
            return Err(incomplete("the index is implied, and rows are missing between two pages"));
        }
        let known: HashMap<&str, &Curve> =
            self.stored.curves().iter().map(|curve| (curve.id.as_str(), curve)).collect();
        self.has_changed = columns.curves().iter().any(|new| {
            known
                .get(new.id.as_str())
                .is_some_and(|old| (&old.unit, &old.null) != (&new.unit, &new.null))
        });
        let map = columns.map_to(&self.layout);
        let rows = lines
            .iter()
            .enumerate()
            .map(|(position, line)| map.apply(columns.row(position, line)?));
        rows.collect::<std::result::Result<_, _>>().map_err(incomplete)
    }
}

/// The layout of one page, set against that of the whole.
pub(super) fn page_layout(
    page: std::result::Result<Layout, wellgate_witsml::Error>,
    whole: &Layout,
) -> std::result::Result<Layout, Error> {
    let page = page.map_err(incomplete)?.along(whole);
    let known: HashSet<String> =
        whole.curves().iter().map(|curve| curve.mnemonic.to_lowercase()).collect();
    if let Some(new) =
        page.curves().iter().find(|curve| !known.contains(&curve.mnemonic.to_lowercase()))
    {
        return Err(incomplete(format!(
            "the curve {:?} appeared while the rows were being read; read them again",
            new.mnemonic
        )));
    }
    Ok(page)
}
