//! One curve as a line in its track.

use std::fmt::Write;

use serde_json::{Value, json};
use wellgate_witsml::Curve;

use super::{
    fit::ScaleChoice,
    index::IndexAxis,
    reduction::Reduction,
    scale::{SIZE, Scale, number},
};

/// The rows of one log or block, and the curves that are drawn of them.
pub(crate) struct Source {
    pub(crate) reduction: Reduction,
    pub(crate) curves: Vec<Plotted>,
}

/// A curve that has been chosen, and how it is to be drawn.
#[derive(Debug, Clone, Default)]
pub(crate) struct Plotted {
    /// What the page's address calls it.
    pub(crate) name: String,
    /// What the page calls it.
    pub(crate) title: String,
    pub(crate) curve: Curve,
    /// Its place in the table of its log.
    pub(crate) column: usize,
    pub(crate) scale: ScaleChoice,
    /// The name of the curve whose track it shares.
    pub(crate) joins: String,
}

/// A plotted curve with its rows.
#[derive(Clone, Copy)]
pub(super) struct Member<'a> {
    pub(super) plotted: &'a Plotted,
    pub(super) reduction: &'a Reduction,
    /// Which of the sources it is in, and which of that one's curves it is.
    pub(super) source: usize,
    pub(super) nth: usize,
}

pub(super) struct Trace {
    pub(super) title: String,
    pub(super) curve: Curve,
    /// The labels of the left and the right end of its scale.
    pub(super) left: String,
    pub(super) right: String,
    pub(super) line: String,
    /// A mark at the edge for each place where it leaves the scale.
    pub(super) clips: String,
    pub(super) clip_count: usize,
    /// What the script needs to know of it.
    pub(super) data: Value,
}

impl Trace {
    pub(super) fn of(member: Member<'_>, across: Scale, down: &IndexAxis) -> Self {
        let Member { plotted, reduction, source, nth } = member;
        let (mut line, mut clips, mut clip_count) = (String::new(), String::new(), 0);
        let (mut previous, widest) = (None::<f64>, reduction.widest_step());
        for stretch in &reduction.stretches {
            let points = stretch.extremes.get(nth).copied().flatten();
            let is_joined = previous.is_some_and(|last| (stretch.first - last).abs() <= widest);
            previous = points.map(|_| stretch.last);
            let Some(mut points) = points else { continue };
            points.sort_by(|a, b| {
                (a.0 - stretch.first).abs().total_cmp(&(b.0 - stretch.first).abs())
            });
            let [from, to] = points.map(|(index, value)| {
                format!("{:.0} {:.1}", place(across, value), down.place(index))
            });
            // A line of no length is drawn as a dot, which is all that a lone value has.
            let _ = if is_joined && from == to {
                write!(line, "L{to}")
            } else {
                write!(line, "{}{from}L{to}", if is_joined { 'L' } else { 'M' })
            };
            if let Some((index, value)) =
                points.into_iter().find(|(_, value)| !across.holds(*value))
            {
                let _ = write!(clips, "M{:.0} {:.1}h0", place(across, value), down.place(index));
                clip_count += 1;
            }
        }
        let is_set = plotted.scale.left.or(plotted.scale.right).is_some();
        let [left, right] = [across.low, across.high]
            .map(|end| if line.is_empty() && !is_set { String::new() } else { number(end) });
        let data = json!({
            "source": source, "cell": nth + 1, "column": plotted.column, "last": previous,
            "left": across.low, "right": across.high, "isLogarithmic": across.is_logarithmic, "isSet": is_set,
        });
        Self {
            title: plotted.title.clone(),
            curve: plotted.curve.clone(),
            left,
            right,
            line,
            clips,
            clip_count,
            data,
        }
    }
}

/// How far across a track `value` is. One that is off the scale is at its edge.
fn place(across: Scale, value: f64) -> f64 {
    let within = value.max(across.low.min(across.high)).min(across.low.max(across.high));
    across.place(within).abs() * SIZE
}
