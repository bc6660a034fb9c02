//! Reads a wellLog whole. Each block is paged as a log is.

use wellgate_resource::{ErrorKind, Result};
use wellgate_witsml::{Address, Layout, Object, Row, Template, block_rows};
use wellgate_xml::Element;

use super::{
    Bounds, incomplete,
    page::page_layout,
    pager::{Ask, Pager},
};
use crate::{conversation::Conversation, store::Return};

impl Conversation {
    pub(super) async fn with_blocks(&self, address: &Address) -> Result<Option<Object>> {
        let (found, cut) = self.first_attempt(address).await?;
        let Some(mut object) = found else { return Ok(None) };
        let blocks: Vec<Element> = object.element.children("blockInfo").cloned().collect();
        for block in &blocks {
            let first_page = Layout::of_block(&object.element, block)
                .and_then(|layout| Ok((block_rows(&object.element, block, &layout)?, layout)));
            match first_page {
                Ok((rows, layout)) => {
                    let more = self.page_block(address, block, &layout, rows).await?;
                    extend_block(&mut object, block, &layout, more);
                }
                Err(cause) if cut => return Err(incomplete(cause)),
                // Rows that cannot be ordered cannot be paged, and are served as they came.
                Err(_) => {}
            }
        }
        Ok(Some(object))
    }

    /// Whether the store narrows a block to a range. One that does not would take a range in a
    /// delete as an order to delete the whole wellLog.
    pub(crate) async fn understands_block_ranges(
        &self,
        address: &Address,
        block: &Element,
        layout: &Layout,
        row: &Row,
    ) -> Result<bool> {
        let bounds = Bounds::between(layout, Some(row), Some(row));
        let Some(ask) = Pager::new(layout.clone(), block, bounds.clone(), true).ask() else {
            return Ok(false);
        };
        let (rows, _) = self.block_page(address, block, layout, &ask).await?;
        Ok(!rows.is_empty() && rows.iter().all(|row| bounds.contain(row.key)))
    }

    /// The rows of a block that follow those of the first reply.
    async fn page_block(
        &self,
        address: &Address,
        block: &Element,
        layout: &Layout,
        first_page: Vec<Row>,
    ) -> Result<Vec<Row>> {
        let mut pager = Pager::new(layout.clone(), block, Bounds::default(), true);
        if !first_page.is_empty() {
            pager.accept(first_page, false)?;
        }
        let mut more = Vec::new();
        while let Some(ask) = pager.ask() {
            match self.block_page(address, block, layout, &ask).await {
                Err(error) if error.kind == ErrorKind::TooLarge => pager.refused(error)?,
                answer => {
                    more.extend(answer.and_then(|(rows, partial)| pager.accept(rows, partial))?)
                }
            }
        }
        Ok(more)
    }

    async fn block_page(
        &self,
        address: &Address,
        block: &Element,
        layout: &Layout,
        ask: &Ask,
    ) -> Result<(Vec<Row>, bool)> {
        let mut template = Template::whole(address);
        for asked in template.element_mut().children_mut("blockInfo") {
            asked.set_attribute("uid", block.attribute("uid").unwrap_or_default());
            ask.narrow(asked, address.kind().block_shape(), layout);
        }
        let (reply, partial) = self.find(address, template, Return::All).await?;
        let page = reply.as_ref().map(|reply| &reply.element);
        let twin = page.and_then(|page| {
            page.children("blockInfo").find(|twin| twin.attribute("uid") == block.attribute("uid"))
        });
        let Some((page, twin)) = page.zip(twin) else { return Ok((Vec::new(), partial)) };
        let columns = page_layout(Layout::of_block(page, twin), layout)?;
        let map = columns.map_to(layout);
        let rows = block_rows(page, twin, &columns)
            .and_then(|rows| rows.into_iter().map(|row| map.apply(row)).collect());
        Ok((rows.map_err(incomplete)?, partial))
    }
}

/// Adds rows after those of their block, and moves the block's end index to match.
fn extend_block(object: &mut Object, block: &Element, layout: &Layout, rows: Vec<Row>) {
    let Some(last) = rows.last().map(|row| layout.index_text(row)) else { return };
    let (shape, uid) = (object.kind.shape(), block.attribute("uid"));
    let mut data =
        object.element.take("logData").pop().unwrap_or_else(|| block.new_child("logData"));
    let is_own = |row: &Element| row.attribute("id").is_none_or(|id| Some(id) == uid);
    let (id, place) = match data.elements().enumerate().filter(|(_, row)| is_own(row)).last() {
        Some((at, row)) => (row.attribute("id").map(str::to_owned), at + 1),
        None => (uid.map(str::to_owned), data.nodes.len()),
    };
    let later = data.nodes.split_off(place.min(data.nodes.len()));
    let added = rows.into_iter().map(|row| {
        id.iter().fold(block.new_child("data").with_text(&*row.line), |data, id| {
            data.with_attribute("id", id)
        })
    });
    data = data.with_children(added);
    data.nodes.extend(later);
    shape.put(&mut object.element, "logData", [data]);
    for block in
        object.element.children_mut("blockInfo").filter(|block| block.attribute("uid") == uid)
    {
        layout.set_range(block, object.kind.block_shape(), [None, Some(&last)]);
    }
}
