//! A log's table in XML. In WITSML 1.4.1 it lists its own columns, and may part its cells by something
//! other than a comma.

use std::{borrow::Cow, collections::BTreeMap};

use wellgate_xml::Element;

use super::{Index, Layout};
use crate::{
    Curve, Error, Line, Lines, Row, Shape, Unit, cell_for_text, cells,
    dialect::{self, ROW, TABLE, entries, names::LISTS},
    error::refuse,
    excerpt, text_of_cell,
};

impl Layout {
    /// What parts the cells of a row in XML.
    pub fn delimiter(&self) -> &str {
        self.delimiter.as_deref().unwrap_or(",")
    }

    /// The text of a `data` element as a row's line.
    pub fn line_from_xml(&self, text: impl Into<Line>) -> Line {
        let text: Line = text.into();
        match &self.delimiter {
            Some(own) => {
                text.split(own.as_str()).map(cell_for_text).collect::<Vec<_>>().join(",").into()
            }
            None => text,
        }
    }

    /// A row's line as the text of a `data` element.
    pub fn line_in_xml<'a>(&self, line: &'a str) -> Cow<'a, str> {
        let cells = || cells::split(line, self.curves.len()).map(text_of_cell);
        self.delimiter
            .as_ref()
            .map_or(line.into(), |own| cells().collect::<Vec<_>>().join(own).into())
    }

    /// Each of `lines` as a row's line, whether it came in XML or from a file of another format.
    pub fn lines<'a>(&'a self, lines: &'a Lines) -> impl ExactSizeIterator<Item = Line> + 'a {
        lines.iter().map(|line| if lines.has_commas { line } else { self.line_from_xml(line) })
    }

    /// Gives an object of this `shape` a table of `rows` in these columns.
    pub fn put_table(
        &self,
        object: &mut Element,
        shape: &Shape,
        rows: impl IntoIterator<Item = Element>,
    ) {
        let mut table = object.new_child(TABLE);
        if self.is_listed && dialect::in_141(object) {
            let mnemonics: Vec<&str> =
                self.curves.iter().map(|curve| curve.mnemonic.as_str()).collect();
            let units = self.curves.iter().map(|curve| curve.unit.as_deref().unwrap_or_default());
            table = table
                .with_value(LISTS[0], mnemonics.join(","))
                .with_value(LISTS[1], units.collect::<Vec<_>>().join(","));
        }
        shape.put(object, TABLE, [table.with_children(rows)]);
    }

    /// The columns of a `table` of this log: those that it lists, or else these.
    pub fn of_table(&self, table: &Element) -> Result<Self, Error> {
        let [mnemonics, units] = LISTS.map(|list| entries(table, list));
        if !self.is_listed || mnemonics.is_empty() {
            return Ok(self.clone());
        }
        if !units.is_empty() && units.len() != mnemonics.len() {
            refuse!("the unitList has {} entries for {} mnemonics", units.len(), mnemonics.len());
        }
        let mut free: Vec<_> = self.curves.iter().cloned().zip(self.uids.iter().cloned()).collect();
        let mut listed = Vec::with_capacity(mnemonics.len());
        for (name, unit) in
            mnemonics.into_iter().zip(units.into_iter().chain(std::iter::repeat("")))
        {
            let exact = free.iter().position(|(curve, _)| curve.mnemonic == name);
            let place = exact.or_else(|| {
                free.iter().position(|(curve, _)| curve.mnemonic.eq_ignore_ascii_case(name))
            });
            let Some((curve, uid)) = place.map(|place| free.remove(place)) else {
                match self.curve(name) {
                    Some(_) => refuse!("the mnemonicList has {} twice", excerpt(name)),
                    None => refuse!(
                        "the mnemonicList has {}, which no logCurveInfo describes",
                        excerpt(name)
                    ),
                }
            };
            self.require_unit(&curve, unit)?;
            listed.push((curve, uid));
        }
        let (curves, uids): (Vec<Curve>, _) = listed.into_iter().unzip();
        let Some(column) = curves.iter().position(|curve| curve.id == self.index_name()) else {
            refuse!("the mnemonicList lacks the index, {}", excerpt(self.index_name()));
        };
        Ok(Self { curves, uids, index: Index::Column(column), ..self.clone() })
    }

    /// As [`Layout::checked_rows`], for the `tables` of a 1.4.1 log. `lines` have been split off the only one.
    pub fn checked_rows_of(
        &self,
        tables: &[Element],
        lines: Option<&Lines>,
    ) -> Result<Vec<Row>, Error> {
        let mut all = Vec::new();
        for table in tables {
            let is_stray = |child: &&Element| {
                child.elements().next().is_some()
                    || !(child.local() == ROW || LISTS.contains(&child.local()))
            };
            if let Some(stray) = table.elements().find(is_stray) {
                refuse!("<{TABLE}> holds <{}>, which is no row of cells", stray.name);
            }
            let listed = self.of_table(table)?;
            let own = table.children(ROW).map(|row| listed.line_from_xml(row.text()));
            let rows = listed.checked_rows(
                own.chain(lines.into_iter().flat_map(|lines| listed.lines(lines))).enumerate(),
            )?;
            let map = listed.map_to(self);
            all.push(rows.into_iter().map(|row| map.apply(row)).collect::<Result<Vec<_>, _>>()?);
        }
        match all.pop() {
            Some(only) if all.is_empty() => Ok(only),
            last => self.united(all.into_iter().chain(last).flatten()),
        }
    }

    /// One row for each index, with the cells that any of `rows` has there.
    pub fn united(&self, rows: impl Iterator<Item = Row>) -> Result<Vec<Row>, Error> {
        let mut united = BTreeMap::new();
        for row in rows {
            let Some(earlier) = united.remove(&row.key) else {
                united.insert(row.key, row);
                continue;
            };
            let cell = |(curve, (old, new)): (&Curve, (_, _))| match (
                curve.is_null(old),
                curve.is_null(new),
            ) {
                (true, _) => Ok(new),
                _ if old == new || curve.id == self.index_name() => Ok(old),
                (false, true) => Ok(old),
                (false, false) => refuse!(
                    "{} has two values at the index {}",
                    excerpt(&curve.mnemonic),
                    self.index_text(&row)
                ),
            };
            let cells =
                self.curves.iter().zip(self.cells(&earlier).zip(self.cells(&row))).map(cell);
            let line = cells.collect::<Result<Vec<&str>, Error>>()?.join(",");
            united.insert(row.key, Row { key: row.key, line: line.into() });
        }
        Ok(united.into_values().collect())
    }

    /// A 1.4.1 store refuses two rows at one index, or keeps only one of them.
    pub(super) fn require_distinct_indexes(&self, sorted: &[Row]) -> Result<(), Error> {
        let mut pairs = sorted.iter().zip(sorted.iter().skip(1)).filter(|_| self.is_listed);
        match pairs.find(|(row, next)| row.key == next.key) {
            Some((row, _)) => refuse!(
                "two rows have the index {}, and in WITSML 1.4.1 an index has one",
                self.index_text(row)
            ),
            None => Ok(()),
        }
    }

    fn require_unit(&self, curve: &Curve, listed: &str) -> Result<(), Error> {
        let own = curve.unit.as_deref().unwrap_or("unitless");
        let is_time = self.axis.by_time() && curve.id == self.index_name();
        if !(listed.is_empty() || is_time || Unit::are_same(own, listed)) {
            refuse!(
                "{} is in {} by its logCurveInfo, and in {} by the unitList",
                excerpt(&curve.mnemonic),
                excerpt(own),
                excerpt(listed)
            );
        }
        Ok(())
    }
}
