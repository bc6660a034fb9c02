//! LAS 2.0, which holds nothing but numbers. A time index becomes seconds since 1970, an array one
//! column for each item, and other text is put in quotes, as LAS 3.0 does.

use wellgate_witsml::{Axis, Curve, Key, Row, parse_instant};
use wellgate_xml::Element;

use crate::number::is_number;

/// For curves that have no null, or disagree about it, so that the usual one may be a value.
const UNLIKELY_NULL: &str = "-9999999999.25";

/// An array that claims to be longer than this is one quoted cell.
const MAX_ARRAY_COLUMNS: usize = 4096;

/// What a LAS header has to say of rows that come after it.
#[derive(Debug, Default)]
pub struct LasRange {
    start: Option<Key>,
    stop: Option<Key>,
    /// The distance between rows, if it is known to be the same throughout.
    step: Option<f64>,
}

pub(super) struct Las {
    pub(super) head: String,
    axis: Axis,
    null: String,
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

impl Las {
    pub(super) fn new(columns: &[Curve], log: &Element, axis: Axis, range: &LasRange) -> Self {
        let mut nulls = columns.iter().skip(1).filter_map(|column| column.null.as_deref());
        let null = match nulls.next() {
            Some(first) if nulls.any(|other| other != first) || !is_number(first) => UNLIKELY_NULL,
            first => first.unwrap_or(UNLIKELY_NULL),
        };
        let mut las = Self { head: String::new(), axis, null: null.to_owned() };
        let unit = if axis.by_time() {
            "s"
        } else {
            columns.first().and_then(|index| index.unit.as_deref()).unwrap_or_default()
        };
        let [start, stop] =
            [range.start, range.stop].map(|key| key.map_or(null.to_owned(), |key| las.index(key)));
        let step = range
            .step
            .map_or(0.0, |step| if axis.is_decreasing() { -step } else { step })
            .to_string();
        let value = |name: &str| log.value(name).unwrap_or_default();
        let version = [
            ["VERS", "", "2.0", "CWLS log ASCII standard, version 2.0"],
            ["WRAP", "", "NO", "One line for each index"],
        ];
        let well = [
            ["STRT", unit, &start, "First index"],
            ["STOP", unit, &stop, "Last index"],
            ["STEP", unit, &step, "Step, or 0 if it may vary"],
            ["NULL", "", null, "Null value"],
            ["COMP", "", "", "Company"],
            ["WELL", "", value("nameWell"), "Well"],
            ["WBN", "", value("nameWellbore"), "Wellbore"],
            ["FLD", "", "", "Field"],
            ["LOC", "", "", "Location"],
            ["CTRY", "", "", "Country"],
            ["SRVC", "", value("serviceCompany"), "Service company"],
            ["DATE", "", value("creationDate").split('T').next().unwrap_or_default(), "Log date"],
            ["UWI", "", log.attribute("uidWell").unwrap_or_default(), "Uid of the well"],
            ["LNAM", "", value("name"), "Log name"],
        ];
        let curves = columns.iter().zip(0..).flat_map(|(column, nth)| {
            let (unit, description) = match nth {
                0 if axis.by_time() => (unit, "Seconds since 1970-01-01 UTC"),
                _ => (
                    column.unit.as_deref().unwrap_or_default(),
                    column.description.as_deref().unwrap_or_default(),
                ),
            };
            (1..=width(column).unwrap_or(1)).map(move |item| {
                let name = width(column)
                    .map_or(column.mnemonic.clone(), |_| format!("{}[{item}]", column.mnemonic));
                line([&name, unit, "", description])
            })
        });
        let (version, well, curves) =
            (version.map(line).concat(), well.map(line).concat(), curves.collect::<String>());
        las.head = format!("~Version\n{version}~Well\n{well}~Curve\n{curves}~ASCII\n");
        las
    }

    pub(super) fn row(
        &self,
        columns: &[Curve],
        key: Option<Key>,
        cells: &[&str],
        out: &mut String,
    ) {
        match key.filter(|_| self.axis.by_time()) {
            Some(key) => out.push_str(&self.index(key)),
            None => out.extend(cells.first().copied()),
        }
        for (column, cell) in columns.iter().zip(cells).skip(1) {
            let Some(width) = width(column) else {
                self.value(column, cell, out);
                continue;
            };
            // The last column takes all that is left, so an array that is too long loses nothing.
            let mut rest = *cell;
            for left in (0..width).rev() {
                let (item, more) =
                    rest.split_once(char::is_whitespace).filter(|_| left > 0).unwrap_or((rest, ""));
                self.value(column, item, out);
                rest = more.trim_start();
            }
        }
        out.push('\n');
    }

    fn value(&self, column: &Curve, text: &str, out: &mut String) {
        match text {
            _ if column.is_missing(text) => out.extend([" ", &self.null]),
            _ if is_number(text) => out.extend([" ", text]),
            _ => out.extend([" \"", &text.replace('"', "'").replace(char::is_control, " "), "\""]),
        }
    }

    fn index(&self, key: Key) -> String {
        let text = self.axis.text(key);
        let Some(instant) = parse_instant(&text).filter(|_| self.axis.by_time()) else {
            return text;
        };
        let (sign, nanoseconds) =
            (if instant.as_nanosecond() < 0 { "-" } else { "" }, instant.as_nanosecond().abs());
        let seconds =
            format!("{sign}{}.{:09}", nanoseconds / 1_000_000_000, nanoseconds % 1_000_000_000);
        seconds.trim_end_matches('0').trim_end_matches('.').to_owned()
    }
}

fn width(column: &Curve) -> Option<usize> {
    column.array_length.filter(|length| (1..=MAX_ARRAY_COLUMNS).contains(length))
}

/// A header line. The first point, the first space after it and the last colon divide its fields.
fn line([name, unit, value, description]: [&str; 4]) -> String {
    let word = |text: &str, banned: &str| {
        text.replace(|c: char| c.is_whitespace() || c.is_control() || banned.contains(c), "_")
    };
    let [value, description] =
        [value, &description.replace(':', ";")].map(|text| text.replace(char::is_control, " "));
    format!(" {:<8}.{:<8} {value:<24} : {description}\n", word(name, ".:~#"), word(unit, ":"))
}
