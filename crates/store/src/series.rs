//! The rows of a log, or of one block of a wellLog.

use std::ops::ControlFlow;

use wellgate_witsml::{Curve, Growth, Layout, Row, Shape, drop_extents};
use wellgate_xml::Element;

use crate::{
    budget::Budget,
    database::Order,
    database::{Record, RowSet, Span, Tables},
    extents::Extents,
    nodes::require_unit,
    refusal::{Code, Refusal},
};

/// One series of a stored object.
pub(crate) struct Series {
    object: i64,
    /// The uid of its `blockInfo`; empty for a log.
    pub(crate) block: String,
    pub(crate) layout: Layout,
    shape: &'static Shape,
}

pub(crate) fn set_of(object: i64, header: &Element) -> RowSet<'_> {
    RowSet {
        object,
        block: header
            .attribute("uid")
            .filter(|_| header.local() == "blockInfo")
            .unwrap_or_default(),
    }
}

impl Series {
    /// The series whose headers say enough to hold rows.
    pub(crate) fn all_in(record: &Record) -> Vec<Self> {
        let (element, kind) = (&record.object.element, record.object.kind);
        let layouts = match kind.growth() {
            Growth::Rows => vec![(element, Layout::of_log(element))],
            Growth::Blocks => element
                .children("blockInfo")
                .map(|block| (block, Layout::of_block(element, block)))
                .collect(),
            _ => Vec::new(),
        };
        let series = |(header, layout): (&Element, Result<Layout, _>)| {
            Some(Self {
                object: record.id,
                block: set_of(0, header).block.to_owned(),
                layout: layout.ok()?,
                shape: kind.block_shape(),
            })
        };
        layouts.into_iter().filter_map(series).collect()
    }

    pub(crate) fn set(&self) -> RowSet<'_> {
        RowSet { object: self.object, block: &self.block }
    }

    /// The part of a document that speaks of this series: the log itself, or the block with its uid.
    pub(crate) fn part_of<'a>(&self, element: &'a Element) -> Option<&'a Element> {
        let is_own = |block: &&Element| {
            block.attribute("uid").is_none_or(|uid| uid.is_empty() || uid == self.block)
        };
        if self.shape.name == "blockInfo" {
            element.children("blockInfo").find(is_own)
        } else {
            Some(element)
        }
    }

    fn header_in<'a>(&self, element: &'a mut Element) -> Option<&'a mut Element> {
        match self.shape.name {
            "blockInfo" => element
                .children_mut("blockInfo")
                .find(|block| block.attribute("uid").unwrap_or_default() == self.block),
            _ => Some(element),
        }
    }

    /// The range that a template or an update gives for this series.
    pub(crate) fn span_in(&self, element: &Element) -> Result<Span, Refusal> {
        let axis = self.layout.axis();
        let (part, own) = (self.part_of(element), axis.range_names());
        let mut others = ["startIndex", "endIndex", "startDateTimeIndex", "endDateTimeIndex"]
            .into_iter()
            .filter(|name| !own.contains(name));
        if let Some(name) = others.find(|name| part.is_some_and(|part| part.value(name).is_some()))
        {
            return Err(Code::Unmappable.because(format!(
                "the range is given by <{}> and <{}>, not <{name}>",
                own[0], own[1]
            )));
        }
        let [start, end] = own.map(|name| {
            require_unit(part.and_then(|part| part.child(name)), self.layout.index_unit())?;
            let key = |text: &str| {
                axis.key(text).ok_or_else(|| {
                    Code::Unmappable.because(format!("<{name}> is not {}", axis.expectation()))
                })
            };
            part.and_then(|part| part.value(name)).map(key).transpose()
        });
        Ok([start?, end?])
    }

    /// Numbers the columns of the stored header from 1.
    pub(crate) fn describe(&self, element: &mut Element) {
        self.header_in(element)
            .into_iter()
            .for_each(|header| self.layout.describe(header, self.shape));
    }

    /// The columns of the rows in `sent`: those that it lists, or else the stored ones.
    pub(crate) fn columns_in(&self, sent: &Element, stored: &Element) -> Result<Layout, Refusal> {
        let lists_columns =
            |part: &&Element| part.elements().any(|child| child.child("columnIndex").is_some());
        let Some((part, known)) =
            self.part_of(sent).filter(lists_columns).zip(self.part_of(stored))
        else {
            return Ok(self.layout.clone());
        };
        // What says how to read the index comes from the stored header; only the columns are the sender's.
        let is_column =
            |child: &&Element| matches!(child.local(), "logCurveInfo" | "blockCurveInfo");
        let facts = known.elements().filter(|child| !is_column(child)).cloned();
        let mut header = known
            .shell()
            .with_children(facts)
            .with_children(part.elements().filter(is_column).cloned());
        if let Some(index) =
            self.layout.curves().iter().find(|curve| curve.id == self.layout.index_name())
        {
            let index = header.new_child("indexCurve").with_text(&index.id);
            self.shape.put(&mut header, "indexCurve", [index]);
        }
        Ok(if self.block.is_empty() {
            Layout::of_log(&header)
        } else {
            Layout::of_block(stored, &header)
        }?)
    }

    /// Passes each row in `span` through `change`.
    pub(crate) fn rewrite(
        &self,
        tables: &Tables<'_>,
        span: Span,
        change: impl Fn(Row) -> Result<Row, Refusal>,
    ) -> Result<(), Refusal> {
        let mut changed = Vec::new();
        tables.scan(self.set(), span, |row, nth| {
            changed.push((change(row)?, nth));
            Ok(ControlFlow::Continue(()))
        })?;
        changed.iter().try_for_each(|(row, nth)| tables.put_row(self.set(), row, *nth))
    }

    /// Works out the header's row count and ranges afresh.
    pub(crate) fn measure(
        &self,
        tables: &Tables<'_>,
        element: &mut Element,
    ) -> Result<(), Refusal> {
        self.write_extents(element, &self.extents_in(tables, [None, None])?);
        Ok(())
    }

    /// Brings them up to date after a change within `span`, which had `removed` rows before. That
    /// reads only the span, so a long log is replaced in a time that grows with its length.
    pub(crate) fn measure_changed(
        &self,
        tables: &Tables<'_>,
        element: &mut Element,
        span: Span,
        removed: usize,
    ) -> Result<(), Refusal> {
        let Some(header) = self.header_in(element) else { return Ok(()) };
        let mut extents = Extents::in_header(&self.layout, header);
        let nearest = |column: Option<usize>, order: Order| {
            let rest = match order {
                Order::Forwards => [span[1], None],
                Order::Backwards => [None, span[0]],
            };
            let mut found = None;
            tables.scan_in_order(self.set(), rest, order, |row, _| {
                let mut cells = self.layout.curves().iter().zip(self.layout.cells(&row));
                if column.is_some_and(|column| {
                    cells.nth(column).is_none_or(|(curve, cell)| curve.is_null(cell))
                }) {
                    return Ok(ControlFlow::Continue(()));
                }
                found = Some(self.layout.index_text(&row));
                Ok(ControlFlow::Break(()))
            })?;
            Ok(found)
        };
        extents.replace(span, removed, self.extents_in(tables, span)?, nearest)?;
        self.write_extents(element, &extents);
        Ok(())
    }

    fn extents_in(&self, tables: &Tables<'_>, span: Span) -> Result<Extents<'_>, Refusal> {
        let mut extents = Extents::new(&self.layout);
        tables.scan(self.set(), span, |row, _| {
            extents.add(&row);
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(extents)
    }

    fn write_extents(&self, element: &mut Element, extents: &Extents<'_>) {
        if let Some(header) = self.header_in(element) {
            // An implied index keeps its start even with no rows, since the next one goes there.
            let start = header
                .value(self.layout.axis().range_names()[0])
                .filter(|_| self.layout.step().is_some() && extents.rows == 0)
                .map(str::to_owned);
            drop_extents(header);
            self.layout.set_range(header, self.shape, [start.as_deref(), None]);
            extents.widen(header, self.shape);
        }
    }

    /// Extends the header's row count and ranges by rows that follow all the others.
    pub(crate) fn measure_appended(&self, element: &mut Element, rows: &[Row]) {
        let mut extents = Extents::new(&self.layout);
        rows.iter().for_each(|row| extents.add(row));
        self.header_in(element).into_iter().for_each(|header| extents.widen(header, self.shape));
    }
}

/// Narrows a stored header to the curves that a template asks for, and returns its `logData`.
pub(crate) fn view(
    tables: &Tables<'_>,
    record: &mut Record,
    template: &Element,
    budget: &mut Budget,
) -> Result<Option<Element>, Refusal> {
    let mut data = record.object.element.new_child("logData");
    let stored_curves = || record.object.element.children("logCurveInfo");
    let chosen = template.children("logCurveInfo").map(|info| {
        let uid = info.attribute("uid").filter(|uid| !uid.is_empty());
        let by_uid = |uid: &str| {
            stored_curves()
                .find(|known| {
                    known.attribute("uid").is_some_and(|own| own.eq_ignore_ascii_case(uid))
                })?
                .value("mnemonic")
        };
        info.value("mnemonic").or(uid.map(|uid| by_uid(uid).unwrap_or_default())).map(str::to_owned)
    });
    let mnemonics: Vec<String> = chosen.collect::<Option<_>>().unwrap_or_default();
    for series in Series::all_in(record) {
        let Some(asked) = series
            .part_of(template)
            .or(Some(template).filter(|_| template.child("blockInfo").is_none()))
        else {
            continue;
        };
        let layout = series.layout.narrowed(|curve| {
            mnemonics.is_empty()
                || mnemonics.iter().any(|m| m.eq_ignore_ascii_case(&curve.mnemonic))
        });
        let limit =
            asked.value("dataRowCount").and_then(|count| count.parse().ok()).unwrap_or(usize::MAX);
        let (map, mut rows) = (series.layout.map_to(&layout), Vec::new());
        if template.child("logData").is_some() {
            tables.scan(series.set(), series.span_in(template)?, |row, _| {
                let row = map.apply(row)?;
                // Only empty cells make a row absent. One of null values is kept, as it was sent.
                let has_value = |(curve, cell): (&Curve, &str)| {
                    curve.id != layout.index_name() && !cell.is_empty()
                };
                if layout.is_null_row(&row)
                    && !layout.curves().iter().zip(layout.cells(&row)).any(has_value)
                {
                    return Ok(ControlFlow::Continue(()));
                }
                if rows.len() >= limit.min(budget.left) {
                    budget.exceeded |= rows.len() < limit;
                    return Ok(ControlFlow::Break(()));
                }
                rows.push(row);
                Ok(ControlFlow::Continue(()))
            })?;
        }
        budget.left -= rows.len();
        if let Some(header) = series.header_in(&mut record.object.element) {
            layout.describe(header, series.shape);
            let ends = [rows.first(), rows.last()].map(|row| row.map(|row| layout.index_text(row)));
            layout.set_range(header, series.shape, [ends[0].as_deref(), ends[1].as_deref()]);
        }
        let blank = data.new_child("data");
        let blank =
            if series.block.is_empty() { blank } else { blank.with_attribute("id", &series.block) };
        data = data.with_children(rows.into_iter().map(|row| blank.clone().with_text(row.line)));
    }
    Ok(Some(data).filter(|data| !data.nodes.is_empty()))
}
