//! The judge of whether a read of rows is complete. It decides each query, and makes no calls.
//!
//! No reply is believed to be the end, because stores cut them without saying so. A read has
//! three stages:
//!
//! 1. **Paging.** Each page starts at the exact text of the last index, until one has no new row.
//! 2. **Looking further.** A query just past that index gets over the end of a chunk. If the header
//!    still says that there is more, every curve is asked for, since a chosen one may pause; and
//!    then a [`Search`] steps through what is left. Any row that turns up resumes the paging.
//! 3. **Recounting.** Unless the header's row count vouches for the rows, or the store keeps them by
//!    their index, each stretch is asked for again. A row that was passed over fails the read. If there is none, the header was stale.

mod ending;
mod paging;
mod progress;
mod search;
mod size;

use wellgate_resource::{Error, ErrorKind, Result};
use wellgate_witsml::{Key, Layout, Row, dialect};
use wellgate_xml::Element;

pub(crate) use self::progress::Recount;
use self::{
    progress::Progress,
    search::{Distances, Search},
    size::Size,
};
use super::{
    bounds::{Ask, Bounds},
    claims::Claims,
    incomplete::incomplete,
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
pub(crate) struct Reply {
    pub(crate) rows: Vec<Row>,
    /// Whether the store said that it has more.
    pub(crate) partial: bool,
    /// The number of stored rows, if the reply's header gives it.
    pub(crate) count: Option<usize>,
}

/// How a read goes on while nothing is amiss: by pages of `rows`, from one index to about another.
pub(crate) struct Stride {
    pub(crate) from: Key,
    pub(crate) until: Key,
    pub(crate) rows: usize,
}

pub(crate) struct Pager {
    layout: Layout,
    /// Whether `layout` has only some of the stored curves.
    is_narrowed: bool,
    /// Whether the store keeps its rows by their index, as one of WITSML 1.4.1 does, and so has no count of them.
    is_keyed: bool,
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
    distances: Distances,
    /// The size of a page that held only the last index, and whether rows came after it.
    stalled_page: Option<(usize, bool)>,
    /// The store has called the last page partial.
    holds_back: bool,
    /// One reply held everything, whatever was asked.
    had_all_at_once: bool,
    has_searched_onwards: bool,
    /// The last row that was read is no longer there.
    has_lost_its_place: bool,
}

impl Pager {
    /// A pager for the rows of `header` in `layout`, which may have only some of the stored curves.
    pub(crate) fn new(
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
            is_keyed: dialect::in_141(header),
            layout,
            is_narrowed,
            clock,
            bounds,
        }
    }

    /// Reads in a way that needs no order from the store, at about four times the calls.
    pub(crate) fn distrust_order(&mut self) {
        self.method.distrusts_order = true;
        self.size.forget_limit();
    }

    /// Ends the read without a judgement, on a store that cannot be asked for ranges of these rows.
    pub(crate) fn abandon(&mut self) {
        self.state = State::Done;
    }

    /// Never asks for other curves, on a store that is known to show every row in these.
    pub(crate) fn keep_to_chosen_curves(&mut self) {
        self.is_narrowed = false;
    }

    /// Takes it that the rows reach `last`, whatever the header says.
    pub(crate) fn expect(&mut self, last: Key) {
        self.claims.last = self.claims.last.max(Some(last));
        self.claims.end = self.claims.end.max(Some(last));
    }

    pub(crate) fn last_key(&self) -> Option<Key> {
        self.progress.last_key()
    }

    pub(crate) fn habits(&self) -> Habits {
        self.evidence.habits
    }

    /// Whether the next query should find the last row again, or else that the log is gone.
    pub(crate) fn expects_the_log(&self) -> bool {
        matches!(self.state, State::Paging) && (self.last_key().is_some() || self.is_following)
    }

    pub(crate) fn has_lost_its_place(&self) -> bool {
        self.evidence.has_lost_its_place
    }

    /// Whether as many rows have been read as are stored.
    pub(crate) fn is_vouched_for(&self) -> bool {
        self.claims.count == Some(self.progress.seen)
    }

    /// Whether the rows that have been read reach the header's end, and nothing suggests that any is missing.
    pub(crate) fn has_reached_the_end(&self) -> bool {
        let is_whole = self.is_vouched_for() || (self.is_keyed && self.claims.last.is_some());
        is_whole && self.last_key() >= self.claims.last
    }

    /// Goes on from the end, for rows that have been added. It looks further only given a new `header`.
    pub(crate) fn resume(&mut self, header: Option<&Element>) {
        (self.state, self.method.floor, self.evidence.stalled_page) = (State::Paging, None, None);
        self.progress.stretches.clear();
        self.is_following = header.is_none();
        if let Some(header) = header {
            self.claims = Claims::of(header, &self.layout, self.is_narrowed);
        }
    }

    /// `None` unless the next query is a plain one from the last row, and many rows are wanted.
    pub(crate) fn stride(&self) -> Option<Stride> {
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
    pub(crate) fn ask_from(&self, start: Key) -> Ask {
        self.ask_between(Some(self.clock.mark(start)), self.bounds.end.clone())
    }

    /// The next query, or `None` when the reader has been given every row.
    pub(crate) fn ask(&self) -> Option<Ask> {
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
        let looks_back = matches!(&self.state, State::Searching(search) if search.looks_back());
        if self.bounds.end.is_some() || looks_back {
            ask.rows = ask.rows.min(PROBE_ROWS);
        }
        Some(ask)
    }

    /// Takes the error with which the last query failed, and returns it unless less can be asked for.
    pub(crate) fn failed(&mut self, error: Error) -> Result<()> {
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
    pub(crate) fn accept(&mut self, reply: Reply) -> Result<Vec<Row>> {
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
    pub(crate) fn take_recounts(&mut self) -> Vec<Recount> {
        let mut recounts = std::mem::take(&mut self.progress.stretches);
        let is_certain = self.is_vouched_for()
            || (self.is_keyed && !self.method.distrusts_order)
            || self.evidence.had_all_at_once
            || self.layout.step().is_some();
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
}

#[cfg(test)]
mod tests;
