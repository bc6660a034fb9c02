//! The sections of a LAS file that describe its data.

use std::ops::Range;

use memchr::memchr2;
use wellgate_resource::{Result, invalid};
use wellgate_witsml::excerpt;

use crate::{
    import::table::{Heading, LogDetails},
    las_names::{LOG_NAME, SINCE_1970, WELLBORE_NAME},
    number::is_number,
};

/// The most lines in the sections that are read.
const MAX_ITEMS: usize = 16_384;

/// The longest text that WITSML takes as comments.
const MAX_COMMENTS: usize = 4000;

/// One line: `MNEM.UNIT VALUE : DESCRIPTION`.
#[derive(Clone, Copy)]
struct Item<'a> {
    section: char,
    name: &'a str,
    unit: &'a str,
    value: &'a str,
    description: &'a str,
}

pub(super) struct Header<'a> {
    items: Vec<Item<'a>>,
    /// The lines of `~Other`.
    notes: Vec<&'a str>,
    /// Where the lines of `~ASCII` are.
    pub(super) data: Range<usize>,
}

/// Each line that is neither blank nor a comment, with its offset, whatever ends it.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut offset = 0;
    let all = std::iter::from_fn(move || {
        let (start, rest) = (offset, text.get(offset..).filter(|rest| !rest.is_empty())?);
        let length = memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len());
        offset += length + 1;
        // Old editors end a file with Ctrl-Z.
        Some((start, rest.get(..length)?.trim_end_matches('\u{1a}').trim_ascii()))
    });
    all.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

impl<'a> Header<'a> {
    pub(super) fn read(text: &'a str) -> Result<Self> {
        let (mut header, mut section) =
            (Self { items: Vec::new(), notes: Vec::new(), data: 0..0 }, ' ');
        for (offset, line) in lines(text) {
            match (line.strip_prefix('~'), section) {
                (Some(name), _) => {
                    header.require_version()?;
                    section = name.trim_start().chars().next().unwrap_or(' ').to_ascii_uppercase();
                    if section == 'A' && !header.data.is_empty() {
                        return Err(invalid(
                            "The LAS file has more than one ~ASCII section. Send one log at a time.",
                        ));
                    }
                }
                (None, 'A') if header.data.is_empty() => {
                    header.data = offset..line_end(text, offset)
                }
                (None, 'A') => header.data.end = offset + 1,
                (None, _) if header.items.len() + header.notes.len() >= MAX_ITEMS => {
                    return Err(invalid(format!(
                        "The header of the LAS file has more than {MAX_ITEMS} lines."
                    )));
                }
                (None, 'V' | 'W' | 'C' | 'P') => header.items.push(Item::read(section, line)),
                (None, 'O') => header.notes.push(line),
                (None, _) => {}
            }
        }
        if !header.data.is_empty() {
            header.data.end = line_end(text, header.data.end - 1);
        }
        Ok(header)
    }

    fn require_version(&self) -> Result<()> {
        match self.value('V', "VERS").filter(|version| !version.starts_with(['1', '2'])) {
            Some(version) if version.starts_with('3') => {
                Err(invalid("This is LAS 3.0, which is not read. Save it as LAS 2.0."))
            }
            Some(version) => Err(invalid(format!(
                "The LAS version is {}, and only 1.2 and 2.0 are read.",
                excerpt(version)
            ))),
            None => Ok(()),
        }
    }

    pub(super) fn is_wrapped(&self) -> bool {
        self.value('V', "WRAP").is_some_and(|wrap| wrap.starts_with(['Y', 'y']))
    }

    pub(super) fn null(&self) -> Option<String> {
        self.value('W', "NULL").map(|null| null.replace(',', ".")).filter(|null| is_number(null))
    }

    pub(super) fn headings(&self) -> Vec<Heading> {
        let is_own = self.is_own();
        let heading = |(nth, item): (usize, &Item<'_>)| {
            let is_in_seconds = nth == 0 && item.description.starts_with(SINCE_1970);
            let unit = match item.unit {
                _ if is_in_seconds => {
                    if item.description.ends_with("UTC") {
                        "UTC"
                    } else {
                        ""
                    }
                }
                "" if nth == 0 => self.item('W', "STRT").map_or("", |start| start.unit),
                unit => unit,
            };
            Heading {
                text: item.name.to_owned(),
                // Where LAS cannot spell a mnemonic, this gateway's files have it in the place of the API code.
                name: if is_own && !item.value.is_empty() { item.value } else { item.name }
                    .to_owned(),
                units: Vec::from_iter((!unit.is_empty()).then(|| unit.to_owned())),
                description: (!item.description.is_empty() && !is_in_seconds)
                    .then(|| item.description.to_owned()),
                is_in_seconds,
            }
        };
        self.items.iter().filter(|item| item.section == 'C').enumerate().map(heading).collect()
    }

    pub(super) fn details(&self) -> LogDetails {
        let notes = Some(self.notes.join("\n"))
            .filter(|notes| (1..=MAX_COMMENTS).contains(&notes.chars().count()));
        let of_well = |name: &str| self.well_value(name).map(str::to_owned);
        let values = [
            ("name", of_well(LOG_NAME)),
            ("serviceCompany", of_well("SRVC")),
            ("nullValue", self.null()),
            ("comments", notes),
        ];
        let parameters =
            self.items.iter().filter(|item| item.section == 'P' && !item.value.is_empty());
        LogDetails {
            values: values.into_iter().filter_map(|(name, value)| Some((name, value?))).collect(),
            parameters: parameters
                .map(|item| [item.name, item.unit, item.value, item.description].map(str::to_owned))
                .collect(),
            has_arrays: self.is_own(),
        }
    }

    /// Whether this gateway has written the file.
    fn is_own(&self) -> bool {
        self.item('W', WELLBORE_NAME).is_some() && self.item('W', LOG_NAME).is_some()
    }

    /// LAS 1.2 has the texts of its well section where 2.0 has their descriptions.
    fn well_value(&self, name: &str) -> Option<&'a str> {
        let is_old = self.value('V', "VERS").is_some_and(|version| version.starts_with('1'));
        self.item('W', name)
            .map(|item| if is_old { item.description } else { item.value })
            .filter(|value| !value.is_empty())
    }

    fn value(&self, section: char, name: &str) -> Option<&'a str> {
        // With no space after the point, as in `NULL.-999.25`, the value stands where a unit would.
        let item = self.item(section, name)?;
        [item.value, item.unit].into_iter().find(|value| !value.is_empty())
    }

    fn item(&self, section: char, name: &str) -> Option<Item<'a>> {
        self.items
            .iter()
            .find(|item| item.section == section && item.name.eq_ignore_ascii_case(name))
            .copied()
    }
}

impl<'a> Item<'a> {
    fn read(section: char, line: &'a str) -> Self {
        let first_colon = line.find(':').unwrap_or(line.len());
        // A mnemonic may hold a point or a colon itself, if a space shows where it ends.
        let after_word =
            line.split_once(char::is_whitespace).map(|(word, rest)| (word, rest.trim_start()));
        let spaced = after_word.and_then(|(word, rest)| Some((word, rest.strip_prefix('.')?)));
        let is_value =
            |rest: &str| section != 'C' && rest.starts_with(|c: char| c.is_ascii_digit());
        let (name, rest) = match (spaced, line.find('.').filter(|point| *point < first_colon)) {
            (Some((name, rest)), _) if !name.contains('.') || !is_value(rest) => (name, rest),
            (_, Some(point)) => {
                (line.get(..point).unwrap_or_default(), line.get(point + 1..).unwrap_or_default())
            }
            (_, None) => line.split_at_checked(first_colon).unwrap_or((line, "")),
        };
        let (fields, description) =
            rest.split_at_checked(dividing_colon(rest).unwrap_or(rest.len())).unwrap_or((rest, ""));
        let (unit, value) = fields.split_at_checked(unit_length(fields)).unwrap_or((fields, ""));
        let description = description.strip_prefix(':').unwrap_or_default().trim();
        let unit = unit.strip_prefix('[').and_then(|unit| unit.strip_suffix(']')).unwrap_or(unit);
        Self {
            section,
            name: name.trim(),
            unit: unit.trim_end_matches('.'),
            value: value.trim(),
            description,
        }
    }
}

/// The colon before the description: the first after a space, or else the first that is neither in a time nor in the unit.
fn dividing_colon(rest: &str) -> Option<usize> {
    let is_digit = |at: Option<usize>| {
        at.and_then(|at| rest.as_bytes().get(at)).is_some_and(u8::is_ascii_digit)
    };
    let unit_end = rest.find(char::is_whitespace).unwrap_or(rest.len());
    let colons = || rest.match_indices(':').map(|(at, _)| at);
    let after_space = colons()
        .find(|at| rest.get(..*at).is_some_and(|before| before.ends_with(char::is_whitespace)));
    let plain = colons()
        .find(|at| at + 1 >= unit_end && !(is_digit(at.checked_sub(1)) && is_digit(Some(at + 1))));
    after_space.or(plain).or(rest.rfind(':'))
}

/// A unit ends at a space, but for that in one such as `1000 lbf`.
fn unit_length(fields: &str) -> usize {
    let word = |text: &str| text.find(char::is_whitespace).unwrap_or(text.len());
    match fields.split_once(' ') {
        Some((factor, rest)) if is_number(factor) && rest.starts_with(char::is_alphabetic) => {
            factor.len() + 1 + word(rest)
        }
        _ => word(fields),
    }
}

fn line_end(text: &str, offset: usize) -> usize {
    let rest = text.as_bytes().get(offset..).unwrap_or_default();
    offset + memchr2(b'\n', b'\r', rest).unwrap_or(rest.len())
}
