//! The columns of a log, or of one block of a wellLog, and the rows that follow them.

mod tables;

use std::collections::{HashMap, HashSet};

use wellgate_xml::Element;

use crate::{
    Axis, ColumnMap, Curve, Error, Key, Line, Row, Shape, Unit, cells,
    dialect::{self, COLUMN_NUMBER, column_of, names::DELIMITER},
    error::{excerpt, refuse},
    row::{ColumnName, same_cell},
};

/// What the cells of a row mean. It belongs to one document: the next may number them otherwise.
#[derive(Debug, Clone)]
pub struct Layout {
    axis: Axis,
    curves: Vec<Curve>,
    /// The uid of each curve, which tells apart two with one mnemonic.
    uids: Vec<Option<String>>,
    index: Index,
    /// With an implied index, this is none of `curves`.
    index_curve: Curve,
    /// A column number that two curves claim.
    shared_column: Option<usize>,
    /// Whether it is that of a 1.4.1 log, whose table lists its columns.
    is_listed: bool,
    /// What parts the cells in XML, if that is no comma. A [`Row`] always has commas.
    delimiter: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Index {
    Column(usize),
    /// No column: the first row is at `start`, and each next one `step` further.
    Implied {
        start: Option<Key>,
        step: f64,
    },
}

impl Layout {
    /// The layout that a log's header gives.
    pub fn of_log(log: &Element) -> Result<Self, Error> {
        let null = log.value("nullValue");
        let curves = log.children("logCurveInfo").map(|info| {
            let mnemonic = info.value("mnemonic").unwrap_or_default();
            (info, Curve::described(mnemonic, Some(info), null))
        });
        Self::new(log, curves.collect())
    }

    /// The layout of one `blockInfo` of a wellLog.
    pub fn of_block(well_log: &Element, block: &Element) -> Result<Self, Error> {
        let infos: HashMap<_, _> =
            well_log.children("logCurveInfo").map(|info| (info.attribute("uid"), info)).collect();
        let null = block.value("nullValue").or(well_log.value("nullValue"));
        let curves = block.children("blockCurveInfo").map(|column| {
            let id = column.value("curveId");
            (column, Curve::described(id.unwrap_or_default(), infos.get(&id).copied(), null))
        });
        Self::new(block, curves.collect())
    }

    fn new(header: &Element, mut columns: Vec<(&Element, Curve)>) -> Result<Self, Error> {
        let (is_listed, named) = (dialect::in_141(header), header.value("indexCurve"));
        let column_of = |info: &Element| column_of(info).filter(|_| !is_listed);
        columns.sort_by_key(|(info, _)| column_of(info).unwrap_or(usize::MAX));
        if is_listed {
            let is_index =
                |curve: &Curve| named.is_some_and(|name| curve.id.eq_ignore_ascii_case(name));
            columns.sort_by_key(|(_, curve)| !is_index(curve));
        }
        let in_rows = columns.iter().filter(|(info, _)| column_of(info) != Some(0));
        let uids = in_rows.map(|(info, _)| info.attribute("uid").map(str::to_owned)).collect();
        let numbered: Vec<(Option<usize>, Curve)> =
            columns.into_iter().map(|(info, curve)| (column_of(info), curve)).collect();
        let shared_column = numbered.windows(2).find_map(|pair| {
            pair.first()?.0.filter(|_| pair.first().map(|a| a.0) == pair.last().map(|b| b.0))
        });
        let axis = Axis::of(header);
        let claimed = header
            .child("indexCurve")
            .and_then(|index| index.attribute(COLUMN_NUMBER)?.trim().parse().ok());
        let found = (numbered
            .iter()
            .position(|(_, curve)| named.is_some_and(|n| curve.mnemonic == n || curve.id == n)))
        .or_else(|| {
            numbered.iter().position(|(_, curve)| {
                named.is_some_and(|n| curve.mnemonic.eq_ignore_ascii_case(n))
            })
        })
        .or_else(|| {
            numbered
                .iter()
                .position(|(column, _)| named.is_none() && *column <= claimed.or(Some(1)))
        });
        let entry = found.and_then(|at| numbered.get(at));
        let mut index_curve = entry.map_or_else(
            || Curve::described(named.unwrap_or_default(), None, None),
            |(_, curve)| curve.clone(),
        );
        let implied = entry.and_then(|(column, _)| *column).or(claimed) == Some(0);
        // An implied index has no cells, only the header's start.
        let of_cells = index_curve.unit.as_deref().filter(|_| !implied);
        let of_header = header.child("startIndex").and_then(|start| start.attribute("uom"));
        index_curve.unit = governing_unit(of_cells, of_header).or(index_curve.unit);
        let index_name = index_curve.id.as_str();
        let curves: Vec<Curve> = numbered
            .into_iter()
            .filter(|(column, _)| *column != Some(0))
            .map(|(_, curve)| curve)
            .collect();
        let index = match curves.iter().position(|curve| found.is_some() && curve.id == index_name)
        {
            _ if implied => {
                Index::Implied { start: axis.extent(header)[0], step: step_of(header, axis)? }
            }
            Some(column) => Index::Column(column),
            None => refuse!(
                "no curve of the <{}> is its indexCurve {}",
                header.local(),
                excerpt(index_name)
            ),
        };
        let delimiter =
            header.value(DELIMITER).filter(|own| is_listed && *own != ",").map(str::to_owned);
        Ok(Self { axis, curves, uids, index, index_curve, shared_column, is_listed, delimiter })
    }

    /// This layout of one page, along the axis of the whole log. A page need not repeat the
    /// direction, and may round its start index, which is put back on a whole number of steps.
    pub fn along(self, whole: &Layout) -> Self {
        let axis = whole.axis;
        let start = self.start().and_then(|start| axis.key(&self.axis.text(start)));
        let start = start.map(|start| match whole.start().zip(whole.step()) {
            Some((origin, step)) => {
                axis.advance(origin, (axis.distance(origin, start) / step).round() * step)
            }
            None => start,
        });
        Self { axis, ..self }.starting_at(start)
    }

    /// The same layout, with an implied index that begins at `start`.
    pub fn starting_at(mut self, start: Option<Key>) -> Self {
        if let Index::Implied { step, .. } = self.index {
            self.index = Index::Implied { start, step };
        }
        self
    }

    /// The layout with only the index and the curves that `keep` accepts.
    pub fn narrowed(&self, keep: impl Fn(&Curve) -> bool) -> Self {
        let all = self.curves.iter().cloned().zip(self.uids.iter().cloned());
        let (curves, uids): (Vec<Curve>, _) =
            all.filter(|(curve, _)| curve.id == self.index_name() || keep(curve)).unzip();
        let column = curves.iter().position(|curve| curve.id == self.index_name());
        Self { index: column.map_or(self.index, Index::Column), curves, uids, ..self.clone() }
    }

    /// The layout with the index and the named curves, in its own order. No names mean all.
    pub fn with_curves(&self, mnemonics: &[String]) -> Result<Self, Error> {
        Self::require_curves(std::slice::from_ref(self), mnemonics)?;
        Ok(self.with_any_curves(mnemonics))
    }

    /// As [`Layout::with_curves`], for one of several layouts, which need not have each curve.
    pub fn with_any_curves(&self, mnemonics: &[String]) -> Self {
        let named = mnemonics.iter().filter_map(|mnemonic| self.curve(mnemonic));
        let ids: HashSet<&str> = named.map(|curve| curve.id.as_str()).collect();
        self.narrowed(|curve| mnemonics.is_empty() || ids.contains(curve.id.as_str()))
    }

    /// Refuses a mnemonic that none of `layouts` has.
    pub fn require_curves(layouts: &[Self], mnemonics: &[String]) -> Result<(), Error> {
        let is_known = |mnemonic: &str| {
            layouts
                .iter()
                .any(|layout| layout.curve(mnemonic).is_some() || layout.index_name() == mnemonic)
        };
        let Some(unknown) = mnemonics.iter().find(|mnemonic| !is_known(mnemonic)) else {
            return Ok(());
        };
        let known: Vec<&str> =
            layouts.iter().flat_map(Self::curves).map(|curve| curve.mnemonic.as_str()).collect();
        refuse!("there is no curve {}. The curves are: {}", excerpt(unknown), known.join(", "))
    }

    /// What the rows are ordered by.
    pub fn axis(&self) -> Axis {
        self.axis
    }

    /// The columns, in order.
    pub fn curves(&self) -> &[Curve] {
        &self.curves
    }

    /// The id of the index curve.
    pub fn index_name(&self) -> &str {
        &self.index_curve.id
    }

    /// The index curve. If it names no unit, it has that of the log's range.
    pub fn index_curve(&self) -> &Curve {
        &self.index_curve
    }

    /// Which column holds the index, unless it is implied.
    pub fn index_column(&self) -> Option<usize> {
        match self.index {
            Index::Column(column) => Some(column),
            Index::Implied { .. } => None,
        }
    }

    /// The unit of the index.
    pub fn index_unit(&self) -> Option<&str> {
        self.index_curve.unit.as_deref()
    }

    /// The distance between rows, if the index is implied by it.
    pub fn step(&self) -> Option<f64> {
        match self.index {
            Index::Column(_) => None,
            Index::Implied { step, .. } => Some(step),
        }
    }

    /// Where an implied index begins.
    pub fn start(&self) -> Option<Key> {
        match self.index {
            Index::Column(_) => None,
            Index::Implied { start, .. } => start,
        }
    }

    /// The curve with this mnemonic; failing that, with it in another letter case.
    pub fn curve(&self, mnemonic: &str) -> Option<&Curve> {
        let exact = self.curves.iter().find(|curve| curve.mnemonic == mnemonic);
        exact.or_else(|| {
            self.curves.iter().find(|curve| curve.mnemonic.eq_ignore_ascii_case(mnemonic))
        })
    }

    /// Reads the line at `position` (from 0) of a document, taking it as it comes.
    pub fn row(&self, position: usize, line: impl Into<Line>) -> Result<Row, Error> {
        let (mut line, number): (Line, usize) = (line.into(), position + 1);
        if line.trim_ascii().len() < line.len() {
            line = line.slice_ref(line.trim_ascii());
        }
        let key = match self.index {
            Index::Implied { start: Some(start), step } => {
                self.axis.advance(start, step * position as f64)
            }
            Index::Implied { start: None, .. } => {
                refuse!("the index is implied, but no start index is given")
            }
            Index::Column(column) => {
                let cell = self.cell(&line, column);
                let Some(key) = self.axis.key(cell) else {
                    refuse!(
                        "the index {} of row {number} is not {}",
                        excerpt(cell),
                        self.axis.expectation()
                    );
                };
                key
            }
        };
        Ok(Row { key, line })
    }

    /// Reads a client's lines, each with its position in the request, and refuses them all if a
    /// store could misread or drop one. The rows come in order.
    pub fn checked_rows(
        &self,
        lines: impl Iterator<Item = (usize, impl Into<Line>)>,
    ) -> Result<Vec<Row>, Error> {
        let mut ids = HashSet::new();
        let twice = self.curves.iter().find(|curve| !ids.insert(&curve.id));
        let mut rows = Vec::with_capacity(lines.size_hint().0);
        let mut checked = lines.enumerate().map(|(nth, (position, line))| {
            let line: Line = line.into();
            let (cells, width) = (cells::count(&line, self.curves.len()), self.curves.len());
            if let Some(curve) = twice {
                refuse!("two curves are called {}, so their cells cannot be told apart", excerpt(&curve.id));
            }
            if let Some(column) = self.shared_column {
                refuse!("two curves have the {COLUMN_NUMBER} {column}, so their cells cannot be told apart");
            }
            if cells != width {
                let names: Vec<&str> = self.curves.iter().map(|curve| curve.mnemonic.as_str()).collect();
                let (number, line, names) = (position + 1, excerpt(line.trim_ascii()), names.join(", "));
                refuse!("row {number} ({line}) has {cells} cells, but the columns are these {width}: {names}");
            }
            self.row(if self.step().is_some() { nth } else { position }, line)
        });
        checked.try_for_each(|row| row.map(|row| rows.push(row)))?;
        // Sorting takes memory even when there is nothing to do.
        if !rows.is_sorted_by_key(|row: &Row| row.key) {
            rows.sort_by_key(|row| row.key);
        }
        self.require_distinct_indexes(&rows)?;
        Ok(rows)
    }

    /// The cells of a row, as they were written. Text in quotes is one cell, commas and all.
    pub fn cells<'a>(&self, row: &'a Row) -> impl Iterator<Item = &'a str> + use<'a> {
        cells::split(&row.line, self.curves.len())
    }

    fn cell<'a>(&self, line: &'a str, column: usize) -> &'a str {
        match column {
            0 => line.get(..line.bytes().position(|byte| byte == b',').unwrap_or(line.len())),
            _ => cells::split(line, self.curves.len()).nth(column),
        }
        .unwrap_or_default()
    }

    /// The key of the index in `item`, such as a header's `endIndex`, whatever unit that gives it in.
    pub fn key_in(&self, item: &Element) -> Option<Key> {
        let given = item.attribute("uom").filter(|_| !self.axis.by_time());
        match given.zip(self.index_unit()) {
            Some((given, own)) if given != own => {
                let value = Unit::convert(item.text().trim_ascii().parse().ok()?, given, own)?;
                self.axis.key(&value.to_string())
            }
            _ => self.axis.key(item.text()),
        }
    }

    /// The first and the last index that a header or a block gives, in the unit of the rows.
    pub fn extent(&self, header: &Element) -> [Option<Key>; 2] {
        self.axis.range_names().map(|name| self.key_in(header.child(name)?))
    }

    /// The index of a row, as it was written.
    pub fn index_text(&self, row: &Row) -> String {
        match self.index {
            Index::Column(column) => self.cell(&row.line, column).trim_ascii().to_owned(),
            Index::Implied { .. } => self.axis.text(row.key),
        }
    }

    /// Whether a row holds nothing but its index. Stores leave such rows out of their replies.
    pub fn is_null_row(&self, row: &Row) -> bool {
        let mut values = self
            .curves
            .iter()
            .zip(self.cells(row))
            .filter(|(curve, _)| curve.id != self.index_name());
        self.curves.len() > 1
            && self.step().is_none()
            && values.all(|(curve, cell)| curve.is_null(cell))
    }

    /// Whether two rows hold the same values, however a store has spelled them.
    pub fn same_values(&self, one: &Row, other: &Row) -> bool {
        let mut cells = self.curves.iter().zip(self.cells(one).zip(self.cells(other)));
        one.key == other.key
            && cells.all(|(curve, (a, b))| {
                curve.id == self.index_name()
                    || same_cell(a, b)
                    || (curve.is_null(a) && curve.is_null(b))
            })
    }

    /// How to move a row from this layout into `target`. Curves that this one lacks become null.
    pub fn map_to(&self, target: &Layout) -> ColumnMap {
        ColumnMap::between(&self.columns(), &target.columns())
    }

    fn columns(&self) -> Vec<ColumnName<'_>> {
        let named = self.curves.iter().zip(&self.uids);
        named.map(|(curve, uid)| ColumnName { id: &curve.id, uid: uid.as_deref() }).collect()
    }

    /// Makes a log's header, or a block, describe these columns: other curves go, and in 1.3.1 the
    /// rest are numbered from 1.
    pub fn describe(&self, header: &mut Element, shape: &Shape) {
        let (name, id) = match header.local() {
            "blockInfo" => ("blockCurveInfo", "curveId"),
            _ => ("logCurveInfo", "mnemonic"),
        };
        let mut columns: HashMap<&str, Vec<usize>> =
            HashMap::from([(self.index_name(), Vec::new())]);
        for (at, curve) in self.curves.iter().enumerate().rev() {
            columns.entry(&curve.id).or_default().push(at + 1);
        }
        header.retain(|child| {
            child.local() != name || columns.contains_key(child.value(id).unwrap_or_default())
        });
        if self.is_listed {
            return;
        }
        let mut infos: Vec<&mut Element> = header.children_mut(name).collect();
        // Curves with one mnemonic take their numbers in the order of their old ones.
        infos.sort_by_key(|info| column_of(info).unwrap_or(usize::MAX));
        for info in infos {
            let column =
                columns.get_mut(info.value(id).unwrap_or_default()).and_then(Vec::pop).unwrap_or(0);
            if column_of(info) != Some(column) {
                let item = info.new_child(COLUMN_NUMBER).with_text(column.to_string());
                match shape.child(name) {
                    Some(shape) => shape.put(info, COLUMN_NUMBER, [item]),
                    None => info.push(item),
                }
            }
        }
        if let Some(index) = header.child_mut("indexCurve") {
            let column = self.curves.iter().position(|curve| curve.id == self.index_name());
            index.set_attribute(COLUMN_NUMBER, column.map_or(0, |at| at + 1).to_string());
        }
    }

    /// Writes the given ends of a range into a log's header or a block. The unit is the log's own,
    /// so the store converts nothing.
    pub fn set_range(&self, header: &mut Element, shape: &Shape, ends: [Option<&str>; 2]) {
        for (name, text) in self.axis.range_names().into_iter().zip(ends) {
            let Some(text) = text else { continue };
            let mut end = header.new_child(name).with_text(text);
            if let Some(unit) = self.index_unit().filter(|_| !self.axis.by_time()) {
                end.set_attribute("uom", unit);
            }
            shape.put(header, name, [end]);
        }
    }
}

/// The unit of an index. That of its cells governs, since a store may give the header's range in
/// another; but where both are one unit, the header has the spelling that the store knows.
fn governing_unit(of_cells: Option<&str>, of_header: Option<&str>) -> Option<String> {
    let (Some(of_cells), Some(of_header)) = (of_cells, of_header) else {
        return of_cells.or(of_header).map(str::to_owned);
    };
    let unit = match (Unit::named(of_cells), Unit::named(of_header)) {
        (Some(one), Some(other)) if one == other => of_header,
        (Some(own), _) => own.symbol(),
        (None, Some(_)) => of_header,
        (None, None) if of_cells.eq_ignore_ascii_case(of_header) => of_header,
        (None, None) => of_cells,
    };
    Some(unit.to_owned())
}

/// The step of an implied index, in the unit of the index or in seconds.
fn step_of(header: &Element, axis: Axis) -> Result<f64, Error> {
    let increment = header.child("stepIncrement");
    let attribute = |name: &str| increment.and_then(|increment| increment.attribute(name));
    let number = |text: Option<&str>| text?.trim().parse::<f64>().ok();
    let exact = number(attribute("numerator"))
        .zip(number(attribute("denominator")))
        .map(|(over, under)| over / under);
    let scale = match attribute("uom").filter(|_| axis.by_time()) {
        None | Some("s") => 1.0,
        Some("ms") => 1e-3,
        Some("min") => 60.0,
        Some("h") => 3600.0,
        Some("d") => 86400.0,
        Some(other) => {
            refuse!("the stepIncrement's unit {} is not ms, s, min, h or d", excerpt(other))
        }
    };
    match exact.or(number(header.value("stepIncrement"))).map(|step| step.abs() * scale) {
        Some(step) if step.is_normal() => Ok(step),
        _ => refuse!(
            "the index is implied ({COLUMN_NUMBER} 0), but there is no stepIncrement other than 0"
        ),
    }
}

#[cfg(test)]
mod tests;
