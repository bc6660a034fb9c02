//! What is counted of the cells of one curve.

use wellgate_witsml::{Axis, Curve, Key, parse_instant};

use super::{
    index::Index,
    report::{CurveSummary, Finding, FindingKind, Findings},
    runs::{Run, Runs},
    steps::Steps,
};

pub(super) struct Tally {
    pub(super) curve: Curve,
    /// Where it has a cell that is not null.
    pub(super) steps: Steps,
    nulls: usize,
    /// The least and the greatest number, each with its text.
    extremes: Option<[(f64, String); 2]>,
    /// The cells that are no number, or in a curve of times no time.
    unreadable: Runs,
}

impl Tally {
    pub(super) fn new(curve: &Curve, axis: Axis, gap: Option<f64>) -> Self {
        let (curve, steps) = (curve.clone(), Steps::new(axis, gap));
        Self { curve, steps, nulls: 0, extremes: None, unreadable: Runs::default() }
    }

    pub(super) fn add(&mut self, key: Key, cell: &str) {
        if self.curve.is_missing(cell) {
            self.nulls += 1;
            return self.unreadable.note(key, None);
        }
        self.steps.pass(key);
        let is_readable = match self.curve.array_length {
            _ if self.curve.is_text() => true,
            _ if self.curve.is_time() => parse_instant(cell).is_some(),
            Some(_) => cell
                .split_ascii_whitespace()
                .all(|value| self.curve.is_missing(value) || self.add_number(value)),
            None => self.add_number(cell.trim_ascii()),
        };
        self.unreadable.note(key, (!is_readable).then_some(cell));
    }

    /// False if `text` is no number.
    fn add_number(&mut self, text: &str) -> bool {
        let Some(value) = text.parse().ok().filter(|value: &f64| value.is_finite()) else {
            return false;
        };
        let [least, greatest] =
            self.extremes.get_or_insert_with(|| [(); 2].map(|()| (value, text.to_owned())));
        let is_less = value < least.0;
        if is_less || value > greatest.0 {
            let extreme = if is_less { least } else { greatest };
            extreme.0 = value;
            text.clone_into(&mut extreme.1);
        }
        true
    }

    /// A curve that declares no type is taken for text, unless most of its cells are numbers.
    fn is_text(&self) -> bool {
        let is_declared = self.curve.is_numeric() || self.curve.is_time();
        !is_declared && self.unreadable.rows * 2 > self.steps.count
    }

    pub(super) fn emptiness(&self) -> Option<Finding> {
        (self.steps.count == 0).then(|| Finding {
            kind: FindingKind::EmptyCurve,
            mnemonic: self.curve.mnemonic.clone(),
            start: None,
            end: None,
            detail: "The curve has no value.".to_owned(),
        })
    }

    pub(super) fn report_bad_cells(&self, index: &Index, findings: &mut Findings) {
        let expected = if self.curve.is_time() { "time" } else { "number" };
        let detail = |run: &Run| {
            format!(
                "{} no {expected}, as in {}.",
                run.counted("cell holds", "cells hold"),
                run.sample
            )
        };
        if !self.is_text() {
            self.unreadable.report(
                FindingKind::BadCell,
                &self.curve.mnemonic,
                index,
                detail,
                findings,
            );
        }
    }

    pub(super) fn summary(&self, index: &Index) -> CurveSummary {
        let bad = if self.is_text() { 0 } else { self.unreadable.rows };
        let extremes = self.extremes.as_ref().filter(|_| !self.is_text());
        CurveSummary {
            count: self.steps.count - bad,
            nulls: self.nulls,
            min: extremes.map(|[least, _]| least.1.clone()),
            max: extremes.map(|[_, greatest]| greatest.1.clone()),
            ..CurveSummary::of(&self.curve.mnemonic, &self.steps, index)
        }
    }
}
