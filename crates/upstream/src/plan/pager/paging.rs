//! Takes a page: puts it in order, keeps its new rows, and learns how the store must be asked.

use wellgate_resource::Result;
use wellgate_witsml::Row;

use super::{Pager, State};
use crate::{
    clock::Mark,
    habits::Habit,
    plan::{bounds::Ask, incomplete::incomplete},
};

impl Pager {
    pub(super) fn put_in_order(&mut self, ask: &Ask, rows: &mut [Row]) -> Result<()> {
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

    pub(super) fn take_note(&mut self, ask: &Ask, rows: &[Row]) {
        let evidence = &mut self.evidence;
        evidence.largest_page = evidence.largest_page.max(rows.len());
        let Some((first, last)) = rows.first().zip(rows.last()) else { return };
        // A store may move a start on to its first row, which says nothing of how far it looks.
        let earliest = self.claims.first.filter(|_| self.progress.seen > 0).unwrap_or(first.key);
        let from = ask.start.as_ref().map_or(first.key, |start| start.key.max(earliest));
        let (axis, distances) = (self.layout.axis(), &mut evidence.distances);
        distances.reach = distances.reach.max(axis.distance(from, last.key));
        if first.key < last.key {
            let spacing = axis.distance(first.key, last.key) / (rows.len() - 1) as f64;
            distances.spacing = Some(distances.spacing.map_or(spacing, |least| least.min(spacing)));
        }
        self.clock.follow(&self.layout.index_text(last));
    }

    pub(super) fn take_page(
        &mut self,
        ask: &Ask,
        mut rows: Vec<Row>,
        partial: bool,
    ) -> Result<Vec<Row>> {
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
            if self.has_reached_the_end() && !partial {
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
        let wanted = self.bounds.limit.map_or(usize::MAX, |limit| limit - self.given);
        // The row that was asked for to spare need not be recounted.
        if !self.method.all_curves && wanted > 1 && rows.len().checked_sub(1) == Some(wanted) {
            rows.truncate(wanted);
        }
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
        rows.truncate(wanted);
        self.given += rows.len();
    }
}
