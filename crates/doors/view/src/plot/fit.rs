//! Chooses the scale of a track, so that a spike does not flatten the rest.

use wellgate_witsml::Curve;

use super::scale::{Scale, span};

/// The share of the values at either end that may be spikes.
const TAIL: f64 = 0.02;

/// A spike lies further from the other values than this many times their spread.
const FENCE: f64 = 1.5;

/// Among fewer values, none is a spike.
const LEAST_VALUES: usize = 8;

/// What the user has set of a scale. The right end may be the lesser, as for porosity.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct ScaleChoice {
    pub(crate) left: Option<f64>,
    pub(crate) right: Option<f64>,
    pub(crate) is_logarithmic: Option<bool>,
}

/// The scale for these values of `curve`.
pub(super) fn fit(curve: &Curve, mut values: Vec<f64>, choice: ScaleChoice) -> Scale {
    let ends = [choice.left, choice.right];
    let is_resistivity =
        curve.unit.as_deref().is_some_and(|unit| unit.to_lowercase().starts_with("ohm"));
    let is_positive = 2 * values.iter().filter(|value| **value > 0.0).count() > values.len()
        && ends.iter().flatten().all(|end| *end > 0.0);
    let automatic = if choice.is_logarithmic.unwrap_or(is_resistivity && is_positive) {
        values.retain(|value| *value > 0.0);
        let (low, high) = span_without_spikes(values, f64::log10).unwrap_or((1.0, 10.0));
        Scale::decades(low, high)
    } else {
        let (low, high) = span_without_spikes(values, |value| value).unwrap_or_default();
        Scale::round(low, high)
    };
    let Scale { low, high, is_logarithmic } = automatic;
    let (low, high) = match ends {
        [Some(left), Some(right)] => (left, right),
        [Some(left), None] if left < high => (left, high),
        [Some(left), None] if is_logarithmic => (left, left * 10.0),
        [Some(left), None] => (left, left + (high - low)),
        [None, Some(right)] if right > low => (low, right),
        [None, Some(right)] if is_logarithmic => (right / 10.0, right),
        [None, Some(right)] => (right - (high - low), right),
        [None, None] => (low, high),
    };
    Scale { low, high, is_logarithmic }
}

/// `place` says where a value is on the scale.
fn span_without_spikes(mut values: Vec<f64>, place: fn(f64) -> f64) -> Option<(f64, f64)> {
    values.sort_by(f64::total_cmp);
    let tail =
        if values.len() < LEAST_VALUES { 0 } else { (values.len() as f64 * TAIL).ceil() as usize };
    let (low, high) = (place(*values.get(tail)?), place(*values.iter().nth_back(tail)?));
    // Where nearly all values are one, as in a flag, the others are all that there is to see.
    if low < high {
        let margin = FENCE * (high - low);
        values.retain(|value| (low - margin..=high + margin).contains(&place(*value)));
    }
    span(values.into_iter())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ends(
        unit: &str,
        values: impl IntoIterator<Item = f64>,
        choice: ScaleChoice,
    ) -> (f64, f64, bool) {
        let curve = Curve { unit: Some(unit.to_owned()), ..Curve::default() };
        let scale = fit(&curve, values.into_iter().collect(), choice);
        (scale.low, scale.high, scale.is_logarithmic)
    }

    #[test]
    fn a_spike_is_left_outside_but_a_flag_is_not() {
        let (none, usual) = (ScaleChoice::default(), || (1..=20).map(|n| f64::from(n) * 5.0));
        assert_eq!(ends("gAPI", usual().chain([9e6, -999.25]), none), (0.0, 100.0, false));
        assert_eq!(ends("gAPI", usual().chain([140.0]), none), (0.0, 150.0, false));
        assert_eq!(ends("ohm.m", usual().chain([1e12, 0.0]), none), (1.0, 100.0, true));
        assert_eq!(ends("", [0.0; 500].into_iter().chain([1.0]), none), (0.0, 1.0, false));
    }

    #[test]
    fn what_is_set_holds() {
        let set = |left, right, is_logarithmic| ScaleChoice { left, right, is_logarithmic };
        assert_eq!(ends("", [0.1, 0.3], set(Some(0.45), Some(-0.15), None)), (0.45, -0.15, false));
        assert_eq!(ends("ohm.m", [2.0, 9.0], set(Some(0.0), None, None)), (0.0, 10.0, false));
        assert_eq!(ends("", [2.0, 900.0], set(None, None, Some(true))), (1.0, 1000.0, true));
        assert_eq!(ends("", [0.0, 10.0], set(Some(50.0), None, None)), (50.0, 60.0, false));
    }
}
