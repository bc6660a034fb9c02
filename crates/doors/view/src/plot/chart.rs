//! A trajectory in plan and in section, each with one scale for both of its axes.

use askama::Template;

use super::{
    scale::{Scale, Tick, span},
    survey::Survey,
};

/// The side of the plotted square, in the units of the template.
const SIDE: f64 = 400.0;

#[derive(Template)]
#[template(path = "chart.html")]
pub(crate) struct Chart {
    title: &'static str,
    /// Across, then down.
    names: [String; 2],
    across: Vec<Tick>,
    down: Vec<Tick>,
    points: Vec<(f64, f64)>,
}

impl Chart {
    pub(crate) fn of_survey(survey: &Survey<'_>) -> Vec<Self> {
        let (places, unit) = (&survey.places, survey.unit);
        let Some([_, last_north, last_east]) = places.last() else { return Vec::new() };
        let bearing = last_east.atan2(*last_north);
        let plan = places.iter().map(|[_, north, east]| (*east, *north)).collect();
        let section = places
            .iter()
            .map(|[down, north, east]| (north * bearing.cos() + east * bearing.sin(), *down))
            .collect();
        let along = format!("Along azimuth {:.0}°, {unit}", bearing.to_degrees().rem_euclid(360.0));
        vec![
            Self::new("Plan", [format!("East, {unit}"), format!("North, {unit}")], plan, true),
            Self::new("Section", [along, format!("True vertical depth, {unit}")], section, false),
        ]
    }

    fn new(title: &'static str, names: [String; 2], points: Vec<(f64, f64)>, rises: bool) -> Self {
        let spans =
            [span(points.iter().map(|point| point.0)), span(points.iter().map(|point| point.1))]
                .map(Option::unwrap_or_default);
        let half = spans.iter().map(|(low, high)| high - low).fold(1.0, f64::max) * 0.56;
        let [across, down] = spans
            .map(|(low, high)| Scale::exact(low.midpoint(high) - half, low.midpoint(high) + half));
        let turned = |at: f64| SIDE * if rises { 1.0 - at } else { at };
        Self {
            title,
            names,
            across: across
                .ticks(7.0)
                .into_iter()
                .map(|tick| Tick { at: tick.at * SIDE, ..tick })
                .collect(),
            down: down
                .ticks(7.0)
                .into_iter()
                .map(|tick| Tick { at: turned(tick.at), ..tick })
                .collect(),
            points: points
                .into_iter()
                .map(|(x, y)| (across.place(x) * SIDE, turned(down.place(y))))
                .collect(),
        }
    }
}
