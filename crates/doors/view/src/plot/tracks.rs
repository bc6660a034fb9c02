//! A log as drillers read it: the index runs down, and each curve has a track with its own scale.

use std::fmt::Write;

use askama::Template;
use wellgate_witsml::Curve;

use super::{
    reduction::Reduction,
    scale::{Scale, Tick, number},
};

/// The size of a track in its own units. The browser stretches it to fit.
const SIZE: f64 = 1000.0;

#[derive(Template)]
#[template(path = "tracks.html")]
pub(crate) struct Tracks {
    block: String,
    index: String,
    index_unit: String,
    ticks: Vec<Tick>,
    tracks: Vec<Track>,
    rows: usize,
    /// The id that a live stream gives the last row.
    pub(crate) position: String,
}

struct Track {
    curve: Curve,
    low: String,
    high: String,
    grid: String,
    line: String,
}

impl Tracks {
    pub(crate) fn of(reduction: &Reduction, columns: &[Curve], index: usize, block: &str) -> Self {
        let (low, high) =
            span(reduction.stretches.iter().flat_map(|stretch| [stretch.first, stretch.last]))
                .unwrap_or_default();
        let (down, by_time) = (Scale::exact(low, high), reduction.axis.by_time());
        let ticks = if by_time { down.time_ticks(10.0) } else { down.ticks(12.0) };
        let curves = reduction.columns.iter().filter_map(|column| columns.get(*column));
        let index = columns.get(index).cloned().unwrap_or_default();
        Self {
            block: block.to_owned(),
            index_unit: if by_time { "UTC".to_owned() } else { index.unit.unwrap_or_default() },
            index: index.mnemonic,
            tracks: curves
                .zip(0..)
                .map(|(curve, nth)| Track::of(reduction, nth, curve, down, &ticks))
                .collect(),
            ticks,
            rows: reduction.rows,
            position: reduction.end.text(reduction.axis),
        }
    }
}

impl Track {
    fn of(reduction: &Reduction, nth: usize, curve: &Curve, down: Scale, ticks: &[Tick]) -> Self {
        let extremes = || {
            reduction
                .stretches
                .iter()
                .map(|stretch| (stretch, stretch.extremes.get(nth).copied().flatten()))
        };
        let values =
            span(extremes().flat_map(|(_, points)| points).flatten().map(|(_, value)| value));
        let is_resistivity =
            curve.unit.as_deref().is_some_and(|unit| unit.to_lowercase().starts_with("ohm"));
        let across = match values.unwrap_or_default() {
            (low, high) if is_resistivity && low > 0.0 => Scale::decades(low, high),
            (low, high) => Scale::round(low, high),
        };
        let (mut line, mut previous, widest) =
            (String::new(), None::<f64>, reduction.widest_step());
        for (stretch, points) in extremes() {
            let is_joined = previous.is_some_and(|last| (stretch.first - last).abs() <= widest);
            previous = points.map(|_| stretch.last);
            let Some(mut points) = points else { continue };
            points.sort_by(|a, b| {
                (a.0 - stretch.first).abs().total_cmp(&(b.0 - stretch.first).abs())
            });
            let [from, to] = points.map(|(index, value)| {
                format!("{:.0} {:.1}", across.place(value) * SIZE, down.place(index) * SIZE)
            });
            // A line of no length is drawn as a dot, which is all that a lone value has.
            let _ = if is_joined && from == to {
                write!(line, "L{to}")
            } else {
                write!(line, "{}{from}L{to}", if is_joined { 'L' } else { 'M' })
            };
        }
        let upright =
            across.ticks(6.0).into_iter().map(|tick| format!("M{:.0} 0V{SIZE}", tick.at * SIZE));
        let grid = upright
            .chain(ticks.iter().map(|tick| format!("M0 {:.1}H{SIZE}", tick.at * SIZE)))
            .collect();
        let [low, high] =
            [across.low, across.high].map(|end| values.map(|_| number(end)).unwrap_or_default());
        Self { curve: curve.clone(), low, high, grid, line }
    }
}

/// The least and the greatest.
pub(super) fn span(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values
        .map(|value| (value, value))
        .reduce(|(low, high), (value, _)| (low.min(value), high.max(value)))
}

#[cfg(test)]
mod tests {
    use wellgate_witsml::Axis;

    use super::*;

    fn line(axis: Axis, rows: &[(&str, &str)]) -> String {
        let mut reduction = Reduction::new(axis, vec![0]);
        rows.iter().for_each(|(index, value)| reduction.add(axis.key(index).unwrap(), &[value]));
        Tracks::of(&reduction, &[Curve::default()], 0, "").tracks.remove(0).line
    }

    #[test]
    fn a_null_and_a_row_that_was_left_out_both_break_the_line() {
        let rows = [("0", "0"), ("1", "10"), ("2", ""), ("3", "5"), ("5", "0")];
        assert_eq!(
            line(Axis::DEPTH, &rows),
            "M0 0.0L0 0.0L1000 200.0M500 600.0L500 600.0M0 1000.0L0 1000.0"
        );
    }

    #[test]
    fn depth_runs_down_in_a_log_that_was_recorded_upwards() {
        let upwards =
            Axis::of(&wellgate_xml::parse("<log><direction>decreasing</direction></log>").unwrap());
        assert_eq!(line(upwards, &[("9", "0"), ("8", "10")]), "M0 1000.0L0 1000.0L1000 0.0");
    }
}
