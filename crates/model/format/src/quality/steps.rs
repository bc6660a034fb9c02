//! The distances between a curve's values: the usual one, and those that are gaps.
//!
//! The usual step is the median, which is known only at the end. So every step is counted by its
//! first three digits, and the widest few are kept whole.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BinaryHeap},
};

use wellgate_witsml::{Axis, Key};

use super::{
    index::{Index, rounded},
    report::{CurveSummary, FindingKind, Findings, MAX_FINDINGS},
};

/// Two steps that differ by less than this share of their size are one step.
const NOISE: f64 = 1e-6;

/// A step's power of ten, and its first three digits.
type Size = (i32, u16);

pub(super) struct Steps {
    axis: Axis,
    /// The step above which there is a gap, if the caller has set one.
    limit: Option<f64>,
    pub(super) count: usize,
    /// The first and the last place.
    pub(super) ends: Option<[Key; 2]>,
    /// For each size, how many steps have it, and one of them.
    sizes: BTreeMap<Size, (usize, f64)>,
    latest: Option<(f64, Size)>,
    over_limit: usize,
    /// The bits of a positive number sort as the number does.
    widest: BinaryHeap<Reverse<(u64, [Key; 2])>>,
}

impl Steps {
    pub(super) fn new(axis: Axis, limit: Option<f64>) -> Self {
        Self {
            axis,
            limit: limit.map(|limit| limit * (1.0 + NOISE)),
            count: 0,
            ends: None,
            sizes: BTreeMap::new(),
            latest: None,
            over_limit: 0,
            widest: BinaryHeap::new(),
        }
    }

    pub(super) fn pass(&mut self, key: Key) {
        self.count += 1;
        let [first, previous] = self.ends.unwrap_or([key; 2]);
        self.ends = Some([first, key]);
        let step = self.axis.distance(previous, key);
        if !step.is_normal() || step < 0.0 {
            return;
        }
        let size = match self.latest {
            Some((latest, size)) if (step - latest).abs() < latest * NOISE => size,
            _ => self.latest.insert((step, size_of_step(step))).1,
        };
        self.sizes.entry(size).or_insert((0, step)).0 += 1;
        self.over_limit += usize::from(self.limit.is_some_and(|limit| step > limit));
        let entry = Reverse((step.to_bits(), [previous, key]));
        if self.widest.len() < MAX_FINDINGS {
            self.widest.push(entry);
        } else if let Some(mut least) =
            self.widest.peek_mut().filter(|least| step.to_bits() > least.0.0)
        {
            *least = entry;
        }
    }

    /// The median step, and its size.
    fn usual(&self) -> Option<(Size, f64)> {
        let mut left = self.sizes.values().map(|(count, _)| count).sum::<usize>().div_ceil(2);
        self.sizes.iter().find_map(|(size, (count, step))| {
            left = left.saturating_sub(*count);
            (left == 0).then_some((*size, *step))
        })
    }

    /// Adds the gaps of a curve. `what` is missing in them.
    pub(super) fn report(
        &self,
        mnemonic: &str,
        what: &str,
        index: &Index,
        findings: &mut Findings,
    ) {
        let Some(((power, digits), usual)) = self.usual() else { return };
        let tenfold = (power + 1, digits);
        let is_gap = |step: f64| match self.limit {
            Some(limit) => step > limit,
            None => size_of_step(step) > tenfold,
        };
        let total = match self.limit {
            Some(_) => self.over_limit,
            None => self
                .sizes
                .iter()
                .filter(|(size, _)| **size > tenfold)
                .map(|(_, (count, _))| count)
                .sum(),
        };
        let widest = self.widest.iter().map(|Reverse((bits, ends))| (*ends, f64::from_bits(*bits)));
        let mut gaps: Vec<_> = widest.filter(|(_, step)| is_gap(*step)).collect();
        gaps.sort_by_key(|(ends, _)| *ends);
        let (unlisted, usual) = (total.saturating_sub(gaps.len()), index.distance(usual));
        let gaps = gaps.into_iter().map(|(ends, step)| {
            let detail =
                format!("No {what} for {}, where the usual step is {usual}.", index.distance(step));
            index.finding(FindingKind::Gap, mnemonic, ends, detail)
        });
        findings.extend(gaps, unlisted);
    }
}

impl CurveSummary {
    pub(super) fn of(mnemonic: &str, steps: &Steps, index: &Index) -> Self {
        Self {
            mnemonic: mnemonic.to_owned(),
            count: steps.count,
            first: steps.ends.map(|[first, _]| index.text(first)),
            last: steps.ends.map(|[_, last]| index.text(last)),
            step: steps.usual().map(|(_, step)| rounded(step).to_string()),
            ..Self::default()
        }
    }
}

fn size_of_step(step: f64) -> Size {
    let power = step.log10().floor();
    match (step / 10f64.powf(power) * 100.0).round() as u16 {
        1000.. => (power as i32 + 1, 100),
        digits => (power as i32, digits),
    }
}
