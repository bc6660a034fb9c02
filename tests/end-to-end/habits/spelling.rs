//! What a store makes of the text of a row, a cell or an index.

use jiff::{
    Timestamp, Unit,
    civil::{DateTime, DateTimeRound},
};

use super::{Habit, Habits};

pub const LOCAL_ZONE: &str = "-05:00";
pub const FOOT: f64 = 0.3048;

/// An index as a whole number that keeps its order: nanoseconds, or a depth times 2⁶⁰.
pub type Key = i128;

/// Scaling by a power of two is exact, so neighbouring doubles get different keys.
pub fn depth_key(depth: f64) -> Key {
    (depth.clamp(-1e18, 1e18) * 2f64.powi(60)) as Key
}

/// The key of a depth or a time. A time without a zone counts as UTC.
pub fn key(text: &str) -> Option<Key> {
    if let Ok(depth) = text.parse::<f64>() {
        return depth.is_finite().then(|| depth_key(depth));
    }
    let (clock, zone) = split_time(text)?;
    let zone = if zone.is_empty() { "Z" } else { zone };
    Some(format!("{clock}{zone}").parse::<Timestamp>().ok()?.as_nanosecond())
}

/// The reading of the clock, and the zone, which may be empty.
fn split_time(text: &str) -> Option<(DateTime, &str)> {
    let after_seconds = text.get(19..).filter(|_| text.as_bytes()[10] == b'T')?;
    let zone = after_seconds.trim_start_matches(|c: char| c == '.' || c.is_ascii_digit());
    Some((text[..text.len() - zone.len()].parse().ok()?, zone))
}

/// What is kept of a cell, or understood of one end of a range.
pub fn kept(habits: &Habits, text: &str) -> String {
    if let Some((clock, zone)) = split_time(text) {
        let own = if zone.is_empty() && habits.has(Habit::LocalZone) { LOCAL_ZONE } else { "" };
        if !habits.has(Habit::RoundedTimes) {
            return format!("{text}{own}");
        }
        let rounded = clock.round(DateTimeRound::new().smallest(Unit::Nanosecond).increment(100));
        return format!("{:.7}{}{own}", rounded.unwrap(), zone.replace('Z', "+00:00"));
    }
    if habits.has(Habit::EmptyNan) && ["nan", "null"].contains(&text.to_lowercase().as_str()) {
        return String::new();
    }
    match text.parse::<f64>() {
        Ok(number) if habits.has(Habit::FifteenDigits) && text.contains(['.', 'e', 'E']) => {
            format!("{number:.14e}").parse::<f64>().unwrap().to_string()
        }
        _ => text.to_owned(),
    }
}

/// How an index that is kept is printed.
pub fn printed(habits: &Habits, index: &str) -> String {
    let decimals = index.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    match index.parse::<f64>() {
        Ok(depth) if habits.has(Habit::FewerDecimals) && decimals > 2 => format!("{depth:.2}"),
        _ => index.to_owned(),
    }
}

/// The cells that are kept of a row, or `None` if the row is discarded.
pub fn cells(habits: &Habits, line: &str) -> Option<Vec<String>> {
    let cells = match split_quoted(line) {
        None if habits.has(Habit::BadQuoteDropped) => return None,
        Some(cells) if habits.has(Habit::QuotedText) => {
            let quote = |cell: String| match cell.contains(',') {
                true => format!("\"{}\"", cell.replace('"', "\"\"")),
                false => cell,
            };
            cells.into_iter().map(quote).collect()
        }
        _ => line.split(',').map(str::to_owned).collect::<Vec<_>>(),
    };
    Some(cells.iter().map(|cell| kept(habits, cell.trim())).collect())
}

/// Splits at the commas outside quotes, and takes the quotes off. `None` if a cell opens a quote and
/// does not end with it.
pub fn split_quoted(line: &str) -> Option<Vec<String>> {
    let (mut cells, mut pieces) = (Vec::new(), line.split(','));
    while let Some(piece) = pieces.next() {
        if !piece.trim_start().starts_with('"') {
            cells.push(piece.to_owned());
            continue;
        }
        let mut cell = piece.to_owned();
        while cell.matches('"').count() % 2 == 1 {
            cell = format!("{cell},{}", pieces.next()?);
        }
        cells.push(cell.trim()[1..].strip_suffix('"')?.replace("\"\"", "\""));
    }
    Some(cells)
}
