//! Stretches of neighbouring rows that have one fault. Each is one finding.

use wellgate_witsml::{Key, excerpt};

use super::{
    index::Index,
    report::{FindingKind, Findings, MAX_FINDINGS},
};

#[derive(Default)]
pub(super) struct Runs {
    listed: Vec<Run>,
    total: usize,
    /// Whether the last row had the fault.
    is_open: bool,
    /// How many rows have it.
    pub(super) rows: usize,
}

pub(super) struct Run {
    ends: [Key; 2],
    pub(super) count: usize,
    /// The start of its first faulty text, in quotes.
    pub(super) sample: String,
}

impl Runs {
    /// Takes the next row, with its `faulty` text if it has the fault.
    pub(super) fn note(&mut self, key: Key, faulty: Option<&str>) {
        let was_open = std::mem::replace(&mut self.is_open, faulty.is_some());
        let Some(text) = faulty else { return };
        self.rows += 1;
        self.total += usize::from(!was_open);
        match self.listed.last_mut().filter(|_| was_open) {
            _ if self.total > MAX_FINDINGS => {}
            Some(run) => (run.ends[1], run.count) = (key, run.count + 1),
            None => self.listed.push(Run { ends: [key; 2], count: 1, sample: excerpt(text) }),
        }
    }

    pub(super) fn report(
        &self,
        kind: FindingKind,
        mnemonic: &str,
        index: &Index,
        detail: impl Fn(&Run) -> String,
        findings: &mut Findings,
    ) {
        let listed =
            self.listed.iter().map(|run| index.finding(kind, mnemonic, run.ends, detail(run)));
        findings.extend(listed, self.total - self.listed.len());
    }
}

impl Run {
    /// Its count, with the words for one or for many.
    pub(super) fn counted(&self, one: &str, many: &str) -> String {
        format!("{} {}", self.count, if self.count == 1 { one } else { many })
    }
}
