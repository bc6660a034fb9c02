//! Decides the calls that turn the stored rows of a range into the wanted ones. It makes none.
//!
//! An update with a range does it all on a store that follows the standard. Others merge the rows
//! into what they have, so after each round the rows are read again, and the next [`Remedy`] deals
//! with what is left. Only rows that have been seen are deleted, and only once the wanted ones are in.

use std::{
    collections::{BTreeMap, BTreeSet},
    ops::Range,
};

use wellgate_witsml::{Key, Row};

use super::curves;
use crate::{
    clock::{Clock, Mark},
    plan::bounds::Bounds,
    verify::{Entry, RowComparison, State, is_empty_row, is_no_value},
};

/// Up to this many rows that are right already are sent again, to join two changes in one call.
const BRIDGE: usize = 1000;

/// How far a loose range reaches where there is no row to stop at, in the index's unit or seconds.
pub(crate) const SLACK: f64 = 1.0;

/// The most by which a store is taken to round an index that it shows.
const ROUNDING: f64 = 0.01;

/// The ways to mend rows, in the order in which they are tried.
///
/// A loose range reaches half-way to the rows next to it, for a store that keeps more decimals of
/// an index than it shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Remedy {
    Put,
    LoosePut,
    Clear,
    LooseClear,
    /// No update mends the row, as on a store that adds a twin beside it. So it goes, and comes back.
    Purge,
    Delete,
    LooseDelete,
    /// The store drops a row that is emptied, but keeps one that is sent empty.
    PutEmptied,
}

const REMEDIES: [Remedy; 8] = {
    use Remedy::*;
    [Put, LoosePut, Clear, LooseClear, Purge, Delete, LooseDelete, PutEmptied]
};

/// One thing to do to a run of a comparison's entries.
#[derive(Debug, PartialEq)]
pub(crate) enum Step {
    /// Sends the wanted rows with no range, since nothing is stored at or after them.
    Append(Range<usize>),
    /// Sends the wanted rows with their range.
    Put(Range<usize>),
    /// Deletes the cells of these columns.
    Clear(Range<usize>, Vec<usize>),
    /// Deletes the rows, and then sends the wanted ones.
    Purge(Range<usize>),
    Delete(Range<usize>),
}

/// What is known of the stored rows beyond those that were seen.
#[derive(Debug, Default, Clone)]
pub(crate) struct Surroundings {
    pub(crate) is_block: bool,
    /// Whether an update goes curve by curve, and leaves all other cells alone, as in WITSML 1.4.1.
    pub(crate) updates_by_curve: bool,
    /// Whether the range is the whole series.
    pub(crate) is_whole: bool,
    /// Whether the rows were read to the end of the series.
    pub(crate) is_end_seen: bool,
    /// How many rows without a value may be stored, though no read shows them.
    pub(crate) unseen_rows: usize,
    /// The header's first and last index, where such rows may reach that far.
    pub(crate) edges: [Option<Mark>; 2],
}

/// The remedies that are left to try.
pub(crate) struct Planner {
    remedies: std::array::IntoIter<Remedy, 8>,
    /// The wanted rows that leave a stored one with no values.
    emptied: BTreeSet<Key>,
}

/// One round of calls.
pub(crate) struct Round {
    pub(crate) remedy: Remedy,
    pub(crate) steps: Vec<Step>,
}

impl Planner {
    /// A planner for the rows as they are before any write.
    pub(crate) fn new(rows: &RowComparison<'_>) -> Self {
        let is_emptied = |entry: &&Entry<'_>| {
            entry.state == State::Changed
                && entry.wanted.is_some_and(|row| is_empty_row(rows.layout, row))
        };
        let emptied = rows
            .entries
            .iter()
            .filter(is_emptied)
            .filter_map(|entry| Some(entry.wanted?.key))
            .collect();
        Self { remedies: REMEDIES.into_iter(), emptied }
    }

    /// The next round, or `None` if the rows are right or nothing more can be done about them.
    pub(crate) fn next(
        &mut self,
        rows: &RowComparison<'_>,
        around: &Surroundings,
    ) -> Option<Round> {
        let mut rounds = self
            .remedies
            .by_ref()
            .map(|remedy| Round { remedy, steps: steps(remedy, rows, around, &self.emptied) });
        let round = rounds.find(|round| !round.steps.is_empty())?;
        if round.remedy == Remedy::LooseDelete {
            // The store may be showing a row that is to be emptied under a rounded index.
            let beside = round.steps.iter().flat_map(|step| unseen_beside(rows, step.run()));
            self.emptied.extend(beside.map(|row| row.key));
        }
        Some(round)
    }
}

impl Step {
    fn run(&self) -> &Range<usize> {
        let (Self::Append(run)
        | Self::Put(run)
        | Self::Clear(run, _)
        | Self::Purge(run)
        | Self::Delete(run)) = self;
        run
    }
}

impl Surroundings {
    /// A range takes the unseen rows in it along, so then it must not span rows that are right.
    fn bridge(&self) -> usize {
        if self.unseen_rows > 0 && !self.updates_by_curve { 0 } else { BRIDGE }
    }
}

impl Remedy {
    fn is_loose(self) -> bool {
        matches!(self, Self::LoosePut | Self::LooseClear | Self::Purge | Self::LooseDelete)
    }
}

fn steps(
    remedy: Remedy,
    rows: &RowComparison<'_>,
    around: &Surroundings,
    emptied: &BTreeSet<Key>,
) -> Vec<Step> {
    let has = |group: &[Entry<'_>], state| group.iter().any(|entry| entry.state == state);
    let is_wanted = |group: &[Entry<'_>]| group.iter().any(|entry| entry.wanted.is_some());
    let has_twin = |group: &[Entry<'_>]| is_wanted(group) && has(group, State::Surplus);
    match remedy {
        Remedy::Put => first_puts(rows, around),
        Remedy::LoosePut => {
            let lacks_a_value = |entry: &Entry<'_>| match entry.state {
                State::Changed => rows.cells_to_clear(entry).is_none(),
                state => state == State::Missing,
            };
            let is_wrong = |group: &[Entry<'_>]| has_twin(group) || group.iter().any(lacks_a_value);
            runs(rows, is_wrong, 0).into_iter().map(Step::Put).collect()
        }
        // A store may take a curve in the delete of a wellLog for that curve in every block.
        Remedy::Clear | Remedy::LooseClear if around.is_block => Vec::new(),
        Remedy::Clear | Remedy::LooseClear => clears(rows),
        Remedy::Purge => {
            let keeps_cells = |entry: &Entry<'_>| {
                around.is_block
                    && entry.state == State::Changed
                    && rows.cells_to_clear(entry).is_some()
            };
            let is_stuck = |group: &[Entry<'_>]| has_twin(group) || group.iter().any(keeps_cells);
            runs(rows, is_stuck, 0).into_iter().map(Step::Purge).collect()
        }
        Remedy::Delete | Remedy::LooseDelete if rows.finding_of_wanted().holds() => {
            let is_surplus = |group: &[Entry<'_>]| !is_wanted(group) && has(group, State::Surplus);
            runs(rows, is_surplus, 0).into_iter().map(Step::Delete).collect()
        }
        Remedy::Delete | Remedy::LooseDelete => Vec::new(),
        Remedy::PutEmptied if around.updates_by_curve || !rows.finding().holds() => Vec::new(),
        Remedy::PutEmptied => {
            let is_gone = |entry: &Entry<'_>| {
                let was_emptied = entry.wanted.is_some_and(|row| emptied.contains(&row.key));
                entry.state == State::Unseen && (was_emptied || around.unseen_rows == 0)
            };
            let runs = runs(rows, |group| group.iter().all(is_gone), around.bridge());
            runs.into_iter().map(Step::Put).collect()
        }
    }
}

fn first_puts(rows: &RowComparison<'_>, around: &Surroundings) -> Vec<Step> {
    let is_right = |entry: &Entry<'_>| matches!(entry.state, State::Held | State::Outside);
    let unseen = rows.entries.iter().filter(|entry| entry.state == State::Unseen).count();
    if unseen <= around.unseen_rows
        && rows.entries.iter().all(|entry| is_right(entry) || entry.state == State::Unseen)
    {
        return Vec::new();
    }
    let last_stored =
        rows.entries.iter().rev().find(|entry| entry.stored.is_some()).map(|entry| entry.key);
    let end = last_stored.max(around.edges[1].as_ref().map(|edge| edge.key));
    let is_implied = rows.layout.step().is_some();
    let step = |mut run: Range<usize>| {
        let entries = rows.entries.get(run.clone())?;
        let first = entries.iter().position(|entry| entry.wanted.is_some())?;
        if is_implied {
            // The start of the range is what gives the rows their place.
            run.start += first;
        }
        if around.updates_by_curve {
            run = curves::with_spans(rows, run, BRIDGE);
        }
        let is_after_all = entries.first().is_some_and(|entry| Some(entry.key) > end);
        let may_append = around.is_end_seen && is_after_all && !(is_implied && end.is_none());
        Some(if may_append { Step::Append(run) } else { Step::Put(run) })
    };
    runs(rows, |group| !group.iter().all(is_right), around.bridge())
        .into_iter()
        .filter_map(step)
        .collect()
}

/// The runs of entries whose index `is_chosen`, joined across up to `bridge` rows that are right.
fn runs(
    rows: &RowComparison<'_>,
    is_chosen: impl Fn(&[Entry<'_>]) -> bool,
    bridge: usize,
) -> Vec<Range<usize>> {
    let (mut runs, mut at, mut may_join) = (Vec::<Range<usize>>::new(), 0, false);
    for group in rows.entries.chunk_by(|a, b| a.key == b.key) {
        let end = at + group.len();
        if is_chosen(group) {
            match runs.last_mut().filter(|run| may_join && at - run.end <= bridge) {
                Some(run) => run.end = end,
                None => runs.push(at..end),
            }
            may_join = true;
        } else if group.len() > 1 {
            // A store that merges would make one row of these.
            may_join = false;
        }
        at = end;
    }
    runs
}

/// A range with room for the store's rounding of the indexes at its ends.
pub(crate) fn widened(range: &Bounds, clock: &Clock) -> Bounds {
    let moved = |end: &Option<Mark>, distance| {
        end.as_ref().map(|end| clock.mark(clock.advance(end.key, distance)))
    };
    Bounds { start: moved(&range.start, -SLACK), end: moved(&range.end, SLACK), limit: None }
}

/// The wanted rows without values that lie next to a run, with nothing that is seen between.
fn unseen_beside<'a>(rows: &RowComparison<'a>, run: &Range<usize>) -> Vec<&'a Row> {
    let is_unseen = |entry: &&Entry<'_>| entry.state == State::Unseen;
    let before = rows.entries.iter().take(run.start).rev().take_while(is_unseen);
    let after = rows.entries.iter().skip(run.end).take_while(is_unseen);
    before.chain(after).filter_map(|entry| entry.wanted).collect()
}

/// The range that deletes the rows of `range` that no read shows, if they reach an end of the series.
/// It keeps clear of the rows outside.
pub(crate) fn unseen_ends(
    rows: &RowComparison<'_>,
    range: &Bounds,
    around: &Surroundings,
) -> Option<[String; 2]> {
    let [first, last] = around.edges.clone();
    if (first.is_none() && last.is_none()) || (around.is_whole && around.unseen_rows == 0) {
        return None;
    }
    let (start, end) = (first.or(range.start.clone())?, last.or(range.end.clone())?);
    let axis = rows.layout.axis();
    let is_clear_of = |entry: &Entry<'_>| {
        axis.distance(entry.key, start.key).max(axis.distance(end.key, entry.key)) > ROUNDING
    };
    rows.entries.iter().all(is_clear_of).then_some([start.text, end.text])
}

/// For each column, the runs in which no value is wanted and some are stored.
fn clears(rows: &RowComparison<'_>) -> Vec<Step> {
    let curves = rows.layout.curves();
    let mut open: BTreeMap<usize, Range<usize>> = BTreeMap::new();
    let mut closed: BTreeMap<(usize, usize), Vec<usize>> = BTreeMap::new();
    let mut at = 0;
    for group in rows.entries.chunk_by(|a, b| a.key == b.key) {
        let has_value = |column: usize| {
            let mut cells =
                group.iter().filter_map(|entry| rows.layout.cells(entry.wanted?).nth(column));
            cells.any(|cell| curves.get(column).is_some_and(|curve| !is_no_value(curve, cell)))
        };
        for (column, run) in open.extract_if(.., |column, _| has_value(*column)) {
            closed.entry((run.start, run.end)).or_default().push(column);
        }
        let changed = group.iter().filter(|entry| entry.state == State::Changed);
        let columns = changed.filter_map(|entry| rows.cells_to_clear(entry)).flatten();
        for column in columns.filter(|column| !has_value(*column)) {
            open.entry(column).or_insert(at..at).end = at + group.len();
        }
        at += group.len();
    }
    for (column, run) in open {
        closed.entry((run.start, run.end)).or_default().push(column);
    }
    closed.into_iter().map(|((start, end), columns)| Step::Clear(start..end, columns)).collect()
}

impl Round {
    /// Whether it changes nothing but spelling and rows that no read shows.
    pub(crate) fn is_cosmetic(rows: &RowComparison<'_>) -> bool {
        rows.finding().holds()
    }

    /// One of two wanted rows that share an index, if it would send them where a row is stored.
    pub(crate) fn twin_over_stored_row<'a>(&self, rows: &RowComparison<'a>) -> Option<&'a Row> {
        let sends = self.steps.iter().filter(|step| !matches!(step, Step::Delete(_)));
        let runs = sends.filter_map(|step| rows.entries.get(step.run().clone()));
        runs.flat_map(|run| run.chunk_by(|a, b| a.key == b.key)).find_map(|group| {
            let mut wanted = group.iter().filter_map(|entry| entry.wanted);
            let first = wanted.next()?;
            let is_stored = group.iter().any(|entry| entry.stored.is_some());
            (is_stored && wanted.any(|row| row.key == first.key)).then_some(first)
        })
    }

    /// The range to send for a run of entries.
    pub(crate) fn ends(
        &self,
        rows: &RowComparison<'_>,
        run: &Range<usize>,
        around: &Surroundings,
    ) -> Option<[String; 2]> {
        let entries = rows.entries.get(run.clone())?;
        let (before, after) = (rows.entries.get(..run.start)?, rows.entries.get(run.end..)?);
        let is_a_limit =
            |entry: &&Entry<'_>| self.remedy != Remedy::LooseDelete || entry.state != State::Unseen;
        let (previous, next) = (before.iter().rfind(is_a_limit), after.iter().find(is_a_limit));
        // A document that lacks one row says nothing of the unseen ones beyond it.
        let lacks_one_row = around.is_whole && entries.len() == 1 && rows.entries.len() > 1;
        let [first_edge, last_edge] = if lacks_one_row { &[None, None] } else { &around.edges };
        let start = self.end(rows, entries.first()?, previous, first_edge, -1.0)?;
        let end = self.end(rows, entries.last()?, next, last_edge, 1.0)?;
        Some([start.text, end.text])
    }

    /// One end of a range, which `entry` is the outermost in. `outwards` is 1 or -1.
    fn end(
        &self,
        rows: &RowComparison<'_>,
        entry: &Entry<'_>,
        next: Option<&Entry<'_>>,
        edge: &Option<Mark>,
        outwards: f64,
    ) -> Option<Mark> {
        let (axis, clock) = (rows.layout.axis(), &rows.clock);
        let reach = |key: Key| axis.distance(entry.key, key) * outwards;
        let places_rows = rows.layout.step().is_some() && entry.wanted.is_some() && outwards < 0.0;
        if self.remedy.is_loose() && !places_rows {
            let room = next.map_or(SLACK, |next| SLACK.min(reach(next.key) / 2.0));
            return Some(clock.mark(clock.advance(entry.key, room * outwards)));
        }
        // A time that the store reads in a zone of its own is no end to a range.
        let as_sent = entry.wanted.filter(|row| reach(row.key).abs() < SLACK);
        let own = [entry.stored, as_sent]
            .into_iter()
            .flatten()
            .map(|row: &Row| Mark::of(rows.layout, row));
        let edge = edge.clone().filter(|_| next.is_none() && entry.state == State::Surplus);
        let outermost = own.chain(edge).max_by(|a, b| reach(a.key).total_cmp(&reach(b.key)));
        Some(outermost.unwrap_or_else(|| clock.mark(entry.key)))
    }
}

#[cfg(test)]
mod tests;
