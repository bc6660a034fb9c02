//! Which curve each column of a table is for, once it has been skipped or renamed as the client says.

use std::collections::HashSet;

use wellgate_resource::{Result, invalid};
use wellgate_witsml::{Curve, excerpt};

use super::{
    options::TableOptions,
    report::Understanding,
    table::{Heading, Table},
};
use crate::sheet::column_called;

/// The headings of a column of dates that goes with a column of times.
const DATE_HEADINGS: [&str; 3] = ["date", "dato", "datum"];

/// The usual names of an index.
const INDEX_NAMES: [&str; 6] = ["dept", "depth", "md", "time", "etim", "index"];

/// One column of a table.
pub(super) struct Column {
    /// The mnemonic of its curve. `None` if it is skipped.
    pub(super) curve: Option<String>,
    /// Whether it holds one item of that curve's arrays.
    pub(super) is_item: bool,
    /// Whether it holds the dates of a column that has only the time of day.
    pub(super) has_dates: bool,
}

/// For a table that goes to an object with these `curves`.
pub(super) fn for_stored(
    table: &dyn Table,
    curves: &[Curve],
    options: &TableOptions,
    understanding: &mut Understanding,
) -> Result<Vec<Column>> {
    let (mut columns, is_las) =
        (renamed(table.headings(), options)?, table.log_details().is_some());
    if is_las {
        make_distinct(&mut columns, understanding);
    }
    let is_curve = |name: &str| column_called(curves, name).is_ok();
    let has_index = columns
        .iter()
        .flat_map(|column| &column.curve)
        .any(|name| column_called(curves, name).is_ok_and(|at| at == 0));
    let has_times = curves.iter().any(Curve::is_time);
    for (nth, column) in columns.iter_mut().enumerate() {
        column.has_dates &= has_times;
        let Some(name) = column.curve.take_if(|name| !is_curve(name)) else { continue };
        let array =
            array_of(&name).and_then(|array| curves.get(column_called(curves, array).ok()?));
        if let Some(array) = array.filter(|curve| curve.array_length.is_some()) {
            (column.curve, column.is_item) = (Some(array.mnemonic.clone()), true);
        } else if is_las && nth == 0 && !has_index && is_name_of_index(&name) {
            column.curve = curves.first().map(|index| index.mnemonic.clone());
        } else if !column.has_dates {
            let cause =
                column_called(curves, &name).err().map(|error| error.message).unwrap_or_default();
            return Err(invalid(format!(
                "{cause} Skip the column by ignore={name}, or name its curve by map={name}:MNEMONIC."
            )));
        }
    }
    Ok(columns)
}

/// For a table whose columns become the curves.
pub(super) fn for_new_log(
    table: &dyn Table,
    options: &TableOptions,
    understanding: &mut Understanding,
) -> Result<Vec<Column>> {
    let mut columns = renamed(table.headings(), options)?;
    make_distinct(&mut columns, understanding);
    if table.log_details().is_some_and(|details| details.has_arrays) {
        for column in columns.iter_mut().skip(1) {
            if let Some(array) = column.curve.as_deref().and_then(array_of) {
                (column.curve, column.is_item) = (Some(array.to_owned()), true);
            }
        }
    }
    Ok(columns)
}

/// What the client wants a heading to be called, or `None` if it is to be skipped.
pub(super) fn name_for<'a>(heading: &'a Heading, options: &'a TableOptions) -> Option<&'a str> {
    if options.ignore.iter().any(|name| is_called(heading, name)) {
        return None;
    }
    let mapped = options.map.iter().find(|(name, _)| is_called(heading, name));
    Some(mapped.map_or(&heading.name, |(_, mnemonic)| mnemonic))
}

pub(super) fn is_name_of_index(name: &str) -> bool {
    INDEX_NAMES.iter().any(|usual| usual.eq_ignore_ascii_case(name))
}

fn is_called(heading: &Heading, name: &str) -> bool {
    [&heading.text, &heading.name]
        .iter()
        .any(|own| own.to_lowercase() == name.trim().to_lowercase())
}

fn renamed(headings: &[Heading], options: &TableOptions) -> Result<Vec<Column>> {
    let mut named = options.ignore.iter().chain(options.map.iter().map(|(name, _)| name));
    if let Some(stranger) =
        named.find(|name| !headings.iter().any(|heading| is_called(heading, name)))
    {
        let all: Vec<&str> = headings.iter().map(|heading| heading.text.as_str()).collect();
        return Err(invalid(format!(
            "The parameter ignore or map names {}, but the columns are: {}.",
            excerpt(stranger),
            all.join(", ")
        )));
    }
    let column = |heading: &Heading| {
        let curve = name_for(heading, options).map(str::to_owned);
        let has_dates = curve
            .as_ref()
            .is_some_and(|name| DATE_HEADINGS.contains(&name.to_lowercase().as_str()));
        Column { curve, is_item: false, has_dates }
    };
    Ok(headings.iter().map(column).collect())
}

/// Names the columns that have no name, or that of an earlier one in any letter case.
fn make_distinct(columns: &mut [Column], understanding: &mut Understanding) {
    let mut taken: HashSet<String> =
        columns.iter().flat_map(|column| &column.curve).map(|name| name.to_lowercase()).collect();
    let mut seen = HashSet::new();
    for (column, number) in columns.iter_mut().zip(1_usize..) {
        let Some(name) = column
            .curve
            .as_mut()
            .filter(|name| name.is_empty() || !seen.insert(name.to_lowercase()))
        else {
            continue;
        };
        let (stem, first) = if name.is_empty() { ("UNKNOWN", number) } else { (name.as_str(), 2) };
        let free =
            (first..).map(|n| format!("{stem}_{n}")).find(|new| taken.insert(new.to_lowercase()));
        let old = std::mem::replace(name, free.unwrap_or_default());
        understanding.warn(match old.as_str() {
            "" => format!("Column {number} has no mnemonic, and is called {name}."),
            _ => format!("Column {number} repeats the mnemonic {old}, and is called {name}."),
        });
    }
}

/// `T2` for `T2[1]`.
fn array_of(name: &str) -> Option<&str> {
    let (array, number) = name.strip_suffix(']')?.rsplit_once('[')?;
    number.parse::<usize>().is_ok().then_some(array)
}
