//! How a report writes the places and distances along a log's index.

use jiff::{SignedDuration, Timestamp};
use wellgate_witsml::{Axis, Key, Layout};

use super::report::{Finding, FindingKind};

pub(super) struct Index {
    pub(super) mnemonic: String,
    axis: Axis,
    unit: String,
    /// Whether its times have no zone, so that the report gives them none.
    is_zoneless: bool,
}

impl Index {
    pub(super) fn of(layout: &Layout) -> Self {
        Self {
            mnemonic: layout.index_curve().mnemonic.clone(),
            axis: layout.axis(),
            unit: layout.index_unit().unwrap_or_default().to_owned(),
            is_zoneless: false,
        }
    }

    /// Takes on the style of a stored index.
    pub(super) fn follow(&mut self, stored: &str) {
        self.is_zoneless = self.axis.by_time() && stored.parse::<Timestamp>().is_err();
    }

    pub(super) fn text(&self, key: Key) -> String {
        let mut text = self.axis.text(key);
        if self.is_zoneless {
            text.pop();
        }
        text
    }

    /// A distance with its unit: `40.1 m`, or `2h 5m`.
    pub(super) fn distance(&self, distance: f64) -> String {
        match SignedDuration::try_from_secs_f64(distance).ok().filter(|_| self.axis.by_time()) {
            Some(_) if distance < 120.0 => format!("{} s", rounded(distance)),
            Some(time) => format!("{:#}", SignedDuration::from_secs(time.as_secs())),
            None => format!("{} {}", rounded(distance), self.unit).trim_end().to_owned(),
        }
    }

    pub(super) fn finding(
        &self,
        kind: FindingKind,
        mnemonic: &str,
        ends: [Key; 2],
        detail: String,
    ) -> Finding {
        let [start, end] = ends.map(|key| Some(self.text(key)));
        Finding { kind, mnemonic: mnemonic.to_owned(), start, end, detail }
    }
}

/// To six digits, which hides the noise of binary fractions.
pub(super) fn rounded(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}
