//! What a LAS file says before its rows.

use std::collections::HashSet;

use wellgate_resource::{Result, invalid};
use wellgate_witsml::{Axis, Curve, Key, Object, Row, Unit, parse_instant};

use crate::{
    las_names::{LOG_NAME, SINCE_1970, WELLBORE_NAME},
    number::is_number,
    zone::has_zone,
};

/// An array that claims to be longer than this is one quoted cell.
const MAX_ARRAY_COLUMNS: usize = 4096;

/// Readers take a file for Latin-1 unless it has this mark, and miss a section that it touches.
const UTF8_MARK: &str = "\u{feff}# This file is in UTF-8.\n";

/// The items that come from the well: each one's mnemonic, element and description.
const WELL_ITEMS: [[&str; 3]; 9] = [
    ["COMP", "operator", "Company"],
    ["FLD", "field", "Field"],
    ["LOC", "block", "Location"],
    ["PROV", "region", "Province"],
    ["CNTY", "county", "County"],
    ["STAT", "state", "State"],
    ["CTRY", "country", "Country"],
    ["API", "numAPI", "API number"],
    ["LIC", "numLicense", "Licence number"],
];

/// What a LAS header has to say of rows that come after it.
#[derive(Debug, Default)]
pub struct LasRange {
    start: Option<Key>,
    stop: Option<Key>,
    /// The distance between rows, if it is known to be the same throughout.
    step: Option<f64>,
}

impl LasRange {
    /// The range of exactly these rows.
    pub fn of<'a>(axis: Axis, rows: impl Iterator<Item = &'a Row> + Clone) -> Self {
        let keys = rows.map(|row| row.key);
        let mut steps = keys
            .clone()
            .zip(keys.clone().skip(1))
            .map(|(a, b)| (axis.distance(a, b) * 1e8).round() / 1e8);
        let first = steps.next();
        Self {
            start: keys.clone().next(),
            stop: keys.clone().last(),
            step: first.filter(|first| steps.all(|step| step == *first)),
        }
    }

    /// The range if more rows follow, up to `stop`.
    pub fn until(self, stop: Option<Key>) -> Self {
        Self { stop: stop.max(self.stop), step: None, ..self }
    }
}

/// What goes into the header of a LAS file.
#[non_exhaustive]
pub struct LasHeader<'a> {
    /// The log's well, if it could be read.
    pub well: Option<&'a Object>,
    /// The rows that are known before the header is written.
    pub first_rows: &'a [Row],
    /// Whether more follow those.
    pub has_more_rows: bool,
    log: &'a Object,
    pub(super) axis: Axis,
    range: &'a LasRange,
    is_strict: bool,
}

impl<'a> LasHeader<'a> {
    /// For the rows of `log` in `range`.
    pub fn new(log: &'a Object, axis: Axis, range: &'a LasRange) -> Self {
        Self {
            well: None,
            first_rows: &[],
            has_more_rows: false,
            log,
            axis,
            range,
            is_strict: false,
        }
    }

    /// Keeps to the letter of the standard, which only a depth log of numbers in metres or feet can.
    pub fn make_strict(&mut self, columns: &[Curve]) -> Result<()> {
        let refuse = |cause: &str| {
            Err(invalid(format!(
                "Strict LAS is for numbers along a depth in metres or feet, and {cause}."
            )))
        };
        if self.axis.by_time() || columns.first().and_then(strict_depth_unit).is_none() {
            return refuse("this log has another index");
        }
        if let Some(column) = columns.iter().find(|column| column.is_text() || column.is_time()) {
            return refuse(&format!(
                "{} holds none; leave it out by choosing the others with mnemonic",
                column.mnemonic
            ));
        }
        if !self.first_rows.iter().all(|row| row.line.is_ascii()) {
            return refuse("this log holds text");
        }
        self.is_strict = true;
        Ok(())
    }

    /// A value that no curve holds: their own null if all have the same, and it is no likely index.
    pub(super) fn null(&self, columns: &[Curve]) -> String {
        let mut nulls = columns.iter().skip(1).map(|column| column.null.as_deref());
        let shared = nulls.next().flatten().filter(|first| nulls.all(|other| other == Some(first)));
        let is_safe =
            |null: &&str| is_number(null) && null.parse().is_ok_and(|null: f64| null <= -99.0);
        if let Some(null) = shared.filter(is_safe) {
            return null.to_owned();
        }
        let cells = self
            .first_rows
            .iter()
            .filter(|row| row.line.contains("-9"))
            .flat_map(|row| row.line.split([',', ' ']));
        let held: HashSet<u64> = cells
            .filter(|cell| cell.starts_with("-9"))
            .filter_map(|cell| cell.parse().ok().map(f64::to_bits))
            .collect();
        let unlikely = (0..u32::MAX)
            .map(|nth| f64::from(nth) - 9_999_999_999.25)
            .find(|null| !held.contains(&null.to_bits()));
        unlikely.unwrap_or(f64::MIN).to_string()
    }

    pub(super) fn text(&self, columns: &[Curve], null: &str) -> String {
        let version = [
            ["VERS", "", "2.0", "CWLS log ASCII standard, version 2.0"],
            ["WRAP", "", "NO", "One line for each index"],
        ];
        let unit = match columns.first() {
            _ if self.axis.by_time() => "s",
            Some(index) if self.is_strict => strict_depth_unit(index).unwrap_or_default(),
            index => index.and_then(|index| index.unit.as_deref()).unwrap_or_default(),
        };
        let (version, well, curves) = (
            version.map(|item| self.line(item)).concat(),
            self.well_section(unit, null),
            self.curve_section(columns, unit),
        );
        let text = format!("~Version\n{version}~Well\n{well}~Curve\n{curves}~ASCII\n");
        let may_have_text =
            self.has_more_rows && !self.is_strict && columns.iter().any(Curve::is_text);
        let is_ascii = text.is_ascii()
            && self.first_rows.iter().all(|row| row.line.is_ascii())
            && !may_have_text;
        if is_ascii { text } else { format!("{UTF8_MARK}{text}") }
    }

    fn well_section(&self, unit: &str, null: &str) -> String {
        let ends = [self.range.start, self.range.stop];
        let [start, stop] =
            ends.map(|key| key.map_or(null.to_owned(), |key| index_text(self.axis, key)));
        // By the standard, both ends are whole multiples of the step.
        let is_multiple = |step: f64, key: Key| {
            (self.axis.value(key) / step - (self.axis.value(key) / step).round()).abs() < 1e-7
        };
        let step = self.range.step.filter(|step| {
            !self.is_strict || ends.iter().flatten().all(|key| is_multiple(*step, *key))
        });
        let step = step
            .map_or(0.0, |step| if self.axis.is_decreasing() { -step } else { step })
            .to_string();
        let value = |name: &str| self.log.element.value(name).unwrap_or_default();
        let name_of_well = self.well.and_then(|well| well.element.value("name"));
        let of_log = [
            ["STRT", unit, &start, "First index"],
            ["STOP", unit, &stop, "Last index"],
            ["STEP", unit, &step, "Step, or 0 if it may vary"],
            ["NULL", "", null, "Null value"],
            ["WELL", "", name_of_well.unwrap_or(value("nameWell")), "Well"],
            [WELLBORE_NAME, "", value("nameWellbore"), "Wellbore"],
            [
                "UWI",
                "",
                self.log.element.attribute("uidWell").unwrap_or_default(),
                "Uid of the well",
            ],
            ["SRVC", "", value("serviceCompany"), "Service company"],
            ["DATE", "", value("creationDate").split('T').next().unwrap_or_default(), "Log date"],
            [LOG_NAME, "", value("name"), "Log name"],
        ];
        let of_well = WELL_ITEMS.map(|[name, element, description]| {
            [
                name,
                "",
                self.well.and_then(|well| well.element.value(element)).unwrap_or_default(),
                description,
            ]
        });
        of_log.into_iter().chain(of_well).map(|item| self.line(item)).collect()
    }

    fn curve_section(&self, columns: &[Curve], index_unit: &str) -> String {
        let has_zone = self.log.element.value("startDateTimeIndex").is_none_or(has_zone);
        let since = format!("{SINCE_1970}{}", if has_zone { " UTC" } else { ", in no zone" });
        let mut section = String::new();
        for (nth, (column, name)) in columns.iter().zip(self.names(columns)).enumerate() {
            let unit =
                if nth == 0 { index_unit } else { column.unit.as_deref().unwrap_or_default() };
            let description = if nth == 0 && self.axis.by_time() {
                &since
            } else {
                column.description.as_deref().unwrap_or_default()
            };
            let is_renamed =
                name != column.mnemonic && (!self.is_strict || column.mnemonic.is_ascii());
            for item in 1..=width(column).unwrap_or(1) {
                let numbered = |name: &str| {
                    width(column).map_or(name.to_owned(), |_| format!("{name}[{item}]"))
                };
                let mnemonic = if is_renamed { numbered(&column.mnemonic) } else { String::new() };
                section += &self.line([&numbered(&name), unit, &mnemonic, description]);
            }
        }
        section
    }

    /// A name for each column that LAS can spell, and that no other has in any letter case.
    fn names(&self, columns: &[Curve]) -> Vec<String> {
        let spelled = |(nth, column): (usize, &Curve)| match column.mnemonic.as_str() {
            "DEPT" | "DEPTH" => column.mnemonic.clone(),
            _ if nth == 0 && self.is_strict => "DEPT".to_owned(),
            mnemonic => self
                .in_allowed_letters(mnemonic)
                .replace(|c: char| c.is_whitespace() || c.is_control() || ".:~#".contains(c), "_"),
        };
        let mut names: Vec<String> = columns.iter().enumerate().map(spelled).collect();
        // The index keeps its name, and then those that have not been respelled.
        let mut order: Vec<(usize, &mut String)> = names.iter_mut().enumerate().collect();
        order.sort_by_key(|(nth, name)| {
            (*nth > 0, columns.get(*nth).is_some_and(|column| column.mnemonic != **name))
        });
        let mut taken = HashSet::new();
        for (_, name) in order {
            let mut candidates =
                [name.clone()].into_iter().chain((2..).map(|n| format!("{name}_{n}")));
            *name = candidates
                .find(|candidate| taken.insert(candidate.to_uppercase()))
                .unwrap_or_default();
        }
        names
    }

    /// The first point, the first space after it and the last colon divide the fields of a line.
    fn line(&self, [name, unit, value, description]: [&str; 4]) -> String {
        let [unit, value, description] = [unit, value, &description.replace(':', ";")]
            .map(|text| self.in_allowed_letters(text).replace(char::is_control, " "));
        // Readers keep the space in a unit such as `1000 lbf`, and no other.
        let unit = match unit.split_once(' ') {
            Some((factor, rest)) if factor.parse::<u32>().is_ok() && !rest.contains([' ', ':']) => {
                unit.clone()
            }
            _ => unit.replace(|c: char| c.is_whitespace() || c == ':', "_"),
        };
        format!(" {name:<7} .{unit:<8}  {value:<23} : {description}\n")
    }

    fn in_allowed_letters(&self, text: &str) -> String {
        if self.is_strict && !text.is_ascii() {
            deunicode::deunicode(text)
        } else {
            text.to_owned()
        }
    }
}

fn strict_depth_unit(index: &Curve) -> Option<&'static str> {
    [("m", "M"), ("ft", "FT")]
        .into_iter()
        .find(|(unit, _)| index.unit.as_deref().is_some_and(|own| Unit::are_same(own, unit)))
        .map(|(_, name)| name)
}

pub(super) fn width(column: &Curve) -> Option<usize> {
    column.array_length.filter(|length| (1..=MAX_ARRAY_COLUMNS).contains(length))
}

pub(super) fn index_text(axis: Axis, key: Key) -> String {
    let text = axis.text(key);
    let Some(instant) = parse_instant(&text).filter(|_| axis.by_time()) else {
        return text;
    };
    let (sign, nanoseconds) =
        (if instant.as_nanosecond() < 0 { "-" } else { "" }, instant.as_nanosecond().abs());
    let seconds =
        format!("{sign}{}.{:09}", nanoseconds / 1_000_000_000, nanoseconds % 1_000_000_000);
    seconds.trim_end_matches('0').trim_end_matches('.').to_owned()
}
