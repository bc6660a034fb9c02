//! requestLatestValues: the last values of each curve, which need not be in the same rows.

use std::collections::BTreeMap;

use futures_util::TryStreamExt;
use wellgate_door::Context;
use wellgate_resource::{Selection, Series};
use wellgate_witsml::{Address, Curve, Key, Layout, Row};

use crate::code::Result;

/// How many last rows are read of all curves together. Only a curve with too few values there is read by itself.
const FIRST_LOOK: usize = 200;

/// The key and the index of a row, and one of its cells.
type Value = (Key, String, String);

/// The log with these `mnemonics`, and rows in which a cell is empty unless it is among its curve's last `count` values.
pub(super) async fn read(
    context: &Context,
    address: &Address,
    mnemonics: Vec<String>,
    count: usize,
) -> Result<(Series, Vec<Row>)> {
    let selection = Selection { mnemonics, ..Selection::default() };
    let mut series = context.session.read_last(address.clone(), selection, FIRST_LOOK).await?;
    let last_rows: Vec<Row> = series.batches.as_mut().map_ok(|(_, rows)| rows).try_concat().await?;
    let layout = series.log_layout()?;
    let mut merged: BTreeMap<Key, Vec<String>> = BTreeMap::new();
    for (column, curve) in layout
        .curves()
        .iter()
        .enumerate()
        .filter(|(column, _)| Some(*column) != layout.index_column())
    {
        let mut values = last_values(&layout, &last_rows, column, count);
        if values.len() < count && last_rows.len() == FIRST_LOOK {
            values = of_one_curve(context, address, curve, count).await?;
        }
        for (key, index, value) in values {
            let cells =
                merged.entry(key).or_insert_with(|| vec![String::new(); layout.curves().len()]);
            for (place, text) in layout
                .index_column()
                .map(|place| (place, index))
                .into_iter()
                .chain([(column, value)])
            {
                if let Some(cell) = cells.get_mut(place) {
                    *cell = text;
                }
            }
        }
    }
    Ok((
        series,
        merged.into_iter().map(|(key, cells)| Row { key, line: cells.join(",").into() }).collect(),
    ))
}

/// A store leaves out a curve's empty cells, but may send its nullValue. Then all of it has to be read.
async fn of_one_curve(
    context: &Context,
    address: &Address,
    curve: &Curve,
    count: usize,
) -> Result<Vec<Value>> {
    let selection = Selection { mnemonics: vec![curve.mnemonic.clone()], ..Selection::default() };
    let last = context.session.read_last(address.clone(), selection.clone(), count).await?;
    let (values, rows) = last_values_in(last, curve, count).await?;
    if values.len() == count || rows < count {
        return Ok(values);
    }
    let all = context.session.read_series(address.clone(), selection).await?;
    Ok(last_values_in(all, curve, count).await?.0)
}

/// The last `count` values of `curve` in `series`, and how many rows that has.
async fn last_values_in(
    mut series: Series,
    curve: &Curve,
    count: usize,
) -> Result<(Vec<Value>, usize)> {
    let layout = series.log_layout()?;
    let (mut values, mut seen) = (Vec::new(), 0);
    let Some(column) = layout.curves().iter().position(|own| own.id == curve.id) else {
        return Ok((values, 0));
    };
    while let Some((_, rows)) = series.batches.try_next().await? {
        seen += rows.len();
        values.extend(last_values(&layout, &rows, column, count));
        values.drain(..values.len().saturating_sub(count));
    }
    Ok((values, seen))
}

/// The last `count` values of a column, in order.
fn last_values(layout: &Layout, rows: &[Row], column: usize, count: usize) -> Vec<Value> {
    let value = |row: &Row| {
        let cell = layout.cells(row).nth(column)?;
        let is_missing = layout.curves().get(column)?.is_missing(cell);
        (!is_missing).then(|| (row.key, layout.index_text(row), cell.to_owned()))
    };
    let mut values: Vec<_> = rows.iter().rev().filter_map(value).take(count).collect();
    values.reverse();
    values
}
