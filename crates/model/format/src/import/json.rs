//! A table in JSON: `{"curves": […], "rows": [[…]]}`, or an array of records.

use std::collections::HashMap;

use serde_json::value::RawValue;
use wellgate_resource::{Error, Result, invalid};
use wellgate_witsml::Curve;

use super::table::{Fault, Heading, Place, Table, TakeRow, Value};
use crate::json::{Json, raw_items, raw_members, raw_value};

pub(super) struct JsonTable<'a> {
    headings: Vec<Heading>,
    rows: Vec<&'a RawValue>,
    has_records: bool,
}

/// A heading of CSV may begin with a bracket too, but then no list follows.
pub(super) fn is_json(text: &str) -> bool {
    let begins_so = |text: &str, starts: &[char]| {
        text.trim_start().starts_with(starts) || Json::follows_comments(text)
    };
    begins_so(text, &['{'])
        || text.trim_start().strip_prefix('[').is_some_and(|rest| begins_so(rest, &['{', '[', ']']))
}

impl<'a> JsonTable<'a> {
    /// Records that have more than `most` names between them will be refused, so no more are looked for.
    pub(super) fn read(text: &'a str, most: usize) -> Result<Self> {
        let whole = raw_value(text)?;
        if whole.get().starts_with('[') {
            return Self::of_records(raw_items(whole)?, most);
        }
        let members: HashMap<String, &RawValue> = raw_members(whole)?.into_iter().collect();
        let (Some(curves), Some(rows), 2) =
            (members.get("curves"), members.get("rows"), members.len())
        else {
            return Err(misshapen());
        };
        let curves = Json::from_raw(curves, 0)?;
        let headings = curves.items().iter().map(|curve| {
            let name = curve.get("mnemonic").unwrap_or(curve).scalar().ok_or_else(misshapen)?;
            Ok(heading(
                name,
                curve.get("unit").and_then(Json::scalar).filter(|unit| !unit.is_empty()),
            ))
        });
        let headings: Vec<Heading> = headings.collect::<Result<_>>()?;
        let rows = raw_items(rows).ok().filter(|_| !headings.is_empty()).ok_or_else(misshapen)?;
        Ok(Self { headings, rows, has_records: false })
    }

    fn of_records(rows: Vec<&'a RawValue>, most: usize) -> Result<Self> {
        let mut headings: Vec<Heading> = Vec::new();
        for record in &rows {
            for (name, _) in raw_members(record).map_err(|_| misshapen())? {
                if headings.len() <= most && headings.iter().all(|heading| heading.name != name) {
                    headings.push(heading(&name, None));
                }
            }
        }
        Ok(Self { headings, rows, has_records: true })
    }

    fn cells_of(&self, row: &'a RawValue) -> Result<Vec<&'a str>> {
        if !self.has_records {
            return Ok(raw_items(row)?.into_iter().map(RawValue::get).collect());
        }
        let cells: HashMap<String, &RawValue> = raw_members(row)?.into_iter().collect();
        Ok(self
            .headings
            .iter()
            .map(|heading| cells.get(&heading.name).map_or("null", |cell| cell.get()))
            .collect())
    }
}

impl Table for JsonTable<'_> {
    fn headings(&self) -> &[Heading] {
        &self.headings
    }

    fn each_row(&self, take: &mut TakeRow<'_>) -> Result<()> {
        for (row, number) in self.rows.iter().zip(1..) {
            let (cells, width) =
                (self.cells_of(row).map_err(|_| misshapen())?, self.headings.len());
            if cells.len() != width {
                return Err(invalid(format!(
                    "Row {number} has {} cells for {width} curves. Nothing was written.",
                    cells.len()
                )));
            }
            take(Place::Row(number), &cells)?;
        }
        Ok(())
    }

    fn value<'c>(
        &self,
        cell: &'c str,
        _: usize,
        curve: &Curve,
    ) -> std::result::Result<Value<'c>, Fault> {
        Ok(match cell {
            "null" => Value::Null,
            "true" | "false" => Value::Text(cell.into()),
            _ if cell.starts_with(['[', '{', '"']) => {
                let json = Json::parse(cell).map_err(|_| "is not usable JSON")?;
                Value::Text(cell_for(&json, curve)?.into())
            }
            number => Value::Number(number.into()),
        })
    }
}

fn heading(name: &str, unit: Option<&str>) -> Heading {
    Heading {
        text: name.to_owned(),
        name: name.to_owned(),
        units: Vec::from_iter(unit.map(str::to_owned)),
        ..Heading::default()
    }
}

/// A JSON value as a WITSML cell, in which the items of an array are separated by spaces.
pub(super) fn cell_for(value: &Json, curve: &Curve) -> std::result::Result<String, &'static str> {
    let Json::Array(items) = value else {
        return value.scalar().map(str::to_owned).ok_or("is an object");
    };
    if curve.array_length.is_none() {
        return Err("is an array, but its curve has no axisDefinition");
    }
    let items = items.iter().map(|item| match item {
        Json::Null => Ok(curve.null.as_deref().unwrap_or("NaN")),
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
