//! Finds the last rows of a log without reading the others.
//!
//! WITSML 1.3.1 cannot ask for them, and a 1.4.1 store may ignore the wish. So their start is worked out from the spacing of the rows, and
//! moved back for as long as too few follow it.

use wellgate_resource::{LastRows, MemoryShare, Result};
use wellgate_witsml::{Key, Row};

use super::cursor::RowReader;
use crate::plan::{bounds::Bounds, claims::Claims};

/// How much further back each new try begins.
const WIDENING: f64 = 8.0;

/// For no more rows than these, reading ahead would cost a slow store more calls than it saves time.
const FEW_ROWS: usize = 10_000;

/// Two spacings are the same if they differ by less than this share.
const NOISE: f64 = 1e-7;

/// The last `count` rows within `bounds`. `sample` are some neighbouring rows of the log.
pub(super) async fn last_rows(
    reader: &RowReader,
    sample: &[Row],
    bounds: Bounds,
    count: usize,
    memory: &MemoryShare,
) -> Result<Vec<Row>> {
    let (axis, Claims { first, last, count: stored, .. }) = (reader.clock.axis(), reader.claims());
    let span = first.zip(last).map(|(first, last)| axis.distance(first, last));
    let mean = span.zip(stored).map(|(span, rows)| span / (rows as f64 - 1.0));
    let ends = sample.first().zip(sample.last()).filter(|_| sample.len() > 1);
    let initial =
        ends.map(|(first, last)| axis.distance(first.key, last.key) / (sample.len() - 1) as f64);
    let is_even =
        mean.zip(initial).is_some_and(|(mean, initial)| (mean - initial).abs() < mean * NOISE);
    // One long pause makes the mean too wide, and reading too far back costs more than another try.
    let spacing =
        mean.into_iter().chain(initial).filter(|spacing| spacing.is_normal()).reduce(f64::min);
    let end = last.map(|last| bounds.end.as_ref().map_or(last, |end| end.key.min(last)));
    let floor = bounds.start.as_ref().map(|start| start.key).max(first);

    let mut lead =
        spacing.unwrap_or(1.0).abs() * (count as f64 + 0.5) * if is_even { 1.0 } else { 1.02 };
    let mut tries = 0;
    loop {
        let back = |end: Key| Some(reader.clock.advance(end, -lead)).filter(|start| *start < end);
        let start = end.and_then(back).filter(|start| floor.is_some_and(|floor| *start > floor));
        let from = start.map(|start| reader.clock.mark(start)).or(bounds.start.clone());
        // The header's count then leaves no room for a row that was passed over.
        let is_accounted_for = is_even && tries == 0 && start.is_some();
        let rows = reader
            .with_retry(Bounds { start: from, ..bounds.clone() }, |cursor| async move {
                let mut cursor = if is_accounted_for { cursor.unchecked() } else { cursor };
                if count <= FEW_ROWS {
                    cursor = cursor.without_reading_ahead();
                }
                let mut last = LastRows::new(count);
                while let Some(rows) = cursor.next().await? {
                    last.add(0, rows, memory).await?;
                }
                Ok(last.into_batches().pop().map(|(_, rows)| rows).unwrap_or_default())
            })
            .await?;
        let spread =
            rows.first().zip(rows.last()).map(|(first, last)| axis.distance(first.key, last.key));
        let is_dense = spread
            .zip(spacing)
            .is_some_and(|(spread, spacing)| spread < spacing * (count as f64 - 0.5));
        if start.is_none() || (rows.len() == count && (is_dense || !is_accounted_for)) {
            return Ok(rows);
        }
        lead *= match rows.len() {
            0 => WIDENING * WIDENING,
            found => (1.1 * count as f64 / found as f64).min(WIDENING),
        }
        .max(1.25f64.powi(tries));
        tries += 1;
    }
}
