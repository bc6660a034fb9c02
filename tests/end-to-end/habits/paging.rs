//! Which rows one reply holds.

use super::{
    Habit, Habits, Refusal, Series,
    spelling::{Key, depth_key},
    stored::{Range, Row, sorted},
};

/// In depth units and in seconds. They are small, so that a log of some dozen rows crosses them.
/// A chunk of a dozen rows is over a low cap by itself, which makes a read stall, and under a high one.
const CHUNK_WIDTH: (f64, Key) = (6.0, 24);
const SPAN_LIMIT: (f64, Key) = (10.0, 40);

/// What a template asks of one series.
pub struct Query {
    pub range: Range,
    /// The columns that it names, or all if it names none.
    pub columns: Vec<String>,
    pub limit: usize,
}

/// How many more rows or nodes a reply may hold.
pub struct Room {
    left: usize,
    exceeded: bool,
}

impl Room {
    pub fn of(habits: &Habits) -> Self {
        let caps = [
            Habit::CutSilently,
            Habit::CutWithResult2,
            Habit::RefusedAsTooLarge,
            Habit::OutOfMemory,
        ];
        let is_capped = caps.into_iter().any(|habit| habits.has(habit));
        Self { left: if is_capped { habits.cap } else { usize::MAX }, exceeded: false }
    }

    pub fn fit<T>(&mut self, items: &mut Vec<T>) {
        self.exceeded |= items.len() > self.left;
        items.truncate(self.left);
        self.left -= items.len();
    }

    /// The result code of the reply.
    pub fn result(&self, habits: &Habits) -> Result<i32, Refusal> {
        if !self.exceeded {
            Ok(1)
        } else if habits.has(Habit::OutOfMemory) {
            Err(Refusal::Fault("Exception of type 'System.OutOfMemoryException' was thrown."))
        } else if habits.has(Habit::RefusedAsTooLarge) {
            Err(Refusal::Code(-205, "the reply would be over the limit".to_owned()))
        } else {
            Ok(if habits.has(Habit::CutWithResult2) { 2 } else { 1 })
        }
    }
}

/// The rows of the reply, before any cap.
pub fn page<'a>(habits: &Habits, series: &Series, rows: &'a [Row], query: &Query) -> Vec<&'a Row> {
    let curves: Vec<&String> = query.columns.iter().filter(|name| **name != series.index).collect();
    if curves.is_empty() && habits.has(Habit::NoIndexOnlyRows) {
        return Vec::new();
    }
    let in_order = sorted(rows);
    let mut reach = Key::MAX;
    if habits.has(Habit::ChunkedReads) {
        reach = last_in_open_chunks(series, &in_order, query, habits.cap).unwrap_or(reach);
    }
    if habits.has(Habit::SpanLimit)
        && let Some(start) = query.range.start.or(in_order.first().map(|row| row.place))
    {
        reach = reach.min(start + width(series, SPAN_LIMIT));
    }
    // The embedded store, too, leaves out a row of empty cells but returns one of null values.
    let shows = |row: &Row, curve: &str| match habits.has(Habit::NullRowsDropped) {
        true => series.has_value(row, curve),
        false => !row.cell(curve).is_empty(),
    };
    let candidates = if habits.has(Habit::RowsAsStored) { rows.iter().collect() } else { in_order };
    candidates
        .into_iter()
        .filter(|row| query.range.contains(row.place) && row.place <= reach)
        .filter(|row| curves.is_empty() || curves.iter().any(|curve| shows(row, curve)))
        .take(query.limit)
        .collect()
}

fn last_in_open_chunks(
    series: &Series,
    rows: &[&Row],
    query: &Query,
    budget: usize,
) -> Option<Key> {
    let chunk = |row: &Row| row.place.div_euclid(width(series, CHUNK_WIDTH));
    let mut first = 0;
    if let Some(start) = query.range.start {
        let has_value = |row: &&Row| query.columns.iter().any(|name| series.has_value(row, name));
        let curves_begin = rows.iter().position(has_value).unwrap_or(0);
        first = rows.partition_point(|row| row.place < start).max(curves_begin);
    }
    let first_chunk = chunk(rows.get(first)?);
    let opened = &rows[rows.partition_point(|row| chunk(row) < first_chunk)..];
    // The chunk that takes the count over the budget is still read whole.
    let last_chunk = chunk(opened.get(budget)?);
    opened.iter().rfind(|row| chunk(row) == last_chunk).map(|row| row.place)
}

fn width(series: &Series, (depth, seconds): (f64, Key)) -> Key {
    if series.by_time { seconds * 1_000_000_000 } else { depth_key(depth) }
}
