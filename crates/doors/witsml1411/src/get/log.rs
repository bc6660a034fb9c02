//! A log with a page of its rows.

use std::borrow::Cow;

use futures_util::TryStreamExt;
use wellgate_resource::{ErrorKind, Selection, Series};
use wellgate_witsml::{Address, Conversion, Layout, Object, Row, dialect::TABLE};
use wellgate_xml::Element;

use super::{
    latest,
    query::Query,
    reader::{Reader, with_growing_flag},
};
use crate::{
    call::{cannot_hold, schema},
    checks::same_name,
    code::{Refusal, Result},
    stored_log::StoredLog,
};

struct Page {
    header: Object,
    layout: Layout,
    rows: Vec<Row>,
    is_cut: bool,
}

pub(super) async fn with_rows(
    reader: &mut Reader<'_>,
    query: &Query,
    address: &Address,
) -> Result<Option<Element>> {
    let Some(mut page) = read(reader, query, address).await? else { return Ok(None) };
    let shape = query.kind.shape();
    if page.rows.is_empty() {
        if query.needs_nodes || !query.mnemonics.is_empty() {
            return Ok(None);
        }
        return Ok(query.select(&query.template, &reader.convert(address, page.header).await?));
    }
    page.describe_rows()?;

    let Page { header, layout, rows, is_cut } = page;
    let zone = reader.zones.of(&reader.context.session, address, &header).await?;
    let (conversion, lines) =
        Conversion::of_header(header, &layout, schema(), zone.as_ref()).map_err(cannot_hold)?;
    let (mut log, mut notes) = (with_growing_flag(conversion.object), conversion.notes);
    let mut table = log
        .take(TABLE)
        .pop()
        .ok_or_else(|| ErrorKind::Internal.error("A converted log has no table."))?;
    let index = &layout.index_curve().mnemonic;
    let has_index =
        query.mnemonics.is_empty() || query.mnemonics.iter().any(|name| same_name(name, index));
    let after_first = |line: &str, delimiter: &str| {
        line.split_once(delimiter).map_or("", |(_, rest)| rest).to_owned()
    };
    if !has_index {
        log.retain(|child| {
            child.local() != "logCurveInfo" || child.value("mnemonic") != Some(index)
        });
        table.elements_mut().for_each(|list| list.set_text(after_first(list.text(), ",")));
    }
    let Some(mut reply) = query.select(&query.template, &log) else { return Ok(None) };
    let mut converted = Vec::with_capacity(rows.len());
    for row in &rows {
        let line = lines.line(row, &mut notes).map_err(cannot_hold)?;
        let line = match layout.line_in_xml(&line) {
            Cow::Borrowed(_) => line,
            Cow::Owned(respelled) => respelled.into(),
        };
        converted.push(if has_index {
            line
        } else {
            after_first(&line, layout.delimiter()).into()
        });
    }
    table.push(reader.add_table(&log, converted).await?);
    shape.put(&mut reply, TABLE, [table]);

    reader.notes.extend(notes);
    reader.is_cut |= is_cut;
    reader.spend(rows.len(), layout.curves().len());
    reader.hold(&reply).await?;
    Ok(Some(reply))
}

/// `None` if the log has none of the chosen curves.
async fn read(reader: &Reader<'_>, query: &Query, address: &Address) -> Result<Option<Page>> {
    // A query nearly always fits the log as it is, and then needs no look at the header first.
    let [start, end] = query.range.texts();
    let as_sent =
        Selection { start, end, mnemonics: query.mnemonics.clone(), ..Selection::default() };
    match read_page(reader, query, address, as_sent).await {
        Ok(page) if page.fits(query) => return Ok(Some(page)),
        Err(Refusal::Failed(error)) if error.kind != ErrorKind::Invalid => return Err(error.into()),
        _ => {}
    }
    let log = StoredLog::read(reader.context, address).await?;
    let mut selection = if query.latest_values.is_some() {
        Selection::default()
    } else {
        log.selection(&query.range)?
    };
    let index = log.layout.index_curve();
    let curves = log.layout.curves().iter().filter(|curve| curve.id != index.id).chain([index]);
    let chosen =
        curves.filter(|curve| query.mnemonics.iter().any(|name| same_name(name, &curve.mnemonic)));
    selection.mnemonics = chosen.map(|curve| curve.mnemonic.clone()).collect();
    if selection.mnemonics.is_empty() && !query.mnemonics.is_empty() {
        return Ok(None);
    }
    read_page(reader, query, address, selection).await.map(Some)
}

async fn read_page(
    reader: &Reader<'_>,
    query: &Query,
    address: &Address,
    mut selection: Selection,
) -> Result<Page> {
    let page = |series: Series, rows, is_cut| {
        Result::Ok(Page { layout: series.log_layout()?, header: series.object, rows, is_cut })
    };
    if let Some(count) = query.latest_values {
        let (series, rows) =
            latest::read(reader.context, address, selection.mnemonics, count).await?;
        return page(series, rows, false);
    }
    // One row more than is wanted tells whether there are more, unless some are null or share an index.
    selection.limit = Some(reader.room(1, query.max_nodes) + 1);
    loop {
        let mut series =
            reader.context.session.read_series(address.clone(), selection.clone()).await?;
        let layout = series.log_layout()?;
        let (room, mut rows, mut seen) =
            (reader.room(layout.curves().len(), query.max_nodes), Vec::new(), 0);
        while let Some((_, batch)) = series.batches.try_next().await? {
            seen += batch.len();
            rows.extend(
                batch
                    .into_iter()
                    .filter(|row| layout.curves().len() == 1 || !layout.is_null_row(row)),
            );
            if let Some(cut) = cut_of(&rows, room) {
                rows.truncate(cut);
                return page(series, rows, true);
            }
        }
        if selection.limit.take() != Some(seen) {
            return page(series, rows, false);
        }
    }
}

/// How many `rows` make the page, if they go on after it. It ends with all rows of an index.
fn cut_of(rows: &[Row], room: usize) -> Option<usize> {
    let next = rows.get(room)?.key;
    let cut = match rows.partition_point(|row| row.key < next) {
        0 => rows.partition_point(|row| row.key == next),
        before => before,
    };
    (cut < rows.len()).then_some(cut)
}

impl Page {
    /// Whether the range was of the kind, and in the unit, of the log's index.
    fn fits(&self, query: &Query) -> bool {
        let range = &query.range;
        if range.is_open() || query.latest_values.is_some() {
            return true;
        }
        match (range.is_by_time, self.layout.axis().by_time()) {
            (false, false) => {
                range.in_unit(self.layout.index_unit()).is_ok_and(|ends| ends == range.texts())
            }
            (is_by_time, is_time_log) => is_by_time == is_time_log,
        }
    }

    /// Makes the ranges of the header those of the rows. A curve with no value leaves, unless it may have some further on.
    fn describe_rows(&mut self) -> Result<()> {
        let (layout, shape) = (&self.layout, self.header.kind.shape());
        let [first, last] =
            [self.rows.first(), self.rows.last()].map(|row| row.map(|row| layout.index_text(row)));
        layout.set_range(&mut self.header.element, shape, [first.as_deref(), last.as_deref()]);

        let (mut firsts, mut lasts) =
            (first_values(layout, self.rows.iter()), first_values(layout, self.rows.iter().rev()));
        if layout.axis().is_decreasing() {
            std::mem::swap(&mut firsts, &mut lasts);
        }
        let by_time = layout.axis().by_time();
        let names = if by_time {
            ["minDateTimeIndex", "maxDateTimeIndex"]
        } else {
            ["minIndex", "maxIndex"]
        };
        for info in self.header.element.children_mut("logCurveInfo") {
            let Some(column) = layout
                .curves()
                .iter()
                .position(|curve| Some(curve.mnemonic.as_str()) == info.value("mnemonic"))
            else {
                continue;
            };
            for (name, indexes) in names.into_iter().zip([&firsts, &lasts]) {
                info.take(name);
                if let Some(Some(index)) = indexes.get(column) {
                    let mut end = info.new_child(name).with_text(index);
                    if let Some(unit) = layout.index_unit().filter(|_| !by_time) {
                        end.set_attribute("uom", unit);
                    }
                    info.push(end);
                }
            }
        }

        if !self.is_cut && firsts.contains(&None) {
            let valued: Vec<&str> = layout
                .curves()
                .iter()
                .zip(&firsts)
                .filter(|(_, first)| first.is_some())
                .map(|(curve, _)| curve.id.as_str())
                .collect();
            let narrowed = layout.narrowed(|curve| valued.contains(&curve.id.as_str()));
            let map = layout.map_to(&narrowed);
            self.rows = self
                .rows
                .drain(..)
                .map(|row| map.apply(row))
                .collect::<std::result::Result<_, _>>()?;
            narrowed.describe(&mut self.header.element, shape);
            self.layout = narrowed;
        }
        Ok(())
    }
}

/// For each column, the index of the first of `rows` in which it has a value.
fn first_values<'a>(layout: &Layout, rows: impl Iterator<Item = &'a Row>) -> Vec<Option<String>> {
    let mut firsts = vec![None; layout.curves().len()];
    for row in rows {
        if !firsts.contains(&None) {
            break;
        }
        for (column, ((first, curve), cell)) in
            firsts.iter_mut().zip(layout.curves()).zip(layout.cells(row)).enumerate()
        {
            if first.is_none() && (Some(column) == layout.index_column() || !curve.is_missing(cell))
            {
                *first = Some(layout.index_text(row));
            }
        }
    }
    firsts
}
