//! One query for a log's rows, and its reply as rows in the reader's layout.

use std::collections::{HashMap, HashSet};

use wellgate_resource::Result;
use wellgate_witsml::{Address, Curve, Layout, Line, Row, Template};
use wellgate_xml::Element;

use super::{incomplete, pager::Ask, pick};
use crate::{
    conversation::Conversation,
    store::{Found, Return},
};

/// Where pages come from.
pub(super) struct Source {
    pub(super) store: Conversation,
    pub(super) address: Address,
    /// The columns of the header, and those of the rows to give.
    pub(super) stored: Layout,
    pub(super) layout: Layout,
}

#[derive(Default)]
pub(super) struct Page {
    /// The reply's own header. `None` if the store left the log out.
    pub(super) header: Option<Element>,
    pub(super) rows: Vec<Row>,
    pub(super) partial: bool,
    /// For each column, whether the reply had it. Stores leave out a curve that has no value.
    pub(super) present: Vec<bool>,
    /// Whether a curve has another unit or null than the header gave it.
    pub(super) is_redefined: bool,
}

impl Source {
    pub(super) async fn fetch(&self, ask: Ask) -> Result<Page> {
        let mut template = self.template();
        ask.narrow(template.element_mut(), self.address.kind().shape(), &self.layout);
        let Found { objects, partial, lines } =
            self.store.query(&self.address, template, Return::Rows).await?;
        let Some(mut header) = pick(objects, &self.address).map(|log| log.element) else {
            return Ok(Page { partial, ..Page::default() });
        };
        let data = header.take("logData");
        let lines: Vec<Line> = match lines {
            Some(lines) => lines.iter().collect(),
            None => data
                .iter()
                .flat_map(|data| data.children("data"))
                .map(|row| row.text().into())
                .collect(),
        };
        let page = if lines.is_empty() { Page::default() } else { self.decode(&header, lines)? };
        Ok(Page { header: Some(header), partial, ..page })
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

    fn decode(&self, header: &Element, lines: Vec<Line>) -> Result<Page> {
        let columns = page_layout(Layout::of_log(header), &self.stored)?;
        let (map, mut rows) = (columns.map_to(&self.layout), Vec::with_capacity(lines.len()));
        for (position, line) in lines.into_iter().enumerate() {
            rows.push(
                columns.row(position, line).and_then(|row| map.apply(row)).map_err(incomplete)?,
            );
        }
        let own: HashMap<String, &Curve> =
            columns.curves().iter().map(|curve| (curve.id.to_lowercase(), curve)).collect();
        let twins =
            self.layout.curves().iter().map(|curve| (curve, own.get(&curve.id.to_lowercase())));
        let differs = |(old, new): (&Curve, Option<&&Curve>)| {
            new.is_some_and(|new| {
                new.id == old.id && (&old.unit, &old.null) != (&new.unit, &new.null)
            })
        };
        Ok(Page {
            rows,
            is_redefined: twins.clone().any(differs),
            present: twins.map(|(_, twin)| twin.is_some()).collect(),
            ..Page::default()
        })
    }
}

/// The layout of one page, set against that of the whole.
pub(super) fn page_layout(
    page: std::result::Result<Layout, wellgate_witsml::Error>,
    whole: &Layout,
) -> Result<Layout> {
    let page = page.map_err(incomplete)?.along(whole);
    let known: HashSet<String> =
        whole.curves().iter().map(|curve| curve.mnemonic.to_lowercase()).collect();
    match page.curves().iter().find(|curve| !known.contains(&curve.mnemonic.to_lowercase())) {
        Some(new) => Err(incomplete(format!(
            "the curve {:?} appeared while the rows were being read; read them again",
            new.mnemonic
        ))),
        None => Ok(page),
    }
}
