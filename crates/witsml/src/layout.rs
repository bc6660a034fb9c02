//! The columns of a log, or of one block of a wellLog, and the rows that follow them.

use std::collections::{HashMap, HashSet};

use wellgate_xml::Element;

use crate::{
    Axis, ColumnMap, Curve, Error, Key, Line, Row, Shape,
    error::{excerpt, refuse},
    row::same_cell,
};

/// What the cells of a row mean. It belongs to one document: the next may number them otherwise.
#[derive(Debug, Clone)]
pub struct Layout {
    axis: Axis,
    curves: Vec<Curve>,
    index: Index,
    /// With an implied index, this is none of `curves`.
    index_curve: Curve,
    /// A column number that two curves claim.
    shared_column: Option<usize>,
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
            (column_of(info), Curve::described(mnemonic, Some(info), null))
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
            (
                column_of(column),
                Curve::described(id.unwrap_or_default(), infos.get(&id).copied(), null),
            )
        });
        Self::new(block, curves.collect())
    }

    fn new(header: &Element, mut numbered: Vec<(Option<usize>, Curve)>) -> Result<Self, Error> {
        numbered.sort_by_key(|(column, _)| column.unwrap_or(usize::MAX));
        let shared_column = numbered.windows(2).find_map(|pair| {
            pair.first()?.0.filter(|_| pair.first().map(|a| a.0) == pair.last().map(|b| b.0))
        });
        let axis = Axis::of(header);
        let named = header.value("indexCurve");
        let claimed = header
            .child("indexCurve")
            .and_then(|index| index.attribute("columnIndex")?.trim().parse().ok());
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
        let start =
            header.child("startIndex").and_then(|start| start.attribute("uom")).map(str::to_owned);
        let mut index_curve = entry.map_or_else(
            || Curve::described(named.unwrap_or_default(), None, None),
            |(_, curve)| curve.clone(),
        );
        index_curve.unit = start.or(index_curve.unit);
        let index_name = index_curve.id.as_str();
        let implied = entry.and_then(|(column, _)| *column).or(claimed) == Some(0);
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
        Ok(Self { axis, curves, index, index_curve, shared_column })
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
        let curves: Vec<Curve> =
            self.curves.iter().filter(|c| c.id == self.index_name() || keep(c)).cloned().collect();
        let column = curves.iter().position(|curve| curve.id == self.index_name());
        Self { index: column.map_or(self.index, Index::Column), curves, ..self.clone() }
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

    /// The index curve, with the unit of the log's range.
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
                let cell = line.split(',').nth(column).unwrap_or_default();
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
            let (cells, width) = (memchr::memchr_iter(b',', line.as_bytes()).count() + 1, self.curves.len());
            if let Some(curve) = twice {
                refuse!("two curves are called {}, so their cells cannot be told apart", excerpt(&curve.id));
            }
            if let Some(column) = self.shared_column {
                refuse!("two curves have the columnIndex {column}, so their cells cannot be told apart");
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
        Ok(rows)
    }

    /// The index of a row, as it was written.
    pub fn index_text(&self, row: &Row) -> String {
        match self.index {
            Index::Column(column) => {
                row.line.split(',').nth(column).unwrap_or_default().trim_ascii().to_owned()
            }
            Index::Implied { .. } => self.axis.text(row.key),
        }
    }

    /// Whether a row holds nothing but its index. Stores leave such rows out of their replies.
    pub fn is_null_row(&self, row: &Row) -> bool {
        let mut values = self
            .curves
            .iter()
            .zip(row.line.split(','))
            .filter(|(curve, _)| curve.id != self.index_name());
        self.curves.len() > 1
            && self.step().is_none()
            && values.all(|(curve, cell)| curve.is_null(cell))
    }

    /// Whether two rows hold the same values, however a store has spelled them.
    pub fn same_values(&self, one: &Row, other: &Row) -> bool {
        let mut cells = self.curves.iter().zip(one.line.split(',').zip(other.line.split(',')));
        one.key == other.key
            && cells.all(|(curve, (a, b))| {
                curve.id == self.index_name()
                    || same_cell(a, b)
                    || (curve.is_null(a) && curve.is_null(b))
            })
    }

    /// How to move a row from this layout into `target`. Curves that this one lacks become null.
    pub fn map_to(&self, target: &Layout) -> ColumnMap {
        let unmoved = self.curves.iter().map(|c| &c.id).eq(target.curves.iter().map(|c| &c.id));
        let columns: HashMap<&str, usize> =
            self.curves.iter().zip(0..).map(|(c, at)| (c.id.as_str(), at)).collect();
        // A store may spell a mnemonic in another case from one reply to the next.
        let exact: HashSet<&str> = target.curves.iter().map(|curve| curve.id.as_str()).collect();
        let spare: HashMap<String, usize> = columns
            .iter()
            .filter(|(id, _)| !exact.contains(**id))
            .map(|(id, at)| (id.to_lowercase(), *at))
            .collect();
        let source = |curve: &Curve| {
            columns.get(curve.id.as_str()).or_else(|| spare.get(&curve.id.to_lowercase())).copied()
        };
        ColumnMap {
            sources: (!unmoved).then(|| target.curves.iter().map(source).collect()),
            width: self.curves.len(),
        }
    }

    /// Makes a log's header, or a block, describe these columns: other curves go, and the rest are
    /// numbered from 1.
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
        for info in header.children_mut(name) {
            let column =
                columns.get_mut(info.value(id).unwrap_or_default()).and_then(Vec::pop).unwrap_or(0);
            if column_of(info) != Some(column) {
                let item = info.new_child("columnIndex").with_text(column.to_string());
                match shape.child(name) {
                    Some(shape) => shape.put(info, "columnIndex", [item]),
                    None => info.push(item),
                }
            }
        }
        if let Some(index) = header.child_mut("indexCurve") {
            let column = self.curves.iter().position(|curve| curve.id == self.index_name());
            index.set_attribute("columnIndex", column.map_or(0, |at| at + 1).to_string());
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

fn column_of(info: &Element) -> Option<usize> {
    info.value("columnIndex")?.parse().ok()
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
            "the index is implied (columnIndex 0), but there is no stepIncrement other than 0"
        ),
    }
}

#[cfg(test)]
mod tests;
