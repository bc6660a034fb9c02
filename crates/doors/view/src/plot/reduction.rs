//! Reduces any number of rows to about one stretch for each pixel, keeping each curve's least and
//! greatest value in it, so that a spike of one row is still drawn.

use wellgate_witsml::{Axis, Key};

use super::scale::span;

/// There are never more than twice this many stretches.
const STRETCHES: usize = 700;

pub(crate) struct Reduction {
    pub(super) axis: Axis,
    /// The column of the index, and those that are plotted.
    index: usize,
    columns: Vec<usize>,
    /// What brings an index into the unit of the plot.
    factor: f64,
    pub(super) stretches: Vec<Stretch>,
    pub(super) rows: usize,
    /// How long a stretch may be. It grows with the rows, because a header's range may be stale.
    length: f64,
}

/// Some rows that follow each other. An index here is a depth, or seconds since 1970.
pub(super) struct Stretch {
    pub(super) first: f64,
    pub(super) last: f64,
    /// For each curve that has a value here: the least and the greatest, each after its index.
    pub(super) extremes: Vec<Option<[(f64, f64); 2]>>,
    /// The first of its rows with the most values, for the cursor to show.
    pub(super) sample: Sample,
}

pub(super) struct Sample {
    pub(super) index: f64,
    /// The index and the plotted values, as they are stored.
    pub(super) cells: Vec<String>,
    values: usize,
}

impl Reduction {
    pub(crate) fn new(axis: Axis, index: usize, columns: Vec<usize>) -> Self {
        Self { axis, index, columns, factor: 1.0, stretches: Vec::new(), rows: 0, length: 0.0 }
    }

    /// For a log whose index has to be multiplied by `factor` to be in the unit of the plot.
    pub(crate) fn converting(self, factor: f64) -> Self {
        Self { factor, ..self }
    }

    pub(crate) fn add(&mut self, key: Key, cells: &[&str]) {
        let index = self.axis.value(key) * self.factor;
        let cell = |column: &usize| cells.get(*column).copied().unwrap_or_default();
        let value =
            |column: &usize| cell(column).parse::<f64>().ok().filter(|value| value.is_finite());
        let extremes =
            self.columns.iter().map(|column| value(column).map(|value| [(index, value); 2]));
        let values = self.columns.iter().filter(|column| !cell(column).is_empty()).count();
        let sample = || {
            let cells = [&self.index].into_iter().chain(&self.columns).map(cell);
            Sample { index, cells: cells.map(str::to_owned).collect(), values }
        };
        match self.stretches.last_mut().filter(|last| (index - last.first).abs() < self.length) {
            Some(last) => last.extend(index, extremes, (values > last.sample.values).then(sample)),
            None => {
                let (extremes, sample) = (extremes.collect(), sample());
                self.stretches.push(Stretch { first: index, last: index, extremes, sample });
            }
        }
        self.rows += 1;
        if self.stretches.len() > 2 * STRETCHES {
            self.coarsen(index);
        }
    }

    /// The least and the greatest index.
    pub(crate) fn span(&self) -> Option<(f64, f64)> {
        span(self.stretches.iter().flat_map(|stretch| [stretch.first, stretch.last]))
    }

    /// The values that are drawn of the `nth` plotted curve.
    pub(super) fn values(&self, nth: usize) -> Vec<f64> {
        let mut values = Vec::new();
        for [low, high] in self.stretches.iter().filter_map(|stretch| *stretch.extremes.get(nth)?) {
            values.push(low.1);
            if high != low {
                values.push(high.1);
            }
        }
        values
    }

    fn coarsen(&mut self, latest: f64) {
        let span = self.stretches.first().map_or(0.0, |first| (latest - first.first).abs());
        self.length = (span / STRETCHES as f64).max(f64::MIN_POSITIVE);
        let mut merged: Vec<Stretch> = Vec::new();
        for stretch in self.stretches.drain(..) {
            match merged.last_mut().filter(|last| (stretch.first - last.first).abs() < self.length)
            {
                Some(last) => {
                    let fuller = Some(stretch.sample).filter(|own| own.values > last.sample.values);
                    last.extend(stretch.last, stretch.extremes.into_iter(), fuller);
                }
                None => merged.push(stretch),
            }
        }
        self.stretches = merged;
    }

    /// The distance between two rows beyond which some are missing between them. Stores leave out
    /// the rows in which every curve is null, and those are gaps too.
    pub(super) fn widest_step(&self) -> f64 {
        let pairs = self.stretches.iter().zip(self.stretches.iter().skip(1));
        let mut steps: Vec<f64> =
            pairs.map(|(a, b)| (b.first - a.last).abs()).filter(|step| *step > 0.0).collect();
        steps.sort_by(f64::total_cmp);
        let Some(usual) = steps.get(steps.len().saturating_sub(1) / 2) else {
            return f64::INFINITY;
        };
        let regular = steps.iter().filter(|step| (*step / usual - 1.0).abs() < 0.01).count();
        usual * if regular > 1 && regular * 3 >= steps.len() * 2 { 1.5 } else { 20.0 }
    }
}

impl Stretch {
    fn extend(
        &mut self,
        last: f64,
        others: impl Iterator<Item = Option<[(f64, f64); 2]>>,
        sample: Option<Sample>,
    ) {
        self.last = last;
        if let Some(sample) = sample {
            self.sample = sample;
        }
        for (own, other) in self.extremes.iter_mut().zip(others) {
            *own = match (*own, other) {
                (Some([low, high]), Some([other_low, other_high])) => Some([
                    if other_low.1 < low.1 { other_low } else { low },
                    if other_high.1 > high.1 { other_high } else { high },
                ]),
                (own, other) => own.or(other),
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_row_in_a_million_survives() {
        let mut reduction = Reduction::new(Axis::DEPTH, 0, vec![0]);
        let zero = Axis::DEPTH.key("0").unwrap();
        for row in 0..1_000_000 {
            let value = match row {
                123_457 => "900",
                876_543 => "-900",
                _ => "1",
            };
            reduction.add(Axis::DEPTH.advance(zero, f64::from(row)), &[value]);
        }
        assert!((STRETCHES / 2..=2 * STRETCHES).contains(&reduction.stretches.len()));
        let points = reduction.stretches.iter().flat_map(|stretch| stretch.extremes[0].unwrap());
        assert_eq!(
            points.filter(|(_, value)| *value != 1.0).collect::<Vec<_>>(),
            [(123_457.0, 900.0), (876_543.0, -900.0)]
        );
    }
}
