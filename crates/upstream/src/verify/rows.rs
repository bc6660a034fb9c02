//! Sets the rows that were asked for beside those that are stored, index by index.

use std::collections::{BTreeSet, VecDeque};

use wellgate_witsml::{Key, Layout, Row};

use super::{
    allowance::Allowance,
    finding::{Finding, Shortfall},
    spelling::{self, is_empty_row, same_index},
};
use crate::{
    clock::{Clock, offset_of},
    habits::{Habit, Habits},
    plan::bounds::Bounds,
};

/// Both sides, in the order of their indexes.
pub(crate) struct RowComparison<'a> {
    pub(crate) layout: &'a Layout,
    pub(crate) clock: Clock,
    pub(crate) entries: Vec<Entry<'a>>,
    habits: Habits,
    index_rounding: f64,
}

/// A wanted row, a stored one, or one of each.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Entry<'a> {
    /// Where the stored row lies, or where the wanted one will.
    pub(crate) key: Key,
    pub(crate) wanted: Option<&'a Row>,
    pub(crate) stored: Option<&'a Row>,
    pub(crate) state: State,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum State {
    /// It is stored as wanted.
    Held,
    /// It is stored with the same values, in a spelling that this store is not known to impose.
    Respelled,
    /// Its index is stored with other values.
    Changed,
    /// It is wanted, has a value, and is not stored.
    Missing,
    /// It is wanted, has no value, and was not seen, which says little: stores hide such rows.
    Unseen,
    /// It is stored, and not wanted.
    Surplus,
    /// It is stored outside the range that the write concerns.
    Outside,
}

/// Finds the stored index of each wanted row.
struct Placer<'a> {
    layout: &'a Layout,
    clock: &'a Clock,
    stored: &'a [Row],
    allowance: &'a Allowance,
    /// The most by which a stored index can differ from one that it is the rounding of.
    precision: f64,
    /// The seconds by which the stored times are ahead of UTC.
    offsets: BTreeSet<i32>,
}

/// Where a wanted row lies, and what the store has made of its index.
#[derive(Clone, Copy)]
struct Place {
    key: Key,
    habits: Habits,
    rounding: f64,
}

impl<'a> RowComparison<'a> {
    /// Compares rows in one layout. `stored` is in order, and may reach beyond `range`.
    pub(crate) fn new(
        layout: &'a Layout,
        clock: &Clock,
        [wanted, stored]: [&'a [Row]; 2],
        range: &Bounds,
        allowance: &Allowance,
    ) -> Self {
        let mut clock = clock.clone();
        stored.last().into_iter().for_each(|row| clock.follow(&layout.index_text(row)));
        let placer = Placer::new(layout, &clock, stored, allowance);
        let mut placed: Vec<(Place, &Row)> =
            wanted.iter().map(|row| (placer.place(row), row)).collect();
        if !placed.is_sorted_by_key(|(place, _)| place.key) {
            placed.sort_by_key(|(place, _)| place.key);
        }
        let entries = Vec::with_capacity(wanted.len().max(stored.len()));
        let mut comparison =
            Self { layout, clock, entries, habits: Habits::NONE, index_rounding: 0.0 };
        let mut rest = stored;
        for group in placed.chunk_by(|a, b| a.0.key == b.0.key) {
            let key = group.first().map(|(place, _)| place.key);
            let (before, from) =
                rest.split_at(rest.iter().take_while(|row| Some(row.key) < key).count());
            let (here, after) =
                from.split_at(from.iter().take_while(|row| Some(row.key) == key).count());
            comparison.add_unwanted(before, range);
            comparison.add_group(group, here, allowance);
            rest = after;
        }
        comparison.add_unwanted(rest, range);
        comparison
    }

    /// Whether each wanted value is stored, and nothing else in the range.
    pub(crate) fn finding(&self) -> Finding {
        self.finding_of(|entry| {
            matches!(entry.state, State::Changed | State::Missing | State::Surplus)
        })
    }

    /// Whether each wanted value is stored, whatever else is.
    pub(crate) fn finding_of_wanted(&self) -> Finding {
        self.finding_of(|entry| matches!(entry.state, State::Changed | State::Missing))
    }

    /// The columns of a changed row that have a value where none is wanted, if that is all that
    /// is wrong with it.
    pub(crate) fn cells_to_clear(&self, entry: &Entry<'_>) -> Option<Vec<usize>> {
        let (wanted, stored) = entry.wanted.zip(entry.stored)?;
        let pairs = self.layout.cells(wanted).zip(self.layout.cells(stored));
        let mut columns = Vec::new();
        for (column, (curve, (wanted, stored))) in
            self.layout.curves().iter().zip(pairs).enumerate()
        {
            let is_held =
                spelling::of_cell(curve, wanted, stored, self.clock.store_zone()).is_some();
            if is_held || curve.id == self.layout.index_name() {
                continue;
            }
            if !spelling::is_no_value(curve, wanted) {
                return None;
            }
            columns.push(column);
        }
        Some(columns)
    }

    fn finding_of(&self, falls_short: impl Fn(&Entry<'_>) -> bool) -> Finding {
        let mut faults = self.entries.iter().filter(|entry| falls_short(entry));
        let shortfall = faults.next().and_then(|first| {
            let is_taken = || {
                let mut held = self.entries.iter().filter(|entry| entry.stored.is_some());
                held.any(|entry| entry.key == first.key)
            };
            let fault = match first.state {
                State::Surplus => "is still stored",
                State::Changed => "is stored with other values",
                _ if is_taken() => {
                    "has been merged with another, which the store gives the same index"
                }
                _ => "is not stored",
            };
            let index = self.layout.index_text(first.wanted.or(first.stored)?);
            Some(Shortfall::Rows { index, fault, count: 1 + faults.count() })
        });
        let index_rounding = Some((self.layout.axis().by_time(), self.index_rounding));
        Finding { shortfall, habits: self.habits, index_rounding }
    }

    fn add_unwanted(&mut self, rows: &'a [Row], range: &Bounds) {
        self.entries.extend(rows.iter().map(|row| {
            let state = if range.contain(row.key) { State::Surplus } else { State::Outside };
            Entry { key: row.key, wanted: None, stored: Some(row), state }
        }));
    }

    /// Pairs the rows at one index: first those with the same values, then the rest in order.
    fn add_group(&mut self, wanted: &[(Place, &'a Row)], stored: &'a [Row], allowance: &Allowance) {
        let (layout, start) = (self.layout, self.entries.len());
        let mut unpaired: VecDeque<&Row> = stored.iter().collect();
        for (place, row) in wanted {
            let spelling = |(at, stored): (usize, &&Row)| {
                Some((at, spelling::of_row(layout, row, stored, allowance.store_zone.as_ref())?))
            };
            let (stored, state) = match unpaired.iter().enumerate().find_map(spelling) {
                Some((at, habits)) => {
                    let habits = habits.and(place.habits);
                    self.habits = self.habits.and(habits);
                    self.index_rounding = self.index_rounding.max(place.rounding);
                    let is_allowed = allowance.habits.include(habits);
                    (unpaired.remove(at), if is_allowed { State::Held } else { State::Respelled })
                }
                None if is_empty_row(layout, row) => (None, State::Unseen),
                None => (None, State::Missing),
            };
            self.entries.push(Entry { key: place.key, wanted: Some(row), stored, state });
        }
        for entry in self.entries.iter_mut().skip(start).filter(|entry| entry.stored.is_none()) {
            let Some(stored) = unpaired.pop_front() else { break };
            (entry.stored, entry.state) = (Some(stored), State::Changed);
        }
        let surplus = |row: &'a Row| Entry {
            key: row.key,
            wanted: None,
            stored: Some(row),
            state: State::Surplus,
        };
        self.entries.extend(unpaired.into_iter().map(surplus));
    }
}

impl<'a> Placer<'a> {
    fn new(
        layout: &'a Layout,
        clock: &'a Clock,
        stored: &'a [Row],
        allowance: &'a Allowance,
    ) -> Self {
        let (mut decimals, mut offsets) = (0, BTreeSet::new());
        for index in stored.iter().map(|row| layout.index_text(row)) {
            decimals = decimals.max(spelling::decimals(&index));
            if layout.axis().by_time() {
                offsets.extend(offset_of(&index).map(|offset| offset.seconds()));
            }
        }
        Self { layout, clock, stored, allowance, precision: 0.1_f64.powi(decimals), offsets }
    }

    fn place(&self, row: &Row) -> Place {
        let unpaired = |key| Place { key, habits: Habits::NONE, rounding: 0.0 };
        if self.layout.step().is_some()
            || self.neighbours(row.key).any(|stored| stored.line == row.line)
        {
            return unpaired(row.key);
        }
        let (index, expected) = (self.layout.index_text(row), self.clock.place(self.layout, row));
        // A store may have put a time without a zone into any of the zones that it shows.
        let sign = if self.layout.axis().is_decreasing() { 1.0 } else { -1.0 };
        let zones = self.offsets.iter().filter(|_| offset_of(&index).is_none());
        let in_zones = zones.map(|seconds| self.clock.advance(row.key, sign * f64::from(*seconds)));
        let near =
            [expected, row.key].into_iter().chain(in_zones).flat_map(|key| self.neighbours(key));
        let zone = self.allowance.store_zone.as_ref();
        let rank = |(place, stored): &(Place, &Row)| {
            let has_other_values = spelling::of_row(self.layout, row, stored, zone).is_none();
            (place.rounding > 0.0, has_other_values, place.rounding.to_bits())
        };
        let fitting = near.filter_map(|stored| Some((self.fit(row, &index, stored)?, stored)));
        fitting.min_by_key(rank).map_or(unpaired(expected), |(place, _)| place)
    }

    /// The stored rows at `key`, and at the indexes next to it.
    fn neighbours(&self, key: Key) -> impl Iterator<Item = &'a Row> + use<'a> {
        let at = self.stored.partition_point(|row| row.key < key);
        let after = self.stored.partition_point(|row| row.key <= key);
        let near = if at == after { at.saturating_sub(1)..at + 1 } else { at..after.min(at + 8) };
        self.stored.iter().take(near.end).skip(near.start)
    }

    /// The place of `stored`, if its index is that of `row` as the store writes or rounds it.
    fn fit(&self, row: &Row, index: &str, stored: &Row) -> Option<Place> {
        let (own, zone) = (self.layout.index_text(stored), self.allowance.store_zone.as_ref());
        if let Some(habits) = same_index(index, &own, zone) {
            return Some(Place { key: stored.key, habits, rounding: 0.0 });
        }
        let axis = self.layout.axis();
        let [along_depth, in_seconds] = self.allowance.index_rounding;
        let (habits, rounding, most) = match axis.by_time() {
            true => spelling::time_gap(index, &own, zone)
                .map(|(habit, gap)| (habit.into(), gap, in_seconds))?,
            false => (Habits::NONE, axis.distance(row.key, stored.key).abs(), along_depth),
        };
        let is_rounded = rounding < self.precision * (1.0 - 1e-6) && rounding <= most;
        let is_alike = is_empty_row(self.layout, stored) || !is_empty_row(self.layout, row);
        let habits = habits.and(Habit::RoundsIndexes);
        (is_rounded && is_alike).then_some(Place { key: stored.key, habits, rounding })
    }
}

#[cfg(test)]
mod tests;
