//! A small log for the tests of the pure planners.

use wellgate_witsml::{Layout, Object, Row, Schema};

use crate::{
    clock::Clock,
    plan::bounds::Bounds,
    verify::{Allowance, RowComparison},
};

/// A log with the curves `MD`, `GR` and `ROP`.
pub(crate) struct Sample {
    pub(crate) layout: Layout,
    pub(crate) clock: Clock,
}

impl Sample {
    pub(crate) fn new(items: &str) -> Self {
        let curves = ["MD", "GR", "ROP"]
            .map(|name| format!("<logCurveInfo><mnemonic>{name}</mnemonic></logCurveInfo>"));
        let xml = format!("<log>{items}<indexCurve>MD</indexCurve>{}</log>", curves.concat());
        let log = Object::only_one_in(Schema::v1311(), wellgate_xml::parse(&xml).unwrap()).unwrap();
        let layout = Layout::of_log(&log.element).unwrap();
        Self { clock: Clock::of(layout.axis(), &log.element, None), layout }
    }

    pub(crate) fn rows(&self, lines: &[impl AsRef<str>]) -> Vec<Row> {
        lines.iter().map(|line| self.layout.row(0, line.as_ref()).unwrap()).collect()
    }

    pub(crate) fn compare<'a>(
        &'a self,
        wanted: &'a [Row],
        stored: &'a [Row],
        allowance: &Allowance,
    ) -> RowComparison<'a> {
        RowComparison::new(
            &self.layout,
            &self.clock,
            [wanted, stored],
            &Bounds::default(),
            allowance,
        )
    }
}
