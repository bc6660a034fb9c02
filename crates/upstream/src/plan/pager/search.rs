//! Looks for the next row across a stretch in which a query finds none.
//!
//! Some stores look only so far past a query's start: a span of the index, or a number of rows,
//! wanted or not. An empty reply then clears only the distance that the store is known to look. So
//! the search steps through the stretch by half of the greatest distance that a reply has covered.
//!
//! A store that looks at so many rows may be stuck on a few that it does not show, and see far from
//! just past them. So the first steps are short, and a step that finds rows is halved back to the
//! first place from which any are found.

use wellgate_witsml::Key;

use crate::clock::Clock;

/// A stretch of up to this many steps is simply stepped through.
const FEW_STEPS: f64 = 8.0;

/// The most steps where rows are known to lie ahead, and where the header may merely be stale.
const MOST_STEPS: f64 = 5000.0;
const MOST_STEPS_IN_DOUBT: f64 = 200.0;

/// A step that finds rows is halved back to this share of the distance between two rows.
const SHARE_OF_SPACING: f64 = 0.25;

/// The finest step, in the unit of the index or in seconds.
const FINEST_STEP: f64 = 1e-5;

/// A store that finds a row this far after a query's start is taken to look all the way.
const FAR_DEPTH: f64 = 1e5;
const FAR_SECONDS: f64 = 3e8;

/// The distances that a store's replies have shown.
#[derive(Debug, Default, Clone, Copy)]
pub(super) struct Distances {
    /// The greatest from a query's start to a row of its reply.
    pub(super) reach: f64,
    /// The mean from row to row, in the reply where that was least.
    pub(super) spacing: Option<f64>,
}

#[derive(Clone)]
pub(super) struct Search {
    clock: Clock,
    /// No row lies between the last one read and here.
    cleared: Key,
    /// Where to stop.
    goal: Key,
    reach: f64,
    spacing: Option<f64>,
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
    Measuring { low: Key, high: Key },
    /// Each step is twice the last, up to the longest.
    Stepping { step: f64, longest: f64 },
    /// A query from `high` finds rows. Are there others before them?
    Halving { high: Key },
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
        Distances { reach, spacing }: Distances,
    ) -> Self {
        // A little before the end, which the header may have rounded.
        let end = clock.advance(claimed_end, -(reach / 2.0).max(1e-2)).max(cleared);
        let phase = Phase::CheckingEnd(end);
        let mut search = Self { clock, cleared, goal, reach, spacing, phase, queries: 0 };
        if search.is_short() {
            search.phase = search.stepping_by(reach / 2.0);
        }
        search
    }

    /// A search from `cleared` in a log whose header counts more rows, and does not say where.
    pub(super) fn onwards(
        clock: Clock,
        cleared: Key,
        end: Option<Key>,
        Distances { reach, spacing }: Distances,
    ) -> Self {
        let far = if clock.axis().by_time() { FAR_SECONDS } else { FAR_DEPTH };
        let reach = reach.max(1.0);
        let furthest = clock.advance(cleared, reach * MOST_STEPS_IN_DOUBT);
        let goal = end.map_or(furthest, |end| end.min(furthest));
        let phase = Phase::CheckingReach(clock.advance(cleared, -far));
        Self { clock, cleared, goal, reach, spacing, phase, queries: 0 }
    }

    /// Where the next query is to start.
    pub(super) fn start(&self) -> Key {
        match self.phase {
            Phase::CheckingEnd(start) | Phase::CheckingReach(start) => start,
            Phase::Measuring { low, high } => self.half_way(low, high),
            Phase::Stepping { step, .. } => self.clock.advance(self.cleared, step).min(self.goal),
            Phase::Halving { high } if self.is_next_to_cleared(high) => high,
            Phase::Halving { high } => self.half_way(self.cleared, high),
        }
    }

    pub(super) fn cleared(&self) -> Key {
        self.cleared
    }

    /// Whether rows that have been read before count as an answer.
    pub(super) fn looks_back(&self) -> bool {
        matches!(self.phase, Phase::CheckingReach(_))
    }

    /// Takes the last index of the reply to that query, if it has rows, and the spacing as now known.
    pub(super) fn hear(&mut self, last: Option<Key>, spacing: Option<f64>) -> Finding {
        let (start, has_rows) = (self.start(), last.is_some());
        let is_next = has_rows && self.is_next_to_cleared(start);
        (self.queries, self.spacing) = (self.queries + 1, spacing);
        if let Some(last) = last {
            self.reach = self.reach.max(self.distance(start, last));
        }
        let rest = self.distance(self.cleared, self.goal);
        self.phase = match (self.phase, has_rows) {
            _ if self.queries as f64 > 2.0 * MOST_STEPS => return Finding::TooFar,
            (Phase::CheckingReach(_), true) => return Finding::End,
            (Phase::CheckingReach(_), false) => self.stepping_by(self.reach / 2.0),
            (Phase::CheckingEnd(_), false) => {
                self.stepping_by((self.reach / 2.0).max(rest / MOST_STEPS_IN_DOUBT))
            }
            (Phase::CheckingEnd(_), true) => Phase::Measuring { low: self.cleared, high: start },
            (Phase::Measuring { low, .. }, true) => Phase::Measuring { low, high: start },
            (Phase::Measuring { high, .. }, false) => Phase::Measuring { low: start, high },
            (Phase::Stepping { .. } | Phase::Halving { .. }, true) if is_next => {
                return Finding::Next;
            }
            (Phase::Stepping { .. } | Phase::Halving { .. }, true) => {
                Phase::Halving { high: start }
            }
            (Phase::Stepping { .. }, false) if start >= self.goal || start <= self.cleared => {
                return Finding::End;
            }
            (Phase::Stepping { step, longest }, false) => {
                self.cleared = start;
                Phase::Stepping { step: longest.min(step * 2.0), longest }
            }
            (Phase::Halving { high }, false) => {
                self.cleared = start;
                // The rows that were there have been deleted since.
                if start == high { self.stepping_by(self.reach / 2.0) } else { self.phase }
            }
        };
        if let Phase::Measuring { low, high } = self.phase
            && (self.is_short() || self.distance(low, high) <= self.reach.max(FINEST_STEP))
        {
            if rest > self.reach / 2.0 * MOST_STEPS {
                return Finding::TooFar;
            }
            self.phase = self.stepping_by(self.reach / 2.0);
        }
        Finding::Undecided
    }

    fn stepping_by(&self, longest: f64) -> Phase {
        let step = self.spacing.map_or(longest, |spacing| longest.min(spacing.max(FINEST_STEP)));
        Phase::Stepping { step, longest }
    }

    /// Whether no row is likely to fit between what has been cleared and `key`.
    fn is_next_to_cleared(&self, key: Key) -> bool {
        let finest = self.spacing.map_or(0.0, |spacing| spacing * SHARE_OF_SPACING);
        let middle = self.half_way(self.cleared, key);
        self.distance(self.cleared, key) <= finest.max(FINEST_STEP)
            || middle <= self.cleared
            || middle >= key
    }

    fn is_short(&self) -> bool {
        self.distance(self.cleared, self.goal) <= self.reach / 2.0 * FEW_STEPS
    }

    fn half_way(&self, low: Key, high: Key) -> Key {
        self.clock.advance(low, self.distance(low, high) / 2.0)
    }

    fn distance(&self, from: Key, to: Key) -> f64 {
        self.clock.axis().distance(from, to)
    }
}
