//! Follows growing objects.
//!
//! Everybody who follows one object with the same credentials shares a [`Feed`], which polls the
//! store and keeps the latest rows. Each follower only has a position. One who is further back than
//! the feed remembers reads from the store until they have caught up, and so holds up nobody.

mod poll;

use std::sync::Arc;

use futures_util::{
    StreamExt,
    stream::{self, BoxStream},
};
use wellgate_resource::{ErrorKind, Following, LiveEvent, MemoryUse, Origin, Result, StoreStatus};
use wellgate_witsml::{Address, Growth, Layout, Position, Row};

use crate::{
    feeds::{Feed, Recent},
    read::{Cursor, RowReader},
    session::StoreSession,
};

struct LogFollower {
    store: StoreSession,
    feed: Feed,
    layout: Layout,
    position: Position,
    /// A read of its own, and the place that this has reached.
    catching_up: Option<(Cursor, Position)>,
}

pub(crate) async fn follow(
    store: &StoreSession,
    address: &Address,
    from: Origin,
) -> Result<(Following, BoxStream<'static, StoreStatus>)> {
    let growth = address.kind().growth();
    if growth == Growth::None {
        return Err(ErrorKind::NotAllowed.error(format!("A {} does not grow.", address.kind())));
    }
    let key = (store.credentials().cloned(), address.to_string());
    let start_polling = |key, sender| {
        tokio::spawn(poll::run(store.detached(), address.clone(), key, sender));
    };
    let mut feed = store.shared.feeds.join(key, start_polling).await;
    let (object, end, statuses) =
        feed.look(|state| (Arc::clone(&state.object), state.end, state.statuses()))?;
    if growth != Growth::Rows {
        let events = stream::try_unfold(feed, |mut feed| async move {
            feed.changed().await;
            Ok(Some((LiveEvent::Object(feed.look(|state| Arc::clone(&state.object))?), feed)))
        });
        return Ok((Following { object, position: end, news: events.boxed() }, statuses));
    }
    let layout = Layout::of_log(&object.element)?;
    let position = match from {
        Origin::Now => end,
        Origin::Resumed(text) => {
            // Beyond the end, either the feed lags or the log has been cut back.
            let place = Position::parse(layout.axis(), &text)?;
            if place > end
                && place.rows_at_key() > 0
                && poll::cursor(store, &object, &layout, place).await?.next().await?.is_none()
            {
                return Err(poll::changed());
            }
            place
        }
        Origin::Index(start) => {
            let mut source =
                RowReader::new(store, address, &object.element, layout.clone(), layout.clone());
            source.set_clock().await?;
            Position::before(source.clock.bound("start", &start)?.key)
        }
    };
    let follower = LogFollower { store: store.clone(), feed, layout, position, catching_up: None };
    let events = stream::try_unfold(follower, |mut follower| async move {
        let rows = follower.next().await?;
        Ok(Some((LiveEvent::Rows(rows, follower.position), follower)))
    });
    Ok((Following { object, position, news: events.boxed() }, statuses))
}

impl LogFollower {
    async fn next(&mut self) -> Result<Arc<[Row]>> {
        loop {
            let position = self.position;
            let rows = match self.feed.look(|state| state.after(position))? {
                Recent::Nothing => {
                    self.catching_up = None;
                    self.store.memory().release_down_to(MemoryUse::Reply, 0);
                    self.store.memory().release_down_to(MemoryUse::ReadAhead, 0);
                    self.feed.changed().await;
                    continue;
                }
                Recent::Batch(batch) if batch.start == position => {
                    (self.position, self.catching_up) = (batch.end, None);
                    return Ok(batch.rows);
                }
                Recent::Batch(batch) => self.unseen(batch.rows.to_vec(), &mut { batch.start }),
                Recent::Forgotten { until } => self.catch_up(until).await?,
            };
            if !rows.is_empty() {
                return Ok(rows.into());
            }
        }
    }

    /// The next rows by a read of its own, on the way to the feed's memory at `goal`.
    async fn catch_up(&mut self, goal: Position) -> Result<Vec<Row>> {
        let (mut cursor, mut place) = match self.catching_up.take() {
            Some(begun) => begun,
            None => {
                let header = self.feed.look(|state| Arc::clone(&state.object))?;
                (
                    poll::cursor(&self.store, &header, &self.layout, self.position).await?,
                    Position::default(),
                )
            }
        };
        let Some(page) = cursor.next().await? else {
            self.position = self.position.max(goal);
            return Ok(Vec::new());
        };
        let rows = self.unseen(page, &mut place);
        self.catching_up = Some((cursor, place));
        Ok(rows)
    }

    /// Those of `rows`, which follow `place`, that lie after the follower, who moves past them.
    fn unseen(&mut self, mut rows: Vec<Row>, place: &mut Position) -> Vec<Row> {
        rows.retain(|row| place.pass(row.key) > self.position);
        self.position = self.position.max(*place);
        rows
    }
}
