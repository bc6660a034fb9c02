//! A series as a Parquet file, which leaves a row group at a time.

use axum::body::Body;
use futures_util::{StreamExt, TryStreamExt, stream};
use wellgate_door::streamed_bytes;
use wellgate_format::{BlockTables, LogTable, ParquetWriter, Sheet};
use wellgate_resource::{Batch, MemoryShare, MemoryUse, Result, Series};
use wellgate_witsml::Growth;

/// Gives the rows of a batch to a writer.
type WriteBatch = Box<dyn Fn(&Batch, &mut ParquetWriter) -> Result<()> + Send>;

pub(super) async fn parquet_body(
    series: Series,
    mnemonics: &[String],
    memory: &MemoryShare,
) -> Result<Body> {
    memory.hold(MemoryUse::Collected, ParquetWriter::MEMORY).await?;
    let (writer, write) = begin(&series, mnemonics)?;
    let groups = stream::try_unfold(Some((writer, write, series.batches)), async |state| {
        let Some((mut writer, write, mut batches)) = state else { return Ok(None) };
        while let Some(batch) = batches.try_next().await? {
            write(&batch, &mut writer)?;
            let bytes = writer.take_ready()?;
            if !bytes.is_empty() {
                return Ok(Some((bytes, Some((writer, write, batches)))));
            }
        }
        Result::Ok(Some((writer.finish()?, None)))
    });
    // The first row group is written before the answer begins, so that a fault in it can be told.
    let mut groups = groups.boxed().fuse();
    let first = groups.try_next().await?;
    Ok(streamed_bytes(stream::iter(first.map(Ok)).chain(groups)))
}

/// A writer that has the rows which the object holds, and the way to give it the others.
fn begin(series: &Series, mnemonics: &[String]) -> Result<(ParquetWriter, WriteBatch)> {
    let object = &series.object;
    if object.kind.growth() == Growth::Rows {
        let table = LogTable::new(series.log_layout()?);
        let writer = ParquetWriter::new(table.columns());
        return Ok((
            writer,
            Box::new(move |(_, rows), writer| table.each_row(rows, |_, cells| writer.row(cells))),
        ));
    }
    let sheet = Sheet::with_columns(object, mnemonics)?;
    let mut writer = ParquetWriter::new(&sheet.columns);
    for (_, cells) in sheet.parts.iter().flat_map(|part| &part.rows) {
        writer.row(&cells.iter().map(String::as_str).collect::<Vec<_>>());
    }
    let tables = BlockTables::of(object, &sheet.columns)?;
    Ok((
        writer,
        Box::new(move |batch, writer| tables.each_row(batch, |_, cells| writer.row(cells))),
    ))
}
