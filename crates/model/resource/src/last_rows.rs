//! Keeps the end of a stream of rows.

use std::collections::VecDeque;

use wellgate_witsml::Row;

use crate::{
    error::Result,
    memory::{MemoryShare, MemoryUse},
};

/// The last so many rows of those that it has been given, each with the place of its block.
#[derive(Debug)]
pub struct LastRows {
    most: usize,
    rows: VecDeque<(usize, Row)>,
    bytes: usize,
}

impl LastRows {
    /// For at `most` so many.
    pub fn new(most: usize) -> Self {
        Self { most, rows: VecDeque::new(), bytes: 0 }
    }

    /// Takes the next rows, within `memory`.
    pub async fn add(&mut self, block: usize, rows: Vec<Row>, memory: &MemoryShare) -> Result<()> {
        let size = |row: &Row| row.line.len() + size_of::<(usize, Row)>();
        self.bytes += rows.iter().map(size).sum::<usize>();
        self.rows.extend(rows.into_iter().map(|row| (block, row)));
        let surplus = self.rows.drain(..self.rows.len().saturating_sub(self.most));
        self.bytes -= surplus.map(|(_, row)| size(&row)).sum::<usize>();
        // An answer is made of a copy.
        memory.hold(MemoryUse::Collected, 2 * self.bytes).await
    }

    /// The rows of each block.
    pub fn into_batches(self) -> Vec<(usize, Vec<Row>)> {
        let mut batches: Vec<(usize, Vec<Row>)> = Vec::new();
        for (block, row) in self.rows {
            match batches.last_mut().filter(|(own, _)| *own == block) {
                Some((_, rows)) => rows.push(row),
                None => batches.push((block, vec![row])),
            }
        }
        batches
    }
}
