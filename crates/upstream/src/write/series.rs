//! A log and one block of a wellLog are the same thing to a writer: a series of rows.

use wellgate_resource::{ErrorKind, Result, invalid};
use wellgate_witsml::{Address, Growth, Key, Layout, Line, Lines, Object, Row, curve_uid, dialect};
use wellgate_xml::Element;

use crate::{
    clock::Mark,
    plan::{batch::Batches, bounds::Bounds, rows::widened},
    read::{RowReader, Scope, require},
    session::StoreSession,
    verify::is_empty_row,
};

/// A series without its rows.
#[derive(Clone)]
pub(super) struct SeriesHeader {
    pub(super) address: Address,
    /// The log's header, or the block.
    pub(super) header: Element,
    pub(super) layout: Layout,
    /// What a wellLog's rows give as their `id`.
    pub(super) row_id: Option<String>,
}

/// Rows that a client sent for one series, checked and in order.
pub(super) struct SentRows {
    pub(super) series: SeriesHeader,
    pub(super) rows: Vec<Row>,
}

impl SeriesHeader {
    /// Every series of an object, by its header.
    pub(super) fn all_in(address: &Address, object: &Object) -> Result<Vec<Self>> {
        let element = &object.element;
        let series = |header: &Element, layout: Layout| {
            let row_id = header
                .attribute("uid")
                .filter(|_| header.local() == "blockInfo")
                .map(str::to_owned);
            Self {
                address: address.clone(),
                header: header.shell().with_children(header_items(header)),
                layout,
                row_id,
            }
        };
        match object.kind.growth() {
            Growth::Blocks => element
                .children("blockInfo")
                .map(|block| Ok(series(block, Layout::of_block(element, block)?)))
                .collect(),
            _ => Ok(vec![series(element, Layout::of_log(element)?)]),
        }
    }

    pub(super) fn of_log(address: &Address, log: &Object) -> Result<Self> {
        let only = Self::all_in(address, log)?.pop();
        only.ok_or_else(|| ErrorKind::Internal.error("A log has no series."))
    }

    /// Sorts a client's rows, which came as elements, into their series. One bad row refuses them all.
    pub(super) fn receive(all: Vec<Self>, data: &[Element]) -> Result<Vec<SentRows>> {
        for (row, number) in data.iter().zip(1..) {
            if row.local() != dialect::ROW {
                return Err(invalid(format!(
                    "Row {number} is <{}>, not <{}>.",
                    row.name,
                    dialect::ROW
                )));
            }
            if row.elements().next().is_some() {
                return Err(invalid(format!(
                    "Row {number} holds elements, where only cells belong."
                )));
            }
        }
        if let [log] = all.as_slice()
            && !log.is_block()
        {
            let lines = data.iter().map(|row| log.layout.line_from_xml(row.text()));
            let rows = log.layout.checked_rows(lines.enumerate())?;
            return Ok(vec![SentRows { series: log.clone(), rows }]);
        }
        Self::sort_rows(all, || {
            data.iter().map(|row| (dialect::block_named_by(row), row.text().into()))
        })
    }

    /// The same for rows that came as lines.
    pub(super) fn receive_lines(all: Vec<Self>, lines: &Lines) -> Result<Vec<SentRows>> {
        if let [log] = all.as_slice()
            && !log.is_block()
        {
            let rows = log.layout.checked_rows(log.layout.lines(lines).enumerate())?;
            return Ok(vec![SentRows { series: log.clone(), rows }]);
        }
        Self::sort_rows(all, || lines.with_blocks())
    }

    /// Sorts the rows of a wellLog. `rows` gives each with the block that it names.
    fn sort_rows<'a, I: Iterator<Item = (Option<&'a str>, Line)>>(
        all: Vec<Self>,
        rows: impl Fn() -> I,
    ) -> Result<Vec<SentRows>> {
        let is_only = all.len() == 1;
        let owns = |series: &Self, block: Option<&str>| match block {
            Some(_) => block == series.block_uid(),
            None => is_only,
        };
        if let Some(stray) = rows().position(|(block, _)| !all.iter().any(|one| owns(one, block))) {
            let number = stray + 1;
            return Err(invalid(format!(
                "Row {number} needs an id that is the uid of a blockInfo."
            )));
        }
        let mut sorted = Vec::new();
        for mut series in all {
            let own = rows().enumerate().filter(|(_, (block, _))| owns(&series, *block));
            let own =
                series.layout.checked_rows(own.map(|(position, (_, line))| (position, line)))?;
            if is_only && rows().next().is_some_and(|(block, _)| block.is_none()) {
                series.row_id = None;
            }
            sorted.push(SentRows { series, rows: own });
        }
        Ok(sorted)
    }

    pub(super) fn is_block(&self) -> bool {
        self.header.local() == "blockInfo"
    }

    pub(super) fn block_uid(&self) -> Option<&str> {
        self.header.attribute("uid").filter(|_| self.is_block())
    }

    /// The same series as `stored` has it, taking rows that are labelled as this one's are.
    pub(super) fn twin_in(&self, stored: &[Self]) -> Option<Self> {
        let twin = stored.iter().find(|twin| twin.block_uid() == self.block_uid())?;
        Some(Self { row_id: self.row_id.clone(), ..twin.clone() })
    }

    /// The same series with the header and the curves that `stored` has.
    pub(super) fn as_stored_in(&self, stored: &Object) -> Result<Self> {
        let twin = self.twin_in(&Self::all_in(&self.address, stored)?);
        twin.ok_or_else(|| {
            ErrorKind::NotApplied.error("The store does not hold a block that it accepted.")
        })
    }

    /// Makes an implied index go on from the stored row at `last`.
    pub(super) fn continue_after(&mut self, last: Option<Key>) {
        if let Some((last, step)) = last.zip(self.layout.step()) {
            let next = self.layout.axis().advance(last, step);
            self.layout = self.layout.clone().starting_at(Some(next));
        }
    }

    /// Gives `object` a table of `rows`.
    pub(super) fn put_rows(&self, object: &mut Element, rows: &[Row]) {
        let data = rows.iter().map(|row| self.row_element(&row.line));
        self.layout.put_table(object, self.address.kind().shape(), data);
    }

    pub(super) fn row_element(&self, line: &str) -> Element {
        dialect::new_row(&self.header, self.row_id.as_deref(), &self.layout.line_in_xml(line))
    }

    /// The template that deletes a range of this series, or only a log's cells in `columns`.
    pub(super) fn deletion(&self, ends: [Option<&str>; 2], columns: &[usize]) -> Element {
        let mut template = self.wrap(self.header.shell(), ends);
        for curve in columns.iter().filter_map(|at| self.layout.curves().get(*at)) {
            let is_own = |info: &&Element| info.value("mnemonic") == Some(&curve.mnemonic);
            let info = self.header.children("logCurveInfo").find(is_own);
            let info = info.map_or_else(|| template.new_child("logCurveInfo"), Element::shell);
            template.push(info.with_value("mnemonic", &curve.mnemonic));
        }
        self.address.kind().shape().sort(&mut template);
        template
    }

    /// An update that holds `rows`, and just enough of the header to say what their cells are.
    pub(super) fn update(&self, rows: &[Row], ends: [Option<&str>; 2]) -> Element {
        // In WITSML 1.4.1, the table says that itself, and a range means nothing.
        if dialect::in_141(&self.header) {
            let mut update = self.address.element();
            self.put_rows(&mut update, rows);
            return update;
        }
        let mut header =
            self.header.shell().with_children(self.header.child("indexCurve").cloned());
        let columns = self
            .header
            .elements()
            .filter(|child| matches!(child.local(), "logCurveInfo" | "blockCurveInfo"));
        // A block's columns without uids would be replaced as a list, and lose what is left out here.
        if !self.is_block() || columns.clone().all(|column| column.attribute("uid").is_some()) {
            header = header.with_children(columns.map(column_handle));
            self.layout.describe(&mut header, self.address.kind().block_shape());
        }
        let mut update = self.wrap(header, ends);
        self.put_rows(&mut update, rows);
        update
    }

    fn wrap(&self, mut header: Element, ends: [Option<&str>; 2]) -> Element {
        self.layout.set_range(&mut header, self.address.kind().block_shape(), ends);
        match self.is_block() {
            true => self.address.element().with_child(header),
            false => self.address.element().with_children(header.into_elements()),
        }
    }

    /// How to cut a write of its rows.
    pub(super) fn batches(&self, store: &StoreSession) -> Batches {
        store.batches(self.address.kind(), self.layout.curves().len())
    }

    /// The stored rows, in all the curves of the header.
    pub(super) fn source(&self, store: &StoreSession) -> RowReader {
        self.source_of(store, self.layout.clone())
    }

    pub(super) fn source_of(&self, store: &StoreSession, layout: Layout) -> RowReader {
        RowReader::new(store, &self.address, &self.header, self.layout.clone(), layout)
    }

    /// Whether the store narrows the series to the range of a stored `row`.
    pub(super) async fn understands_ranges(&self, store: &StoreSession, row: &Row) -> Result<bool> {
        let mark = Some(Mark::of(&self.layout, row));
        let range = Bounds { start: mark.clone(), end: mark, limit: None };
        let stored =
            self.as_stored_in(&require(store, &self.address, Scope::Bare).await?.object)?;
        let wider = widened(&range, &stored.source(store).clock);
        let layout = match is_empty_row(&self.layout, row) {
            true => stored.layout.narrowed(|_| false),
            false => stored.layout.clone(),
        };
        let (_, rows) = stored.source_of(store, layout).peek(&wider).await?;
        Ok(!rows.is_empty() && rows.iter().all(|row| wider.contain(row.key)))
    }
}

fn header_items(header: &Element) -> impl Iterator<Item = Element> {
    header.elements().filter(|child| !dialect::is_table(child)).cloned()
}

/// A curve with only what identifies it and its column.
pub(super) fn column_handle(curve: &Element) -> Element {
    let kept = curve.elements().filter(|child| {
        matches!(child.local(), "mnemonic" | "curveId" | "unit" | dialect::COLUMN_NUMBER)
    });
    let mut handle = curve.shell().with_children(kept.cloned());
    if let (None, Some(mnemonic)) = (curve.attribute("uid"), curve.value("mnemonic")) {
        handle.set_attribute("uid", curve_uid(mnemonic));
    }
    handle
}
