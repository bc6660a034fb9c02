//! How the rows of a write are taken in and joined with the stored ones.

use std::collections::BTreeMap;

use wellgate_xml::Element;

use super::{
    Habit, Habits, Refusal, Series, spelling,
    stored::{Range, Row, columns_in},
};

/// The rows that a document holds for a series, as the store spells them.
pub fn sent(habits: &Habits, series: &Series, object: &Element) -> Result<Vec<Row>, Refusal> {
    let mut columns = series.part_of(object).map(columns_in).unwrap_or_default();
    if columns.is_empty() {
        columns.clone_from(&series.columns);
    }
    let mut rows: Vec<Row> = Vec::new();
    for data in object.children("logData").flat_map(|table| table.children("data")) {
        if !series.block.is_empty() && data.attribute("id").is_some_and(|id| id != series.block) {
            continue;
        }
        let Some(cells) = spelling::cells(habits, data.text()) else { continue };
        if cells.len() != columns.len() {
            let (has, needs) = (cells.len(), columns.len());
            return Err(Refusal::unmappable(format!("a row has {has} cells, not {needs}")));
        }
        let names = columns.iter().map(|name| series.column(name).unwrap_or(name).clone());
        let mut cells: BTreeMap<String, String> = names.zip(cells).collect();
        let index = cells.entry(series.index.clone()).or_default();
        let rounds = habits.has(Habit::RowsRoundedIntoOne);
        if let Some(depth) = index.parse::<f64>().ok().filter(|_| rounds) {
            *index = format!("{depth:.1}");
        }
        let place = series.place_of(index)?;
        if rounds {
            rows.retain(|row| row.place != place);
        }
        rows.push(Row { place, cells });
    }
    Ok(rows)
}

/// Joins the rows of an update with the stored ones.
pub fn update(
    habits: &Habits,
    series: &Series,
    stored: &mut Vec<Row>,
    mut sent: Vec<Row>,
    range: Range,
    adds_curve: bool,
) {
    if sent.is_empty() {
        return;
    }
    if habits.has(Habit::AppendedRowDropped) {
        sent.remove(sent.len() / 2);
    }
    let before = stored.clone();
    if habits.has(Habit::PerCurveClearing) {
        clear_per_curve(series, stored, &sent);
        sent.retain(|new| before.iter().all(|old| old.place != new.place));
    } else {
        if range.is_given() {
            stored.retain(|row| !range.contains(row.place));
        }
        if adds_curve || !habits.has(Habit::TwinRows) {
            sent.retain(|new| !fill_in(stored, new));
        }
    }
    stored.extend(sent);
    drop_emptied(habits, series, &before, stored);
}

/// Copies a row's cells into the stored row with its index, if there is one.
fn fill_in(stored: &mut [Row], new: &Row) -> bool {
    let Some(old) = stored.iter_mut().find(|old| old.place == new.place) else { return false };
    old.cells.extend(new.cells.clone().into_iter().filter(|(_, cell)| !cell.is_empty()));
    true
}

fn clear_per_curve(series: &Series, stored: &mut [Row], sent: &[Row]) {
    for curve in series.columns.iter().filter(|name| **name != series.index) {
        let valued = sent.iter().filter(|row| series.has_value(row, curve)).map(|row| row.place);
        let stretch = Range { start: valued.clone().min(), end: valued.max() };
        for old in stored.iter_mut().filter(|row| stretch.is_given() && stretch.contains(row.place))
        {
            let cell = match sent.iter().rfind(|new| new.place == old.place) {
                None => &series.null,
                Some(new) if series.has_value(new, curve) || !series.decreasing => new.cell(curve),
                Some(_) => continue,
            };
            old.cells.insert(curve.clone(), cell.to_owned());
        }
    }
}

/// Drops the rows that had a value before a write and have none now, if that is a habit.
pub fn drop_emptied(habits: &Habits, series: &Series, before: &[Row], after: &mut Vec<Row>) {
    if habits.has(Habit::NullRowsDropped) {
        let had_value =
            |row: &Row| before.iter().any(|old| old.place == row.place && !series.is_null_row(old));
        after.retain(|row| !series.is_null_row(row) || !had_value(row));
    }
}
