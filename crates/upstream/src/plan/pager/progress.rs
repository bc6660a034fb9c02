//! Which rows a read has had, and so which rows of a page are new.

use std::collections::VecDeque;

use wellgate_witsml::{Key, Layout, Row};

use crate::{clock::Mark, plan::bounds::Ask};

#[derive(Default)]
pub(super) struct Progress {
    /// The rows at the last index.
    group: Vec<Row>,
    /// The index before that.
    pub(super) previous: Option<Mark>,
    pub(super) seen: usize,
    pub(super) stretches: Vec<Recount>,
}

/// A stretch that has been read, to be asked for again by itself. It is shorter than its page, so
/// a reply has room for any row that the store held back the first time.
#[derive(Debug, Clone)]
pub(crate) struct Recount {
    pub(crate) ask: Ask,
    /// How many rows the read had in it, but for those at its end, which count with the next.
    rows: usize,
    /// The size of the page that they came in.
    pub(super) page_size: usize,
}

impl Recount {
    /// Whether `reply` shows a row that the read passed over.
    pub(crate) fn finds_more(&self, layout: &Layout, reply: &[Row]) -> bool {
        let is_at_end = |row: &Row| self.ask.end.as_ref().is_some_and(|end| row.key == end.key);
        let inside = reply.iter().filter(|row| self.ask.contains(row.key) && !is_at_end(row));
        count_wanted(layout, &self.ask, inside) > self.rows
    }
}

/// A query for all curves also brings rows that have none of the reader's, which do not count.
fn count_wanted<'a>(layout: &Layout, ask: &Ask, rows: impl Iterator<Item = &'a Row>) -> usize {
    rows.filter(|row| !(ask.all_curves && layout.is_null_row(row))).count()
}

impl Progress {
    pub(super) fn last_row(&self) -> Option<&Row> {
        self.group.last()
    }

    pub(super) fn last_key(&self) -> Option<Key> {
        self.last_row().map(|row| row.key)
    }

    /// The rows of a sorted page that are at the last index.
    pub(super) fn overlap<'a>(&self, page: &'a [Row]) -> &'a [Row] {
        let from = page.partition_point(|row| Some(row.key) < self.last_key());
        let to = page.partition_point(|row| Some(row.key) <= self.last_key());
        page.get(from..to).unwrap_or_default()
    }

    /// Whether a page repeats all the rows at the last index, as one that starts there should.
    pub(super) fn is_joined_by(&self, layout: &Layout, page: &[Row]) -> bool {
        let overlap = self.overlap(page);
        overlap.len() - self.unmatched(layout, overlap).len() == self.group.len()
    }

    fn unmatched(&self, layout: &Layout, overlap: &[Row]) -> Vec<Row> {
        let mut known: VecDeque<&Row> = self.group.iter().collect();
        let is_new = |row: &&Row| {
            let twin = known.iter().position(|old| layout.same_values(old, row));
            twin.and_then(|twin| known.remove(twin)).is_none()
        };
        overlap.iter().filter(is_new).cloned().collect()
    }

    /// Drops from a sorted page the rows that the read has had.
    pub(super) fn keep_new(&self, layout: &Layout, page: &mut Vec<Row>) {
        let overlap = self.overlap(page);
        let mut new = self.unmatched(layout, overlap);
        // A row that has been filled in since it was read is still the same row.
        new.drain(..new.len().saturating_sub(overlap.len().saturating_sub(self.group.len())));
        page.splice(..page.partition_point(|row| Some(row.key) <= self.last_key()), new);
    }

    /// Moves past `rows`, which are new and in order, and which `ask` brought in a page of `page_size`.
    pub(super) fn pass(&mut self, layout: &Layout, rows: &[Row], ask: &Ask, page_size: usize) {
        self.seen += rows.len();
        let (twins, mut rest) =
            rows.split_at(rows.partition_point(|row| Some(row.key) == self.last_key()));
        self.group.extend_from_slice(twins);
        let has_room = self.group.len() + rest.len() < page_size;
        let half = if has_room { rest.len() } else { rest.len().div_ceil(2) };
        while let Some(end) = rest.get(half.min(rest.len()).saturating_sub(1)) {
            let (stretch, later) = rest.split_at(rest.partition_point(|row| row.key <= end.key));
            let (before, group) =
                stretch.split_at(stretch.partition_point(|row| row.key < end.key));
            let from = self.last_row().map(|row| Mark::of(layout, row));
            let ask = Ask {
                start: from.clone().or(ask.start.clone()),
                end: Some(Mark::of(layout, end)),
                ..ask.clone()
            };
            let rows = count_wanted(layout, &ask, self.group.iter().chain(before));
            self.stretches.push(Recount { ask, rows, page_size });
            self.previous = before.last().map(|row| Mark::of(layout, row)).or(from);
            // Copied, so as not to hold the text of the whole page.
            let copy = |row: &Row| Row { key: row.key, line: String::from(&*row.line).into() };
            (self.group, rest) = (group.iter().map(copy).collect(), later);
        }
    }
}
