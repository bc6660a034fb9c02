//! The table of the stations or rows that an object holds.

use wellgate_resource::{Result, invalid};
use wellgate_witsml::{
    Axis, Content, Curve, Growth, Key, Kind, NodeType, Object, Shape, block_rows, dialect, excerpt,
};
use wellgate_xml::Element;

use crate::blocks::{BLOCK, BlockTables, block_tables, column, place_of, unreadable};

/// A table that is held whole.
#[derive(Debug)]
pub struct Sheet {
    /// Its columns, the index first.
    pub columns: Vec<Curve>,
    /// Its rows: one part for each block, or for all stations.
    pub parts: Vec<Part>,
}

/// Rows along one axis.
#[derive(Debug)]
pub struct Part {
    /// The uid of the block.
    pub name: String,
    /// The column that holds its index.
    pub index: usize,
    /// What the rows are ordered by.
    pub axis: Axis,
    /// Each row's place and cells. A missing value is an empty cell.
    pub rows: Vec<(Option<Key>, Vec<String>)>,
}

impl Sheet {
    /// Whether objects of this type have a table: a [`LogTable`] or a sheet.
    pub fn exists_for(kind: Kind) -> bool {
        matches!(kind.growth(), Growth::Rows | Growth::Blocks) || station_shape(kind).is_some()
    }

    /// The table of a wellLog or trajectory.
    pub fn of(object: &Object) -> Result<Self> {
        match station_shape(object.kind) {
            Some(shape) => Ok(of_stations(object, shape)),
            None => of_blocks(object),
        }
    }

    /// Keeps the indexes and the named columns. With no names, all stay.
    pub fn narrow(&mut self, mnemonics: &[String]) -> Result<()> {
        let mut kept = vec![mnemonics.is_empty(); self.columns.len()];
        let named: Vec<usize> = mnemonics
            .iter()
            .map(|name| column_called(&self.columns, name))
            .collect::<Result<_>>()?;
        for (at, (keep, column)) in kept.iter_mut().zip(&self.columns).enumerate() {
            let is_unit_of = |of: &usize| {
                self.columns
                    .get(*of)
                    .is_some_and(|of| column.id.strip_suffix(".uom") == Some(&of.id))
            };
            let mut wanted = named.iter().chain(self.parts.iter().map(|part| &part.index));
            *keep |= column.id == BLOCK || wanted.any(|of| *of == at || is_unit_of(of));
        }
        fn retain<T>(items: &mut Vec<T>, kept: &[bool]) {
            let mut kept = kept.iter();
            items.retain(|_| kept.next() == Some(&true));
        }
        retain(&mut self.columns, &kept);
        for part in &mut self.parts {
            part.index = kept.iter().take(part.index).filter(|keep| **keep).count();
            part.rows.iter_mut().for_each(|(_, cells)| retain(cells, &kept));
        }
        Ok(())
    }
}

/// The column with this mnemonic; failing that, the only one that has it in another letter case.
pub(crate) fn column_called(columns: &[Curve], name: &str) -> Result<usize> {
    let matching = |fits: &dyn Fn(&str) -> bool| -> Vec<usize> {
        columns
            .iter()
            .zip(0..)
            .filter(|(column, _)| fits(&column.mnemonic))
            .map(|(_, at)| at)
            .collect()
    };
    let (exact, lower) = (matching(&|own| own == name), name.to_lowercase());
    let found = if exact.is_empty() { matching(&|own| own.to_lowercase() == lower) } else { exact };
    let known =
        || columns.iter().map(|column| column.mnemonic.as_str()).collect::<Vec<_>>().join(", ");
    match found.as_slice() {
        [only] => Ok(*only),
        [] => Err(invalid(format!(
            "There is no curve {}. The curves are: {}.",
            excerpt(name),
            known()
        ))),
        _ => Err(invalid(format!(
            "{} is ambiguous, since it fits several of these curves: {}.",
            excerpt(name),
            known()
        ))),
    }
}

/// The shape of the nodes of a type that grows by one kind of them, each at one depth.
pub(crate) fn station_shape(kind: Kind) -> Option<&'static Shape> {
    match kind.growth() {
        Growth::Nodes { types: [only], .. } => kind.shape().child(only.name),
        _ => None,
    }
}

/// Every column that a station can fill: the depth, the other single values, and the uid. A value
/// whose unit differs between the stations has it in a column of its own.
pub(crate) fn station_columns(stations: &[&Element], shape: &Shape) -> Vec<Curve> {
    let mut values: Vec<&Shape> = shape
        .children
        .iter()
        .filter(|child| child.children.is_empty() && !child.recurring)
        .collect();
    values.sort_by_key(|value| value.name != "md");
    let mut columns = Vec::new();
    for value in values {
        let mut units =
            stations.iter().filter_map(|station| station.child(value.name)?.attribute("uom"));
        let unit = units.next();
        let is_mixed = units.any(|other| Some(other) != unit);
        let data_type = match value.content {
            Content::Number | Content::Integer => "double",
            Content::Boolean => "boolean",
            Content::Timestamp => "date time",
            _ => "string",
        };
        columns.push(Curve {
            unit: unit.filter(|_| !is_mixed).map(str::to_owned),
            ..column(value.name, data_type)
        });
        columns.extend(is_mixed.then(|| column(&format!("{}.uom", value.name), "string")));
    }
    columns.into_iter().chain([column("uid", "string")]).collect()
}

/// The place of each station along its trajectory. Depths in several units are ordered by length.
fn station_keys(trajectory: &Object) -> impl Fn(&Element) -> Option<Key> {
    let types = match trajectory.kind.growth() {
        Growth::Nodes { types, .. } => types,
        _ => &[],
    };
    let unit = NodeType::unit_of(types, &trajectory.element);
    move |station| Axis::DEPTH.key(&types.first()?.span_in(station, unit)?.0.to_string())
}

fn of_stations(trajectory: &Object, shape: &Shape) -> Sheet {
    fn cell<'a>(station: &'a Element, column: &Curve) -> Option<&'a str> {
        match column.id.strip_suffix(".uom") {
            Some(name) => station.child(name)?.attribute("uom"),
            None if column.id == "uid" => station.attribute("uid"),
            None => station.value(&column.id).filter(|value| !column.is_missing(value)),
        }
    }
    let stations: Vec<&Element> = trajectory.element.children(shape.name).collect();
    let key_of = station_keys(trajectory);
    let mut columns = station_columns(&stations, shape);
    columns.retain(|column| {
        column.id == "md" || stations.iter().any(|station| cell(station, column).is_some())
    });
    let row = |station: &&Element| {
        let cells =
            columns.iter().map(|column| cell(station, column).unwrap_or_default().to_owned());
        (key_of(station), cells.collect())
    };
    let mut rows: Vec<(Option<Key>, Vec<String>)> = stations.iter().map(row).collect();
    rows.sort_by_key(|(key, _)| *key);
    Sheet { columns, parts: vec![Part { name: String::new(), index: 0, axis: Axis::DEPTH, rows }] }
}

fn of_blocks(well_log: &Object) -> Result<Sheet> {
    let ((blocks, columns), mut parts) = (block_tables(&well_log.element)?, Vec::new());
    let tables = BlockTables::of(well_log, &columns)?;
    for (nth, (block, table)) in blocks.iter().enumerate() {
        let (layout, mut rows) = (table.layout(), Vec::new());
        let batch = (nth, block_rows(&well_log.element, block, layout).map_err(unreadable)?);
        tables.each_row(&batch, |key, cells| {
            rows.push((Some(key), cells.iter().map(|cell| (*cell).to_owned()).collect()));
        })?;
        rows.sort_by_key(|(key, _)| *key);
        let index = table.columns().first().and_then(|index| place_of(index, &columns));
        let name = block.attribute("uid").unwrap_or_default().to_owned();
        parts.push(Part { name, index: index.unwrap_or(0), axis: layout.axis(), rows });
    }
    let stored = dialect::table_in(&well_log.element).map_or(0, |table| table.elements().count());
    if parts.iter().map(|part| part.rows.len()).sum::<usize>() != stored {
        return Err(unreadable("some rows belong to no block"));
    }
    Ok(Sheet { columns, parts })
}
