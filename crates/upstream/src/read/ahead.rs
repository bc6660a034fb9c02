//! Asks for a log's later pages before they are needed.
//!
//! Where those begin is a guess, from the rows so far. So they are never passed on as they come:
//! the pager still decides each query, and when pages that overlap hold all the rows that it would
//! bring, it is answered from them. Otherwise it goes to the store. A bad guess costs only a call.

use std::time::Duration;
use std::{collections::VecDeque, sync::Arc};

use tokio_util::task::AbortOnDropHandle;
use tracing::Instrument;
use wellgate_resource::{MemoryUse, Result};
use wellgate_witsml::{Key, Layout, Row};

use super::page::{Page, Source};
use crate::plan::pager::{Pager, Stride};

/// About how many bytes of rows may be asked for ahead.
const MAX_BYTES: usize = 3 << 20;

/// Reading ahead takes memory, so it waits until the store has been this much slower than one that
/// sends so many bytes of rows a second.
const PATIENCE: Duration = Duration::from_millis(20);
const FAST_ENOUGH: f64 = 40e6;

/// How much of a page the next is meant to overlap, at least and at most.
const OVERLAP: (f64, f64) = (0.02, 0.4);

pub(super) struct ReadAhead {
    flights: VecDeque<(Key, AbortOnDropHandle<Result<Page>>)>,
    landed: VecDeque<Page>,
    /// Where the last flight began.
    last_start: Option<Key>,
    /// How far along the index the latest full page reached, and its size in bytes.
    sample: Option<(f64, usize)>,
    overlap: f64,
    /// How long the pager's own queries have taken, and how many bytes of rows they have brought.
    waited: (Duration, usize),
    /// A page has come back empty or failed, so the guessing has stopped.
    is_over: bool,
}

impl ReadAhead {
    pub(super) fn new() -> Self {
        Self {
            flights: VecDeque::new(),
            landed: VecDeque::new(),
            last_start: None,
            sample: None,
            overlap: OVERLAP.0,
            waited: (Duration::ZERO, 0),
            is_over: false,
        }
    }

    /// One that never guesses.
    pub(super) fn none() -> Self {
        Self { is_over: true, ..Self::new() }
    }

    /// Learns from a page that the pager has waited for.
    pub(super) fn observe_own(&mut self, layout: &Layout, rows: &[Row], wait: Duration) {
        self.waited.0 += wait;
        self.waited.1 += rows.last().map_or(0, |last| rows.len() * last.line.len());
        self.observe(layout, rows);
    }

    /// Learns from a page how densely the log is sampled there.
    fn observe(&mut self, layout: &Layout, rows: &[Row]) {
        if let Some((first, last)) = rows.first().zip(rows.last()) {
            self.sample = Some((
                layout.axis().distance(first.key, last.key),
                rows.len() * (last.line.len() + size_of::<Row>()),
            ));
        }
    }

    /// What the pager's next query would bring, if that is known without it.
    pub(super) async fn next_page(
        &mut self,
        source: &Arc<Source>,
        pager: &Pager,
    ) -> Option<Vec<Row>> {
        let (wait, bytes) = self.waited;
        let is_slow = wait.saturating_sub(PATIENCE).as_secs_f64() > bytes as f64 / FAST_ENOUGH;
        let stride = pager.stride().filter(|_| is_slow)?;
        self.launch(source, pager, &stride);
        let (mut rows, mut reached, mut used) =
            (Vec::<Row>::with_capacity(stride.rows), stride.from, 0);
        while rows.len() < stride.rows {
            if used == self.landed.len() && !self.land(source, reached, stride.rows).await {
                return None;
            }
            let page = self.landed.get(used)?;
            let (first, last) = (page.reply.rows.first()?.key, page.reply.rows.last()?.key);
            if last <= reached {
                self.landed.remove(used);
                continue;
            }
            // Only a page that began earlier is sure to have every row at the index where they join.
            let rest =
                page.reply.rows.get(page.reply.rows.partition_point(|row| row.key < reached)..)?;
            if first >= reached || rest.first()?.key != reached {
                return None;
            }
            rows.truncate(rows.partition_point(|row| row.key < reached));
            rows.extend(rest.iter().take(stride.rows - rows.len()).cloned());
            (reached, used) = (last, used + 1);
            self.launch(source, pager, &stride);
        }
        self.overlap = (self.overlap * 0.95).max(OVERLAP.0);
        has_same_columns(&source.layout, &rows, &self.landed.iter().take(used).collect::<Vec<_>>())
            .then_some(rows)
    }

    fn launch(&mut self, source: &Arc<Source>, pager: &Pager, stride: &Stride) {
        let (axis, most) = (source.layout.axis(), source.store.shared.settings.read_ahead);
        let Some((span, bytes)) = self.sample.filter(|(span, _)| *span > 0.0 && !self.is_over)
        else {
            return;
        };
        // One page more is not worth a guess.
        if self.last_start.is_none() && axis.distance(stride.from, stride.until) <= span {
            return;
        }
        let most = most.min((MAX_BYTES / bytes.max(1)).max(3));
        // A page is held twice while it is read, and the one that is being used stays too.
        if !source.store.memory().try_hold(MemoryUse::ReadAhead, (most + 1) * bytes * 2) {
            return;
        }
        while self.flights.len() < most {
            let here = axis.advance(stride.from, -span * self.overlap);
            let start = self
                .last_start
                .map_or(here, |last| axis.advance(last, span * (1.0 - self.overlap)).max(here));
            if start >= stride.until || Some(start) <= self.last_start {
                return;
            }
            let (source, ask) = (Arc::clone(source), pager.ask_from(start));
            // In a task of its own, it frees its turn at the store however slowly the client reads.
            let flight = tokio::spawn(async move { source.fetch(&ask).await }.in_current_span());
            self.flights.push_back((start, AbortOnDropHandle::new(flight)));
            self.last_start = Some(start);
        }
    }

    /// Waits for the next flight, unless it begins too late to join the rows that reach `reached`.
    async fn land(&mut self, source: &Source, reached: Key, full: usize) -> bool {
        let Some((_, flight)) = self.flights.pop_front_if(|(start, _)| *start < reached) else {
            let gap = self
                .flights
                .front()
                .map(|(start, _)| source.layout.axis().distance(reached, *start));
            self.overlap = (self.overlap * 2.0).min(OVERLAP.1);
            // The rows have become much denser, so the guesses are all too far ahead.
            if gap.zip(self.sample).is_some_and(|(gap, (span, _))| gap > span) {
                (self.flights, self.last_start) = (VecDeque::new(), None);
            }
            return false;
        };
        // If the failure is real, the pager's own query will meet it too, and tell it.
        let page = flight.await.ok().and_then(Result::ok).filter(|page| {
            !page.reply.rows.is_empty() && page.reply.rows.is_sorted_by_key(|row| row.key)
        });
        let Some(page) = page else {
            self.is_over = true;
            return false;
        };
        if page.reply.rows.len() >= full {
            self.observe(&source.layout, &page.reply.rows);
        }
        self.landed.push_back(page);
        true
    }
}

/// Whether a reply with just these rows would have had the curves that `pages` had. If not, its
/// nulls could be spelled otherwise, since a curve that a reply leaves out comes as empty cells.
fn has_same_columns(layout: &Layout, rows: &[Row], pages: &[&Page]) -> bool {
    layout.curves().iter().enumerate().all(|(column, curve)| {
        let has_value = |rows: &[Row]| {
            rows.iter()
                .any(|row| layout.cells(row).nth(column).is_some_and(|cell| !curve.is_null(cell)))
        };
        match pages.iter().filter(|page| page.present.get(column) == Some(&true)).count() {
            0 => true,
            present => {
                present == pages.len()
                    && (has_value(rows) || pages.iter().any(|page| !has_value(&page.reply.rows)))
            }
        }
    })
}
