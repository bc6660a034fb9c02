//! Where the line of a curve goes on, and where it is broken because values are missing.

use super::reduction::{Reduction, Values};

/// How many steps on either side of one tell what is usual there. A log may change its rate.
const NEIGHBOURS: usize = 5;

/// How many times the usual step one may be: among even steps, and among uneven ones.
const EVEN_MARGIN: f64 = 1.5;
const UNEVEN_MARGIN: f64 = 10.0;

pub(super) struct Joins {
    /// The curve's values in each stretch that has any, and whether a line leads to them from those before.
    pub(super) points: Vec<(Values, bool)>,
    /// Whether nearly every row has a value, so that a null is a value that is missing.
    pub(super) is_dense: bool,
    /// The longest step that would continue the line at its end.
    pub(super) widest_step: Option<f64>,
}

impl Joins {
    pub(super) fn of(reduction: &Reduction, nth: usize) -> Self {
        let placed: Vec<(usize, Values)> = reduction
            .of_curve(nth)
            .enumerate()
            .filter_map(|(place, values)| Some((place, values?)))
            .collect();
        let places =
            placed.first().zip(placed.last()).map_or(0..0, |(first, last)| first.0..last.0 + 1);
        let rows: usize =
            reduction.stretches.get(places).into_iter().flatten().map(|stretch| stretch.rows).sum();
        let is_dense = 3 * placed.iter().map(|(_, values)| values.count).sum::<usize>() > 2 * rows;

        let pairs = || placed.iter().zip(placed.iter().skip(1));
        let steps: Vec<f64> =
            pairs().map(|(before, next)| (next.1.first - before.1.last).abs()).collect();
        let repeats = steps
            .iter()
            .zip(steps.iter().skip(1))
            .filter(|(a, b)| (*a - *b).abs() < **a * 0.01)
            .count();
        let margin = if 2 * repeats >= steps.len() { EVEN_MARGIN } else { UNEVEN_MARGIN };
        let widest_at = |place: usize| {
            let before = usual(steps.iter().take(place).rev());
            let after = usual(steps.iter().skip(place + 1));
            before.into_iter().chain(after).reduce(f64::max).map(|usual| usual * margin)
        };
        let joined = pairs().zip(&steps).enumerate().map(|(place, ((before, next), step))| {
            let has_null_between = next.0 > before.0 + 1;
            !(is_dense && has_null_between) && widest_at(place).is_none_or(|widest| *step <= widest)
        });
        let points = placed
            .iter()
            .map(|(_, values)| *values)
            .zip([false].into_iter().chain(joined))
            .collect();
        Self { points, is_dense, widest_step: widest_at(steps.len()) }
    }
}

/// The middle one of the first few steps that have a length.
fn usual<'a>(steps: impl Iterator<Item = &'a f64>) -> Option<f64> {
    let mut nearest: Vec<f64> =
        steps.copied().filter(|step| *step > 0.0).take(NEIGHBOURS).collect();
    nearest.sort_by(f64::total_cmp);
    nearest.get(nearest.len().saturating_sub(1) / 2).copied()
}

#[cfg(test)]
mod tests {
    use wellgate_witsml::Axis;

    use super::*;

    /// The indexes at which a line begins, for rows that have a value or not.
    fn beginnings(rows: impl IntoIterator<Item = (u32, bool)>) -> Vec<f64> {
        let mut reduction = Reduction::new(Axis::DEPTH, 0, vec![0]);
        for (index, has_value) in rows {
            reduction.add(
                Axis::DEPTH.key(&index.to_string()).unwrap(),
                &[if has_value { "1" } else { "" }],
            );
        }
        let points = Joins::of(&reduction, 0).points.into_iter();
        points.filter(|(_, is_joined)| !is_joined).map(|(values, _)| values.first).collect()
    }

    #[test]
    fn a_null_and_a_row_that_was_left_out_both_break_the_line() {
        assert_eq!(
            beginnings((0..30).filter(|n| *n != 20).map(|n| (n, n != 10))),
            [0.0, 11.0, 21.0]
        );
        assert_eq!(beginnings([0, 3, 4, 9, 11, 12, 16].map(|n| (n, n != 9))), [0.0, 11.0]);
    }

    #[test]
    fn a_curve_with_a_rate_of_its_own_is_a_line_with_its_own_gaps() {
        assert_eq!(beginnings((0..200).map(|n| (n, n % 5 == 0 && n != 100))), [0.0, 105.0]);
        assert_eq!(beginnings((0..9000).map(|n| (n, n % 2 == 0))), [0.0]);
    }

    #[test]
    fn a_change_of_rate_is_no_gap() {
        assert_eq!(beginnings((0..700).chain((24..600).map(|n| n * 30)).map(|n| (n, true))), [0.0]);
    }
}
