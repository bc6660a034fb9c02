//! The row count and the ranges that a header gives of its rows.

use wellgate_witsml::{Axis, Layout, Row, Shape, dialect};
use wellgate_xml::Element;

use crate::{
    database::{Order, Span},
    refusal::Refusal,
};

/// How far some rows reach, in all and for each curve.
pub(crate) struct Extents<'a> {
    layout: &'a Layout,
    pub(crate) rows: usize,
    /// The first and last index with a value, by column.
    curves: Vec<Option<[String; 2]>>,
    whole: Option<[String; 2]>,
}

impl<'a> Extents<'a> {
    pub(crate) fn new(layout: &'a Layout) -> Self {
        Self { layout, rows: 0, curves: vec![None; layout.curves().len()], whole: None }
    }

    /// What a stored header says.
    pub(crate) fn in_header(layout: &'a Layout, header: &Element) -> Self {
        let ends = |parent: &Element, names: [&str; 2]| {
            let [first, last] = names.map(|name| parent.value(name).map(str::to_owned));
            Some([first?, last?])
        };
        let mut extents = Self::new(layout);
        extents.rows = dialect::row_count(header).unwrap_or(0);
        extents.whole = ends(header, layout.axis().range_names());
        for info in header.elements() {
            if let Some(curve) = column_of(info).and_then(|column| extents.curves.get_mut(column)) {
                *curve = ends(info, curve_range_names(layout.axis()));
            }
        }
        extents
    }

    /// The extents after the `removed` rows in `span` have given way to those of `inside`. Where an
    /// end has gone with them, `nearest` finds the next row outside the span with a value in a column,
    /// or with any, looking forwards or backwards.
    pub(crate) fn replace(
        &mut self,
        span: Span,
        removed: usize,
        inside: Self,
        nearest: impl Fn(Option<usize>, Order) -> Result<Option<String>, Refusal>,
    ) -> Result<(), Refusal> {
        let axis = self.layout.axis();
        let is_before = |index: &String| span[0].is_some() && axis.key(index) < span[0];
        let is_after = |index: &String| span[1].is_some() && axis.key(index) > span[1];
        self.rows = self.rows.saturating_sub(removed) + inside.rows;
        let curves = self.curves.iter_mut().zip(inside.curves).enumerate();
        let curves = curves.map(|(column, (old, new))| (Some(column), old, new));
        for (column, extent, new) in curves.chain([(None, &mut self.whole, inside.whole)]) {
            let (old_first, old_last) = extent.take().map(|[first, last]| (first, last)).unzip();
            let (old_first, old_last) = (old_first.filter(is_before), old_last.filter(is_after));
            let ends = match (new, old_first, old_last) {
                (Some([first, last]), before, after) => {
                    (before.or(Some(first)), after.or(Some(last)))
                }
                (None, Some(first), None) => (Some(first), nearest(column, Order::Backwards)?),
                (None, None, Some(last)) => (nearest(column, Order::Forwards)?, Some(last)),
                (None, before, after) => (before, after),
            };
            *extent = ends.0.zip(ends.1).map(Into::into);
        }
        Ok(())
    }

    pub(crate) fn add(&mut self, row: &Row) {
        let index = self.layout.index_text(row);
        let valued = self
            .layout
            .curves()
            .iter()
            .zip(self.layout.cells(row))
            .zip(&mut self.curves)
            .filter(|((curve, cell), _)| !curve.is_null(cell));
        for extent in valued.map(|(_, extent)| extent).chain([&mut self.whole]) {
            extent.get_or_insert_with(|| [index.clone(), String::new()])[1].clone_from(&index);
        }
        self.rows += 1;
    }

    pub(crate) fn widen(&self, header: &mut Element, shape: &Shape) {
        let Some([first, last]) = &self.whole else { return };
        let (layout, axis) = (self.layout, self.layout.axis());
        let had: usize =
            header.value("dataRowCount").and_then(|count| count.parse().ok()).unwrap_or(0);
        let count = header.new_child("dataRowCount").with_text((had + self.rows).to_string());
        shape.put(header, "dataRowCount", [count]);
        layout.set_range(header, shape, [(had == 0).then_some(first.as_str()), Some(last)]);

        let names = curve_range_names(axis);
        let Some(info_shape) = shape.child("logCurveInfo").or(shape.child("blockCurveInfo")) else {
            return;
        };
        for info in header.children_mut(info_shape.name) {
            let column = column_of(info);
            let Some(Some(ends)) = column.and_then(|column| self.curves.get(column)) else {
                continue;
            };
            let known = usize::from(info.child(names[0]).is_some());
            for (name, text) in names.into_iter().zip(ends).skip(known) {
                let mut end = info.new_child(name).with_text(text);
                layout
                    .index_unit()
                    .filter(|_| !axis.by_time())
                    .into_iter()
                    .for_each(|unit| end.set_attribute("uom", unit));
                info_shape.put(info, name, [end]);
            }
        }
    }
}

/// The place of a curve's cells, from 0.
fn column_of(info: &Element) -> Option<usize> {
    info.value("columnIndex")?.parse::<usize>().ok()?.checked_sub(1)
}

/// The elements for a curve's first and last index.
fn curve_range_names(axis: Axis) -> [&'static str; 2] {
    let mut names = if axis.by_time() {
        ["minDateTimeIndex", "maxDateTimeIndex"]
    } else {
        ["minIndex", "maxIndex"]
    };
    if axis.is_decreasing() {
        names.reverse();
    }
    names
}
