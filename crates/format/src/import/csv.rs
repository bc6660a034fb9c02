//! A table in CSV, as spreadsheets save it. What could be read in two ways is refused.

use std::borrow::Cow;

use csv::{ReaderBuilder, StringRecord};
use wellgate_resource::{Error, Result, invalid};
use wellgate_witsml::{Curve, excerpt, parse_instant};

use super::{DecimalMark, decimal::Numbers, intake::Intake};
use crate::{Json, export::is_guarded, sheet::column_called};

/// How many rows of titles may stand above the header.
const MAX_TITLE_ROWS: usize = 30;

/// A place among those rows of a file that are not empty.
struct Rows<'a> {
    reader: csv::Reader<&'a [u8]>,
    record: StringRecord,
}

pub(super) fn read(text: &str, mark: Option<DecimalMark>, intake: &mut Intake<'_>) -> Result<()> {
    let (delimiter, titles) = find_header(text, &intake.columns)?;
    let mut rows = Rows::new(text, delimiter);
    for _ in 0..titles {
        rows.advance()?;
        if rows.cells().filter(|cell| is_data(cell)).count()
            > rows.cells().filter(|cell| !cell.is_empty()).count() / 2 + 1
        {
            return Err(invalid(format!(
                "Line {} looks like data, but stands above the header.",
                rows.line()
            )));
        }
    }
    rows.advance()?;
    let header: Vec<String> = rows.cells().map(|cell| unguarded(cell).to_owned()).collect();
    let mut has_row = rows.advance()?;
    let units: Vec<String> = match has_row && !rows.cells().any(is_data) {
        true => {
            rows.cells().map(|unit| unit.trim_matches(['(', ')', '[', ']']).to_owned()).collect()
        }
        false => Vec::new(),
    };
    let named = header.iter().enumerate().filter(|(_, name)| !name.is_empty());
    let headings = named.map(|(nth, name)| {
        let (name, unit) = heading(name, &intake.columns);
        (
            name,
            unit.or(units.get(nth).map(String::as_str)).filter(|unit| !matches!(*unit, "" | "-")),
        )
    });
    intake.begin(&headings.collect::<Vec<_>>())?;
    if !units.is_empty() {
        has_row = rows.advance()?;
    }

    let numbers = Numbers {
        mark: mark.or_else(|| find_mark(text, delimiter, rows.line(), &header, intake)),
        is_named: mark.is_some(),
    };
    while has_row {
        let line = rows.line();
        if let Some(stray) = rows
            .cells()
            .enumerate()
            .find(|(nth, cell)| !cell.is_empty() && header.get(*nth).is_none_or(String::is_empty))
        {
            return Err(invalid(format!(
                "Line {line} has {} in column {}, which has no heading. Nothing was written.",
                excerpt(stray.1),
                stray.0 + 1
            )));
        }
        let cells = rows
            .named_cells(&header)
            .zip(0..)
            .map(|(cell, nth)| value(cell, intake.column(nth), numbers, line));
        let cells: Vec<Cow<'_, str>> = cells.collect::<Result<_>>()?;
        intake.row(format_args!("line {line}"), &cells)?;
        has_row = rows.advance()?;
    }
    Ok(())
}

/// The delimiter, and the number of rows above the header: the row that names the most curves.
fn find_header(text: &str, columns: &[Curve]) -> Result<(u8, usize)> {
    let mut best = None;
    for delimiter in *b",;\t|" {
        let mut rows = Rows::new(text, delimiter);
        for titles in 0..=MAX_TITLE_ROWS {
            if !rows.advance()? {
                break;
            }
            let known = rows
                .cells()
                .filter(|cell| column_called(columns, heading(unguarded(cell), columns).0).is_ok())
                .count();
            if known > best.map_or(0, |(known, _)| known) {
                best = Some((known, (delimiter, titles)));
            }
        }
    }
    best.map(|(_, found)| found).ok_or_else(|| {
        let names: Vec<&str> = columns.iter().map(|column| column.mnemonic.as_str()).collect();
        invalid(format!(
            "The CSV needs a header row of mnemonics. The curves are: {}.",
            names.join(", ")
        ))
    })
}

/// The mnemonic and unit in a heading such as `GR`, `GR (gAPI)` or `GR [gAPI]`.
fn heading<'a>(text: &'a str, columns: &[Curve]) -> (&'a str, Option<&'a str>) {
    let parts = text.strip_suffix([')', ']']).and_then(|text| text.split_once(['(', '[']));
    match parts.filter(|_| column_called(columns, text).is_err()) {
        Some((name, unit)) => (name.trim(), Some(unit.trim())),
        None => (text, None),
    }
}

/// The decimal mark that the first telling number has. Without one, a file that is divided by commas
/// or tabs is taken to have points.
fn find_mark(
    text: &str,
    delimiter: u8,
    first_line: u64,
    header: &[String],
    intake: &Intake<'_>,
) -> Option<DecimalMark> {
    let mut rows = Rows::new(text, delimiter);
    while rows.advance().ok()? {
        let cells = rows
            .named_cells(header)
            .zip(0..)
            .filter(|(_, nth)| intake.column(*nth).is_some_and(may_be_number));
        if let Some(mark) = cells
            .filter(|_| rows.line() >= first_line)
            .find_map(|(cell, _)| DecimalMark::shown_by(cell))
        {
            return Some(mark);
        }
    }
    (delimiter != b';').then_some(DecimalMark::Point)
}

fn value<'a>(
    cell: &'a str,
    column: Option<&Curve>,
    numbers: Numbers,
    line: u64,
) -> Result<Cow<'a, str>> {
    let fault = |what: &str| -> Error {
        invalid(format!("In line {line}, {} {what}. Nothing was written.", excerpt(cell)))
    };
    match column {
        Some(column) if column.array_length.is_some() && cell.starts_with('[') => {
            let array = Json::parse(cell).map_err(|_| fault("is not an array such as [1,2]"))?;
            super::json::cell(&array, Some(column)).map(Cow::Owned).map_err(fault)
        }
        Some(column) if may_be_number(column) && !cell.starts_with('\'') => numbers.plain(cell).ok_or_else(|| {
            fault("is ambiguous, or has another decimal mark than the rest; name the file's with decimal=point or decimal=comma")
        }),
        _ => Ok(unguarded(cell).into()),
    }
}

fn may_be_number(column: &Curve) -> bool {
    !column.is_text() && !column.is_time() && column.array_length.is_none()
}

/// Whether a cell is a number or a time, and so no title and no unit.
fn is_data(cell: &str) -> bool {
    let rest = cell.trim_start_matches(['+', '-', '\u{2212}', '.', ',']);
    parse_instant(cell).is_some()
        || (rest.starts_with(|c: char| c.is_ascii_digit())
            && !rest.contains(|c: char| c.is_alphabetic() && !"eE".contains(c)))
}

fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| is_guarded(text)).unwrap_or(cell)
}

impl<'a> Rows<'a> {
    fn new(text: &'a str, delimiter: u8) -> Self {
        let reader = ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(delimiter)
            .from_reader(text.as_bytes());
        Self { reader, record: StringRecord::new() }
    }

    /// Moves to the next row, and tells whether there is one.
    fn advance(&mut self) -> Result<bool> {
        while self
            .reader
            .read_record(&mut self.record)
            .map_err(|error| invalid(format!("The CSV cannot be read: {error}.")))?
        {
            // Old editors end a file with Ctrl-Z.
            if self.cells().any(|cell| !matches!(cell, "" | "\u{1a}")) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn line(&self) -> u64 {
        self.record.position().map_or(0, csv::Position::line)
    }

    fn cells(&self) -> impl Iterator<Item = &str> {
        self.record.iter().map(str::trim)
    }

    /// One cell for each heading. Spreadsheets leave out the empty ones at the end of a row.
    fn named_cells(&self, header: &[String]) -> impl Iterator<Item = &str> {
        self.cells()
            .chain(std::iter::repeat(""))
            .zip(header)
            .filter(|(_, name)| !name.is_empty())
            .map(|(cell, _)| cell)
    }
}
