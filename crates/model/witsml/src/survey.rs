/// One stretch of a wellbore by minimum curvature, from its length and the inclination and azimuth
/// at each end, in radians. Gives how far it goes down, north and east, and the angle that it bends by.
pub fn minimum_curvature(length: f64, [i1, a1]: [f64; 2], [i2, a2]: [f64; 2]) -> ([f64; 3], f64) {
    let bend = ((i2 - i1).cos() - i1.sin() * i2.sin() * (1.0 - (a2 - a1).cos())).min(1.0).acos();
    let half = length / 2.0 * if bend < 1e-9 { 1.0 } else { 2.0 / bend * (bend / 2.0).tan() };
    let sums = [
        i1.cos() + i2.cos(),
        i1.sin() * a1.cos() + i2.sin() * a2.cos(),
        i1.sin() * a1.sin() + i2.sin() * a2.sin(),
    ];
    (sums.map(|sum| half * sum), bend)
}
