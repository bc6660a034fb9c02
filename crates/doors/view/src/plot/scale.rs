//! Scales with round ends, and the ticks along them.

use jiff::Timestamp;

/// The size of a track in its own units. The browser stretches it to fit.
pub(super) const SIZE: f64 = 1000.0;

/// Round stretches of time, in seconds.
const TIME_STEPS: [f64; 14] =
    [1., 5., 15., 30., 60., 300., 600., 1800., 3600., 7200., 21600., 43200., 86400., 604_800.];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Scale {
    pub(super) low: f64,
    pub(super) high: f64,
    pub(super) is_logarithmic: bool,
}

/// A label, and how far along its scale it is, from 0 to 1.
pub(super) struct Tick {
    pub(super) at: f64,
    pub(super) text: String,
}

impl Scale {
    /// Exactly from `low` to `high`, unless those are one value.
    pub(super) fn exact(low: f64, high: f64) -> Self {
        let margin = if high > low { 0.0 } else { (low.abs() * 1e-6).max(1.0) };
        Self { low: low - margin, high: high + margin, is_logarithmic: false }
    }

    /// Out to round numbers.
    pub(super) fn round(low: f64, high: f64) -> Self {
        let exact = Self::exact(low, high);
        let step = round_step((exact.high - exact.low) / 5.0);
        let (low, high) = ((exact.low / step).floor() * step, (exact.high / step).ceil() * step);
        if (high - low).is_normal() { Self { low, high, ..exact } } else { exact }
    }

    /// Out to whole decades. `low` must be above zero.
    pub(super) fn decades(low: f64, high: f64) -> Self {
        let first = low.log10().floor();
        Self {
            low: 10f64.powf(first),
            high: 10f64.powf(high.log10().ceil().max(first + 1.0)),
            is_logarithmic: true,
        }
    }

    /// How far along it `value` is, from 0 to 1.
    pub(super) fn place(self, value: f64) -> f64 {
        let [low, high, value] = [self.low, self.high, value]
            .map(|value| if self.is_logarithmic { value.log10() } else { value / 2.0 });
        Some((value - low) / (high - low)).filter(|place| place.is_finite()).unwrap_or(0.5)
    }

    pub(super) fn holds(self, value: f64) -> bool {
        (self.low.min(self.high)..=self.low.max(self.high)).contains(&value)
    }

    pub(super) fn ticks(self, about: f64) -> Vec<Tick> {
        let (least, greatest) = (self.low.min(self.high), self.low.max(self.high));
        if self.is_logarithmic {
            let powers =
                (least.log10() - 1e-9).ceil() as i32..=(greatest.log10() + 1e-9).floor() as i32;
            let decades = powers.map(|power| 10f64.powi(power));
            return decades
                .map(|value| Tick { at: self.place(value), text: number(value) })
                .collect();
        }
        self.every(self.step(about), number)
    }

    /// The round distance that divides it into about so many parts.
    pub(super) fn step(self, about: f64) -> f64 {
        round_step((self.high - self.low).abs() / about)
    }

    /// The same for a scale of seconds.
    pub(super) fn time_step(self, about: f64) -> f64 {
        let least = (self.high - self.low) / about;
        let step = TIME_STEPS.into_iter().find(|step| *step >= least);
        step.unwrap_or_else(|| round_step(least / 86400.0) * 86400.0)
    }

    /// Ticks for a scale of seconds since 1970. A day is named where it changes.
    pub(super) fn time_ticks(self, about: f64) -> Vec<Tick> {
        let step = self.time_step(about);
        let mut last_day = String::new();
        self.every(step, |seconds| {
            let time = Timestamp::from_second(seconds as i64).unwrap_or_default();
            let day = time.strftime("%-d %b").to_string();
            let clock = time.strftime(if step < 60.0 { "%T" } else { "%R" });
            match std::mem::replace(&mut last_day, day.clone()) == day {
                _ if step >= 86400.0 => time.strftime("%F").to_string(),
                true => clock.to_string(),
                false => format!("{day} {}", time.strftime("%R")),
            }
        })
    }

    fn every(self, step: f64, mut text: impl FnMut(f64) -> String) -> Vec<Tick> {
        let (least, greatest) = (self.low.min(self.high), self.low.max(self.high));
        let values = (0..100).map(|nth| ((least / step - 1e-9).ceil() + f64::from(nth)) * step);
        values
            .take_while(|value| *value <= greatest + step * 1e-9)
            .map(|value| Tick { at: self.place(value), text: text(value) })
            .collect()
    }
}

/// The least and the greatest.
pub(super) fn span(values: impl Iterator<Item = f64>) -> Option<(f64, f64)> {
    values
        .map(|value| (value, value))
        .reduce(|(low, high), (value, _)| (low.min(value), high.max(value)))
}

/// The least of 1, 2 and 5 times a power of ten that is `least` or more.
fn round_step(least: f64) -> f64 {
    let decade = 10f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * decade)
        .find(|step| *step >= least)
        .unwrap_or(10.0 * decade)
}

/// A label, without the noise of binary fractions.
pub(super) fn number(value: f64) -> String {
    let value = format!("{value:.9e}").parse::<f64>().unwrap_or(value) + 0.0;
    if value == 0.0 || (1e-4..1e7).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scales_end_at_round_numbers_and_hold_any_value() {
        let scale = Scale::round(0.13, 0.61);
        assert_eq!(
            scale.ticks(7.0).iter().map(|tick| tick.text.as_str()).collect::<Vec<_>>(),
            ["0.1", "0.2", "0.3", "0.4", "0.5", "0.6", "0.7"]
        );
        for (low, high) in [(5.0, 5.0), (0.0, 0.0), (-1e308, 1e308), (1e-320, 2e-320)] {
            assert!(
                [low, high]
                    .iter()
                    .all(|value| (0.0..=1.0).contains(&Scale::round(low, high).place(*value))),
                "{low}"
            );
        }
    }
}
