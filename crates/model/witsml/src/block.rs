//! The rows of a wellLog, which lie in one list and each name their block.

use wellgate_xml::Element;

use crate::{Error, Layout, Lines, Row, dialect};

/// The `blockInfo` that a wellLog's row belongs to. With a single block, a row need not say.
pub fn block_of<'a>(well_log: &'a Element, row: &Element) -> Option<&'a Element> {
    let mut blocks = well_log.children("blockInfo");
    match dialect::block_named_by(row) {
        Some(id) => blocks.find(|block| block.attribute("uid") == Some(id)),
        None => blocks.next().filter(|_| blocks.next().is_none()),
    }
}

/// The rows of `block` in a wellLog, read as `layout`.
pub fn block_rows(well_log: &Element, block: &Element, layout: &Layout) -> Result<Vec<Row>, Error> {
    let data = dialect::rows_in(well_log);
    let own = data.filter(|row| {
        block_of(well_log, row)
            .is_some_and(|holder| holder.attribute("uid") == block.attribute("uid"))
    });
    own.enumerate().map(|(position, row)| layout.row(position, row.text())).collect()
}

impl Lines {
    /// As [`block_rows`], for rows that have been split off the wellLog.
    pub fn block_rows(
        &self,
        well_log: &Element,
        block: &Element,
        layout: &Layout,
    ) -> Result<Vec<Row>, Error> {
        let (uid, is_only) = (block.attribute("uid"), well_log.children("blockInfo").count() == 1);
        let own = self.with_blocks().filter(|(named, line)| {
            let is_own = if named.is_some() { *named == uid } else { is_only };
            is_own && (named.is_some() || !line.is_empty())
        });
        own.enumerate().map(|(position, (_, line))| layout.row(position, line)).collect()
    }
}
