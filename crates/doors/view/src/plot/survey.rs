//! Where the stations of a trajectory are, and what had to be assumed to know it.

use std::{
    collections::BTreeSet,
    f64::consts::{PI, TAU},
};

use wellgate_witsml::{Unit, minimum_curvature};
use wellgate_xml::Element;

const LENGTHS: [&str; 4] = ["md", "tvd", "dispNs", "dispEw"];
const ANGLES: [&str; 2] = ["incl", "azi"];

/// A trajectory declares no null value, but loggers write this one all the same.
const NULL: f64 = -999.25;

pub(crate) struct Survey<'a> {
    /// The unit of the places.
    pub(super) unit: &'a str,
    /// How far down, north and east each station is, by depth.
    pub(super) places: Vec<[f64; 3]>,
    /// What was assumed or left out, in sentences.
    pub(crate) notes: BTreeSet<String>,
}

impl<'a> Survey<'a> {
    pub(crate) fn of(trajectory: &'a Element) -> Self {
        let stations: Vec<&Element> = trajectory.children("trajectoryStation").collect();
        let depths = stations.iter().map(|station| station.child("md"));
        let ends = ["mdMn", "mdMx"].map(|name| trajectory.child(name));
        let unit = depths.chain(ends).flatten().find_map(unit_of).unwrap_or("m");
        let mut survey = Self { unit, places: Vec::new(), notes: BTreeSet::new() };

        let mut measured: Vec<_> =
            stations.iter().filter_map(|station| survey.measure(station)).collect();
        measured.sort_by(|a, b| a.depth.total_cmp(&b.depth));
        survey.places = places(&measured);
        if measured.first().is_some_and(Station::needs_tie_in) {
            survey.notes.insert(
                "The first station has no coordinates, so the hole is taken to bend evenly to it from the surface."
                    .to_owned(),
            );
        }
        if stations.is_empty() {
            survey.notes.insert("There is nothing to draw, since it has no stations.".to_owned());
        }
        if let left_out @ 1.. = stations.len() - survey.places.len() {
            survey.notes.insert(format!(
                "{left_out} of the {} stations cannot be drawn: each needs a depth, and angles or coordinates.",
                stations.len()
            ));
        }
        survey
    }

    fn measure(&mut self, station: &Element) -> Option<Station> {
        let unit = self.unit;
        let [depth, down, north, east] = LENGTHS.map(|name| self.value(station, name, unit, unit));
        let [inclination, azimuth] = ANGLES.map(|name| self.value(station, name, "dega", "rad"));
        // A vertical station has no azimuth.
        let azimuth = azimuth.or(inclination.filter(|angle| *angle == 0.0));
        let mut angles = inclination.zip(azimuth).map(<[f64; 2]>::from);
        let is_impossible = |[inclination, azimuth]: &mut [f64; 2]| {
            inclination.abs() > PI + 1e-9 || azimuth.abs() > TAU + 1e-9
        };
        if angles.take_if(is_impossible).is_some() {
            self.notes.insert(
                "An inclination above 180°, or an azimuth above 360°, is taken to be missing."
                    .to_owned(),
            );
        }
        Some(Station { depth: depth?, angles, given: [down, north, east] })
    }

    /// In the unit `wanted`. One that has no unit is taken to be in `assumed`.
    fn value(&mut self, station: &Element, name: &str, assumed: &str, wanted: &str) -> Option<f64> {
        let number: f64 = station.value(name)?.parse().ok()?;
        if number == NULL {
            self.notes.insert(format!("Where {name} is {NULL}, it is taken to be missing."));
            return None;
        }
        let own = station.child(name).and_then(unit_of).unwrap_or_else(|| {
            self.notes.insert(format!("Where {name} has no unit, it is taken to be in {assumed}."));
            assumed
        });
        let converted = Unit::convert(number, own, wanted);
        if converted.is_none() {
            self.notes.insert(format!("The unit {own} of {name} is not known."));
        }
        converted.filter(|value| value.is_finite())
    }
}

struct Station {
    depth: f64,
    /// Inclination and azimuth, in radians.
    angles: Option<[f64; 2]>,
    /// How far down, north and east it says that it is.
    given: [Option<f64>; 3],
}

impl Station {
    /// Whether its place depends on a part of the hole that was not surveyed.
    fn needs_tie_in(&self) -> bool {
        let is_inclined = self.angles.is_some_and(|[inclination, _]| inclination != 0.0);
        self.depth > 0.0 && is_inclined && self.given.contains(&None)
    }
}

fn unit_of(measure: &Element) -> Option<&str> {
    measure.attribute("uom").filter(|unit| !unit.trim().is_empty())
}

/// Where each station says that it is, or else where the one before it leads.
fn places(stations: &[Station]) -> Vec<[f64; 3]> {
    let (mut places, mut last) = (Vec::new(), ([0.0; 3], 0.0, [0.0; 2]));
    for Station { depth, angles, given } in stations {
        if angles.is_none() && given.contains(&None) {
            continue;
        }
        let (from, from_depth, from_angles) = last;
        let angles = angles.unwrap_or(from_angles);
        let (mut place, _) = minimum_curvature(depth - from_depth, from_angles, angles);
        for ((offset, from), given) in place.iter_mut().zip(from).zip(given) {
            *offset = given.unwrap_or(from + *offset);
        }
        places.push(place);
        last = (place, *depth, angles);
    }
    places
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A quarter circle towards the east, whose angles have this attribute.
    fn trajectory(uom: &str) -> Element {
        let station = |md: u32, incl: u32| {
            format!(
                "<trajectoryStation><md>{md}</md><incl {uom}>{incl}</incl><azi {uom}>90</azi></trajectoryStation>"
            )
        };
        let xml = format!("<t><mdMn uom='ft'>0</mdMn>{}{}</t>", station(200, 90), station(100, 0));
        wellgate_xml::parse(&xml).unwrap()
    }

    #[test]
    fn a_survey_of_angles_is_worked_out_however_their_unit_is_spelled() {
        for (uom, notes) in [("uom='dega'", 1), ("uom='DEGA'", 1), ("", 3)] {
            let trajectory = trajectory(uom);
            let survey = Survey::of(&trajectory);
            let ([down, north, east], radius) = (survey.places[1], 200.0 / std::f64::consts::PI);
            assert!(
                [down - 100.0 - radius, north, east - radius].iter().all(|off| off.abs() < 1e-9)
            );
            assert_eq!((survey.unit, survey.notes.len()), ("ft", notes));
        }
    }

    #[test]
    fn a_station_with_impossible_angles_is_left_out_and_named() {
        for (wrong, note) in [("-999.25", "incl is -999.25"), ("200", "above 180°")] {
            let xml = trajectory("uom='dega'")
                .to_string()
                .replace(">90</incl", &format!(">{wrong}</incl"));
            let trajectory = wellgate_xml::parse(&xml).unwrap();
            let survey = Survey::of(&trajectory);
            assert_eq!(survey.places.len(), 1);
            assert!(survey.notes.iter().any(|own| own.contains(note)), "{wrong}");
        }
    }

    #[test]
    fn a_unit_that_is_not_known_is_named() {
        let trajectory = trajectory("uom='points'");
        let survey = Survey::of(&trajectory);
        assert!(survey.places.is_empty());
        assert!(survey.notes.contains("The unit points of incl is not known."));
    }
}
