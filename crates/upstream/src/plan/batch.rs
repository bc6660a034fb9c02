//! Cuts a long write into pieces that the store accepts.

use std::ops::Range;

use wellgate_resource::{Effects, Error, ErrorKind, Result};
use wellgate_witsml::Row;

use crate::verify::Entry;

/// The size of the first try. Most stores do not say what they accept, so a refusal halves it.
const FIRST_SIZE: usize = 5000;

/// Under the 4 MB that IIS accepts by default, even after escaping.
const MAX_ROW_BYTES: usize = 2 << 20;

pub(crate) struct Batches {
    size: usize,
}

impl Batches {
    /// For a store that has declared the `most` that it takes, or has not.
    pub(crate) fn of_at_most(most: Option<usize>) -> Self {
        Self { size: most.unwrap_or(FIRST_SIZE).clamp(1, FIRST_SIZE) }
    }

    /// The next piece of `nodes`, and the rest.
    pub(crate) fn split_nodes<'a, T>(&self, nodes: &'a [T]) -> (&'a [T], &'a [T]) {
        nodes.split_at(nodes.len().min(self.size))
    }

    /// The next piece of `rows`, and the rest.
    pub(crate) fn split_rows<'a>(&self, rows: &'a [Row]) -> (&'a [Row], &'a [Row]) {
        let groups = rows.chunk_by(|a, b| a.key == b.key);
        rows.split_at(self.fitting(groups.map(|group| (group.len(), group.iter()))))
    }

    /// The next piece of a `run` of entries, and the wanted rows in it.
    pub(crate) fn of_entries<'a>(
        &self,
        entries: &[Entry<'a>],
        run: Range<usize>,
    ) -> (Range<usize>, Vec<Row>) {
        let rest =
            entries.split_at(run.end.min(entries.len())).0.split_at(run.start.min(run.end)).1;
        let wanted = |entry: &Entry<'a>| entry.wanted;
        let groups = rest.chunk_by(|a, b| a.key == b.key);
        let length =
            self.fitting(groups.map(|group| (group.len(), group.iter().filter_map(wanted))));
        (
            run.start..run.start + length,
            rest.iter().take(length).filter_map(wanted).cloned().collect(),
        )
    }

    /// How many items go into the next piece, given each group's items and rows. Rows that share an
    /// index stay together, because a store may clear what it has at each index that it is sent.
    fn fitting<'a>(
        &self,
        groups: impl Iterator<Item = (usize, impl Iterator<Item = &'a Row>)>,
    ) -> usize {
        let (mut items, mut rows, mut bytes) = (0, 0, 0);
        for (length, group) in groups {
            let had = rows;
            for row in group {
                (rows, bytes) = (rows + 1, bytes + row.line.len() + 32);
            }
            if had > 0 && rows > had && (rows > self.size || bytes > MAX_ROW_BYTES) {
                break;
            }
            items += length;
        }
        items
    }

    /// Passes on `error`, unless it asks for less than the `tried` items and less can be sent.
    pub(crate) fn shrink(&mut self, tried: usize, error: Error) -> Result<()> {
        let is_refused_whole = error.kind == ErrorKind::TooLarge && error.effects == Effects::None;
        if !is_refused_whole || tried <= 1 || self.size <= 1 {
            return Err(error);
        }
        self.size = tried.min(self.size) / 2;
        Ok(())
    }
}
