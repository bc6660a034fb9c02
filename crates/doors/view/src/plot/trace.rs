//! One curve as a line in its track.

use serde_json::{Value, json};
use wellgate_witsml::Curve;

use super::{
    fit::ScaleChoice,
    index::IndexAxis,
    joins::Joins,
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
    /// The values that no line leads to or from.
    pub(super) dots: String,
    /// A mark at the edge for each place where it is off the scale.
    pub(super) clips: String,
    /// What the script needs to know of it.
    pub(super) data: Value,
}

impl Trace {
    pub(super) fn of(member: Member<'_>, across: Scale, down: &IndexAxis) -> Self {
        let Member { plotted, reduction, source, nth } = member;
        let Joins { points, is_dense, widest_step } = Joins::of(reduction, nth);
        let (mut line, mut dots, mut clips) = (String::new(), String::new(), String::new());
        let text = |(index, value)| format!("{:.0} {:.1}", place(across, value), down.place(index));
        for (at, &(values, is_joined)) in points.iter().enumerate() {
            let mut extremes = values.extremes;
            extremes
                .sort_by(|a, b| (a.0 - values.first).abs().total_cmp(&(b.0 - values.first).abs()));
            let [from, to] = extremes.map(text);
            line.push_str(&format!("{}{from}", if is_joined { 'L' } else { 'M' }));
            if from != to {
                line.push_str(&format!("L{to}"));
            } else if !is_joined && !points.get(at + 1).is_some_and(|(_, goes_on)| *goes_on) {
                dots.push_str(&format!("M{to}h0"));
            }
            if let Some(point) = extremes.into_iter().find(|(_, value)| !across.holds(*value)) {
                clips.push_str(&format!("M{}h0", text(point)));
            }
        }
        let ends_in_null = is_dense && reduction.of_curve(nth).last().flatten().is_none();
        let last = points.last().filter(|_| !ends_in_null).map(|(values, _)| values.last);
        let is_set = plotted.scale.left.or(plotted.scale.right).is_some();
        let [left, right] = [across.low, across.high]
            .map(|end| if line.is_empty() && !is_set { String::new() } else { number(end) });
        let data = json!({
            "source": source, "cell": nth + 1, "column": plotted.column, "last": last,
            "isDense": is_dense, "widestStep": widest_step,
            "left": across.low, "right": across.high, "isLogarithmic": across.is_logarithmic, "isSet": is_set,
        });
        Self {
            title: plotted.title.clone(),
            curve: plotted.curve.clone(),
            left,
            right,
            line,
            dots,
            clips,
            data,
        }
    }
}

/// How far across a track `value` is. One that is off the scale is at its edge.
fn place(across: Scale, value: f64) -> f64 {
    let within = value.max(across.low.min(across.high)).min(across.low.max(across.high));
    across.place(within).abs() * SIZE
}
