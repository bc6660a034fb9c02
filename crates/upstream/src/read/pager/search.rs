//! Looks for the next row across a stretch in which a query finds none.
//!
//! Some stores look only so far past a query's start: a span of the index, or a number of rows,
//! wanted or not. An empty reply then clears only the distance that the store is known to look. So
//! the search steps through the stretch by half of the greatest distance that a reply has covered.

use wellgate_witsml::Key;

use crate::clock::Clock;

/// A stretch of up to this many steps is simply stepped through.
const FEW_STEPS: f64 = 8.0;

/// The most steps where rows are known to lie ahead, and where the header may merely be stale.
const MOST_STEPS: f64 = 5000.0;
const MOST_STEPS_IN_DOUBT: f64 = 200.0;

/// The finest step, in the unit of the index or in seconds.
const FINEST_STEP: f64 = 1e-5;

/// A store that finds a row this far after a query's start is taken to look all the way.
const FAR_DEPTH: f64 = 1e5;
const FAR_SECONDS: f64 = 3e8;

#[derive(Clone)]
pub(super) struct Search {
    clock: Clock,
    /// No row lies between the last one read and here.
    cleared: Key,
    /// Where to stop.
    goal: Key,
    /// The greatest distance that a reply has covered from its query's start.
    reach: f64,
    phase: Phase,
    queries: usize,
}

#[derive(Clone, Copy)]
enum Phase {
    /// Is there a row where the header says that the last one is?
    CheckingEnd(Key),
    /// The header gives no end. Does the store find the first row from far before it?
    CheckingReach(Key),
    /// A query from `high` finds rows, and one from `low` finds none. How far does the store look?
    Measuring {
        low: Key,
        high: Key,
    },
    Stepping(f64),
}

/// What a reply means to the search.
#[derive(Debug, PartialEq)]
pub(super) enum Finding {
    Undecided,
    /// It holds the next rows.
    Next,
    /// There are no more.
    End,
    /// There are more, but the stretch is too long to show that they are the next.
    TooFar,
}

impl Search {
    /// A search from `cleared` up to `goal`, in a log that is said to end at `claimed_end`.
    pub(super) fn towards(
        clock: Clock,
        cleared: Key,
        goal: Key,
        claimed_end: Key,
        reach: f64,
    ) -> Self {
        // A little before the end, which the header may have rounded.
        let end = clock.advance(claimed_end, -(reach / 2.0).max(1e-2)).max(cleared);
        let mut search =
            Self { clock, cleared, goal, reach, phase: Phase::CheckingEnd(end), queries: 0 };
        if search.is_short() {
            search.phase = Phase::Stepping(reach / 2.0);
        }
        search
    }

    /// A search from `cleared` in a log whose header gives a row count, and no range.
    pub(super) fn onwards(clock: Clock, cleared: Key, end: Option<Key>, reach: f64) -> Self {
        let far = if clock.axis().by_time() { FAR_SECONDS } else { FAR_DEPTH };
        let reach = reach.max(1.0);
        let furthest = clock.advance(cleared, reach * MOST_STEPS_IN_DOUBT);
        let phase = Phase::CheckingReach(clock.advance(cleared, -far));
        Self {
            goal: end.map_or(furthest, |end| end.min(furthest)),
            clock,
            cleared,
            reach,
            phase,
            queries: 0,
        }
    }

    /// Where the next query is to start.
    pub(super) fn start(&self) -> Key {
        match self.phase {
            Phase::CheckingEnd(start) | Phase::CheckingReach(start) => start,
            Phase::Measuring { low, high } => {
                self.clock.advance(low, self.distance(low, high) / 2.0)
            }
            Phase::Stepping(step) => self.clock.advance(self.cleared, step).min(self.goal),
        }
    }

    /// Whether rows that have been read before count as an answer.
    pub(super) fn looks_back(&self) -> bool {
        matches!(self.phase, Phase::CheckingReach(_))
    }

    /// Takes the first and the last index of the reply to that query, if it has rows.
    pub(super) fn hear(&mut self, rows: Option<(Key, Key)>) -> Finding {
        let start = self.start();
        self.queries += 1;
        if let Some((_, last)) = rows {
            self.reach = self.reach.max(self.distance(start, last));
        }
        let rest = self.distance(self.cleared, self.goal);
        self.phase = match (self.phase, rows) {
            _ if self.queries as f64 > 2.0 * MOST_STEPS => return Finding::TooFar,
            (Phase::CheckingReach(_), Some(_)) => return Finding::End,
            (Phase::CheckingReach(_), None) => Phase::Stepping(self.reach / 2.0),
            (Phase::CheckingEnd(_), None) => {
                Phase::Stepping((self.reach / 2.0).max(rest / MOST_STEPS_IN_DOUBT))
            }
            (Phase::CheckingEnd(_), Some(_)) => Phase::Measuring { low: self.cleared, high: start },
            (Phase::Measuring { low, .. }, Some(_)) => Phase::Measuring { low, high: start },
            (Phase::Measuring { high, .. }, None) => Phase::Measuring { low: start, high },
            (Phase::Stepping(_), None) if start >= self.goal || start <= self.cleared => {
                return Finding::End;
            }
            (Phase::Stepping(step), None) => {
                self.cleared = start;
                Phase::Stepping(step)
            }
            // Only a row that the store saw from a step away shows that it looks as far as a step.
            (Phase::Stepping(step), Some((first, _))) => {
                if self.distance(start, first) >= step || step < FINEST_STEP {
                    return Finding::Next;
                }
                Phase::Stepping(step / 2.0)
            }
        };
        if let Phase::Measuring { low, high } = self.phase
            && (self.is_short() || self.distance(low, high) <= self.reach.max(FINEST_STEP))
        {
            if rest > self.reach / 2.0 * MOST_STEPS {
                return Finding::TooFar;
            }
            self.phase = Phase::Stepping(self.reach / 2.0);
        }
        Finding::Undecided
    }

    fn is_short(&self) -> bool {
        self.distance(self.cleared, self.goal) <= self.reach / 2.0 * FEW_STEPS
    }

    fn distance(&self, from: Key, to: Key) -> f64 {
        self.clock.axis().distance(from, to)
    }
}
