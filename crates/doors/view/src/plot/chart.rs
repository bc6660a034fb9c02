//! A trajectory in plan and in section, each with one scale for both of its axes.

use askama::Template;
use wellgate_witsml::{Unit, minimum_curvature};
use wellgate_xml::Element;

use super::{
    scale::{Scale, Tick},
    tracks::span,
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
    pub(crate) fn of_trajectory(trajectory: &Element) -> Vec<Self> {
        let mut stations: Vec<&Element> = trajectory.children("trajectoryStation").collect();
        let unit = stations
            .iter()
            .find_map(|station| station.child("md")?.attribute("uom"))
            .unwrap_or("m");
        stations.retain(|station| measure(station, "md", unit).is_some());
        stations.sort_by(|a, b| {
            measure(a, "md", unit)
                .partial_cmp(&measure(b, "md", unit))
                .unwrap_or(std::cmp::Ordering::Equal)
        });
        let places = places(&stations, unit);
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

/// How far down, north and east each station is: as it says, or else worked out from the one before.
fn places(stations: &[&Element], unit: &str) -> Vec<[f64; 3]> {
    let (mut places, mut last) = (Vec::new(), ([0.0; 3], 0.0, [0.0; 2]));
    for station in stations {
        let (from, from_depth, from_angles) = last;
        let depth = measure(station, "md", unit).unwrap_or_default();
        let angles = measure(station, "incl", "rad")
            .map(|inclination| [inclination, measure(station, "azi", "rad").unwrap_or_default()]);
        let given = ["tvd", "dispNs", "dispEw"].map(|name| measure(station, name, unit));
        if angles.is_none() && given.contains(&None) {
            continue;
        }
        let angles = angles.unwrap_or(from_angles);
        let (mut place, _) = minimum_curvature(depth - from_depth, from_angles, angles);
        for ((offset, from), given) in place.iter_mut().zip(from).zip(given) {
            *offset = given.unwrap_or(from + *offset);
        }
        places.push(place);
        last = (place, depth, angles);
    }
    places
}

/// A length or an angle in `unit`, if it is in one that can be converted.
fn measure(station: &Element, name: &str, unit: &str) -> Option<f64> {
    let own = station.child(name)?.attribute("uom").unwrap_or(unit);
    Unit::convert(station.value(name)?.parse().ok()?, own, unit).filter(|value| value.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_survey_of_angles_alone_is_worked_out() {
        let station = |md: u32, incl: u32| {
            format!(
                "<s><md uom='m'>{md}</md><incl uom='dega'>{incl}</incl><azi uom='dega'>90</azi></s>"
            )
        };
        let stations =
            [station(100, 0), station(200, 90)].map(|xml| wellgate_xml::parse(&xml).unwrap());
        let [down, north, east] = places(&[&stations[0], &stations[1]], "m")[1];
        let radius = 200.0 / std::f64::consts::PI;
        assert!(
            (down - 100.0 - radius).abs() < 1e-9
                && north.abs() < 1e-9
                && (east - radius).abs() < 1e-9
        );
    }
}
