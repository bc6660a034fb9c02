//! Units in the spellings that are met in the field: lengths and angles by size, and others by name.
//!
//! It serves to compare and to order. No stored value is ever converted.

mod spellings;

use std::{borrow::Cow, f64::consts::PI};

/// A unit of length or of angle.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Unit {
    quantity: Quantity,
    /// Its size in metres or radians.
    size: f64,
    /// WITSML's own spelling.
    symbol: &'static str,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Quantity {
    Length,
    Angle,
}

/// Each unit's quantity, size and symbol, and its other spellings.
const UNITS: [(Quantity, f64, &str, &[&str]); 15] = [
    (Quantity::Length, 1.0, "m", &["meter", "meters", "metre", "metres", "mtr"]),
    (Quantity::Length, 0.3048, "ft", &["f", "feet", "foot", "'"]),
    (Quantity::Length, 1200.0 / 3937.0, "ftUS", &["usft", "ft(us)", "ft[us]", "us-ft"]),
    (Quantity::Length, 0.0254, "in", &["inch", "inches", "\""]),
    (Quantity::Length, 0.00254, "in/10", &["0.1 in", "0.1in", ".1in"]),
    (Quantity::Length, 0.9144, "yd", &["yard", "yards"]),
    (Quantity::Length, 0.001, "mm", &["millimeter", "millimeters", "millimetre", "millimetres"]),
    (Quantity::Length, 0.01, "cm", &["centimeter", "centimeters", "centimetre", "centimetres"]),
    (Quantity::Length, 0.1, "dm", &[]),
    (Quantity::Length, 1000.0, "km", &["kilometer", "kilometers", "kilometre", "kilometres"]),
    (Quantity::Angle, 1.0, "rad", &["radian", "radians"]),
    (Quantity::Angle, 0.001, "mrad", &[]),
    (Quantity::Angle, PI / 180.0, "dega", &["deg", "degs", "degree", "degrees", "°"]),
    (Quantity::Angle, PI / 10_800.0, "mina", &["arcmin"]),
    (Quantity::Angle, PI / 200.0, "gon", &["grad", "gr"]),
];

impl Unit {
    /// The unit that is spelled so, in any letter case.
    pub fn named(spelling: &str) -> Option<Self> {
        let is_it = |name: &&str| name.eq_ignore_ascii_case(spelling.trim());
        let (quantity, size, symbol, _) = UNITS
            .into_iter()
            .find(|(_, _, symbol, others)| is_it(symbol) || others.iter().any(is_it))?;
        Some(Self { quantity, size, symbol })
    }

    /// `value`, which is in the unit `from`, in the unit `to`. `None` unless the two are spelled
    /// alike, or are both lengths or both angles.
    pub fn convert(value: f64, from: &str, to: &str) -> Option<f64> {
        if from == to {
            return Some(value);
        }
        let (from, to) = (Self::named(from)?, Self::named(to)?);
        if from == to {
            return Some(value);
        }
        let converted = value * from.size / to.size;
        match (from.quantity, to.quantity) {
            // Without the rounding, 2000 ft would lie beyond 609.6 m.
            (Quantity::Length, Quantity::Length) => Some((converted * 1e9).round() / 1e9),
            (Quantity::Angle, Quantity::Angle) => Some(converted),
            _ => None,
        }
    }

    /// WITSML's spelling of a unit of any quantity, such as `g/cm3` for `G/CC`. One that is not known stays as it is.
    pub fn spelling_in_witsml(spelling: &str) -> Cow<'_, str> {
        Self::known_spelling(spelling).map_or(spelling.into(), Cow::Owned)
    }

    /// Whether `spelling` is that of a unit that is known here.
    pub fn is_known(spelling: &str) -> bool {
        Self::known_spelling(spelling).is_some()
    }

    /// Whether two spellings are those of one unit. Letter case does not count, except where it tells milli from mega.
    pub fn are_same(one: &str, other: &str) -> bool {
        let [one, other] = [one, other].map(|unit| unit.replace('_', " "));
        let is_fahrenheit = |f: &str, other: &str| {
            f.eq_ignore_ascii_case("f") && Self::spelling_in_witsml(other) == "degF"
        };
        match (Self::known_spelling(&one), Self::known_spelling(&other)) {
            (Some(a), Some(b)) => {
                a == b || is_fahrenheit(&one, &other) || is_fahrenheit(&other, &one)
            }
            _ => {
                one.to_lowercase() == other.to_lowercase()
                    && !spellings::differ_in_prefix(&one, &other)
            }
        }
    }

    fn known_spelling(spelling: &str) -> Option<String> {
        // In a log, GR is the gamma ray and no angle.
        spellings::in_witsml(spelling, |part| {
            Self::named(part).filter(|_| !part.eq_ignore_ascii_case("gr")).map(Self::symbol)
        })
    }

    pub(crate) fn symbol(self) -> &'static str {
        self.symbol
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_and_angles_convert_among_their_own_kind() {
        assert_eq!(Unit::convert(2000.0, "FT", "metres"), Some(609.6));
        assert_eq!(Unit::convert(609.6, "m", "f"), Some(2000.0));
        assert_eq!(Unit::convert(180.0, "DEGA", "rad"), Some(PI));
        assert_eq!(Unit::convert(1.0, "m", "rad"), None);
        assert_eq!(Unit::convert(1.0, "m", "cubit"), None);
    }

    #[test]
    fn one_unit_in_two_spellings_is_one_unit_and_no_other_is() {
        for (spelling, symbol) in [
            ("deg", "dega"),
            ("F", "ft"),
            ("API", "gAPI"),
            ("m/hr", "m/h"),
            ("Ft/Hr", "ft/h"),
            ("K/M3", "kg/m3"),
            ("G/CC", "g/cm3"),
            ("US/F", "us/ft"),
            ("OHMM", "ohm.m"),
            ("°C", "degC"),
            ("MV", "mV"),
            ("1000 lbf", "klbf"),
            ("deg/30m", "dega/30m"),
            ("MPA", "MPa"),
        ] {
            assert_eq!(Unit::spelling_in_witsml(spelling), symbol);
            assert!(Unit::are_same(spelling, symbol));
        }
        assert!(Unit::are_same("F", "degF") && Unit::are_same("Cubit", "CUBIT"));
        for (one, other) in [
            ("m", "ft"),
            ("mPa", "MPa"),
            ("ft", "degF"),
            ("m/h", "m/min"),
            ("lbf", "1000 lbf"),
            ("mS/m", "ms/m"),
            ("dAPI", "gAPI"),
        ] {
            assert!(!Unit::are_same(one, other), "{one} {other}");
        }
    }

    #[test]
    fn another_spelling_of_one_unit_changes_no_digit() {
        assert_eq!(Unit::convert(1000.9143999999999, "F", "ft"), Some(1000.9143999999999));
        assert_eq!(Unit::convert(0.5, "cubit", "cubit"), Some(0.5));
    }
}
