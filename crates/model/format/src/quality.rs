//! The quality of a log: its gaps, its bad cells, and where its header and its rows disagree.
//!
//! The rows pass once, and what is kept of them does not grow with their number.

mod header;
mod index;
mod report;
mod runs;
mod steps;
mod tally;

use wellgate_resource::{Error, Result};
use wellgate_witsml::{Key, Layout, Row};
use wellgate_xml::Element;

pub use self::report::{CurveSummary, Finding, FindingKind, Report};
use self::{
    index::Index,
    report::{Findings, MAX_FINDINGS},
    runs::{Run, Runs},
    steps::Steps,
    tally::Tally,
};

/// Gathers the [`Report`] on a log while its rows pass.
pub struct Quality {
    layout: Layout,
    index: Index,
    /// Whether the rows begin at the log's start, and whether they go on to its end.
    open_ends: [bool; 2],
    rows: Steps,
    repeated: Runs,
    /// The rows that have more or fewer cells than there are curves.
    misshapen: Runs,
    disorder: Vec<[Key; 2]>,
    /// One for each column of the layout, unless that is the index or has not been chosen.
    tallies: Vec<Option<Tally>>,
}

impl Quality {
    /// For rows in `layout`, which has every curve, since a store leaves out the rows in which the
    /// chosen ones are null. No `mnemonics` mean all. A step over `gap`, if that is given, is a gap.
    pub fn new(layout: Layout, mnemonics: &[String], gap: Option<f64>) -> Result<Self> {
        let chosen = layout.with_curves(mnemonics)?;
        let tally = |(at, curve)| {
            let is_chosen = mnemonics.is_empty() || chosen.curves().contains(curve);
            (is_chosen && Some(at) != layout.index_column())
                .then(|| Tally::new(curve, layout.axis(), gap))
        };
        Ok(Self {
            tallies: layout.curves().iter().enumerate().map(tally).collect(),
            index: Index::of(&layout),
            open_ends: [true; 2],
            rows: Steps::new(layout.axis(), gap),
            repeated: Runs::default(),
            misshapen: Runs::default(),
            disorder: Vec::new(),
            layout,
        })
    }

    /// Says that the rows may not begin at the log's start, or not reach its end.
    #[must_use]
    pub fn of_range(self, has_start: bool, has_end: bool) -> Self {
        Self { open_ends: [!has_start, !has_end], ..self }
    }

    /// About the most memory that it will take.
    pub fn memory(&self) -> usize {
        (self.tallies.iter().flatten().count() + 1) * MAX_FINDINGS * size_of::<Run>()
    }

    /// Takes the next rows, in order.
    pub fn add(&mut self, rows: &[Row]) {
        if let Some(row) = rows.first().filter(|_| self.rows.count == 0) {
            self.index.follow(&self.layout.index_text(row));
        }
        let mut cells = Vec::new();
        for row in rows {
            let is_repeated = self.rows.ends.is_some_and(|[_, last]| last == row.key);
            self.repeated.note(row.key, is_repeated.then_some(""));
            self.rows.pass(row.key);
            cells.clear();
            cells.extend(self.layout.cells(row));
            let width = self.tallies.len();
            self.misshapen.note(row.key, (cells.len() != width).then_some(&row.line));
            // The values of a row that is too long cannot be placed.
            if cells.len() <= width {
                cells.resize(width, "");
                let tallies = self.tallies.iter_mut().zip(&cells);
                for (tally, cell) in
                    tallies.filter_map(|(tally, cell)| Some((tally.as_mut()?, cell)))
                {
                    tally.add(row.key, cell);
                }
            }
        }
    }

    /// Takes the places at which the store sent a row after a later one.
    pub fn add_disorder(&mut self, places: Vec<[Key; 2]>) {
        let Some([first, last]) = self.rows.ends else { return };
        self.disorder
            .extend(places.into_iter().filter(|[late, early]| *late >= first && *early <= last));
    }

    /// Whether the rows so far are what `header` says. If not, the log may have grown meanwhile.
    pub fn agrees_with(&self, header: &Element) -> bool {
        self.disagreements(&[header]).is_empty()
    }

    /// The report. `headers` are the log's before the rows were read, and perhaps after. With a
    /// `failure`, it is about the rows before that.
    pub fn finish(self, headers: &[&Element], failure: Option<Error>) -> Report {
        let (index, mut findings) = (&self.index, Findings::default());
        let tallies = || self.tallies.iter().flatten();
        if failure.is_none() {
            findings.extend(self.disagreements(headers), 0);
            findings.extend(tallies().filter_map(Tally::emptiness), 0);
        }
        let disorder = self.disorder.iter().map(|[late, early]| {
            let detail =
                format!("The store sends {} after {}.", index.text(*early), index.text(*late));
            index.finding(FindingKind::OutOfOrder, &index.mnemonic, [*early, *late], detail)
        });
        findings.extend(disorder, 0);
        let repeat = |run: &Run| format!("{} rows have this index.", run.count + 1);
        self.repeated.report(
            FindingKind::RepeatedIndex,
            &index.mnemonic,
            index,
            repeat,
            &mut findings,
        );
        let width = self.tallies.len();
        let misshapen = |run: &Run| {
            format!(
                "{} not have {width} cells, as in {}.",
                run.counted("row does", "rows do"),
                run.sample
            )
        };
        self.misshapen.report(
            FindingKind::BadCell,
            &index.mnemonic,
            index,
            misshapen,
            &mut findings,
        );
        self.rows.report(&index.mnemonic, "row", index, &mut findings);
        tallies().for_each(|tally| tally.report_bad_cells(index, &mut findings));
        tallies().for_each(|tally| {
            tally.steps.report(&tally.curve.mnemonic, "value", index, &mut findings)
        });
        Report {
            index: CurveSummary::of(&index.mnemonic, &self.rows, index),
            curves: tallies().map(|tally| tally.summary(index)).collect(),
            findings: findings.listed,
            more_findings: findings.more,
            failure,
            by_time: self.layout.axis().by_time(),
        }
    }

    fn disagreements(&self, headers: &[&Element]) -> Vec<Finding> {
        let judge = header::Judge {
            headers,
            layout: &self.layout,
            index: &self.index,
            open_ends: self.open_ends,
        };
        let of_curves = self
            .tallies
            .iter()
            .flatten()
            .filter_map(|tally| judge.curve_range(&tally.curve, &tally.steps));
        judge
            .range(&self.rows)
            .into_iter()
            .chain(judge.row_count(&self.rows))
            .chain(of_curves)
            .collect()
    }
}

#[cfg(test)]
mod tests;
