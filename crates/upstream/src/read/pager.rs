//! Decides which rows to ask for next, and when there are no more. It makes no calls itself.
//!
//! A short page proves nothing, because stores cut replies without saying so. Each page therefore
//! starts at the exact text of the last index seen, and reading ends only when a page brings no
//! new row and nothing suggests that the store is holding rows back.

use wellgate_resource::{Error, ErrorKind, Result, Selection};
use wellgate_witsml::{Axis, Key, Layout, Row, Shape};
use wellgate_xml::Element;

use super::incomplete;

/// The most rows and cells that are asked for at first. This bounds memory on a store with no cap of its own.
const PAGE_ROWS: usize = 10_000;
const PAGE_CELLS: usize = 250_000;

/// An index, as a key and as the text to send.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Mark {
    pub(crate) key: Key,
    text: String,
}

/// The rows that a reader wants.
#[derive(Debug, Clone, Default)]
pub(crate) struct Bounds {
    pub(crate) start: Option<Mark>,
    pub(crate) end: Option<Mark>,
    pub(crate) limit: Option<usize>,
}

/// One query.
#[derive(Debug)]
pub(super) struct Ask {
    start: Option<Mark>,
    end: Option<Mark>,
    rows: usize,
}

/// How a read goes on while nothing is amiss: by pages of `rows`, from one index to about another.
pub(super) struct Stride {
    pub(super) from: Key,
    pub(super) until: Key,
    pub(super) rows: usize,
}

pub(super) struct Pager {
    layout: Layout,
    bounds: Bounds,
    /// The first and last index, and the row count if all rows are wanted, by the header. They may
    /// be stale, so they never end a read; they only help to catch one that would end too soon.
    extent: [Option<Key>; 2],
    expected: Option<usize>,
    /// The last index passed on, and how many rows had it.
    cursor: Option<(Mark, usize)>,
    passed: usize,
    largest_page: usize,
    /// The page size, the largest that brought nothing new, and the smallest that was refused.
    rows: usize,
    too_few: usize,
    too_many: usize,
    window: Option<Window>,
    state: State,
    following: bool,
}

/// A stretch of the index, for a store that refuses long reads and ignores `dataRowCount`.
#[derive(Clone, Copy)]
struct Window {
    from: Key,
    span: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Reading,
    /// The last page held only the cursor's index. Is there anything after it?
    ProbingBeyond {
        group_may_be_cut: bool,
    },
    /// The last page began too early, and ended at this key. Can the store reach its own end?
    ProbingTail(Key),
    Done,
}

impl Mark {
    fn at(axis: Axis, key: Key) -> Self {
        Self { key, text: axis.text(key) }
    }

    pub(crate) fn of(layout: &Layout, row: &Row) -> Self {
        Self { key: row.key, text: layout.index_text(row) }
    }
}

impl Bounds {
    pub(crate) fn of(selection: &Selection, axis: Axis) -> Result<Self> {
        let mark = |name: &str, text: &Option<String>| {
            let Some(text) = text else { return Ok(None) };
            match axis.key(text) {
                // A bare date is fine from a caller, but is no xsd:dateTime.
                Some(key) if axis.by_time() && !text.contains('T') => Ok(Some(Mark::at(axis, key))),
                Some(key) => Ok(Some(Mark { key, text: text.trim().to_owned() })),
                None => Err(ErrorKind::Invalid
                    .error(format!("The {name} {text:?} is not {}.", axis.expectation()))),
            }
        };
        let (start, end) = (mark("start", &selection.start)?, mark("end", &selection.end)?);
        if start.as_ref().zip(end.as_ref()).is_some_and(|(start, end)| start.key > end.key) {
            let order = if axis.is_decreasing() {
                "decreases, so start is the larger"
            } else {
                "increases, so start is the smaller"
            };
            return Err(ErrorKind::Invalid
                .error(format!("The start lies after the end. This index {order} value.")));
        }
        Ok(Self { start, end, limit: selection.limit })
    }

    pub(crate) fn starting_at(axis: Axis, start: Option<Key>) -> Self {
        Self { start: start.map(|key| Mark::at(axis, key)), ..Self::default() }
    }

    pub(crate) fn first(limit: usize) -> Self {
        Self { limit: Some(limit), ..Self::default() }
    }

    pub(crate) fn between(layout: &Layout, start: Option<&Row>, end: Option<&Row>) -> Self {
        let mark = |row: &Row| Mark::of(layout, row);
        Self { start: start.map(mark), end: end.map(mark), limit: None }
    }

    pub(crate) fn ends(&self) -> [Option<(Key, &str)>; 2] {
        [&self.start, &self.end]
            .map(|mark| mark.as_ref().map(|mark| (mark.key, mark.text.as_str())))
    }

    pub(crate) fn contain(&self, key: Key) -> bool {
        self.start.as_ref().is_none_or(|start| key >= start.key)
            && self.end.as_ref().is_none_or(|end| key <= end.key)
    }
}

impl Ask {
    /// Narrows the template of a log, or of a block, to this query.
    pub(super) fn narrow(&self, template: &mut Element, shape: &Shape, layout: &Layout) {
        let ends =
            [&self.start, &self.end].map(|mark| mark.as_ref().map(|mark| mark.text.as_str()));
        layout.set_range(template, shape, ends);
        template
            .children_mut("dataRowCount")
            .for_each(|count| count.set_text(self.rows.to_string()));
    }
}

impl Pager {
    /// A pager for rows in `layout`, which holds all of the curves in `header` or not.
    pub(super) fn new(layout: Layout, header: &Element, bounds: Bounds, all_curves: bool) -> Self {
        let everything = all_curves && bounds.start.is_none() && bounds.end.is_none();
        let most = (PAGE_CELLS / layout.curves().len().max(1)).clamp(100, PAGE_ROWS);
        Self {
            extent: layout.axis().extent(header),
            expected: header
                .value("dataRowCount")
                .and_then(|count| count.parse().ok())
                .filter(|_| everything),
            layout,
            cursor: None,
            passed: 0,
            largest_page: 0,
            rows: bounds.limit.unwrap_or(most).clamp(2, most),
            too_few: 1,
            too_many: usize::MAX,
            window: None,
            following: false,
            state: if bounds.limit == Some(0) { State::Done } else { State::Reading },
            bounds,
        }
    }

    pub(super) fn last_key(&self) -> Option<Key> {
        self.cursor.as_ref().map(|(mark, _)| mark.key)
    }

    pub(super) fn has_begun(&self) -> bool {
        self.cursor.is_some() || self.following
    }

    /// Whether a page lacks the last row that was passed on, with which it should have begun.
    pub(super) fn has_lost_its_place(&self, page: &[Row]) -> bool {
        self.window.is_none()
            && self.last_key().is_some_and(|last| page.iter().all(|row| row.key != last))
    }

    /// The query for rows that have been added since the last one.
    pub(super) fn ask_again(&mut self) -> Option<Ask> {
        (self.state, self.following, self.expected) = (State::Reading, true, None);
        self.ask()
    }

    /// `None` unless the next query is a plain one from the last row, and many rows are wanted.
    pub(super) fn stride(&self) -> Option<Stride> {
        let wants_many =
            self.bounds.limit.is_none_or(|limit| limit - self.passed > 4 * self.largest_page);
        let is_plain = self.state == State::Reading
            && self.window.is_none()
            && self.layout.step().is_none()
            && self.too_few == 1;
        let until =
            self.extent[1].into_iter().chain(self.bounds.end.as_ref().map(|end| end.key)).min()?;
        (is_plain && wants_many).then_some(Stride {
            from: self.last_key()?,
            until,
            rows: self.largest_page,
        })
    }

    /// A query like the next, but from `start`.
    pub(super) fn ask_from(&self, start: Key) -> Ask {
        Ask {
            start: Some(Mark::at(self.layout.axis(), start)),
            end: self.bounds.end.clone(),
            rows: self.rows,
        }
    }

    /// The next query, or `None` when every row has been passed on.
    pub(super) fn ask(&self) -> Option<Ask> {
        let axis = self.layout.axis();
        let (start, end) = match self.state {
            State::Done => return None,
            State::Reading => (self.resume_point(), self.window_end().or(self.bounds.end.clone())),
            State::ProbingBeyond { .. } => {
                let beyond =
                    axis.advance(self.last_key()?, if axis.by_time() { 1e-3 } else { 1e-6 });
                (Some(Mark::at(axis, beyond)), self.bounds.end.clone())
            }
            State::ProbingTail(_) => (self.extent[1].map(|last| Mark::at(axis, last)), None),
        };
        Some(Ask { start, end, rows: self.rows })
    }

    /// Takes note that the store found the last query too large.
    pub(super) fn refused(&mut self, refusal: Error) -> Result<()> {
        if self.window.is_none() {
            self.too_many = self.rows;
            if self.resize() {
                return Ok(());
            }
            (self.rows, self.too_many) = (PAGE_ROWS, usize::MAX);
        }
        let from = self.resume_point().map(|mark| mark.key).max(self.extent[0]);
        let whole =
            from.zip(self.extent[1]).map(|(from, last)| self.layout.axis().distance(from, last));
        match from.zip(self.window.map(|window| window.span).or(whole)) {
            Some((from, span)) if span > 2e-3 => {
                self.window = Some(Window { from, span: span / 2.0 })
            }
            _ => {
                return Err(Error {
                    verdict: refusal.verdict,
                    ..incomplete("it refuses even the smallest request as too large")
                });
            }
        }
        Ok(())
    }

    /// Takes the answer to the last query, and returns the rows in it that are new and wanted.
    pub(super) fn accept(&mut self, mut page: Vec<Row>, partial: bool) -> Result<Vec<Row>> {
        if !page.is_sorted_by_key(|row| row.key) {
            page.sort_by_key(|row| row.key);
        }
        let (size, first, last) =
            (page.len(), page.first().map(|row| row.key), page.last().map(|row| row.key));
        self.largest_page = self.largest_page.max(size);
        match self.state {
            State::ProbingBeyond { group_may_be_cut }
                if last > self.last_key() || group_may_be_cut =>
            {
                return Err(incomplete("more rows share one index than it sends in one reply"));
            }
            State::ProbingTail(reached) if last <= Some(reached) && size > 0 => {
                return Err(self.range_ignored());
            }
            State::Reading => {}
            _ => {
                self.state = State::Done;
                return Ok(Vec::new());
            }
        }
        let began_early =
            first.is_some_and(|first| self.resume_point().is_some_and(|mark| first < mark.key));
        let fresh = self.fresh_rows(page);
        if self.bounds.end.as_ref().is_some_and(|end| last > Some(end.key))
            || self.bounds.limit == Some(self.passed)
        {
            self.state = State::Done;
        } else if fresh.is_empty() {
            self.nothing_new(size, partial, last.filter(|_| began_early))?;
        }
        Ok(fresh)
    }

    fn fresh_rows(&mut self, mut page: Vec<Row>) -> Vec<Row> {
        let (cursor, mut repeats) =
            (self.last_key(), self.cursor.as_ref().map_or(0, |(_, rows)| *rows));
        page.retain(|row| {
            let seen = Some(row.key) == cursor && repeats > 0;
            repeats -= usize::from(seen);
            !seen && Some(row.key) >= cursor && self.bounds.contain(row.key)
        });
        page.truncate(self.bounds.limit.map_or(usize::MAX, |limit| limit - self.passed));
        if let Some(last) = page.last() {
            let earlier = self
                .cursor
                .take()
                .filter(|(mark, _)| mark.key == last.key)
                .map_or(0, |(_, rows)| rows);
            let here = page.iter().rev().take_while(|row| row.key == last.key).count();
            self.cursor = Some((Mark::of(&self.layout, last), earlier + here));
            self.window =
                self.window.map(|window| Window { from: window.from.max(last.key), ..window });
            self.too_few = 1;
        }
        self.passed += page.len();
        page
    }

    /// Decides whether a page with no new row is the end. `early_page_end` is its last key, if it
    /// began before the start that was asked for.
    fn nothing_new(
        &mut self,
        size: usize,
        partial: bool,
        early_page_end: Option<Key>,
    ) -> Result<()> {
        let rows_missing = self.expected.is_some_and(|expected| expected > self.passed);
        if size >= self.rows {
            self.too_few = size;
            return self
                .resize()
                .then_some(())
                .ok_or_else(|| incomplete("it refuses a reply long enough to get past one index"));
        }
        if let Some((window, end)) = self.window.zip(self.window_end()) {
            self.window = Some(Window { from: end.key, span: window.span * 2.0 });
            return Ok(());
        }
        self.state = match early_page_end {
            _ if partial => {
                return Err(incomplete("it says that there are more rows, but does not send them"));
            }
            Some(reached) if size > 1 && self.extent[1] > Some(reached) => {
                State::ProbingTail(reached)
            }
            Some(_) if size > 1 && rows_missing && size >= self.passed => {
                return Err(self.range_ignored());
            }
            None if size > 1 || (size == 1 && self.largest_page == 1) => State::ProbingBeyond {
                group_may_be_cut: rows_missing && size > 1 && size >= self.largest_page,
            },
            _ => State::Done,
        };
        Ok(())
    }

    /// Moves the page size between the two that failed. False if there is none left.
    fn resize(&mut self) -> bool {
        self.rows =
            self.too_few.midpoint(self.too_many).min(self.too_few.max(self.rows).saturating_mul(2));
        self.rows > self.too_few && self.rows < self.too_many
    }

    fn resume_point(&self) -> Option<Mark> {
        let axis = self.layout.axis();
        let mark = match (&self.cursor, self.layout.step()) {
            // An implied index has no text of its own, and ours may round past the store's.
            (Some((mark, _)), Some(step)) => {
                Some(Mark::at(axis, axis.advance(mark.key, -step / 2.0)))
            }
            (Some((mark, _)), None) => Some(mark.clone()),
            (None, _) => self.bounds.start.clone(),
        };
        let floor =
            self.window.map(|window| window.from).filter(|from| Some(*from) > self.last_key());
        floor
            .map(|from| Mark::at(axis, from))
            .filter(|floor| mark.as_ref().is_none_or(|mark| floor.key > mark.key))
            .or(mark)
    }

    /// The end of the window, while it falls short of the end of the log and of the bounds.
    fn window_end(&self) -> Option<Mark> {
        let axis = self.layout.axis();
        let end = self.window.map(|window| axis.advance(window.from, window.span))?;
        (Some(end) < self.extent[1] && self.bounds.contain(end)).then(|| Mark::at(axis, end))
    }

    fn range_ignored(&self) -> Error {
        incomplete(format!(
            "it cuts its replies short and ignores the start index, so only {} rows can be had",
            self.passed
        ))
    }
}

#[cfg(test)]
mod tests;
