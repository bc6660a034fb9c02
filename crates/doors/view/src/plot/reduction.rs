//! Reduces any number of rows to about one stretch for each pixel, keeping each curve's least and
//! greatest value in it, so that a spike of one row is still drawn.

use wellgate_witsml::{Axis, Key};

use super::scale::span;

/// There are never more than twice this many stretches.
const STRETCHES: usize = 700;

/// What marks a value that the cursor takes from a neighbouring row.
const NEARBY: char = '≈';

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
    pub(super) rows: usize,
    /// For each curve, unless it has none here.
    pub(super) values: Vec<Option<Values>>,
    /// For the cursor: the index and the plotted cells of its first row, as they are stored. A null
    /// there is filled from a later row, and marked.
    pub(super) cells: Vec<String>,
}

/// The values of one curve in a stretch.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Values {
    /// The indexes of the first and the last.
    pub(super) first: f64,
    pub(super) last: f64,
    pub(super) count: usize,
    /// The least and the greatest, each after its index.
    pub(super) extremes: [(f64, f64); 2],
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
        let values = self.columns.iter().map(|column| {
            let value = cell(column).parse::<f64>().ok().filter(|value| value.is_finite())?;
            Some(Values { first: index, last: index, count: 1, extremes: [(index, value); 2] })
        });
        let cells = [&self.index].into_iter().chain(&self.columns).map(cell);
        match self.stretches.last_mut().filter(|last| (index - last.first).abs() < self.length) {
            Some(last) => last.extend(index, 1, values, cells),
            None => {
                let (values, cells) = (values.collect(), cells.map(str::to_owned).collect());
                self.stretches.push(Stretch { first: index, last: index, rows: 1, values, cells });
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

    /// The values of the `nth` plotted curve in each stretch.
    pub(super) fn of_curve(&self, nth: usize) -> impl Iterator<Item = Option<Values>> {
        self.stretches.iter().map(move |stretch| *stretch.values.get(nth)?)
    }

    /// Those of its values that are drawn.
    pub(super) fn drawn(&self, nth: usize) -> Vec<f64> {
        let mut drawn = Vec::new();
        for Values { extremes: [low, high], .. } in self.of_curve(nth).flatten() {
            drawn.push(low.1);
            if high != low {
                drawn.push(high.1);
            }
        }
        drawn
    }

    fn coarsen(&mut self, latest: f64) {
        let span = self.stretches.first().map_or(0.0, |first| (latest - first.first).abs());
        self.length = (span / STRETCHES as f64).max(f64::MIN_POSITIVE);
        let mut merged: Vec<Stretch> = Vec::new();
        for stretch in self.stretches.drain(..) {
            match merged.last_mut().filter(|last| (stretch.first - last.first).abs() < self.length)
            {
                Some(last) => {
                    let cells = stretch.cells.iter().map(String::as_str);
                    last.extend(stretch.last, stretch.rows, stretch.values.into_iter(), cells);
                }
                None => merged.push(stretch),
            }
        }
        self.stretches = merged;
    }
}

impl Stretch {
    fn extend<'a>(
        &mut self,
        last: f64,
        rows: usize,
        values: impl Iterator<Item = Option<Values>>,
        cells: impl Iterator<Item = &'a str>,
    ) {
        self.last = last;
        self.rows += rows;
        for (own, later) in self.values.iter_mut().zip(values) {
            *own = match (*own, later) {
                (Some(own), Some(later)) => Some(own.and(later)),
                (own, later) => own.or(later),
            };
        }
        for (own, later) in self.cells.iter_mut().zip(cells) {
            if own.is_empty() && !later.is_empty() {
                *own = format!("{NEARBY}{}", later.trim_start_matches(NEARBY));
            }
        }
    }
}

impl Values {
    fn and(self, later: Self) -> Self {
        let ([low, high], [later_low, later_high]) = (self.extremes, later.extremes);
        let extremes = [
            if later_low.1 < low.1 { later_low } else { low },
            if later_high.1 > high.1 { later_high } else { high },
        ];
        Self { first: self.first, last: later.last, count: self.count + later.count, extremes }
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
        let points = reduction.of_curve(0).flat_map(|values| values.unwrap().extremes);
        assert_eq!(
            points.filter(|(_, value)| *value != 1.0).collect::<Vec<_>>(),
            [(123_457.0, 900.0), (876_543.0, -900.0)]
        );
    }

    #[test]
    fn the_cursor_has_a_value_of_each_curve_where_they_take_turns() {
        let mut reduction = Reduction::new(Axis::DEPTH, 0, vec![1, 2]);
        for row in 0..4000 {
            let index = row.to_string();
            let cells = if row % 2 == 0 { [&index, "1", ""] } else { [&index, "", "2"] };
            reduction.add(Axis::DEPTH.key(&index).unwrap(), &cells);
        }
        assert_eq!(reduction.stretches[0].cells, ["0", "1", "≈2"]);
    }
}
