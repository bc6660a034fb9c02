//! requestLatestValues: the last values of each curve, which need not be in the same rows.

use std::collections::BTreeMap;

use futures_util::TryStreamExt;
use wellgate_door::Context;
use wellgate_resource::{Selection, Series};
use wellgate_witsml::{Address, Key, Layout, Row};

use crate::code::Result;

/// How many last rows are read of all curves together. Only a curve with too few values there is read by itself.
const FIRST_LOOK: usize = 200;

/// The log with these `mnemonics`, and rows in which a cell is empty unless it is among its curve's last `count` values.
pub(super) async fn read(
    context: &Context,
    address: &Address,
    mnemonics: Vec<String>,
    count: usize,
) -> Result<(Series, Vec<Row>)> {
    let read = async |mnemonics: Vec<String>, count: usize| {
        let selection = Selection { mnemonics, ..Selection::default() };
        let mut series = context.session.read_last(address.clone(), selection, count).await?;
        let rows: Vec<Row> = series.batches.as_mut().map_ok(|(_, rows)| rows).try_concat().await?;
        Result::Ok((series, rows))
    };
    let (series, last_rows) = read(mnemonics, FIRST_LOOK).await?;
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
            let (alone, rows) = read(vec![curve.mnemonic.clone()], count).await?;
            let own = alone.log_layout()?;
            if let Some(place) = own.curves().iter().position(|other| other.id == curve.id) {
                values = last_values(&own, &rows, place, count);
            }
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

/// The last `count` values of a column, in order, each after its key and its index.
fn last_values(
    layout: &Layout,
    rows: &[Row],
    column: usize,
    count: usize,
) -> Vec<(Key, String, String)> {
    let value = |row: &Row| {
        let cell = layout.cells(row).nth(column)?;
        let is_missing = layout.curves().get(column)?.is_missing(cell);
        (!is_missing).then(|| (row.key, layout.index_text(row), cell.to_owned()))
    };
    let mut values: Vec<_> = rows.iter().rev().filter_map(value).take(count).collect();
    values.reverse();
    values
}
