//! The indexes of one sequence. Every row and node lies on a tick, a whole number that rises along
//! the direction of the log, whatever its index looks like.

use fastrand::Rng;
use jiff::{SignedDuration, Timestamp, civil::date};

use crate::{
    habits::{
        Habit, Habits,
        spelling::{self, FOOT, LOCAL_ZONE},
    },
    harness::known::store_is_1411,
};

#[derive(Debug, Clone, Copy)]
enum Style {
    /// With zeros at the end, as in `1000.50`.
    TwoDecimals,
    FourDecimals,
    /// Half feet times 0.3048 in floating point, as in `1000.9143999999999`.
    Computed,
    Time {
        fraction: &'static str,
        zone: &'static str,
    },
}

#[derive(Debug, Clone, Copy)]
pub struct Axis {
    style: Style,
    pub decreasing: bool,
    pub unit: &'static str,
}

impl Axis {
    pub fn depth(rng: &mut Rng, habits: &Habits) -> Self {
        let styles = [Style::TwoDecimals, Style::TwoDecimals, Style::FourDecimals, Style::Computed];
        let (style, decreasing) = (rng.choice(styles).unwrap(), rng.u8(..3) == 0);
        let in_feet = rng.u8(..4) == 0 || habits.has(Habit::RangeInMetres);
        Self { style, decreasing, unit: if in_feet { "ft" } else { "m" } }
    }

    pub fn time(rng: &mut Rng) -> Self {
        let fraction = rng.choice(["", "", ".250", ".123456789", ".123456712"]).unwrap();
        // WITSML 1.4.1.1 has no time without a zone.
        let zone =
            rng.choice(["Z", "Z", "+02:00", if store_is_1411() { "-06:00" } else { "" }]).unwrap();
        Self { style: Style::Time { fraction, zone }, decreasing: rng.u8(..5) == 0, unit: "" }
    }

    pub fn increasing(self) -> Self {
        Self { decreasing: false, ..self }
    }

    pub fn by_time(self) -> bool {
        matches!(self.style, Style::Time { .. })
    }

    /// The index as the client spells it.
    pub fn index(self, tick: i64) -> String {
        let steps = if self.decreasing { -tick } else { tick };
        match self.style {
            Style::TwoDecimals => format!("{:.2}", 1000.0 + steps as f64 / 4.0),
            Style::FourDecimals => format!("{:.4}", 1000.0 + steps as f64 * 0.1524),
            Style::Computed => ((3280.0 + steps as f64 / 2.0) * FOOT).to_string(),
            Style::Time { fraction, zone } => {
                let clock = date(2024, 5, 1).at(10, 0, 0, 0) + SignedDuration::from_secs(steps);
                format!("{clock}{fraction}{zone}")
            }
        }
    }

    /// The index with the zone that the store gives it, if the client gave none. A table needs that.
    pub fn explicit(self, habits: &Habits, tick: i64) -> String {
        let is_local = matches!(self.style, Style::Time { zone: "", .. });
        self.index(tick) + if is_local && habits.has(Habit::LocalZone) { LOCAL_ZONE } else { "" }
    }

    /// The `start` (side -1) or `end` (side 1) of a range whose outermost tick this is.
    ///
    /// It is the tick's own index only if that is the same as sent, as kept and as printed.
    /// Otherwise nobody could say whether the row lies in the range.
    pub fn bound(self, rng: &mut Rng, habits: &Habits, tick: i64, side: i64) -> String {
        let own = self.explicit(habits, tick);
        let shown = spelling::printed(habits, &spelling::kept(habits, &own));
        if rng.bool() && spelling::key(&own) == spelling::key(&shown) {
            return if rng.bool() { own } else { shown };
        }
        let neighbour = self.explicit(habits, tick + side);
        let Style::Time { fraction, .. } = self.style else {
            let [own, neighbour] = [own, neighbour].map(|depth| depth.parse::<f64>().unwrap());
            return format!("{:.3}", own.midpoint(neighbour));
        };
        let earlier = own.min(neighbour);
        format!("{}.7{}", &earlier[..19], &earlier[19 + fraction.len()..])
    }
}

/// The same instant in UTC without its zone, which is how the gateway takes such a bound.
pub fn without_zone(bound: String) -> String {
    match bound.parse::<Timestamp>() {
        Ok(instant) => instant.to_string().replace('Z', ""),
        Err(_) => bound,
    }
}
