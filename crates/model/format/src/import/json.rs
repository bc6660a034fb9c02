//! A table in JSON: the form that is exported, or an array of records, as pandas writes them.

use std::{borrow::Cow, collections::HashMap};

use serde_json::value::RawValue;
use wellgate_resource::{Error, Result, invalid};
use wellgate_witsml::Curve;

use super::checker::TableChecker;
use crate::{
    Json,
    json::{raw_items, raw_members, raw_value},
};

pub(super) fn read(text: &str, checker: &mut TableChecker<'_>) -> Result<()> {
    let whole = raw_value(text)?;
    if whole.get().starts_with('[') {
        return read_records(&raw_items(whole)?, checker);
    }
    let members: HashMap<String, &RawValue> = raw_members(whole)?.into_iter().collect();
    let (Some(curves), Some(rows), 2) = (members.get("curves"), members.get("rows"), members.len())
    else {
        return Err(misshapen());
    };
    let curves = Json::from_raw(curves, 0)?;
    let headings = curves.items().iter().map(|curve| {
        let name = curve.get("mnemonic").unwrap_or(curve).scalar().ok_or_else(misshapen)?;
        Ok((
            name,
            curve
                .get("unit")
                .and_then(Json::scalar)
                .filter(|unit| !unit.is_empty())
                .into_iter()
                .collect(),
        ))
    });
    checker.begin(&headings.collect::<Result<Vec<_>>>()?)?;
    for (row, number) in raw_items(rows).map_err(|_| misshapen())?.into_iter().zip(1..) {
        let (cells, width) = (raw_items(row).map_err(|_| misshapen())?, curves.items().len());
        if cells.len() != width {
            return Err(invalid(format!(
                "Row {number} has {} cells for {width} curves. Nothing was written.",
                cells.len()
            )));
        }
        take(checker, number, cells.into_iter().map(Some))?;
    }
    Ok(())
}

fn read_records(records: &[&RawValue], checker: &mut TableChecker<'_>) -> Result<()> {
    let members = |record| raw_members(record).map_err(|_| misshapen());
    let mut names: Vec<String> = Vec::new();
    for record in records {
        for (name, _) in members(record)? {
            // One name more than there are curves is enough to be refused.
            if !names.contains(&name) && names.len() <= checker.columns.len() {
                names.push(name);
            }
        }
    }
    if !records.is_empty() {
        checker.begin(&names.iter().map(|name| (name.as_str(), Vec::new())).collect::<Vec<_>>())?;
    }
    for (record, number) in records.iter().zip(1..) {
        let cells: HashMap<String, &RawValue> = members(record)?.into_iter().collect();
        take(checker, number, names.iter().map(|name| cells.get(name).copied()))?;
    }
    Ok(())
}

fn take<'a>(
    checker: &mut TableChecker<'_>,
    number: usize,
    cells: impl Iterator<Item = Option<&'a RawValue>>,
) -> Result<()> {
    let text = |(raw, nth): (Option<&'a RawValue>, usize)| match raw.map_or("null", RawValue::get) {
        "null" => Ok(Cow::Borrowed("")),
        text if text.starts_with(['[', '{', '"']) => {
            cell(&Json::parse(text)?, checker.column(nth)).map(Cow::Owned).map_err(|fault| {
                invalid(format!("In row {number}, cell {} {fault}. Nothing was written.", nth + 1))
            })
        }
        text => Ok(Cow::Borrowed(text)),
    };
    let cells: Vec<Cow<'_, str>> = cells.zip(0..).map(text).collect::<Result<_>>()?;
    checker.row(format_args!("row {number}"), &cells)
}

/// A JSON value as a WITSML cell, in which the items of an array are separated by spaces.
pub(super) fn cell(
    value: &Json,
    column: Option<&Curve>,
) -> std::result::Result<String, &'static str> {
    let Json::Array(items) = value else {
        return value.scalar().map(str::to_owned).ok_or("is an object");
    };
    let column = column
        .filter(|column| column.array_length.is_some())
        .ok_or("is an array, but its curve has no axisDefinition")?;
    let items = items.iter().map(|item| match item {
        Json::Null => Ok(column.null.as_deref().unwrap_or("NaN")),
        item => item
            .scalar()
            .filter(|text| text.split_whitespace().count() == 1)
            .ok_or("has an item that is not one word or number"),
    });
    Ok(items.collect::<std::result::Result<Vec<_>, _>>()?.join(" "))
}

fn misshapen() -> Error {
    invalid(
        r#"A table in JSON is {"curves": [{"mnemonic": "MD"}, …], "rows": [[…], …]}, or [{"MD": 1.5, …}, …]."#,
    )
}
