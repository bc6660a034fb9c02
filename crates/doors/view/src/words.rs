//! The schema's names and values, as people write them.

use wellgate_xml::Element;

/// The schema's abbreviations, as people write them.
#[rustfmt::skip]
const WORDS: [(&str, &str); 22] = [
    ("api", "API"), ("av", "average"), ("azi", "azimuth"), ("bha", "BHA"), ("crs", "CRS"), ("dls", "DLS"), ("dts", "DTS"),
    ("ew", "E/W"), ("geometrys", "geometries"), ("incl", "inclination"), ("md", "MD"), ("mn", "minimum"),
    ("mx", "maximum"), ("ns", "N/S"), ("num", "number"), ("rop", "ROP"), ("rpm", "RPM"), ("traj", "trajectory"),
    ("trajectorys", "trajectories"), ("tvd", "TVD"), ("wb", "wellbore"), ("wob", "WOB"),
];

/// The schema puts these first, and English last.
const NOUNS: [&str; 7] = ["date", "name", "number", "purpose", "status", "type", "uid"];

/// A simple element as text: `48 m (datum MSL)`.
pub(crate) fn value(element: &Element) -> String {
    let notes = element
        .attributes
        .iter()
        .filter(|a| a.name.local() != "uom")
        .map(|a| format!(" ({} {})", a.name, a.value));
    let unit = element.attribute("uom").map(|unit| format!(" {unit}"));
    [element.text().to_owned()].into_iter().chain(unit).chain(notes).collect()
}

/// A name from the schema as words: `dTimSpud` is "Spud date", and `mdCurrent` "MD current".
pub(crate) fn label(name: &str) -> String {
    let (mut spaced, mut previous) = (String::new(), ' ');
    for c in name
        .replace("dTim", "date")
        .replace("lithPc", "share")
        .replace("typeLithology", "lithologyBasis")
        .replace('.', " ")
        .chars()
    {
        spaced.extend((c.is_uppercase() && previous.is_lowercase()).then_some(' '));
        spaced.extend(c.to_lowercase());
        previous = c;
    }
    let words = spaced
        .split(' ')
        .map(|word| WORDS.iter().find(|(short, _)| *short == word).map_or(word, |(_, long)| long));
    let mut words: Vec<&str> = words.collect();
    if words.first().is_some_and(|first| NOUNS.contains(first)) {
        words.rotate_left(1);
    }
    let text = words.join(" ");
    text.chars().take(1).flat_map(char::to_uppercase).chain(text.chars().skip(1)).collect()
}

/// A count with its noun: `1 row`, `2 rows`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
