//! Rows as 1.4.1.1 changes them: cell by cell, where 1.3.1 knows only whole rows.

use std::{collections::BTreeMap, ops::RangeBounds};

use wellgate_resource::{ErrorKind, Result, layout_of};
use wellgate_witsml::{Key, Layout, Object, dialect, excerpt};
use wellgate_xml::Element;

use crate::table::Table;

/// The rows of a log, or of a range of it.
pub(crate) struct Cells {
    layout: Layout,
    /// By their index, and their place among the rows that share it.
    rows: BTreeMap<(Key, usize), Row>,
}

struct Row {
    cells: Vec<String>,
    has_lost_a_value: bool,
}

impl Cells {
    /// Those that `log` holds.
    pub(crate) fn of(log: &Object) -> Result<Self> {
        let (layout, mut rows) = (layout_of(log)?, BTreeMap::new());
        let width = layout.curves().len();
        for (position, line) in dialect::rows_in(&log.element).enumerate() {
            let row = layout.row(position, layout.line_from_xml(line.text()))?;
            let mut cells: Vec<String> = layout.cells(&row).map(str::to_owned).collect();
            if cells.len() > width {
                let cause = format!(
                    "The stored row {} has more cells than there are curves.",
                    excerpt(line.text())
                );
                return Err(ErrorKind::DataConflict.error(cause));
            }
            cells.resize(width, String::new());
            let twins = rows.range((row.key, 0)..=(row.key, usize::MAX)).count();
            rows.insert((row.key, twins), Row { cells, has_lost_a_value: false });
        }
        Ok(Self { layout, rows })
    }

    /// Each curve of `table` is cleared from its first value there to its last, and then gets those values.
    pub(crate) fn merge(&mut self, table: &Table) -> Result<()> {
        let columns: Vec<usize> =
            table.mnemonics.iter().map(|name| self.column(name)).collect::<Result<_>>()?;
        let curves: Vec<_> = columns
            .iter()
            .filter_map(|column| self.layout.curves().get(*column))
            .cloned()
            .collect();
        for (nth, (column, curve)) in columns.iter().zip(&curves).enumerate().skip(1) {
            let valued = table
                .rows
                .iter()
                .filter(|(_, cells)| cells.get(nth).is_some_and(|cell| !curve.is_missing(cell)));
            let keys = valued.map(|(key, _)| *key);
            if let Some((first, last)) = keys.clone().min().zip(keys.max()) {
                self.clear(*column, first..=last);
            }
        }
        let width = self.layout.curves().len();
        for (key, cells) in &table.rows {
            if cells.iter().zip(&curves).skip(1).all(|(cell, curve)| curve.is_missing(cell)) {
                continue;
            }
            let new = || Row { cells: vec![String::new(); width], has_lost_a_value: false };
            let row = self.rows.entry((*key, 0)).or_insert_with(new);
            // Each cell that is to get a value is empty by now. A null and the index fill only what is empty too.
            for (column, cell) in columns.iter().zip(cells) {
                if let Some(stored) = row.cells.get_mut(*column) {
                    let is_null = self
                        .layout
                        .curves()
                        .get(*column)
                        .is_some_and(|curve| curve.is_missing(stored));
                    if is_null && (Some(*column) != self.layout.index_column() || stored.is_empty())
                    {
                        stored.clone_from(cell);
                    }
                }
            }
        }
        Ok(())
    }

    /// The place of a curve among the cells.
    pub(crate) fn column(&self, mnemonic: &str) -> Result<usize> {
        let place = self.layout.curves().iter().position(|curve| curve.mnemonic == mnemonic);
        place.ok_or_else(|| {
            ErrorKind::DataConflict
                .error(format!("The log no longer has the curve {}.", excerpt(mnemonic)))
        })
    }

    /// Takes the values out of a column.
    pub(crate) fn clear(&mut self, column: usize, range: impl RangeBounds<Key>) {
        let Some(curve) = self.layout.curves().get(column) else { return };
        for (_, row) in self.rows.iter_mut().filter(|((key, _), _)| range.contains(key)) {
            if let Some(cell) = row.cells.get_mut(column).filter(|cell| !curve.is_missing(cell)) {
                cell.clear();
                row.has_lost_a_value = true;
            }
        }
    }

    /// The rows for `log`, without those that have lost their last value.
    pub(crate) fn into_rows(self, log: &Element) -> Vec<Element> {
        let Self { layout, rows } = self;
        let has_value = |row: &Row| {
            let mut cells = layout.curves().iter().zip(&row.cells).enumerate();
            cells.any(|(column, (curve, cell))| {
                Some(column) != layout.index_column() && !curve.is_missing(cell)
            })
        };
        let kept = rows.into_values().filter(|row| !row.has_lost_a_value || has_value(row));
        kept.map(|row| dialect::new_row(log, None, &layout.line_in_xml(&row.cells.join(","))))
            .collect()
    }

    /// Makes them the rows of `log`.
    pub(crate) fn put_into(self, log: &mut Object) {
        let rows = self.into_rows(&log.element);
        dialect::put_table(&mut log.element, log.kind.shape(), rows);
    }
}

#[cfg(test)]
mod tests {
    use wellgate_witsml::{Axis, Schema};

    use super::*;

    fn log(rows: &[String]) -> Object {
        let curve = |(name, column)| {
            format!(
                "<logCurveInfo><mnemonic>{name}</mnemonic><columnIndex>{column}</columnIndex></logCurveInfo>"
            )
        };
        let curves = [("A", 1), ("MD", 2), ("B", 3)].map(curve).concat();
        let rows: String = rows.iter().map(|row| format!("<data>{row}</data>")).collect();
        let xml = format!(
            "<log><indexCurve>MD</indexCurve><nullValue>-9</nullValue>{curves}<logData>{rows}</logData></log>"
        );
        Object::only_one_in(Schema::v1311(), wellgate_xml::parse(&xml).unwrap()).unwrap()
    }

    fn merged(stored: &[String], sent: &[(u8, &str)]) -> Vec<String> {
        let row = |(index, value): &(u8, &str)| {
            (
                Axis::DEPTH.key(&index.to_string()).unwrap(),
                vec![index.to_string(), (*value).to_owned()],
            )
        };
        let table = Table {
            mnemonics: vec!["MD".into(), "A".into()],
            rows: sent.iter().map(row).collect(),
        };
        let log = log(stored);
        let mut cells = Cells::of(&log).unwrap();
        cells.merge(&table).unwrap();
        cells.into_rows(&log.element).iter().map(|row| row.text().to_owned()).collect()
    }

    #[test]
    fn a_curve_is_cleared_only_between_its_first_and_its_last_value() {
        let stored =
            ["1,1.0,b", "2,2.0,b", "3,3.0,", "4,4.0,b", "-9,6.0,b", "7,7.0,b"].map(str::to_owned);
        let sent = [(1, "-9"), (2, "x"), (5, "y"), (6, "z"), (7, ""), (8, "")];
        assert_eq!(
            merged(&stored, &sent),
            ["1,1.0,b", "x,2.0,b", ",4.0,b", "y,5,", "z,6.0,b", "7,7.0,b"]
        );
    }

    #[test]
    fn a_merge_leaves_other_curves_alone_and_changes_nothing_when_repeated() {
        let mut random = fastrand::Rng::with_seed(1411);
        for _ in 0..300 {
            let mut cell = || ["", "-9", "1", "2.50"][random.usize(..4)];
            let stored: Vec<String> =
                (0..12).map(|index| format!("{},{},{}", cell(), index * 2, cell())).collect();
            let sent: Vec<(u8, &str)> = (3..20).step_by(3).map(|index| (index, cell())).collect();
            let once = merged(&stored, &sent);
            let of_b = |rows: &[String]| -> Vec<String> {
                let rest = rows.iter().map(|row| row.split_once(',').unwrap().1.to_owned());
                rest.filter(|rest| !rest.ends_with(',') && !rest.ends_with("-9")).collect()
            };
            assert_eq!(of_b(&once), of_b(&stored));
            assert_eq!(merged(&once, &sent), once);
            for (index, value) in sent.iter().filter(|(_, value)| !["", "-9"].contains(value)) {
                assert!(once.iter().any(|row| row.starts_with(&format!("{value},{index},"))));
            }
        }
    }
}
