//! The parts of a written time. Which of its numbers is the day may still be open.

use std::fmt;

use jiff::civil::{Date, Time};

/// How each month's name may begin, in English and in the languages round the North Sea and beyond.
const MONTHS: [&[&str]; 12] = [
    &["jan", "ene", "gen"],
    &["feb", "fév", "fev"],
    &["mar", "mär", "mrz", "mrt", "maart"],
    &["apr", "avr", "abr"],
    &["may", "mai", "maj", "mei", "mag"],
    &["jun", "juin", "giu"],
    &["jul", "juil", "lug"],
    &["aug", "aoû", "ago"],
    &["sep", "set"],
    &["oct", "okt", "out", "ott"],
    &["nov"],
    &["dec", "des", "dez", "déc", "dic"],
];

/// Words in a date that say nothing of it, beside the days of the week.
const FILLERS: [&str; 12] = ["t", "st", "nd", "rd", "th", "of", "de", "at", "kl", "年", "月", "日"];
const WEEKDAYS: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

/// The order of the three numbers of a date.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// `21/12/2026`
    Dmy,
    /// `12/21/2026`
    Mdy,
    /// `26-12-21`
    Ymd,
}

pub(super) struct WrittenTime<'a> {
    pub(super) day: Day,
    /// In whole seconds.
    pub(super) clock: Time,
    /// The digits after those.
    pub(super) fraction: &'a str,
    pub(super) zone: &'a str,
    pub(super) has_short_year: bool,
}

pub(super) enum Day {
    Known(Date),
    InSomeOrder { numbers: [i16; 3], separator: char },
}

impl std::str::FromStr for DateOrder {
    type Err = ();

    fn from_str(name: &str) -> Result<Self, ()> {
        [Self::Dmy, Self::Mdy, Self::Ymd]
            .into_iter()
            .find(|order| order.to_string() == name)
            .ok_or(())
    }
}

impl fmt::Display for DateOrder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Dmy => "dmy",
            Self::Mdy => "mdy",
            Self::Ymd => "ymd",
        })
    }
}

impl<'a> WrittenTime<'a> {
    /// A date alone is its midnight, as spreadsheets write that.
    pub(super) fn parse(cell: &'a str) -> Option<Self> {
        let (before, clock) = split_at_clock(cell.trim());
        let (clock, fraction, after) =
            if clock.is_empty() { (Time::midnight(), "", "") } else { read_clock(clock)? };
        // The date may follow the clock, or only its year may, as in `Mon Dec 21 10:00:00 2026`.
        let (date, zone) = match after.rsplit_once(' ').unwrap_or(("", after)) {
            _ if before.is_empty() => (after.to_owned(), ""),
            (zone, year) if year.len() == 4 && is_digits(year) => {
                (format!("{before} {year}"), zone)
            }
            _ => (before.to_owned(), after),
        };
        let (day, has_short_year) = read_date(&date)?;
        Some(Self { day, clock, fraction, zone, has_short_year })
    }
}

impl Day {
    /// Each date that its numbers could be. A year of two digits comes first only between hyphens.
    pub(super) fn readings(&self) -> impl Iterator<Item = (DateOrder, Date)> {
        let orders: &[DateOrder] = match self {
            Self::Known(_) => &[],
            Self::InSomeOrder { separator: '-', .. } => {
                &[DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd]
            }
            Self::InSomeOrder { .. } => &[DateOrder::Dmy, DateOrder::Mdy],
        };
        orders.iter().filter_map(|order| Some((*order, self.in_order(*order)?)))
    }

    pub(super) fn in_order(&self, order: DateOrder) -> Option<Date> {
        match (self, order) {
            (Self::Known(date), _) => Some(*date),
            (Self::InSomeOrder { numbers: [day, month, year], .. }, DateOrder::Dmy)
            | (Self::InSomeOrder { numbers: [month, day, year], .. }, DateOrder::Mdy)
            | (Self::InSomeOrder { numbers: [year, month, day], .. }, DateOrder::Ymd) => {
                date(*year, *month, *day)
            }
        }
    }

    /// Whether it is written with points, which no country does with the month first.
    pub(super) fn has_points(&self) -> bool {
        matches!(self, Self::InSomeOrder { separator: '.', .. })
    }
}

/// Whether a cell has a clock and no date.
pub(crate) fn is_time_of_day(cell: &str) -> bool {
    let (before, clock) = split_at_clock(cell);
    before.is_empty()
        && read_clock(clock)
            .is_some_and(|(_, _, after)| after.is_empty() || offset_called(after).is_some())
}

/// The text before the clock, and from the clock on.
fn split_at_clock(cell: &str) -> (&str, &str) {
    let start_of_hours =
        |end: usize| Some(cell.get(..end)?.trim_end_matches(|c: char| c.is_ascii_digit()).len());
    let with_colon = cell.match_indices(':').find_map(|(colon, _)| {
        start_of_hours(colon).filter(|start| (1..=2).contains(&(colon - start)))
    });
    // `10.00.05` and `1 PM` come only after a date, and `100005` after a compact one.
    let last_word = || {
        let rest = cell.trim_end_matches(|c: char| c.is_ascii_alphabetic() || c == ' ');
        let (date, clock) = rest.rsplit_once([' ', 'T'])?;
        let has_meridiem = cell.ends_with(['M', 'm']) && is_digits(clock) && clock.len() <= 2;
        let is_clock = clock.contains('.') || has_meridiem || (date.len() == 8 && is_digits(date));
        (is_clock && read_date(date).is_some()).then_some(date.len() + 1)
    };
    let start = with_colon.or_else(last_word).unwrap_or(cell.len());
    let (before, clock) = cell.split_at_checked(start).unwrap_or((cell, ""));
    (before.trim(), clock)
}

/// The time in whole seconds, the digits of its fraction, and what follows.
fn read_clock(text: &str) -> Option<(Time, &str, &str)> {
    let digits = |text: &'_ str| text.bytes().take_while(u8::is_ascii_digit).count();
    let (mut parts, mut rest, mut count) = ([0_i8; 3], text, 0);
    let separator = text
        .get(digits(text)..)?
        .chars()
        .next()
        .filter(|c| matches!(c, ':' | '.') && digits(text) <= 2);
    for part in &mut parts {
        let next = if count == 0 {
            Some(rest)
        } else {
            separator.map_or(Some(rest), |own| rest.strip_prefix(own))
        };
        let Some(next) = next.filter(|next| digits(next) > 0) else { break };
        let (number, after) = next.split_at_checked(digits(next).min(2))?;
        (*part, rest, count) = (number.parse().ok()?, after, count + 1);
    }
    let decimals = rest.strip_prefix(['.', ',']).filter(|_| count == 3).unwrap_or_default();
    let (fraction, after_fraction) = decimals.split_at_checked(digits(decimals))?;
    let rest = if fraction.is_empty() { rest } else { after_fraction };
    if rest.starts_with(|c: char| c.is_ascii_digit() || ":.,".contains(c)) || fraction.len() > 9 {
        return None;
    }
    let (word, after_word) = rest.trim_start().split_once(' ').unwrap_or((rest.trim_start(), ""));
    let [hours, minutes, seconds] = parts;
    let (hours, rest) = match (word.to_lowercase().replace('.', "").as_str(), hours) {
        ("am", 0..=12) => (hours % 12, after_word),
        ("pm", 1..=12) => (hours % 12 + 12, after_word),
        ("am" | "pm", _) => return None,
        _ if count < 2 => return None,
        _ => (hours, rest),
    };
    Some((Time::new(hours, minutes, seconds, 0).ok()?, fraction, rest.trim()))
}

/// A date, and whether its year has two digits.
fn read_date(text: &str) -> Option<(Day, bool)> {
    let (mut numbers, mut month) = (Vec::new(), None);
    let pieces = text.split(|c: char| c.is_whitespace() || "/.-,:".contains(c));
    for run in pieces.flat_map(runs) {
        let word = run.to_lowercase();
        let named =
            MONTHS.iter().position(|starts| starts.iter().any(|start| word.starts_with(start)));
        match named {
            _ if is_digits(run) => numbers.push(run),
            Some(at) if month.is_none() && word.len() <= 10 => month = i16::try_from(at + 1).ok(),
            _ if FILLERS.contains(&word.as_str())
                || WEEKDAYS.iter().any(|day| word.starts_with(day)) => {}
            _ => return None,
        }
    }
    let number = |text: &str| text.parse::<i16>().ok();
    let known = |year: &str, month: i16, day: &str| {
        let date = date(number(year)?, month, number(day)?)
            .filter(|_| matches!(year.len(), 2 | 4) && day.len() <= 2)?;
        Some((Day::Known(date), year.len() == 2))
    };
    match (numbers.as_slice(), month) {
        ([year, day], Some(month)) if year.len() == 4 => known(year, month, day),
        ([day, year], Some(month)) => known(year, month, day),
        ([compact], None) if compact.len() == 8 && text.trim_end_matches('T').len() == 8 => {
            known(compact.get(..4)?, number(compact.get(4..6)?)?, compact.get(6..)?)
        }
        ([year, month, day], None) if year.len() == 4 && month.len() <= 2 => {
            known(year, number(month)?, day)
        }
        ([first, second, year], None)
            if first.len() <= 2 && second.len() <= 2 && matches!(year.len(), 2 | 4) =>
        {
            let separator = text.chars().find(|c| "/.-".contains(*c))?;
            Some((
                Day::InSomeOrder {
                    numbers: [number(first)?, number(second)?, number(year)?],
                    separator,
                },
                year.len() == 2,
            ))
        }
        _ => None,
    }
}

/// The runs of digits and of other characters in a word, such as `21` and `st`.
fn runs(mut word: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let is_digit = word.chars().next()?.is_ascii_digit();
        let (run, rest) = word.split_at_checked(
            word.find(|c: char| c.is_ascii_digit() != is_digit).unwrap_or(word.len()),
        )?;
        word = rest;
        Some(run)
    })
}

fn date(year: i16, month: i16, day: i16) -> Option<Date> {
    let year = match year {
        ..70 => year + 2000,
        70..100 => year + 1900,
        _ => year,
    };
    Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok()
}

/// `Z` or `+02:00`, for `UTC`, `+2`, `+0200`, `GMT+02:00` or `+02:00[Europe/Oslo]`.
pub(super) fn offset_called(zone: &str) -> Option<String> {
    let zone = zone
        .trim()
        .trim_start_matches('(')
        .split(['[', '(', ')'])
        .next()?
        .trim()
        .to_ascii_uppercase();
    let offset = ["UTC", "GMT", "Z"].iter().find_map(|name| zone.strip_prefix(name)).map(str::trim);
    if offset == Some("") {
        return Some("Z".to_owned());
    }
    let (sign, digits) = offset.unwrap_or(&zone).split_at_checked(1)?;
    let (hours, minutes) = digits
        .split_once(':')
        .or(digits.split_at_checked(2).filter(|_| digits.len() == 4))
        .unwrap_or((digits, "00"));
    let is_offset =
        matches!(sign, "+" | "-") && is_digits(hours) && is_digits(minutes) && minutes.len() == 2;
    let (hours, minutes): (u8, u8) = (hours.parse().ok()?, minutes.parse().ok()?);
    (is_offset && hours <= 14 && minutes < 60).then(|| format!("{sign}{hours:02}:{minutes:02}"))
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}
