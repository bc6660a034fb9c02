//! A wellLog: a plot for each of its blocks, and one table.

use futures_util::TryStreamExt;
use wellgate_format::{BlockTables, Sheet};
use wellgate_resource::{Result, Selection};

use super::{
    content::{Content, Request},
    range,
    rows::RowTable,
};
use crate::plot::{Reduction, Source, Tracks};

pub(super) async fn fill(request: &Request<'_>, content: &mut Content) -> Result<()> {
    let Request { context, address, header, parameters } = request;
    let Sheet { columns, parts } = Sheet::of(header)?;
    let mut indexes: Vec<usize> = parts.iter().map(|part| part.index).collect();
    indexes.sort_unstable();
    indexes.dedup();
    let chosen = content.picker.offer_own(parameters, &columns, &indexes);
    let axis = parts
        .first()
        .map(|part| part.axis)
        .filter(|axis| parts.iter().all(|part| part.axis == *axis));
    let range = range::selection(parameters, axis)?;
    content.selection = Selection { mnemonics: chosen.named.clone(), ..range.clone() };

    let mut series = context.session.read_series(address.clone(), range).await?;
    let mut rows =
        RowTable::new(parameters, &columns, &[indexes, chosen.columns.clone()].concat(), false)?;
    let parts = Sheet::of(&series.object)?.parts;
    let mut reductions: Vec<Reduction> = parts
        .iter()
        .map(|part| Reduction::new(part.axis, part.index, chosen.plotted_columns()))
        .collect();
    // The rows are in the object if its store cannot page them, and otherwise come in batches.
    for (part, reduction) in parts.iter().zip(&mut reductions) {
        for (key, cells) in part.rows.iter().filter_map(|(key, cells)| key.zip(Some(cells))) {
            reduction.add(key, &cells.iter().map(String::as_str).collect::<Vec<_>>());
            rows.add(cells);
        }
    }
    let tables = BlockTables::of(&series.object, &columns)?;
    while let Some(batch) = series.batches.try_next().await? {
        if let Some(reduction) = reductions.get_mut(batch.0) {
            tables.each_row(&batch, |key, cells| {
                reduction.add(key, cells);
                rows.add(cells);
            })?;
        }
    }

    for (part, reduction) in parts.into_iter().zip(reductions) {
        let source = [Source { reduction, curves: chosen.plotted.clone() }];
        if let Some(mut tracks) =
            columns.get(part.index).and_then(|index| Tracks::of(index, &source, &[]))
        {
            tracks.block = part.name;
            content.tracks.push(tracks);
        }
    }
    (content.table, content.object) = (Some(rows), Some(series.object));
    Ok(())
}
