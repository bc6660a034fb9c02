//! The path of a wellbore, surveyed every stand and worked out by minimum curvature.

use wellgate_witsml::minimum_curvature;

/// The length of a stand of drill pipe, in metres.
pub(crate) const STAND: f64 = 30.0;

/// The most that the hole is steered in one stand, in degrees.
const BUILD_RATE: f64 = 2.6;

pub(crate) struct Plan {
    pub(crate) total_depth: f64,
    /// From each measured depth on, the inclination and azimuth to steer for.
    pub(crate) turns: &'static [(f64, f64, f64)],
}

#[derive(Default, Clone, Copy)]
pub(crate) struct Station {
    pub(crate) md: f64,
    pub(crate) inclination: f64,
    pub(crate) azimuth: f64,
    pub(crate) tvd: f64,
    pub(crate) north: f64,
    pub(crate) east: f64,
    /// Degrees in 30 metres.
    pub(crate) dogleg: f64,
}

impl Plan {
    /// With the same seed, a sidetrack has its parent's stations down to the window.
    pub(crate) fn survey(&self, seed: u64) -> Vec<Station> {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut wobble = || (rng.f64() - 0.5) * 0.3;
        let heading = self.turns.first().map_or(140.0, |(_, _, azimuth)| *azimuth);
        let next = |last: &Station| {
            let turn = self.turns.iter().rfind(|(from, ..)| *from <= last.md);
            let (inclination, azimuth) =
                turn.map_or((0.4, heading), |(_, inclination, azimuth)| (*inclination, *azimuth));
            let steer = |now: f64, wanted: f64| now + (wanted - now).clamp(-BUILD_RATE, BUILD_RATE);
            let (inclination, azimuth) = (
                steer(last.inclination, inclination) + wobble(),
                steer(last.azimuth, azimuth) + wobble(),
            );
            (last.md < self.total_depth).then(|| last.advance(inclination.abs(), azimuth))
        };
        std::iter::successors(Some(Station { azimuth: heading, ..Station::default() }), next)
            .collect()
    }
}

impl Station {
    fn advance(&self, inclination: f64, azimuth: f64) -> Self {
        let ends = [[self.inclination, self.azimuth], [inclination, azimuth]]
            .map(|angles| angles.map(f64::to_radians));
        let ([down, north, east], bend) = minimum_curvature(STAND, ends[0], ends[1]);
        Self {
            md: self.md + STAND,
            inclination,
            azimuth,
            tvd: self.tvd + down,
            north: self.north + north,
            east: self.east + east,
            dogleg: bend.to_degrees(),
        }
    }
}

/// The true vertical depth at a measured depth.
pub(crate) fn vertical_depth(survey: &[Station], md: f64) -> f64 {
    let above = ((md / STAND) as usize).min(survey.len().saturating_sub(2));
    match survey.get(above..) {
        Some([upper, lower, ..]) => upper.tvd + (lower.tvd - upper.tvd) * (md - upper.md) / STAND,
        _ => md,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_steady_build_follows_a_circle() {
        let end = (1..=30).fold(Station::default(), |station, stand| {
            station.advance(f64::from(stand) * 3.0, 0.0)
        });
        let radius = STAND / 3.0_f64.to_radians();
        assert!(
            (end.tvd - radius).abs() < 1e-6
                && (end.north - radius).abs() < 1e-6
                && (end.dogleg - 3.0).abs() < 1e-6
        );
    }
}
