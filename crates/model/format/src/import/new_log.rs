//! The header of a log that is to hold a table.

use wellgate_resource::{Addition, Result, invalid};
use wellgate_witsml::{Curve, Kind, Layout, Object, Unit, excerpt};
use wellgate_xml::Element;

use super::{
    checker::{is_null_word, is_spreadsheet_error},
    columns::{Column, is_name_of_index},
    report::Understanding,
    table::{Heading, LogDetails, Table, Value},
    times::{is_date, is_time_of_day},
};
use crate::json::Json;

/// What has been seen in a column.
#[derive(Default, Clone)]
struct Seen {
    has_numbers: bool,
    has_dates: bool,
    has_times_of_day: bool,
    /// Where its first text is that is none of those.
    text: Option<String>,
    array_length: Option<usize>,
}

/// A column that becomes a curve, or the first of those that become one array.
struct NewCurve<'a> {
    mnemonic: &'a str,
    heading: &'a Heading,
    data_type: &'static str,
    array_length: Option<usize>,
}

/// It has neither its uids nor the names of its parents, and a name only if the file gives one.
pub(super) fn header(
    kind: Kind,
    table: &dyn Table,
    columns: &[Column],
    understanding: &mut Understanding,
) -> Result<Object> {
    let mut curves = curves_of(table, columns, understanding)?;
    // With the dates in one column and the times of day in another, the times are the index.
    if columns.iter().find(|column| column.curve.is_some()).is_some_and(|first| first.has_dates)
        && let Some(times) = curves.iter().position(|curve| curve.data_type == "date time")
    {
        curves.swap(0, times);
    }
    if table.log_details().is_none() {
        put_index_first(&mut curves, understanding);
    }
    let index = curves.first().ok_or_else(|| invalid("Every column is ignored."))?;
    let mut log = Element::new(kind.schema().namespace(), kind.name());
    log = log
        .with_value("indexType", index_type(index, table.log_details().is_some())?)
        .with_value("indexCurve", index.mnemonic);
    for (curve, column) in curves.iter().zip(1_usize..) {
        log.push(curve_info(&log, curve, column));
    }
    if let Some(details) = table.log_details() {
        log = with_details(log, details);
    }
    let mut log = Object::from_client(kind, log)?;
    Layout::of_log(&log.element)?.describe(&mut log.element, kind.shape());
    Ok(log)
}

/// Where the first column is neither a time nor a length, the index is a later one that is named as one.
fn put_index_first(curves: &mut [NewCurve<'_>], understanding: &mut Understanding) {
    let is_likely = |curve: &NewCurve<'_>| {
        let is_length = |unit: &String| Unit::convert(1.0, unit, "m").is_some();
        curve.data_type == "date time" || curve.heading.units.iter().any(is_length)
    };
    let place = curves.iter().position(|curve| is_name_of_index(curve.mnemonic));
    let up_to_index = place.and_then(|place| curves.get_mut(..=place));
    if let Some(moved @ [_, .., _]) = up_to_index
        && !moved.first().is_some_and(is_likely)
    {
        let index = moved.last().map_or("", |index| index.mnemonic);
        understanding
            .warn(format!("{index} was taken as the index, though it is not the first column."));
        moved.rotate_right(1);
    }
}

/// By the first and the last of its `rows`.
pub(super) fn set_direction(log: &mut Object, rows: &Addition) -> Result<()> {
    let (layout, Addition::Lines(lines)) = (Layout::of_log(&log.element)?, rows) else {
        return Ok(());
    };
    let key = |line| layout.row(0, line).map(|row| row.key);
    let (first, last) =
        (lines.iter().next().map(key).transpose()?, lines.iter().last().map(key).transpose()?);
    let direction = log.element.new_child("direction").with_text(if first > last {
        "decreasing"
    } else {
        "increasing"
    });
    log.kind.shape().put(&mut log.element, "direction", [direction]);
    Ok(())
}

fn curves_of<'a>(
    table: &'a dyn Table,
    columns: &'a [Column],
    understanding: &mut Understanding,
) -> Result<Vec<NewCurve<'a>>> {
    let (mut seen, undeclared) = (vec![Seen::default(); columns.len()], Curve::default());
    table.each_row(&mut |place, cells| {
        for (nth, (cell, seen)) in
            cells.iter().zip(&mut seen).enumerate().filter(|(_, (_, seen))| seen.text.is_none())
        {
            match table.value(cell, nth, &undeclared) {
                Ok(Value::Null) => {}
                Ok(Value::Text(text)) if !seen.add_text(&text) => {
                    seen.text = Some(format!("{} in {place}", excerpt(&text)))
                }
                Ok(Value::Text(_)) => {}
                // A number that is ambiguous is refused when the rows are read.
                Ok(Value::Number(_)) | Err(_) => seen.has_numbers = true,
            }
        }
        Ok(())
    })?;
    let has_date_column = columns.iter().any(|column| column.has_dates)
        && seen.iter().any(|seen| seen.has_times_of_day);
    let mut curves: Vec<NewCurve<'_>> = Vec::new();
    for ((heading, column), seen) in table.headings().iter().zip(columns).zip(seen) {
        let Some(mnemonic) = column.curve.as_deref() else { continue };
        if let (Some(text), true) = (&seen.text, seen.has_numbers) {
            understanding
                .warn(format!("{mnemonic} has numbers, but is a curve of text because of {text}."));
        }
        let data_type = match seen {
            _ if heading.is_in_seconds => "date time",
            // A cell of the index that is no time is to be refused with its line.
            Seen { has_dates: true, has_times_of_day: false, .. }
                if curves.is_empty() && !has_date_column =>
            {
                "date time"
            }
            Seen { text: Some(_), .. } => "string",
            Seen { has_dates: false, has_times_of_day: false, .. } => "double",
            Seen { has_times_of_day: true, .. } if has_date_column => "date time",
            Seen { has_times_of_day: false, has_numbers: false, .. }
                if !(column.has_dates && has_date_column) =>
            {
                "date time"
            }
            _ => "string",
        };
        match curves.last_mut().filter(|last| column.is_item && last.mnemonic == mnemonic) {
            Some(array) => {
                array.array_length = array.array_length.map(|length| length + 1);
                array.data_type = if data_type == "double" { array.data_type } else { "string" };
            }
            None => curves.push(NewCurve {
                mnemonic,
                heading,
                data_type,
                array_length: column.is_item.then_some(1).or(seen.array_length),
            }),
        }
    }
    Ok(curves)
}

impl Seen {
    /// False unless it is something that a curve of numbers or times can hold.
    fn add_text(&mut self, text: &str) -> bool {
        let is_missing =
            text.eq_ignore_ascii_case("nan") || is_null_word(text) || is_spreadsheet_error(text);
        let is_number = |item: &Json| matches!(item, Json::Number(_) | Json::Null);
        match text.starts_with('[').then(|| Json::parse(text)) {
            Some(Ok(Json::Array(items))) if items.iter().all(is_number) => {
                self.array_length = self.array_length.max(Some(items.len()))
            }
            _ if is_missing || matches!(text, "INF" | "-INF") => {}
            _ if is_time_of_day(text) => self.has_times_of_day = true,
            _ if is_date(text) => self.has_dates = true,
            _ => return false,
        }
        true
    }
}

/// A LAS file is a log even if it names no unit, but other tables may be anything.
fn index_type(index: &NewCurve<'_>, is_las: bool) -> Result<&'static str> {
    let (name, unit) = (index.mnemonic.to_lowercase(), index.heading.units.first());
    let is_like = |other: &str| unit.is_some_and(|unit| Unit::convert(1.0, unit, other).is_some());
    let is_duration = unit.is_some_and(|unit| {
        ["ms", "s", "min", "h", "d"].contains(&&*Unit::spelling_in_witsml(unit))
    });
    Ok(match index.data_type {
        "date time" => "date time",
        "string" if !is_like("m") && !is_duration => {
            return Err(invalid(format!(
                "The first column, {}, is the index, so it needs numbers, or times with their dates.",
                index.mnemonic
            )));
        }
        _ if unit.is_none() && !is_las => {
            return Err(invalid(format!(
                "A new log needs the unit of its index, in a heading such as \"{} (m)\" or in a row of units.",
                index.mnemonic
            )));
        }
        _ if is_duration => "elapsed time",
        _ if is_like("m") && name.starts_with("tvd") => "vertical depth",
        _ if is_like("m") || name.starts_with("dept") => "measured depth",
        _ => "other",
    })
}

fn curve_info(log: &Element, curve: &NewCurve<'_>, column: usize) -> Element {
    let description = curve.heading.description.as_deref().unwrap_or_default();
    let unit = curve.heading.units.first().filter(|_| curve.data_type != "date time");
    let unit = unit.map(|unit| unit_of(unit, &format!("{} {description}", curve.mnemonic)));
    // A bad cell in the index is to be refused, and not to make it a curve of text.
    let data_type =
        if column == 1 && curve.data_type == "string" { "double" } else { curve.data_type };
    let axis = curve.array_length.map(|length| {
        log.new_child("axisDefinition")
            .with_value("order", "1")
            .with_value("count", length.to_string())
    });
    log.new_child("logCurveInfo")
        .with_value("mnemonic", curve.mnemonic)
        .with_value("unit", unit.unwrap_or_default())
        .with_value("curveDescription", description)
        .with_value("typeLogData", data_type)
        .with_children(axis)
}

/// `F` is feet, unless `about` speaks of a temperature.
fn unit_of(unit: &str, about: &str) -> String {
    let is_temperature =
        ["temp", "tmp", "bht"].iter().any(|word| about.to_lowercase().contains(word));
    if is_temperature && unit.eq_ignore_ascii_case("f") {
        "degF".to_owned()
    } else {
        Unit::spelling_in_witsml(unit).into_owned()
    }
}

fn with_details(mut log: Element, details: &LogDetails) -> Element {
    for (name, value) in &details.values {
        let item = log.new_child(name).with_text(value);
        log.push(if *name == "comments" {
            log.new_child("commonData").with_child(item)
        } else {
            item
        });
    }
    for ([name, unit, value, description], index) in details.parameters.iter().zip(1_usize..) {
        let parameter = log
            .new_child("logParam")
            .with_attribute("index", index.to_string())
            .with_attribute("name", name)
            .with_attribute("uom", unit_of(unit, &format!("{name} {description}")))
            .with_attribute("description", description);
        log.push(parameter.with_text(value));
    }
    log
}
