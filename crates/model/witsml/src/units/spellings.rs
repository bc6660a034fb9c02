//! How WITSML spells the units of logs that are no lengths or angles.

/// Each symbol, and its other spellings.
const SYMBOLS: &[(&str, &[&str])] = &[
    ("s", &["sec", "secs", "second", "seconds"]),
    ("ms", &["msec"]),
    ("us", &["usec", "µs", "μs"]),
    ("min", &["mins", "minute", "minutes"]),
    ("h", &["hr", "hrs", "hour", "hours"]),
    ("d", &["day", "days"]),
    ("Hz", &[]),
    ("rpm", &["rev/min", "r/min"]),
    ("1/min", &["spm", "cpm"]),
    ("1/s", &["cps"]),
    ("gAPI", &["api", "gapi"]),
    ("degC", &["c", "°c", "ºc", "deg c", "celsius"]),
    ("degF", &["°f", "ºf", "deg f", "fahrenheit"]),
    ("%", &["pct", "percent"]),
    ("pu", &["p.u."]),
    ("ppm", &[]),
    ("Euc", &["unitless"]),
    ("m3/m3", &["v/v", "vol/vol"]),
    ("g", &["gm"]),
    ("kg", &[]),
    ("t", &["tonne", "tonnes"]),
    ("lbm", &[]),
    ("g/cm3", &["g/c3"]),
    ("kg/m3", &["k/m3"]),
    ("lbm/galUS", &["ppg", "lb/gal"]),
    ("cm3", &["cc", "cm³"]),
    ("m3", &["m³"]),
    ("ft3", &["cf", "cuft"]),
    ("L", &["ltr", "litre", "liter", "litres", "liters"]),
    ("L/min", &["lpm"]),
    ("galUS", &["usgal", "gal"]),
    ("galUS/min", &["gpm"]),
    ("bbl", &["bbls"]),
    ("N", &[]),
    ("daN", &[]),
    ("kN", &["1000 n"]),
    ("kdaN", &["1000 dan"]),
    ("lbf", &[]),
    ("klbf", &["1000 lbf", "1000lbf", "kip", "kips"]),
    ("kgf", &[]),
    ("N.m", &["n-m", "n*m"]),
    ("kN.m", &["knm", "kn-m", "kn*m"]),
    ("ft.lbf", &["lbf.ft", "ft-lbf", "ftlbf"]),
    ("kft.lbf", &["1000 ft.lbf", "kft-lbf"]),
    ("Pa", &[]),
    ("kPa", &[]),
    ("MPa", &[]),
    ("bar", &["bars"]),
    ("psi", &[]),
    ("cP", &[]),
    ("V", &["volt", "volts"]),
    ("mV", &[]),
    ("nT", &[]),
    ("ohm", &["ohms"]),
    ("ohm.m", &["ohmm", "ohm-m", "ohm*m", "ohm m", "Ω.m", "Ωm"]),
    ("mS/m", &["mmho/m"]),
    ("m/h", &[]),
    ("ft/h", &["fph"]),
    ("b/e", &["b/elec", "barns/e"]),
    ("30m", &["30 m"]),
    ("100ft", &["100 ft", "100f"]),
    ("in/10", &["0.1 in", "0.1in", ".1in"]),
];

/// A unit, or a quotient of two. `other` knows the symbols that are not in this table.
pub(super) fn in_witsml(
    spelling: &str,
    other: impl Fn(&str) -> Option<&'static str>,
) -> Option<String> {
    let symbol = |part: &str| {
        let part = part.trim();
        let is_alias = |alias: &&str| alias.to_lowercase() == part.to_lowercase();
        // `mS` is not `ms`, so a symbol is taken in another case only if that is one case throughout.
        let has_one_case = part == part.to_lowercase() || part == part.to_uppercase();
        let fits = |(symbol, aliases): &&(&str, &[&str])| {
            let is_alike = symbol.eq_ignore_ascii_case(part)
                && (has_one_case || !part.starts_with(['m', 'M']) || part == "Min");
            *symbol == part || is_alike || aliases.iter().any(is_alias)
        };
        SYMBOLS.iter().find(fits).map(|(symbol, _)| *symbol).or_else(|| other(part))
    };
    match spelling.split_once('/') {
        // A millisecond for each metre is not a millisiemens.
        Some(("ms", below)) => Some(format!("ms/{}", symbol(below)?)),
        Some((above, below)) => symbol(spelling)
            .map(str::to_owned)
            .or_else(|| Some(format!("{}/{}", symbol(above)?, symbol(below)?))),
        None => symbol(spelling).map(str::to_owned),
    }
}

/// Whether one begins with milli, and the other with mega.
pub(super) fn differ_in_prefix(one: &str, other: &str) -> bool {
    let has_prefix =
        one.starts_with(['m', 'M']) && one.chars().nth(1).is_some_and(char::is_alphabetic);
    has_prefix && one.get(..1) != other.get(..1)
}
