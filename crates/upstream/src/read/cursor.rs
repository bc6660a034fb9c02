//! Makes the calls that the pager decides on, for a log or for one block of a wellLog.

use std::{sync::Arc, time::Instant};

use futures_util::{StreamExt, TryStreamExt, stream};
use wellgate_resource::{Disorder, Error, ErrorKind, MemoryUse, Result, Selection};
use wellgate_witsml::{Address, Key, Layout, Row, dialect};
use wellgate_xml::Element;

use super::{
    ahead::ReadAhead,
    page::{Page, Source},
    query::{locate, read_header},
};
use crate::{
    client::Size,
    clock::{Clock, Mark},
    habits::Habit,
    plan::{
        bounds::{Ask, Bounds},
        claims::Claims,
        incomplete::incomplete,
        pager::{Pager, Recount, Reply},
    },
    session::StoreSession,
    verify::{may_be_rounded, same_index},
};

/// After this many polls that bring nothing, a follower looks further even without a row count.
const IDLE_POLLS: usize = 16;

/// The most latest values that are asked for. Stores allow few.
const LATEST_VALUES: usize = 100;

/// The bytes that a row takes as an element, beside its text.
const ELEMENT_OF_A_ROW: usize = 200;

/// The rows of one series, in some or all of its curves. Any number of reads can begin from it.
#[derive(Clone)]
pub(crate) struct RowReader {
    source: Arc<Source>,
    pub(crate) clock: Clock,
}

/// A read of rows that is under way.
pub(crate) struct Cursor {
    source: Arc<Source>,
    pager: Pager,
    ahead: ReadAhead,
    /// Whether to recount at the end. A reader who knows which rows to expect has no need.
    recounts: bool,
    /// The header of the first page, which unlike a header read alone has the vendor's elements.
    pub(super) first_reply: Option<Element>,
    /// What the last reply showed: whether it left the log out or redefined a curve, and the row count.
    was_absent: bool,
    was_redefined: bool,
    count: Option<usize>,
    /// For a follower: the row count that the rows given account for, and the polls since then.
    settled_count: Option<usize>,
    idle_polls: usize,
}

/// What a poll brought.
pub(crate) enum Polled {
    /// These rows, if any; and whether the store is known to have more.
    Rows(Vec<Row>, bool),
    /// The last row that was given is gone, or a curve has changed.
    Changed,
}

impl RowReader {
    /// The rows of `header`, a log's or a block, in `layout`, which is `stored` or part of it.
    pub(crate) fn new(
        store: &StoreSession,
        address: &Address,
        header: &Element,
        stored: Layout,
        layout: Layout,
    ) -> Self {
        let clock = Clock::of(stored.axis(), header, store.shared.settings.zone.clone());
        let (store, address, header) = (store.clone(), address.clone(), header.clone());
        let source =
            Source { store, address, header, stored, layout, disorder: Disorder::default() };
        Self { source: Arc::new(source), clock }
    }

    pub(super) fn claims(&self) -> Claims {
        Claims::of(&self.source.header, &self.source.layout, self.source.is_narrowed())
    }

    pub(super) fn disorder(&self) -> Disorder {
        self.source.disorder.clone()
    }

    /// Sets the clock by a stored row, since a header need not write its times as the rows do.
    pub(crate) async fn set_clock(&mut self) -> Result<()> {
        if self.clock.axis().by_time()
            && let Some(row) = self.peek(&Bounds::default()).await?.1.first()
        {
            self.clock.follow(&self.source.layout.index_text(row));
        }
        Ok(())
    }

    /// The range that a caller means. Where the store rounds a bound just as it rounded a row's
    /// index, that row is inside.
    pub(crate) async fn bounds_of(&mut self, selection: &Selection) -> Result<Bounds> {
        if selection.start.is_some() || selection.end.is_some() {
            self.set_clock().await?;
        }
        let (mut bounds, layout) = (Bounds::of(selection, &self.clock)?, &self.source.layout);
        for end in [bounds.start.clone(), bounds.end.clone()].into_iter().flatten() {
            if !may_be_rounded(&end.text) {
                continue;
            }
            let at = Bounds { start: Some(end.clone()), end: Some(end.clone()), limit: None };
            let (_, rows) = self.peek(&at).await?;
            for stored in rows.iter().map(|row| Mark::of(layout, row)) {
                if same_index(&end.text, &stored.text, self.clock.store_zone()).is_some() {
                    bounds.take_in(stored);
                }
            }
        }
        Ok(bounds)
    }

    /// The header and the rows of one short reply, unjudged. It has every curve, unless only the
    /// index is wanted.
    pub(crate) async fn peek(&self, bounds: &Bounds) -> Result<(Option<Element>, Vec<Row>)> {
        let (start, end) = (bounds.start.clone(), bounds.end.clone());
        let all_curves = self.source.layout.curves().len() > 1;
        match self.source.fetch(&Ask { start, end, rows: 2, all_curves }).await {
            // The store ignores a limit on rows, and only the pager can find a range that it takes.
            Err(error) if matches!(error.kind, ErrorKind::TooLarge | ErrorKind::StoreTooSlow) => {
                let mut cursor = self.read(Bounds { limit: Some(1), ..bounds.clone() }).unchecked();
                let rows = cursor.next().await?.unwrap_or_default();
                Ok((cursor.first_reply, rows))
            }
            page => page.map(|page| (page.header, page.reply.rows)),
        }
    }

    /// Rows by whose spacing the start of the last `count` can be guessed: the latest if the store
    /// gives those, and else the first. They are never passed on, since a store may ignore the wish.
    pub(super) async fn sample_for_last(&self, count: usize, bounds: &Bounds) -> Result<Vec<Row>> {
        if dialect::in_141(&self.source.header) && bounds.end.is_none() {
            let count = count.clamp(2, LATEST_VALUES);
            match self.source.fetch_latest(count).await {
                Ok(Page { reply: Reply { mut rows, .. }, .. }) => {
                    rows.sort_by_key(|row| row.key);
                    return Ok(rows.split_off(rows.len().saturating_sub(count)));
                }
                Err(error) if matches!(error.kind, ErrorKind::Invalid | ErrorKind::TooLarge) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(self.peek(&Bounds::default()).await?.1)
    }

    /// How many rows the store sends when it is asked for only so many.
    pub(super) async fn count_when_asking_for(&self, rows: usize) -> Result<usize> {
        let ask = Ask { start: None, end: None, rows, all_curves: true };
        Ok(self.source.fetch(&ask).await?.reply.rows.len())
    }

    pub(crate) fn read(&self, bounds: Bounds) -> Cursor {
        let Source { store, header, layout, .. } = &*self.source;
        let is_narrowed = self.source.is_narrowed();
        let mut pager = Pager::new(layout.clone(), is_narrowed, header, self.clock.clone(), bounds);
        if store.shared.observed.has(Habit::LeavesRowsUnsorted) {
            pager.distrust_order();
        }
        Cursor {
            source: Arc::clone(&self.source),
            pager,
            ahead: ReadAhead::new(),
            recounts: true,
            first_reply: None,
            was_absent: false,
            was_redefined: false,
            count: None,
            settled_count: None,
            idle_polls: 0,
        }
    }

    /// Runs `read`; and once more if it failed by showing that the store does not sort its rows.
    pub(crate) async fn with_retry<T, F: Future<Output = Result<T>>>(
        &self,
        bounds: Bounds,
        read: impl Fn(Cursor) -> F,
    ) -> Result<T> {
        let is_unsorted = || self.source.store.shared.observed.has(Habit::LeavesRowsUnsorted);
        let was_known = is_unsorted();
        match read(self.read(bounds.clone())).await {
            Err(_) if is_unsorted() && !was_known => read(self.read(bounds)).await,
            outcome => outcome,
        }
    }

    /// All the rows within `bounds`.
    pub(crate) async fn collect(&self, bounds: Bounds) -> Result<Vec<Row>> {
        self.with_retry(bounds, |mut cursor| async move {
            let mut rows = Vec::new();
            let mut size = Size::default();
            while let Some(page) = cursor.next().await? {
                // Whoever collects rows makes elements of them.
                size.text += page.iter().map(|row| row.line.len()).sum::<usize>();
                size.tree +=
                    page.iter().map(|row| row.line.len() + ELEMENT_OF_A_ROW).sum::<usize>();
                self.source.store.hold(MemoryUse::Collected, size).await?;
                rows.extend(page);
            }
            Ok(rows)
        })
        .await
    }
}

impl Cursor {
    /// Holds the memory for so many bytes of rows that the reader keeps.
    pub(crate) async fn hold(&self, text: usize) -> Result<()> {
        self.source.store.hold(MemoryUse::Collected, Size { text, tree: 0 }).await
    }

    /// The same read without the recount at its end.
    pub(crate) fn unchecked(self) -> Self {
        Self { recounts: false, ..self }
    }

    /// The same read, with no call that may not be needed.
    pub(super) fn without_reading_ahead(self) -> Self {
        Self { ahead: ReadAhead::none(), ..self }
    }

    /// The same read of the index alone, on a store that is known to answer such a read.
    pub(crate) fn of_index_alone(mut self) -> Self {
        self.pager.keep_to_chosen_curves();
        self
    }

    /// The same read, of rows that have just been written up to `last`.
    pub(crate) fn expecting(mut self, last: Key) -> Self {
        self.pager.expect(last);
        self.unchecked()
    }

    /// The next rows, never none; or `None` at the end.
    pub(crate) async fn next(&mut self) -> Result<Option<Vec<Row>>> {
        let mut fresh = Vec::new();
        while let Some(ask) = self.pager.ask().filter(|_| fresh.is_empty()) {
            fresh = match self.ahead.next_page(&self.source, &self.pager).await {
                Some(rows) => self.pager.accept(Reply { rows, ..Reply::default() })?,
                None => self.fetch(ask).await?,
            };
        }
        if self.pager.ask().is_none() {
            self.close().await?;
        }
        Ok(Some(fresh).filter(|fresh| !fresh.is_empty()))
    }

    /// Asks for rows after those given so far, though the end may have been reached before. That is
    /// one call, unless the store's row count has grown by more than the rows that came.
    pub(crate) async fn poll(&mut self) -> Result<Polled> {
        self.settled_count = self.settled_count.or(self.count);
        self.pager.resume(None);
        let mut rows = self.next().await;
        self.idle_polls += 1;
        let is_unexplained = match self.count {
            Some(count) => self.settled_count != Some(count),
            None => self.idle_polls.is_multiple_of(IDLE_POLLS),
        };
        if matches!(rows, Ok(None)) && is_unexplained {
            let Source { store, address, .. } = &*self.source;
            let header = read_header(store, address).await?;
            let header = header.ok_or_else(|| Error::not_found(address))?.element;
            let count = self.count;
            self.pager.resume(Some(&header));
            rows = self.next().await;
            if matches!(rows, Ok(None)) {
                self.settled_count = count;
            }
        }
        if self.was_redefined || self.pager.has_lost_its_place() {
            return Ok(Polled::Changed);
        }
        let rows = rows?.unwrap_or_default();
        self.settled_count = self.settled_count.map(|count| count + rows.len());
        let has_more = !rows.is_empty() && self.count > self.settled_count;
        Ok(Polled::Rows(rows, has_more))
    }

    async fn fetch(&mut self, ask: Ask) -> Result<Vec<Row>> {
        let start = Instant::now();
        let Page { header, reply, is_redefined, .. } = match self.source.fetch(&ask).await {
            Ok(page) => page,
            Err(error) => return self.pager.failed(error).map(|()| Vec::new()),
        };
        (self.was_absent, self.was_redefined) = (header.is_none(), is_redefined);
        let may_not_page =
            self.source.is_block() && self.source.store.shared.pages_blocks.get() != Some(&true);
        if self.was_absent && may_not_page && self.first_reply.is_none() {
            // The store takes the items of a block for filters, and so cannot page one.
            self.pager.abandon();
        } else if self.was_absent && self.pager.expects_the_log() {
            self.require_the_log().await?;
        }
        let layout = &self.source.layout;
        if let (Some(step), Some(last), Some(next)) =
            (layout.step(), self.pager.last_key(), reply.rows.first())
            && layout.axis().distance(last, next.key) > step * 1.5
        {
            return Err(incomplete("the index is implied, and rows are missing between two pages"));
        }
        self.first_reply = self.first_reply.take().or(header);
        self.count = reply.count.or(self.count);
        self.ahead.observe_own(layout, &reply.rows, start.elapsed());
        let fresh = self.pager.accept(reply);
        self.source.store.shared.observed.note(self.pager.habits());
        fresh
    }

    /// Some stores leave the log out when the range is empty, just as when it is gone.
    async fn require_the_log(&mut self) -> Result<()> {
        self.was_absent = false;
        match locate(&self.source.store, &self.source.address).await? {
            Some(_) => Ok(()),
            None => Err(incomplete("the log was deleted while it was being read")),
        }
    }

    async fn close(&mut self) -> Result<()> {
        let recounts = self.pager.take_recounts();
        if !self.recounts {
            return Ok(());
        }
        let source = &self.source;
        let at_once = source.store.shared.settings.read_ahead.max(1);
        let calls: Vec<_> =
            recounts.into_iter().map(|one| recount(Arc::clone(source), one)).collect();
        stream::iter(calls).buffer_unordered(at_once).try_collect::<()>().await?;
        if self.was_absent
            && self.pager.last_key().is_some()
            && !self.pager.is_vouched_for()
            && !self.pager.has_reached_the_end()
        {
            self.require_the_log().await?;
        }
        Ok(())
    }
}

async fn recount(source: Arc<Source>, recount: Recount) -> Result<()> {
    if !recount.finds_more(&source.layout, &source.fetch(&recount.ask).await?.reply.rows) {
        return Ok(());
    }
    source.store.shared.observed.note(Habit::LeavesRowsUnsorted);
    Err(incomplete(
        "it does not send its rows in order, and some were passed over; read them again",
    ))
}
