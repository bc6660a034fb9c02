//! How much to ask for at once, on a store that refuses too much or takes too long over it.

use wellgate_witsml::{Axis, Key};

/// The most rows and cells that are asked for at first. This bounds memory on a store with no cap.
const PAGE_ROWS: usize = 10_000;
const PAGE_CELLS: usize = 80_000;

/// A read that is limited to about one page of rows is asked for at once, up to this many cells.
const LIMITED_CELLS: usize = 1_100_000;

/// How many queries of one read may time out. Each costs the whole time that a call may take.
const MAX_TIMEOUTS: usize = 3;

/// No window is narrower than this, in the unit of the index or in seconds.
const LEAST_SPAN: f64 = 2e-3;

pub(super) struct Size {
    /// The most rows to ask for.
    pub(super) rows: usize,
    most: usize,
    /// The largest count that brought nothing new, and the smallest that was refused.
    too_few: usize,
    too_many: usize,
    /// How far along the index to ask, on a store that ignores that.
    pub(super) span: Option<f64>,
    timeouts: usize,
}

impl Size {
    pub(super) fn new(curves: usize, limit: Option<usize>) -> Self {
        let most = (PAGE_CELLS / curves.max(1)).clamp(100, PAGE_ROWS);
        let rows = match limit {
            Some(limit) if limit <= PAGE_ROWS + 1 && limit * curves <= LIMITED_CELLS => {
                // With a row to spare, a long page can be recounted in one query.
                limit.max(2) + usize::from(limit > PAGE_ROWS / 2)
            }
            _ => limit.unwrap_or(most).clamp(2, most),
        };
        Self { rows, most, too_few: 1, too_many: usize::MAX, span: None, timeouts: 0 }
    }

    /// Whether the last page brought new rows at its first try.
    pub(super) fn is_settled(&self) -> bool {
        self.too_few == 1 && self.span.is_none()
    }

    pub(super) fn note_progress(&mut self) {
        self.too_few = 1;
    }

    /// Asks for as much as is known to work, whatever the reader's limit.
    pub(super) fn forget_limit(&mut self) {
        if self.too_many == usize::MAX {
            self.rows = self.rows.max(self.most);
        }
    }

    /// A full page of `rows` brought nothing new. False if no larger one is left to try.
    pub(super) fn grow(&mut self, rows: usize) -> bool {
        self.too_few = rows;
        self.resize()
    }

    /// A query for `rows` was refused. `rest` is what is left to read of the index. False if
    /// nothing smaller is left to try.
    pub(super) fn shrink(&mut self, rows: usize, axis: Axis, rest: Option<(Key, Key)>) -> bool {
        if self.span.is_none() {
            (self.rows, self.too_many) = (rows, rows);
            if self.resize() {
                return true;
            }
            (self.rows, self.too_many) = (PAGE_ROWS, usize::MAX);
        }
        self.narrow(2.0, axis, rest)
    }

    /// A query timed out. So few may, that each try asks for far less, and in both ways.
    pub(super) fn slow_down(&mut self, axis: Axis, rest: Option<(Key, Key)>) -> bool {
        self.timeouts += 1;
        self.too_many = self.rows;
        self.rows = (self.rows / 8).max(2);
        if self.timeouts > 1 {
            self.narrow(8.0, axis, rest);
        }
        self.timeouts <= MAX_TIMEOUTS
    }

    fn narrow(&mut self, divisor: f64, axis: Axis, rest: Option<(Key, Key)>) -> bool {
        let span = rest.map(|(from, last)| self.span.unwrap_or(axis.distance(from, last)));
        let Some(span) = span.filter(|span| *span > LEAST_SPAN) else { return false };
        self.span = Some(span / divisor);
        true
    }

    /// Moves the count between the two that failed. False if there is none left.
    fn resize(&mut self) -> bool {
        self.rows =
            self.too_few.midpoint(self.too_many).min(self.too_few.max(self.rows).saturating_mul(2));
        self.rows > self.too_few && self.rows < self.too_many
    }
}
