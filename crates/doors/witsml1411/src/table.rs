//! The rows of a write, checked against the curves of their log.

use std::collections::HashSet;

use wellgate_witsml::{
    Key, Kind, Layout, Unit, cell_for_text,
    dialect::{ROW, TABLE, entries},
    excerpt, split_cells,
};
use wellgate_xml::Element;

use crate::{
    capabilities::{MAX_NODES, MAX_POINTS},
    checks::{require_plain_mnemonic, same_name},
    code::{Code, Result},
    stored_log::Clock,
};

const DELIMITER: &str = "dataDelimiter";

/// The `logData` elements of a write, as they were sent.
pub(crate) struct SentTables {
    tables: Vec<Element>,
    /// What parts their cells, if the write says so.
    delimiter: Option<String>,
}

/// One of them, with the index in its first column.
#[derive(Debug, Clone)]
pub(crate) struct Table {
    /// As the log spells them.
    pub(crate) mnemonics: Vec<String>,
    pub(crate) rows: Vec<(Key, Vec<String>)>,
}

impl SentTables {
    /// Takes them out of `log`, which is to be stored as `stored_kind`.
    pub(crate) fn take(log: &mut Element, stored_kind: Kind) -> Result<Self> {
        let delimiter = log
            .child(DELIMITER)
            .map(Element::text)
            .filter(|text| !text.is_empty())
            .map(str::to_owned);
        if stored_kind.shape().child(DELIMITER).is_none() {
            log.take(DELIMITER);
        }
        let mut tables = log.take(TABLE);
        tables.retain(|table| table.child(ROW).is_some());
        let sent = Self { tables, delimiter };
        let rows: usize = sent.tables.iter().map(|table| table.children(ROW).count()).sum();
        if rows > MAX_NODES || sent.points() > MAX_POINTS {
            return Err(Code::TooManyNodes.because(format!(
                "One call takes at most {MAX_NODES} rows and {MAX_POINTS} cells."
            )));
        }
        Ok(sent)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.tables.is_empty()
    }

    fn points(&self) -> usize {
        self.tables
            .iter()
            .map(|table| table.children(ROW).count() * entries(table, "mnemonicList").len())
            .sum()
    }

    /// About what the rows take once they are cut into cells, and laid into the `width` columns of their log.
    pub(crate) fn memory(&self, width: usize) -> usize {
        let rows: usize = self.tables.iter().map(|table| table.children(ROW).count()).sum();
        (3 * self.points() + rows * width) * size_of::<String>()
    }

    /// The tables for a log with this `layout`, whose times are on `clock`.
    pub(crate) fn checked(self, layout: &Layout, clock: &Clock) -> Result<Vec<Table>> {
        if layout.step().is_some() && !self.is_empty() {
            return Err(Code::CannotHold
                .because("The stored log's index is implied, so it takes no rows that have one."));
        }
        self.tables.iter().map(|table| self.check(table, layout, clock)).collect()
    }

    fn check(&self, table: &Element, layout: &Layout, clock: &Clock) -> Result<Table> {
        let mnemonics = columns(table, layout)?;
        let (mut rows, mut keys) = (Vec::new(), HashSet::new());
        for row in table.children(ROW).map(Element::text) {
            let mut cells: Vec<String> =
                match self.delimiter.as_deref().unwrap_or(layout.delimiter()) {
                    "," => split_cells(row, mnemonics.len())
                        .map(|cell| cell.trim().to_owned())
                        .collect(),
                    other => row
                        .split(other)
                        .map(|cell| cell_for_text(cell.trim()).into_owned())
                        .collect(),
                };
            let count = cells.len();
            let Some(index) = cells.first_mut().filter(|_| count == mnemonics.len()) else {
                return Err(Code::Invalid.because(format!(
                    "The row {} has {count} cells for {} mnemonics.",
                    excerpt(row),
                    mnemonics.len()
                )));
            };
            *index = clock.stored(index)?;
            let Some(key) = layout.axis().key(index) else {
                return Err(Code::Invalid.because(format!(
                    "The index {} is not {}.",
                    excerpt(index),
                    layout.axis().expectation()
                )));
            };
            if !keys.insert(key) {
                return Err(Code::IndexTwice
                    .because(format!("Two rows have the index {}.", excerpt(index))));
            }
            rows.push((key, cells));
        }
        Ok(Table { mnemonics, rows })
    }
}

/// The mnemonics of a table, as the log spells them.
fn columns(table: &Element, layout: &Layout) -> Result<Vec<String>> {
    let (names, units, index) = (
        entries(table, "mnemonicList"),
        entries(table, "unitList"),
        &layout.index_curve().mnemonic,
    );
    if names.is_empty() {
        return Err(Code::NoMnemonicList.because("The logData has no mnemonicList."));
    }
    let mut seen = HashSet::new();
    for name in &names {
        require_plain_mnemonic(name)?;
        if !seen.insert(name.to_lowercase()) {
            return Err(Code::CurveTwiceInList
                .because(format!("The mnemonicList has {} twice.", excerpt(name))));
        }
    }
    match names.iter().position(|name| same_name(name, index)) {
        Some(0) => {}
        Some(_) => {
            return Err(Code::IndexNotFirst
                .because(format!("{} must be first in the mnemonicList.", excerpt(index))));
        }
        None => {
            return Err(
                Code::NoIndex.because(format!("The mnemonicList lacks {}.", excerpt(index)))
            );
        }
    }
    if units.is_empty() {
        return Err(Code::NoUnitList.because("The logData has no unitList."));
    }
    if units.len() != names.len() {
        return Err(Code::OtherUnit.because(format!(
            "The unitList has {} entries for {} mnemonics.",
            units.len(),
            names.len()
        )));
    }
    let column = |(name, unit): (&str, &str)| {
        let mut curves = layout.curves().iter().filter(|curve| same_name(&curve.mnemonic, name));
        let curve = match (curves.next(), curves.next()) {
            (Some(curve), None) => curve,
            (None, _) => {
                return Err(
                    Code::Invalid.because(format!("The log has no curve {}.", excerpt(name)))
                );
            }
            _ => {
                return Err(Code::CannotHold
                    .because(format!("The stored log has several curves {}.", excerpt(name))));
            }
        };
        let own =
            if curve.mnemonic == *index { layout.index_unit() } else { curve.unit.as_deref() };
        let is_none = |unit: &str| unit.is_empty() || unit.eq_ignore_ascii_case("unitless");
        let is_time = curve.mnemonic == *index && layout.axis().by_time();
        let own = own.unwrap_or_default();
        if !(is_time || Unit::are_same(own, unit) || (is_none(own) && is_none(unit))) {
            return Err(Code::OtherUnit.because(format!(
                "{} is in {}, not in {}.",
                excerpt(name),
                excerpt(own),
                excerpt(unit)
            )));
        }
        Ok(curve.mnemonic.clone())
    };
    names.into_iter().zip(units).map(column).collect()
}
