//! The judge of whether a read of rows is complete. It decides each query, and makes no calls.
//!
//! No reply is believed to be the end, because stores cut them without saying so. A read has
//! three stages:
//!
//! 1. **Paging.** Each page starts at the exact text of the last index, until one has no new row.
//! 2. **Looking further.** A query just past that index gets over the end of a chunk. If the header
//!    still says that there is more, every curve is asked for, since a chosen one may pause; and
//!    then a [`Search`] steps through what is left. Any row that turns up resumes the paging.
//! 3. **Recounting.** Unless the header's row count vouches for the rows, each stretch is asked for
//!    again. A row that was passed over fails the read. If there is none, the header was stale.

mod progress;
mod search;
mod size;

use wellgate_resource::{Error, ErrorKind, Result};
use wellgate_witsml::{Key, Layout, Row};
use wellgate_xml::Element;

pub(super) use self::progress::Recount;
use self::{
    progress::Progress,
    search::{Finding, Search},
    size::Size,
};
use super::{
    bounds::{Ask, Bounds},
    claims::Claims,
    incomplete,
};
use crate::{
    clock::{Clock, Mark},
    habits::{Habit, Habits},
};

/// How far past the last index to ask, in turn, for as long as the store rounds its way back to it.
const NUDGES: [f64; 6] = [1e-9, 1e-6, 5.01e-4, 5.01e-3, 5.01e-2, 0.501];

/// How far before a header's first index to ask, since the header may have rounded it.
const HEADER_SLACK: f64 = 1e-2;

/// How many rows to ask for past the reader's end, where only the first matters.
const PROBE_ROWS: usize = 100;

/// One reply, with its rows in the reader's layout.
#[derive(Default)]
pub(super) struct Reply {
    pub(super) rows: Vec<Row>,
    /// Whether the store said that it has more.
    pub(super) partial: bool,
    /// The number of stored rows, if the reply's header gives it.
    pub(super) count: Option<usize>,
}

/// How a read goes on while nothing is amiss: by pages of `rows`, from one index to about another.
pub(super) struct Stride {
    pub(super) from: Key,
    pub(super) until: Key,
    pub(super) rows: usize,
}

pub(super) struct Pager {
    layout: Layout,
    /// Whether `layout` has only some of the stored curves.
    is_narrowed: bool,
    clock: Clock,
    bounds: Bounds,
    claims: Claims,
    state: State,
    progress: Progress,
    size: Size,
    method: Method,
    evidence: Evidence,
    /// How many rows the reader has been given.
    given: usize,
    /// Whether the end has been reached once, and the reader asks for what has been added since.
    is_following: bool,
}

enum State {
    Paging,
    /// The header vouches for the rows. Does it lag behind them?
    Confirming,
    /// The last page had no new row. Is there one just past it, by this one of the [`NUDGES`]?
    Nudging(usize),
    /// The last page began too early, and ended at this key. Can the store reach its own end?
    CheckingRanges(Key),
    Searching(Search),
    Done,
}

/// How the queries differ from plain ones, to suit this store.
#[derive(Default)]
struct Method {
    /// No row lies between the last one read and this.
    floor: Option<Mark>,
    /// The store does not sort, so only a reply that is not full has all the rows of its range.
    distrusts_order: bool,
    /// The end of a range whose reply should not be full.
    ceiling: Option<Mark>,
    /// The store keeps more decimals than it shows, so pages start one index earlier.
    overlaps_more: bool,
    /// The chosen curves pause, so all are asked for.
    all_curves: bool,
}

/// What the replies have shown.
#[derive(Default)]
struct Evidence {
    habits: Habits,
    largest_page: usize,
    /// The greatest distance from a query's start to a row of its reply.
    reach: f64,
    /// The size of a page that held only the last index, and whether rows came after it.
    stalled_page: Option<(usize, bool)>,
    /// The store has called the last page partial.
    holds_back: bool,
    /// One reply held everything, whatever was asked.
    had_all_at_once: bool,
    /// The last row that was read is no longer there.
    has_lost_its_place: bool,
}

impl Pager {
    /// A pager for the rows of `header` in `layout`, which may have only some of the stored curves.
    pub(super) fn new(
        layout: Layout,
        is_narrowed: bool,
        header: &Element,
        clock: Clock,
        bounds: Bounds,
    ) -> Self {
        Self {
            claims: Claims::of(header, &layout, is_narrowed),
            state: if bounds.limit == Some(0) { State::Done } else { State::Paging },
            progress: Progress::default(),
            size: Size::new(layout.curves().len(), bounds.limit),
            method: Method::default(),
            evidence: Evidence::default(),
            given: 0,
            is_following: false,
            layout,
            is_narrowed,
            clock,
            bounds,
        }
    }

    /// Reads in a way that needs no order from the store, at about four times the calls.
    pub(super) fn distrust_order(&mut self) {
        self.method.distrusts_order = true;
        self.size.forget_limit();
    }

    /// Ends the read without a judgement, on a store that cannot be asked for ranges of these rows.
    pub(super) fn abandon(&mut self) {
        self.state = State::Done;
    }

    /// Never asks for other curves, on a store that is known to show every row in these.
    pub(super) fn keep_to_chosen_curves(&mut self) {
        self.is_narrowed = false;
    }

    /// Takes it that the rows reach `last`, whatever the header says.
    pub(super) fn expect(&mut self, last: Key) {
        self.claims.last = self.claims.last.max(Some(last));
    }

    pub(super) fn last_key(&self) -> Option<Key> {
        self.progress.last_key()
    }

    pub(super) fn habits(&self) -> Habits {
        self.evidence.habits
    }

    /// Whether the next query should find the last row again, or else that the log is gone.
    pub(super) fn expects_the_log(&self) -> bool {
        matches!(self.state, State::Paging) && (self.last_key().is_some() || self.is_following)
    }

    pub(super) fn has_lost_its_place(&self) -> bool {
        self.evidence.has_lost_its_place
    }

    /// Whether as many rows have been read as are stored.
    pub(super) fn is_vouched_for(&self) -> bool {
        self.claims.count == Some(self.progress.seen)
    }

    /// Goes on from the end, for rows that have been added. It looks further only given a new `header`.
    pub(super) fn resume(&mut self, header: Option<&Element>) {
        (self.state, self.method.floor, self.evidence.stalled_page) = (State::Paging, None, None);
        self.progress.stretches.clear();
        self.is_following = header.is_none();
        if let Some(header) = header {
            self.claims = Claims::of(header, &self.layout, self.is_narrowed);
        }
    }

    /// `None` unless the next query is a plain one from the last row, and many rows are wanted.
    pub(super) fn stride(&self) -> Option<Stride> {
        let (method, rows) = (&self.method, self.evidence.largest_page);
        let wants_many = self.bounds.limit.is_none_or(|limit| limit - self.given > 4 * rows);
        let is_plain = matches!(self.state, State::Paging)
            && self.size.is_settled()
            && self.layout.step().is_none()
            && !(method.distrusts_order || method.overlaps_more || method.all_curves)
            && !self.evidence.habits.has(Habit::StopsEarly);
        let end = self.bounds.end.as_ref().map(|end| end.key);
        let until = self.claims.last.into_iter().chain(end).min()?;
        (is_plain && wants_many).then_some(Stride { from: self.last_key()?, until, rows })
    }

    /// A plain query from `start`.
    pub(super) fn ask_from(&self, start: Key) -> Ask {
        self.ask_between(Some(self.clock.mark(start)), self.bounds.end.clone())
    }

    /// The next query, or `None` when the reader has been given every row.
    pub(super) fn ask(&self) -> Option<Ask> {
        let start = match &self.state {
            State::Done => return None,
            State::Paging => {
                let end = self.method.ceiling.clone().or(self.window_end());
                return Some(self.ask_between(self.page_start(), end.or(self.bounds.end.clone())));
            }
            State::Confirming => self.just_past(0),
            State::Nudging(nudge) => self.just_past(*nudge),
            State::CheckingRanges(_) => self.claims.last,
            State::Searching(search) => Some(search.start()),
        };
        // With no end, any store that looks all the way settles the matter by its next row.
        let end = self.bounds.end.clone().filter(|_| self.size.span.is_some());
        let mut ask = self.ask_between(start.map(|start| self.clock.mark(start)), end);
        if self.bounds.end.is_some() {
            ask.rows = ask.rows.min(PROBE_ROWS);
        }
        Some(ask)
    }

    /// Takes the error with which the last query failed, and returns it unless less can be asked for.
    pub(super) fn failed(&mut self, error: Error) -> Result<()> {
        let Some(ask) = self.ask() else { return Err(error) };
        let from = self.page_start().map(|start| start.key).max(self.claims.first);
        let (axis, rest) = (self.layout.axis(), from.zip(self.claims.last));
        match error.kind {
            ErrorKind::StoreTooSlow if self.size.slow_down(axis, rest) => {}
            ErrorKind::TooLarge if self.size.shrink(ask.rows, axis, rest) => {}
            ErrorKind::TooLarge => {
                let cause = "it refuses even the smallest request as too large";
                return Err(Error { verdict: error.verdict, ..incomplete(cause) });
            }
            _ => return Err(error),
        }
        if self.size.span.is_some() {
            self.state = State::Paging;
        }
        Ok(())
    }

    /// Takes the reply to the last query, and returns the rows in it that are new and wanted.
    pub(super) fn accept(&mut self, reply: Reply) -> Result<Vec<Row>> {
        let Some(ask) = self.ask() else { return Ok(Vec::new()) };
        let Reply { mut rows, partial, count } = reply;
        self.claims.count = self.claims.count.max(count);
        self.put_in_order(&ask, &mut rows)?;
        self.take_note(&ask, &rows);
        if matches!(self.state, State::Paging) || self.resumes_with(&ask, &rows)? {
            return self.take_page(&ask, rows, partial);
        }
        Ok(Vec::new())
    }

    /// The queries that must find no more rows than were read, once [`Pager::ask`] has none left.
    pub(super) fn take_recounts(&mut self) -> Vec<Recount> {
        let mut recounts = std::mem::take(&mut self.progress.stretches);
        let is_certain =
            self.is_vouched_for() || self.evidence.had_all_at_once || self.layout.step().is_some();
        if is_certain {
            return Vec::new();
        }
        if !self.lacks_rows() {
            // Nothing says that rows are missing, so only a reply that may have been cut is in doubt.
            recounts.retain(|recount| recount.page_size * 2 > self.evidence.largest_page);
        }
        recounts.iter_mut().for_each(|recount| recount.ask.rows = self.size.rows + 1);
        recounts
    }

    fn ask_between(&self, start: Option<Mark>, end: Option<Mark>) -> Ask {
        Ask { start, end, rows: self.size.rows, all_curves: self.method.all_curves }
    }

    fn page_start(&self) -> Option<Mark> {
        let start = match (self.progress.last_row(), self.layout.step()) {
            // An implied index has no text of its own, and ours may round past the store's.
            (Some(last), Some(step)) => {
                Some(self.clock.mark(self.clock.advance(last.key, -step / 2.0)))
            }
            (Some(_), None) if self.method.overlaps_more => {
                self.progress.previous.clone().or(self.bounds.start.clone())
            }
            (Some(last), None) => Some(Mark::of(&self.layout, last)),
            (None, _) => self.bounds.start.clone(),
        };
        self.method.floor.clone().or(start)
    }

    /// The end of the next query on a store that is asked by span, unless that covers all the rest.
    fn window_end(&self) -> Option<Mark> {
        let from = self.page_start().map(|start| start.key).max(self.claims.first)?;
        let end = self.clock.advance(from.max(self.last_key().unwrap_or(from)), self.size.span?);
        (Some(end) < self.claims.last && self.bounds.contain(end)).then(|| self.clock.mark(end))
    }

    /// The first place at which a row may lie that has not been read.
    fn just_past(&self, nudge: usize) -> Option<Key> {
        let least = if self.layout.axis().by_time() { 1e-6 } else { 0.0 };
        let distance = self.layout.step().map(|step| step / 2.0).or(NUDGES.get(nudge).copied())?;
        let past = self.last_key().map(|last| self.clock.advance(last, distance.max(least)));
        let first = self.claims.first.map(|first| self.clock.advance(first, -HEADER_SLACK));
        past.or(self.bounds.start.as_ref().map(|start| start.key)).max(first)
    }

    /// Whether the whole log was asked for, and is said to have more rows than were read.
    fn lacks_rows(&self) -> bool {
        let wants_all = self.bounds.is_open() && !self.is_narrowed && !self.is_at_limit();
        wants_all && self.claims.count > Some(self.progress.seen)
    }

    fn is_at_limit(&self) -> bool {
        self.bounds.limit == Some(self.given)
    }

    fn put_in_order(&mut self, ask: &Ask, rows: &mut [Row]) -> Result<()> {
        if rows.is_sorted_by_key(|row| row.key) {
            return Ok(());
        }
        let is_reversed = rows.is_sorted_by(|a, b| a.key >= b.key);
        rows.sort_by_key(|row| row.key);
        let ends = [rows.first(), rows.last()].map(|row| row.map(|row| row.key));
        if self.claims.count == Some(rows.len())
            || (is_reversed && ends == [self.claims.first, self.claims.last])
        {
            self.evidence.had_all_at_once = true;
        } else if is_reversed && rows.iter().any(|row| !ask.contains(row.key)) {
            return Err(incomplete("its rows run against the direction in the log's header"));
        } else {
            if !is_reversed {
                self.evidence.habits = self.evidence.habits.and(Habit::LeavesRowsUnsorted);
            }
            self.distrust_order();
        }
        Ok(())
    }

    fn take_note(&mut self, ask: &Ask, rows: &[Row]) {
        let evidence = &mut self.evidence;
        evidence.largest_page = evidence.largest_page.max(rows.len());
        let Some((first, last)) = rows.first().zip(rows.last()) else { return };
        // A store may move a start on to its first row, which says nothing of how far it looks.
        let earliest = self.claims.first.filter(|_| self.progress.seen > 0).unwrap_or(first.key);
        let from = ask.start.as_ref().map_or(first.key, |start| start.key.max(earliest));
        evidence.reach = evidence.reach.max(self.layout.axis().distance(from, last.key));
        self.clock.follow(&self.layout.index_text(last));
    }

    /// Takes the reply to a query that looked further. True if it is the next page.
    fn resumes_with(&mut self, ask: &Ask, rows: &[Row]) -> Result<bool> {
        let last_key = self.last_key();
        let ends = |rows: &[Row]| rows.first().zip(rows.last()).map(|(a, b)| (a.key, b.key));
        let is_old = |row: &Row| {
            Some(row.key) <= last_key
                || self.bounds.start.as_ref().is_some_and(|start| row.key < start.key)
        };
        let news = ends(rows.get(rows.partition_point(is_old)..).unwrap_or_default());
        match &mut self.state {
            State::Paging | State::Done => {}
            // More rows may share the last index, so the paging resumes there.
            State::Confirming if news.is_some() => self.state = State::Paging,
            State::Confirming => self.finish()?,
            State::CheckingRanges(reached) => {
                if rows.last().is_some_and(|last| last.key <= *reached) {
                    return Err(self.range_ignored());
                }
                self.state = State::Nudging(0);
            }
            State::Nudging(_) if news.is_some() => return Ok(self.resume_from(ask)),
            State::Nudging(nudge) => {
                let is_rounded_back = rows.first().is_some_and(|row| Some(row.key) == last_key);
                if is_rounded_back && *nudge + 1 < NUDGES.len() {
                    *nudge += 1;
                } else {
                    self.look_further(ask)?;
                }
            }
            State::Searching(search) => {
                match search.hear(if search.looks_back() { ends(rows) } else { news }) {
                    Finding::Undecided => {}
                    Finding::Next => return Ok(self.resume_from(ask)),
                    Finding::End => self.finish()?,
                    Finding::TooFar => {
                        return Err(incomplete(
                            "it has more rows after a pause that is too long to search",
                        ));
                    }
                }
            }
        }
        Ok(false)
    }

    fn resume_from(&mut self, ask: &Ask) -> bool {
        (self.state, self.method.floor) = (State::Paging, ask.start.clone());
        true
    }

    fn take_page(&mut self, ask: &Ask, mut rows: Vec<Row>, partial: bool) -> Result<Vec<Row>> {
        let size = rows.len();
        let (first, last) = (rows.first().map(|row| row.key), rows.last().map(|row| row.key));
        if self.lowers_ceiling(ask, &rows, partial) || self.widens_overlap(&rows)? {
            return Ok(Vec::new());
        }
        let had_ceiling = self.method.ceiling.take().is_some();
        if self.method.floor.is_some() {
            rows.retain(|row| Some(row.key) > self.last_key());
        }
        self.progress.keep_new(&self.layout, &mut rows);
        if !(first.into_iter().chain(last).all(|key| self.bounds.contain(key))) {
            rows.retain(|row| self.bounds.contain(row.key));
        }
        let is_news = !rows.is_empty();
        if is_news {
            self.pass(ask, &mut rows, size);
        }
        let is_past_the_end = self.bounds.end.as_ref().is_some_and(|end| last > Some(end.key));
        if is_past_the_end || self.is_at_limit() || self.evidence.had_all_at_once {
            self.finish()?;
        } else if is_news {
            if self.is_vouched_for() && self.last_key() >= self.claims.last && !partial {
                self.state = State::Confirming;
            }
        } else if had_ceiling {
            return Err(incomplete("it sends its rows in no order, and not by their range"));
        } else {
            let began_early =
                ask.start.as_ref().zip(first).is_some_and(|(start, first)| first < start.key);
            self.evidence.holds_back = partial;
            self.nothing_new(ask, size, last.filter(|_| began_early))?;
        }
        Ok(rows)
    }

    /// Whether a page lacks rows at the last index, and so is to be asked for from one index earlier.
    fn widens_overlap(&mut self, rows: &[Row]) -> Result<bool> {
        let starts_at_last_row = self.method.floor.is_none() && self.layout.step().is_none();
        if !starts_at_last_row || self.progress.is_joined_by(&self.layout, rows) {
            return Ok(false);
        }
        if self.method.overlaps_more && self.progress.overlap(rows).is_empty() {
            self.evidence.has_lost_its_place = true;
            return Err(incomplete("its rows changed while they were being read"));
        }
        Ok(!std::mem::replace(&mut self.method.overlaps_more, true))
    }

    /// Whether a store that does not sort may have cut a page, which is then asked for by halves.
    fn lowers_ceiling(&mut self, ask: &Ask, rows: &[Row], partial: bool) -> bool {
        let is_full = partial || rows.len() >= self.evidence.largest_page.min(ask.rows);
        if !self.method.distrusts_order || !is_full || self.evidence.had_all_at_once {
            return false;
        }
        let is_inside = |row: &&Row| {
            Some(row.key) > self.last_key()
                && ask.contains(row.key)
                && self.bounds.contain(row.key)
                && ask.end.as_ref().is_none_or(|end| row.key < end.key)
        };
        let inside: Vec<&Row> = rows.iter().filter(is_inside).collect();
        let Some(middle) = inside.get(inside.len().saturating_sub(1) / 2) else { return false };
        self.method.ceiling = Some(Mark::of(&self.layout, middle));
        true
    }

    /// Moves past new rows, and leaves those that the reader wants.
    fn pass(&mut self, ask: &Ask, rows: &mut Vec<Row>, page_size: usize) {
        let evidence = &mut self.evidence;
        if self.method.floor.take().is_some() && self.size.span.is_none() {
            evidence.habits = evidence.habits.and(Habit::StopsEarly);
        }
        evidence.stalled_page.iter_mut().for_each(|(_, rows_followed)| *rows_followed = true);
        evidence.holds_back = false;
        self.size.note_progress();
        let in_doubt = self.progress.stretches.len();
        self.progress.pass(&self.layout, rows, ask, page_size);
        if self.method.distrusts_order {
            self.progress.stretches.truncate(in_doubt);
        }
        if self.method.all_curves {
            let wants_index_alone = self.layout.curves().len() == 1;
            self.method.all_curves =
                wants_index_alone || rows.last().is_some_and(|row| self.layout.is_null_row(row));
            rows.retain(|row| !self.layout.is_null_row(row));
        }
        rows.truncate(self.bounds.limit.map_or(usize::MAX, |limit| limit - self.given));
        self.given += rows.len();
    }

    /// Decides what follows a page with no new row. `early_page_end` is its last key, if it began
    /// before the start that was asked for.
    fn nothing_new(&mut self, ask: &Ask, size: usize, early_page_end: Option<Key>) -> Result<()> {
        if size >= ask.rows {
            return match self.size.grow(size) {
                true => Ok(()),
                false => Err(incomplete("it refuses a reply long enough to get past one index")),
            };
        }
        if let Some(end) = self.window_end() {
            (self.method.floor, self.size.span) =
                (Some(end), self.size.span.map(|span| span * 2.0));
            return Ok(());
        }
        if self.is_following {
            self.state = State::Done;
            return Ok(());
        }
        if let Some(reached) = early_page_end.filter(|_| size > 1 && !self.is_vouched_for()) {
            if self.claims.last > Some(reached) {
                self.state = State::CheckingRanges(reached);
                return Ok(());
            }
            if size >= self.progress.seen && self.progress.seen > 1 {
                if self.lacks_rows() {
                    return Err(self.range_ignored());
                }
                self.evidence.had_all_at_once = true;
                return self.finish();
            }
        } else if size > 1 && self.evidence.stalled_page.is_none_or(|(most, _)| size > most) {
            self.evidence.stalled_page = Some((size, false));
        }
        let start = ask.start.as_ref().map(|start| start.key);
        let has_new_query = self.just_past(0) > start || (start.is_some() && ask.end.is_some());
        let is_at_end =
            self.bounds.end.as_ref().is_some_and(|end| self.last_key() == Some(end.key));
        if has_new_query && !is_at_end {
            self.state = State::Nudging(0);
            return Ok(());
        }
        self.look_further(ask)
    }

    /// `ask` has found no row after the last. That is the end, unless the header says otherwise.
    fn look_further(&mut self, ask: &Ask) -> Result<()> {
        let cleared = ask.start.as_ref().map(|start| start.key).max(self.last_key());
        let end = self.bounds.end.as_ref().map(|end| end.key);
        let goal = self.claims.last.into_iter().chain(end).min();
        let is_at_goal = cleared.is_some() && goal.is_some() && cleared >= goal;
        if is_at_goal || self.is_vouched_for() || self.claims.count == Some(0) {
            return self.finish();
        }
        // Where the index alone has brought rows, no other curve can bring more.
        let may_pause = self.layout.curves().len() > 1 || self.progress.seen == 0;
        if self.is_narrowed && may_pause && !self.method.all_curves {
            (self.state, self.method.all_curves) = (State::Paging, true);
            self.method.floor = ask.start.clone().filter(|start| Some(start.key) > self.last_key());
            self.size.forget_limit();
            return Ok(());
        }
        let (clock, reach) = (self.clock.clone(), self.evidence.reach);
        let search =
            match (cleared.filter(|_| self.size.span.is_none()), self.claims.last.zip(goal)) {
                (Some(cleared), Some((last, goal))) => {
                    Search::towards(clock, cleared, goal, last, reach)
                }
                (Some(cleared), None) if self.claims.count > Some(self.progress.seen) => {
                    Search::onwards(clock, cleared, end, reach)
                }
                _ => return self.finish(),
            };
        self.state = State::Searching(search);
        Ok(())
    }

    /// Ends the read, or fails it if the store is known to have kept rows back.
    fn finish(&mut self) -> Result<()> {
        self.state = State::Done;
        if self.is_vouched_for() {
            return Ok(());
        }
        if let Some((size, rows_followed)) = self.evidence.stalled_page
            && size >= self.evidence.largest_page
            && (rows_followed || self.lacks_rows() || self.evidence.holds_back)
        {
            return Err(incomplete("more rows share one index than it sends in one reply"));
        }
        match self.evidence.holds_back {
            true => Err(incomplete("it says that there are more rows, but does not send them")),
            false => Ok(()),
        }
    }

    fn range_ignored(&self) -> Error {
        incomplete(format!(
            "it cuts its replies short and ignores the start index, so only {} rows can be had",
            self.given
        ))
    }
}

#[cfg(test)]
mod tests;
