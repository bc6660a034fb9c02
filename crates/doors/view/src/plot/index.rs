//! The axis that runs down beside the tracks.

use askama::Template;
use serde_json::{Value, json};

use super::scale::{SIZE, Scale, Tick};

/// About how many labels it has.
const LABELS: f64 = 11.0;

#[derive(Template)]
#[template(path = "index.html")]
pub(super) struct IndexAxis {
    pub(super) name: String,
    unit: String,
    by_time: bool,
    scale: Scale,
    ticks: Vec<Tick>,
}

impl IndexAxis {
    pub(super) fn new(
        name: &str,
        unit: Option<&str>,
        by_time: bool,
        (low, high): (f64, f64),
    ) -> Self {
        let scale = Scale::exact(low, high);
        Self {
            name: name.to_owned(),
            unit: if by_time { "UTC" } else { unit.unwrap_or_default() }.to_owned(),
            by_time,
            scale,
            ticks: if by_time { scale.time_ticks(LABELS) } else { scale.ticks(LABELS) },
        }
    }

    /// How far down a track `index` is.
    pub(super) fn place(&self, index: f64) -> f64 {
        self.scale.place(index) * SIZE
    }

    /// A line across a track at each label.
    pub(super) fn grid(&self) -> String {
        self.ticks.iter().map(|tick| format!("M0 {:.1}H{SIZE}", tick.at * SIZE)).collect()
    }

    /// What the script needs to know of a plot along this axis. `PlotData` in plot.js describes it.
    pub(super) fn describe(&self, sources: Vec<Value>, traces: Vec<Value>) -> String {
        let step =
            if self.by_time { self.scale.time_step(LABELS) } else { self.scale.step(LABELS) };
        let Scale { low, high, .. } = self.scale;
        json!({ "byTime": self.by_time, "low": low, "high": high, "step": step, "sources": sources, "traces": traces })
            .to_string()
    }
}
