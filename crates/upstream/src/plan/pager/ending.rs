//! What follows a page with no new row: looking further, and then ending the read or failing it.

use wellgate_resource::{Error, Result};
use wellgate_witsml::{Key, Row};

use super::{
    HEADER_SLACK, NUDGES, Pager, State,
    search::{Finding, Search},
};
use crate::plan::{bounds::Ask, incomplete::incomplete};

impl Pager {
    /// Decides what follows a page with no new row. `early_page_end` is its last key, if it began
    /// before the start that was asked for.
    pub(super) fn nothing_new(
        &mut self,
        ask: &Ask,
        size: usize,
        early_page_end: Option<Key>,
    ) -> Result<()> {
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

    /// Takes the reply to a query that looked further. True if it is the next page.
    pub(super) fn resumes_with(&mut self, ask: &Ask, rows: &[Row]) -> Result<bool> {
        let last_key = self.last_key();
        let is_old = |row: &Row| {
            Some(row.key) <= last_key
                || self.bounds.start.as_ref().is_some_and(|start| row.key < start.key)
        };
        let has_news = rows.last().is_some_and(|row| !is_old(row));
        match &mut self.state {
            State::Paging | State::Done => {}
            // More rows may share the last index, so the paging resumes there.
            State::Confirming if has_news => self.state = State::Paging,
            State::Confirming => self.finish()?,
            State::CheckingRanges(reached) => {
                if rows.last().is_some_and(|last| last.key <= *reached) {
                    return Err(self.range_ignored());
                }
                self.state = State::Nudging(0);
            }
            State::Nudging(_) if has_news => return Ok(self.resume_from(ask)),
            State::Nudging(nudge) => {
                let is_rounded_back = rows.first().is_some_and(|row| Some(row.key) == last_key);
                if is_rounded_back && *nudge + 1 < NUDGES.len() {
                    *nudge += 1;
                } else {
                    self.look_further(ask)?;
                }
            }
            State::Searching(search) => {
                let last = rows.last().filter(|_| has_news || search.looks_back());
                match search.hear(last.map(|row| row.key), self.evidence.distances.spacing) {
                    Finding::Undecided => {}
                    Finding::Next => return Ok(self.resume_from(ask)),
                    Finding::End => {
                        let cleared = search.cleared();
                        self.look_past_the_headers_end(Some(cleared))?
                    }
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

    /// `ask` has found no row after the last. That is the end, unless the header says otherwise.
    fn look_further(&mut self, ask: &Ask) -> Result<()> {
        let cleared = ask.start.as_ref().map(|start| start.key).max(self.last_key());
        let end = self.bounds.end.as_ref().map(|end| end.key);
        let claimed_last = self.claims.last.filter(|_| !self.has_passed_the_headers_end());
        let goal = claimed_last.into_iter().chain(end).min();
        let is_at_goal = cleared.is_some() && goal.is_some() && cleared >= goal;
        if self.is_vouched_for() || self.claims.count == Some(0) {
            return self.finish();
        }
        if is_at_goal {
            return self.look_past_the_headers_end(cleared);
        }
        // Where the index alone has brought rows, no other curve can bring more.
        let may_pause = self.layout.curves().len() > 1 || self.progress.seen == 0;
        if self.is_narrowed && may_pause && !self.method.all_curves {
            (self.state, self.method.all_curves) = (State::Paging, true);
            self.method.floor = ask.start.clone().filter(|start| Some(start.key) > self.last_key());
            self.size.forget_limit();
            return Ok(());
        }
        let (clock, distances) = (self.clock.clone(), self.evidence.distances);
        let search = match (cleared.filter(|_| self.size.span.is_none()), claimed_last.zip(goal)) {
            (Some(cleared), Some((last, goal))) => {
                Search::towards(clock, cleared, goal, last, distances)
            }
            (Some(cleared), None) if self.claims.count > Some(self.progress.seen) => {
                self.evidence.has_searched_onwards = true;
                Search::onwards(clock, cleared, end, distances)
            }
            _ => return self.finish(),
        };
        self.state = State::Searching(search);
        Ok(())
    }

    /// Ends a read that has reached the header's end, unless the header counts more rows. Its end may
    /// lag, and the rest lie behind a pause.
    fn look_past_the_headers_end(&mut self, cleared: Option<Key>) -> Result<()> {
        let may_lag = self.lacks_rows() && self.size.span.is_none();
        let Some(cleared) = cleared.filter(|_| may_lag && !self.evidence.has_searched_onwards)
        else {
            return self.finish();
        };
        self.evidence.has_searched_onwards = true;
        let search = Search::onwards(self.clock.clone(), cleared, None, self.evidence.distances);
        self.state = State::Searching(search);
        Ok(())
    }

    /// Whether a row has come from beyond the header's end, which then says nothing of the rest.
    fn has_passed_the_headers_end(&self) -> bool {
        let ends = self.claims.end.zip(self.last_key());
        ends.is_some_and(|(end, last)| self.layout.axis().distance(end, last) > HEADER_SLACK)
    }

    /// Ends the read, or fails it if the store is known to have kept rows back.
    pub(super) fn finish(&mut self) -> Result<()> {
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
