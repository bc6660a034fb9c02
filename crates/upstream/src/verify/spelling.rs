//! Whether a stored value is the sent one in the store's spelling, and by which habits.
//!
//! Each function gives `None` for two different values, and no habits for the same text.

use jiff::{SignedDuration, tz::TimeZone};
use wellgate_witsml::{Content, Curve, Layout, Row, parse_instant};

use crate::{
    clock::{offset_of, wall_time},
    habits::{Habit, Habits},
};

/// Whether a cell says that there is no value, in any of the ways that a store may take so.
pub(crate) fn is_no_value(curve: &Curve, cell: &str) -> bool {
    let is = |word: &str| cell.trim_ascii().eq_ignore_ascii_case(word);
    curve.is_null(cell) || is("nan") || is("null")
}

/// Whether a row has nothing but its index. A store need not keep or show such a row.
pub(crate) fn is_empty_row(layout: &Layout, row: &Row) -> bool {
    let mut cells = layout.curves().iter().zip(layout.cells(row));
    layout.curves().len() > 1
        && layout.step().is_none()
        && cells.all(|(curve, cell)| curve.id == layout.index_name() || is_no_value(curve, cell))
}

/// The cells of two rows, apart from their index.
pub(super) fn of_row(
    layout: &Layout,
    sent: &Row,
    stored: &Row,
    zone: Option<&TimeZone>,
) -> Option<Habits> {
    if sent.line == stored.line {
        return Some(Habits::NONE);
    }
    // A store may show no more of such a row than its index.
    if is_empty_row(layout, sent) && layout.is_null_row(stored) {
        return Some(Habits::NONE);
    }
    let pairs = layout.cells(sent).zip(layout.cells(stored).chain(std::iter::repeat("")));
    let mut cells =
        layout.curves().iter().zip(pairs).filter(|(curve, _)| curve.id != layout.index_name());
    cells.try_fold(Habits::NONE, |habits, (curve, (sent, stored))| {
        Some(habits.and(of_cell(curve, sent, stored, zone)?))
    })
}

pub(super) fn of_cell(
    curve: &Curve,
    sent: &str,
    stored: &str,
    zone: Option<&TimeZone>,
) -> Option<Habits> {
    let (sent, stored) = (sent.trim_ascii(), stored.trim_ascii());
    if sent == stored {
        return Some(Habits::NONE);
    }
    if is_no_value(curve, sent) && curve.is_null(stored) {
        let habit = if curve.is_null(sent) { Habit::RespellsNulls } else { Habit::EmptiesNan };
        return Some(habit.into());
    }
    if unquoted(sent) == unquoted(stored) {
        return Some(Habit::RespellsQuotes.into());
    }
    let items = |cell| str::split_ascii_whitespace(cell);
    if items(sent).count() != items(stored).count() {
        return of_time(sent, stored, zone);
    }
    let is_respaced = !sent
        .split(|c: char| !c.is_ascii_whitespace())
        .filter(|gap| !gap.is_empty())
        .eq(stored.split(|c: char| !c.is_ascii_whitespace()).filter(|gap| !gap.is_empty()));
    let spacing = if is_respaced { Habit::RespellsWhiteSpace.into() } else { Habits::NONE };
    items(sent).zip(items(stored)).try_fold(spacing, |habits, (sent, stored)| {
        Some(habits.and(of_item(curve, sent, stored, zone)?))
    })
}

/// A cell, or one value of an array.
fn of_item(curve: &Curve, sent: &str, stored: &str, zone: Option<&TimeZone>) -> Option<Habits> {
    // As text, 007 is not 7, and 1.10 is not 1.1.
    if curve.is_text() && sent != stored {
        return of_time(sent, stored, zone);
    }
    let single = |text: &str| text.parse::<f32>().ok().filter(|number| number.is_finite());
    let is_same_float = curve.data_type.as_deref() == Some("float")
        && single(sent).zip(single(stored)).is_some_and(|(a, b)| (a - b).abs() <= a.abs() * 5e-7);
    of_number(sent, stored)
        .or_else(|| of_time(sent, stored, zone))
        .or(is_same_float.then_some(Habit::RoundsFloats.into()))
}

/// The value of an element.
pub(super) fn of_value(
    content: Content,
    sent: &str,
    stored: &str,
    zone: Option<&TimeZone>,
) -> Option<Habits> {
    let words = |text| str::split_ascii_whitespace(text);
    let (sent_trimmed, stored_trimmed) = (sent.trim_ascii(), stored.trim_ascii());
    match content {
        _ if sent == stored => Some(Habits::NONE),
        _ if words(sent).eq(words(stored)) => Some(Habit::RespellsWhiteSpace.into()),
        Content::Number | Content::Integer => of_number(sent_trimmed, stored_trimmed),
        Content::Timestamp => of_time(sent_trimmed, stored_trimmed, zone),
        Content::Text | Content::Term
            if sent_trimmed.to_lowercase() == stored_trimmed.to_lowercase() =>
        {
            Some(Habit::ChangesCase.into())
        }
        _ => None,
    }
}

/// Two indexes.
pub(crate) fn same_index(sent: &str, stored: &str, zone: Option<&TimeZone>) -> Option<Habits> {
    of_number(sent, stored).or_else(|| of_time(sent, stored, zone))
}

/// Whether an index has more digits than some stores keep.
pub(crate) fn may_be_rounded(index: &str) -> bool {
    match index.parse::<f64>() {
        Ok(_) => digits(index).len() > 15,
        Err(_) => decimals(index) > 3,
    }
}

fn of_number(sent: &str, stored: &str) -> Option<Habits> {
    if sent == stored {
        return Some(Habits::NONE);
    }
    let (asked, kept): (f64, f64) = (sent.parse().ok()?, stored.parse().ok()?);
    if digits(sent) == digits(stored) || digits(sent).len() <= 15 {
        return (asked == kept || (asked.is_nan() && kept.is_nan()))
            .then_some(Habit::RespellsNumbers.into());
    }
    // A long whole number is a count or an id, of which every digit matters.
    let is_rounded = asked == kept || format!("{asked:.14e}").parse() == Ok(kept);
    (is_rounded && sent.contains(['.', 'e', 'E'])).then_some(Habit::RoundsToFifteenDigits.into())
}

/// The significant digits of a number.
fn digits(number: &str) -> String {
    let mantissa = number.split(['e', 'E']).next().unwrap_or(number);
    mantissa.chars().filter(char::is_ascii_digit).collect::<String>().trim_matches('0').to_owned()
}

fn of_time(sent: &str, stored: &str, zone: Option<&TimeZone>) -> Option<Habits> {
    let (habit, gap) = time_gap(sent, stored, zone)?;
    if gap == 0.0 {
        return Some(habit.into());
    }
    let shown = decimals(stored);
    (shown >= 3 && gap < 0.1_f64.powi(shown)).then(|| Habits::from(habit).and(Habit::RoundsTimes))
}

/// What the store has done with the zone, and how many seconds apart the times then are.
pub(super) fn time_gap(sent: &str, stored: &str, zone: Option<&TimeZone>) -> Option<(Habit, f64)> {
    if sent.len() <= "2024-05-01".len() {
        return None;
    }
    let (asked, kept) = (parse_instant(sent)?, parse_instant(stored)?);
    let (habit, gap) = match (offset_of(sent), offset_of(stored)) {
        (None, Some(_)) => {
            let on_the_wall = wall_time(sent)?.duration_since(wall_time(stored)?);
            let in_its_zone = zone.and_then(|zone| zone.to_timestamp(wall_time(sent)?).ok());
            let other = in_its_zone.map_or(SignedDuration::MAX, |sent| sent.duration_since(kept));
            (Habit::AddsZone, on_the_wall.abs().min(other.abs()))
        }
        (Some(_), None) => {
            let sent = zone.unwrap_or(&TimeZone::UTC).to_datetime(asked);
            (Habit::DropsZone, sent.duration_since(wall_time(stored)?))
        }
        _ => (Habit::RespellsTimes, asked.duration_since(kept)),
    };
    Some((habit, gap.as_secs_f64().abs()))
}

/// How many decimals a number or a time shows. An exponent may hide any number of them.
pub(crate) fn decimals(text: &str) -> i32 {
    if text.contains(['e', 'E']) {
        return 15;
    }
    let fraction = text.split_once('.').map_or("", |(_, fraction)| fraction);
    fraction.bytes().take_while(u8::is_ascii_digit).take(15).map(|_| 1).sum()
}

fn unquoted(cell: &str) -> String {
    match cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) => inner.replace("\"\"", "\""),
        None => cell.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cell(sent: &str, stored: &str) -> Option<Habits> {
        of_cell(&Curve { null: Some("-999.25".into()), ..Curve::default() }, sent, stored, None)
    }

    #[test]
    fn a_respelling_is_known_by_its_habit() {
        for (sent, stored, habit) in [
            ("1.50", "1.5", Habit::RespellsNumbers),
            ("2.5e3", "2500", Habit::RespellsNumbers),
            ("1000.9143999999999", "1000.9144", Habit::RoundsToFifteenDigits),
            ("NaN", "", Habit::EmptiesNan),
            ("", "-999.250", Habit::RespellsNulls),
            ("1 2\n 3", "1 2 3", Habit::RespellsWhiteSpace),
            ("\"sand\"", "sand", Habit::RespellsQuotes),
            ("2024-05-01T10:00:00Z", "2024-05-01T12:00:00.0000000+02:00", Habit::RespellsTimes),
            ("2024-05-01T10:00:00", "2024-05-01T10:00:00-05:00", Habit::AddsZone),
            ("2024-05-01T10:00:00.999999999Z", "2024-05-01T10:00:01.0000000Z", Habit::RoundsTimes),
        ] {
            assert!(cell(sent, stored).is_some_and(|habits| habits.has(habit)), "{sent} {stored}");
        }
    }

    #[test]
    fn another_value_is_no_respelling() {
        for (sent, stored) in [
            ("1.234", "1.23"),
            ("9007199254740993", "9007199254740992"),
            ("1000.9144", "1000.9143999999999"),
            ("0", ""),
            ("", "0"),
            ("1 2", "1 2 3"),
            ("Sand", "sand"),
            ("2024-05-01T10:00:00.4Z", "2024-05-01T10:00:00Z"),
            ("2024-05-01T10:00:00", "2024-05-01T05:00:00-05:00"),
        ] {
            assert_eq!(cell(sent, stored), None, "{sent} {stored}");
        }
    }
}
