//! Cuts a long write into pieces that the store accepts.

use std::ops::Range;

use wellgate_resource::{Error, ErrorKind, Result};
use wellgate_witsml::Row;

/// The size of the first try. Stores do not say what they accept, so a refusal halves it.
const FIRST_SIZE: usize = 5000;

/// Under the 4 MB that IIS accepts by default, even after escaping.
const MAX_ROW_BYTES: usize = 2 << 20;

pub(super) struct Batches {
    size: usize,
}

impl Batches {
    pub(super) fn new() -> Self {
        Self { size: FIRST_SIZE }
    }

    /// The next piece of `total` nodes, of which `done` are written.
    pub(super) fn of_nodes(&self, done: usize, total: usize) -> Range<usize> {
        done..total.min(done + self.size)
    }

    /// The next piece of `rows`. Rows that share an index stay together, because a store may clear
    /// what it has at each index that it is sent.
    pub(super) fn of_rows(&self, done: usize, rows: &[Row]) -> Range<usize> {
        let (mut end, mut bytes) = (done, 0);
        for group in rows.get(done..).unwrap_or_default().chunk_by(|a, b| a.key == b.key) {
            bytes += group.iter().map(|row| row.line.len() + 32).sum::<usize>();
            if end > done && (end - done + group.len() > self.size || bytes > MAX_ROW_BYTES) {
                break;
            }
            end += group.len();
        }
        done..end
    }

    /// Passes on `error`, unless it asks for less than the `tried` items and less can be sent.
    pub(super) fn shrink(&mut self, tried: usize, error: Error) -> Result<()> {
        if error.kind != ErrorKind::TooLarge || tried <= 1 || self.size <= 1 {
            return Err(error);
        }
        self.size = tried.min(self.size) / 2;
        Ok(())
    }
}
