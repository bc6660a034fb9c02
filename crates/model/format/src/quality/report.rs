//! What a check of a log's quality gives.

use wellgate_resource::Error;

use crate::{json::Json, number::Spelling};

/// The most findings that a report lists.
pub(super) const MAX_FINDINGS: usize = 500;

/// The quality of a log, or of a range of it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Report {
    /// The index. Its count is that of the rows.
    pub index: CurveSummary,
    /// The other curves.
    pub curves: Vec<CurveSummary>,
    /// What is amiss: first with the header and the index, and then with each curve.
    pub findings: Vec<Finding>,
    /// How many findings are not listed.
    pub more_findings: usize,
    /// Why not all rows could be read.
    pub failure: Option<Error>,
    pub(super) by_time: bool,
}

/// The values of one curve.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct CurveSummary {
    /// Its mnemonic.
    pub mnemonic: String,
    /// How many cells hold a value.
    pub count: usize,
    /// How many are null.
    pub nulls: usize,
    /// The least number, as it is stored.
    pub min: Option<String>,
    /// The greatest number.
    pub max: Option<String>,
    /// The index of the first value.
    pub first: Option<String>,
    /// The index of the last value.
    pub last: Option<String>,
    /// The usual distance between two values, in the unit of the index or in seconds.
    pub step: Option<String>,
}

/// One thing that is amiss.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Finding {
    /// What.
    pub kind: FindingKind,
    /// The curve, or the index.
    pub mnemonic: String,
    /// The index at which it begins.
    pub start: Option<String>,
    /// The index at which it ends.
    pub end: Option<String>,
    /// A sentence.
    pub detail: String,
}

/// The kinds of finding.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FindingKind {
    /// Two values, or two rows, are far apart.
    Gap,
    /// The header's range is not that of the rows.
    HeaderRange,
    /// The header's count is not that of the rows.
    RowCount,
    /// Rows share an index.
    RepeatedIndex,
    /// The store sends a row after a later one.
    OutOfOrder,
    /// A curve has no value.
    EmptyCurve,
    /// A cell is not of its curve's type, or a row has too many or too few.
    BadCell,
}

#[derive(Default)]
pub(super) struct Findings {
    pub(super) listed: Vec<Finding>,
    pub(super) more: usize,
}

impl Findings {
    /// Lists as many as there is room for. `unlisted` more of their kind are only counted.
    pub(super) fn extend(&mut self, findings: impl IntoIterator<Item = Finding>, unlisted: usize) {
        let mut findings = findings.into_iter();
        self.listed.extend(findings.by_ref().take(MAX_FINDINGS - self.listed.len()));
        self.more += findings.count() + unlisted;
    }
}

impl FindingKind {
    /// The stable word by which programs know it.
    pub fn code(self) -> &'static str {
        match self {
            Self::Gap => "gap",
            Self::HeaderRange => "header-range",
            Self::RowCount => "row-count",
            Self::RepeatedIndex => "repeated-index",
            Self::OutOfOrder => "out-of-order",
            Self::EmptyCurve => "empty-curve",
            Self::BadCell => "bad-cell",
        }
    }
}

impl Report {
    /// The report on a log of which not even the columns are known.
    pub fn of_failure(failure: Error) -> Self {
        Self {
            index: CurveSummary::default(),
            curves: Vec::new(),
            findings: Vec::new(),
            more_findings: 0,
            failure: Some(failure),
            by_time: false,
        }
    }

    /// The report as JSON.
    pub fn to_json(&self) -> Json {
        let count = |count: usize| Json::Number(count.to_string());
        let index =
            |text: &Option<String>| if self.by_time { text.clone().into() } else { number(text) };
        let curve = |curve: &CurveSummary| {
            Json::object([
                ("mnemonic", curve.mnemonic.as_str().into()),
                ("count", count(curve.count)),
                ("nulls", count(curve.nulls)),
                ("min", number(&curve.min)),
                ("max", number(&curve.max)),
                ("first", index(&curve.first)),
                ("last", index(&curve.last)),
            ])
        };
        let finding = |finding: &Finding| {
            Json::object([
                ("kind", finding.kind.code().into()),
                ("mnemonic", finding.mnemonic.as_str().into()),
                ("start", index(&finding.start)),
                ("end", index(&finding.end)),
                ("detail", finding.detail.as_str().into()),
            ])
        };
        let rows = Json::object([
            ("mnemonic", self.index.mnemonic.as_str().into()),
            ("count", count(self.index.count)),
            ("first", index(&self.index.first)),
            ("last", index(&self.index.last)),
            ("step", number(&self.index.step)),
        ]);
        let problem = self.failure.as_ref().map(|error| {
            Json::object([("code", error.kind.code().into()), ("detail", error.to_string().into())])
        });
        Json::object([
            ("complete", Json::Bool(self.failure.is_none())),
            ("problem", problem.into()),
            ("index", rows),
            ("curves", self.curves.iter().map(curve).collect()),
            ("findings", self.findings.iter().map(finding).collect()),
            ("moreFindings", count(self.more_findings)),
        ])
    }
}

fn number(text: &Option<String>) -> Json {
    let Some(spelling) = text.as_deref().and_then(Spelling::of) else { return Json::Null };
    let mut number = String::new();
    spelling.push_json(&mut number);
    Json::Number(number)
}
