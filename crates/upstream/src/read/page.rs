//! One query for the rows of a log or a block, and its reply as rows in the reader's layout.

use std::collections::{HashMap, HashSet};

use wellgate_resource::{Disorder, Result};
use wellgate_witsml::{
    Address, Curve, Layout, Line, Row, Template, block_rows,
    dialect::{self, row_count},
};
use wellgate_xml::Element;

use super::query::query;
use crate::{
    client::{Found, Options, Return, pick},
    plan::{bounds::Ask, incomplete::incomplete, pager::Reply},
    session::StoreSession,
};

/// Where pages come from.
pub(super) struct Source {
    pub(super) store: StoreSession,
    pub(super) address: Address,
    /// The header of the log, or the block of the wellLog.
    pub(super) header: Element,
    /// The columns of the header, and those of the rows to give.
    pub(super) stored: Layout,
    pub(super) layout: Layout,
    pub(super) disorder: Disorder,
}

#[derive(Default)]
pub(super) struct Page {
    /// The reply without its rows. `None` if the store left the log or the block out.
    pub(super) header: Option<Element>,
    pub(super) reply: Reply,
    /// For each column, whether the reply had it. Stores leave out a curve that has no value.
    pub(super) present: Vec<bool>,
    /// Whether a curve has another unit or null than the header gave it.
    pub(super) is_redefined: bool,
}

impl Source {
    pub(super) fn is_block(&self) -> bool {
        self.header.local() == "blockInfo"
    }

    /// Whether the store is asked for only some curves. With an implied index it never is, since a
    /// row that it left out as null would move all the later ones.
    pub(super) fn is_narrowed(&self) -> bool {
        self.layout.curves().len() < self.stored.curves().len() && self.layout.step().is_none()
    }

    pub(super) async fn fetch(&self, ask: &Ask) -> Result<Page> {
        if self.is_block() {
            return self.fetch_block(ask).await;
        }
        self.fetch_log(ask, Options { max_nodes: Some(ask.rows), ..self.options() }).await
    }

    /// What a 1.4.1 store gives for the last `count` values of each curve, unjudged.
    pub(super) async fn fetch_latest(&self, count: usize) -> Result<Page> {
        let ask = Ask { start: None, end: None, rows: count, all_curves: false };
        self.fetch_log(&ask, Options { latest_values: Some(count), ..self.options() }).await
    }

    fn options(&self) -> Options {
        let flag =
            self.header.child("commonData").and_then(|common| common.value("privateGroupOnly"));
        Options { private: Some(matches!(flag, Some("true" | "1"))), ..Return::Rows.into() }
    }

    async fn fetch_log(&self, ask: &Ask, options: Options) -> Result<Page> {
        let mut template = self.template(ask);
        ask.narrow(template.element_mut(), self.address.kind().shape(), &self.layout);
        let Found { objects, partial, lines, .. } =
            query(&self.store, &self.address, template, options).await?;
        let Some(mut header) = pick(objects, &self.address).map(|log| log.element) else {
            return Ok(Page { reply: Reply { partial, ..Reply::default() }, ..Page::default() });
        };
        let (mut pages, mut tables) = (Vec::new(), dialect::take_tables(&mut header));
        // A table that held nothing but the rows has gone with them.
        if tables.is_empty() {
            tables.push(header.new_child(dialect::TABLE));
        }
        for table in tables {
            let lines: Vec<Line> = match &lines {
                Some(lines) => lines.iter().collect(),
                None => table.children(dialect::ROW).map(|row| row.text().into()).collect(),
            };
            if !lines.is_empty() {
                let columns =
                    self.page_layout(Layout::of_log(&header).and_then(|all| all.of_table(&table)))?;
                let rows = lines
                    .into_iter()
                    .enumerate()
                    .map(|(at, line)| columns.row(at, columns.line_from_xml(line)));
                pages.push(self.decode(&columns, rows)?);
            }
        }
        let mut page = pages.pop().unwrap_or_default();
        if !pages.is_empty() {
            let rows = pages.into_iter().flat_map(|page| page.reply.rows).chain(page.reply.rows);
            page.reply.rows = self.layout.united(rows).map_err(incomplete)?;
        }
        (page.reply.partial, page.reply.count) = (partial, row_count(&header));
        Ok(Page { header: Some(header), ..page })
    }

    async fn fetch_block(&self, ask: &Ask) -> Result<Page> {
        let (mut template, uid) = (self.template(ask), self.header.attribute("uid"));
        for asked in template.element_mut().children_mut("blockInfo") {
            asked.set_attribute("uid", uid.unwrap_or_default());
            ask.narrow(asked, self.address.kind().block_shape(), &self.layout);
        }
        let Found { objects, partial, lines, .. } =
            query(&self.store, &self.address, template, Return::Rows).await?;
        let mut page = Page::default();
        let found = pick(objects, &self.address).map(|found| found.element);
        let block = found
            .iter()
            .flat_map(|found| found.children("blockInfo"))
            .find(|block| block.attribute("uid") == uid)
            .cloned();
        if let Some((mut well_log, block)) = found.zip(block) {
            let columns = self.page_layout(Layout::of_block(&well_log, &block))?;
            let rows = match &lines {
                Some(lines) => lines.block_rows(&well_log, &block, &columns),
                None => block_rows(&well_log, &block, &columns),
            };
            page = self.decode(&columns, rows.map_err(incomplete)?.into_iter().map(Ok))?;
            dialect::take_table(&mut well_log);
            (page.header, page.reply.count) = (Some(well_log), row_count(&block));
        }
        page.reply.partial = partial;
        Ok(page)
    }

    fn template(&self, ask: &Ask) -> Template {
        let mut template = Template::whole(&self.address);
        if self.is_narrowed() && !ask.all_curves {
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
            dialect::ask_for_columns(
                element,
                self.layout.curves().iter().map(|curve| curve.mnemonic.as_str()),
            );
        }
        template
    }

    /// Moves `rows`, which were read as `columns`, into the reader's layout.
    fn decode(
        &self,
        columns: &Layout,
        read: impl ExactSizeIterator<Item = std::result::Result<Row, wellgate_witsml::Error>>,
    ) -> Result<Page> {
        let (map, mut rows) = (columns.map_to(&self.layout), Vec::with_capacity(read.len()));
        for row in read {
            rows.push(row.and_then(|row| map.apply(row)).map_err(incomplete)?);
        }
        self.disorder.note(&rows);
        let mut own: HashMap<String, Vec<&Curve>> = HashMap::new();
        for curve in columns.curves() {
            own.entry(curve.id.to_lowercase()).or_default().push(curve);
        }
        let twins =
            self.layout.curves().iter().map(|curve| (curve, own.get(&curve.id.to_lowercase())));
        let differs = |(old, new): (&Curve, Option<&Vec<&Curve>>)| {
            matches!(new.map(Vec::as_slice), Some([new])
                if new.id == old.id && (&old.unit, &old.null) != (&new.unit, &new.null))
        };
        Ok(Page {
            reply: Reply { rows, ..Reply::default() },
            is_redefined: twins.clone().any(differs),
            present: twins.map(|(_, twin)| twin.is_some()).collect(),
            header: None,
        })
    }

    /// The layout of one page, set against that of the whole.
    fn page_layout(
        &self,
        page: std::result::Result<Layout, wellgate_witsml::Error>,
    ) -> Result<Layout> {
        let page = page.map_err(incomplete)?.along(&self.stored);
        let known: HashSet<String> =
            self.stored.curves().iter().map(|curve| curve.mnemonic.to_lowercase()).collect();
        match page.curves().iter().find(|curve| !known.contains(&curve.mnemonic.to_lowercase())) {
            Some(new) => Err(incomplete(format!(
                "the curve {:?} appeared while the rows were being read; read them again",
                new.mnemonic
            ))),
            None => Ok(page),
        }
    }
}
