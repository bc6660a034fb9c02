//! A table in CSV, as spreadsheets save it. What could be read in two ways is refused.

use std::{
    borrow::Cow,
    fmt,
    io::{Chain, Read},
};

use csv::{ReaderBuilder, StringRecord};
use wellgate_resource::{Error, Result, invalid};
use wellgate_witsml::{Curve, excerpt};

use super::{DecimalMark, checker::TableChecker, decimal::Numbers};
use crate::{Json, export::is_guarded, sheet::column_called};

/// How many rows of titles may stand above the header.
const MAX_TITLE_ROWS: usize = 30;

/// A place among those rows of a file that are not empty.
struct Rows<'a> {
    text: &'a str,
    reader: csv::Reader<Chain<&'a [u8], &'static [u8]>>,
    record: StringRecord,
}

/// The line of the row at this offset of a text. It is counted only if it is displayed.
#[derive(Clone, Copy)]
struct Line<'a>(&'a str, usize);

pub(super) fn read(
    text: &str,
    mark: Option<DecimalMark>,
    checker: &mut TableChecker<'_>,
) -> Result<()> {
    let (delimiter, titles) = find_header(text, &checker.columns)?;
    let mut rows = Rows::new(text, delimiter);
    let (header, mut has_row) = read_header(&mut rows, titles, checker)?;
    let mark_shown = || find_mark(Rows::new(text, delimiter), rows.line(), &header, checker);
    // Only where commas divide the cells is a point beyond doubt.
    let numbers = Numbers {
        mark: mark.or_else(mark_shown).or((delimiter == b',').then_some(DecimalMark::Point)),
        is_named: mark.is_some(),
    };
    while has_row {
        let line = rows.line();
        if rows.record.iter().any(|cell| cell.contains('\n')) {
            return Err(invalid(format!(
                "In {line}, a cell holds a line break, or its quote is not closed. Nothing was written."
            )));
        }
        if let Some((nth, cell)) = rows
            .cells()
            .enumerate()
            .find(|(nth, cell)| !cell.is_empty() && header.get(*nth).is_none_or(String::is_empty))
        {
            let hint = if nth == 0 { " With pandas, use to_csv(index=False)." } else { "" };
            return Err(invalid(format!(
                "In {line}, column {} has {} but no heading. Nothing was written.{hint}",
                nth + 1,
                excerpt(cell)
            )));
        }
        let cells = rows
            .named_cells(&header)
            .zip(0..)
            .map(|(cell, nth)| value(cell, checker.column(nth), numbers, line));
        checker.row(line, &cells.collect::<Result<Vec<_>>>()?)?;
        has_row = rows.advance()?;
    }
    Ok(())
}

/// Reads the titles, the header and the units. Gives the headings, and whether a row follows them.
fn read_header(
    rows: &mut Rows<'_>,
    titles: usize,
    checker: &mut TableChecker<'_>,
) -> Result<(Vec<String>, bool)> {
    let as_units = |rows: &Rows<'_>| {
        rows.cells().map(|unit| unit.trim_matches(['(', ')', '[', ']']).to_owned()).collect()
    };
    let mut unit_rows: Vec<Vec<String>> = Vec::new();
    for _ in 0..titles {
        rows.advance()?;
        let filled: Vec<&str> = rows.cells().filter(|cell| !cell.is_empty()).collect();
        if filled.iter().filter(|cell| is_data(cell)).count() * 2 > filled.len()
            && rows.record.len() > 1
        {
            return Err(invalid(format!(
                "In {}, what looks like data stands above the header.",
                rows.line()
            )));
        }
        let are_units = filled.len() > 1
            && filled
                .iter()
                .all(|cell| cell.len() <= 8 && !cell.contains([' ', ':']) && !is_data(cell));
        unit_rows = are_units.then(|| as_units(rows)).into_iter().collect();
    }
    rows.advance()?;
    let header: Vec<String> = rows.cells().map(|cell| unguarded(cell).to_owned()).collect();
    let mut has_row = rows.advance()?;
    if has_row && !rows.cells().any(is_data) {
        unit_rows.push(as_units(rows));
        has_row = rows.advance()?;
    }
    let headings =
        header.iter().enumerate().filter(|(_, name)| !name.is_empty()).map(|(nth, name)| {
            let (name, unit) = heading(name, &checker.columns);
            let units = unit
                .into_iter()
                .chain(unit_rows.iter().filter_map(|row| Some(row.get(nth)?.as_str())));
            (name, units.filter(|unit| !matches!(*unit, "" | "-")).collect())
        });
    checker.begin(&headings.collect::<Vec<_>>())?;
    Ok((header, has_row))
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

/// The decimal mark of the first number from `first` on that shows one.
fn find_mark(
    mut rows: Rows<'_>,
    first: Line<'_>,
    header: &[String],
    checker: &TableChecker<'_>,
) -> Option<DecimalMark> {
    while rows.advance().ok()? {
        let cells = rows
            .named_cells(header)
            .zip(0..)
            .filter(|(_, nth)| checker.column(*nth).is_some_and(may_be_number));
        if let Some(mark) = cells
            .filter(|_| rows.line().1 >= first.1)
            .find_map(|(cell, _)| DecimalMark::shown_by(cell))
        {
            return Some(mark);
        }
    }
    None
}

fn value<'a>(
    cell: &'a str,
    column: Option<&Curve>,
    numbers: Numbers,
    line: Line<'_>,
) -> Result<Cow<'a, str>> {
    let fault = |what: &str| -> Error {
        invalid(format!("In {line}, {} {what}. Nothing was written.", excerpt(cell)))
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

/// Whether a cell begins as a number or a time does, and so is no title and no unit but `1/s`.
fn is_data(cell: &str) -> bool {
    let is_reciprocal =
        cell.strip_prefix("1/").is_some_and(|unit| unit.starts_with(char::is_alphabetic));
    cell.trim_start_matches(['+', '-', '\u{2212}', '.', ','])
        .starts_with(|c: char| c.is_ascii_digit())
        && !is_reciprocal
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
            // The line break at the end shows up in a cell whose quote is not closed.
            .from_reader(text.as_bytes().chain(&b"\n"[..]));
        Self { text, reader, record: StringRecord::new() }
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

    fn line(&self) -> Line<'a> {
        Line(self.text, self.record.position().map_or(0, |position| position.byte() as usize))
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

impl fmt::Display for Line<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(text, offset) = *self;
        let rest = text.get(offset..).unwrap_or_default().trim_start_matches(['\r', '\n']);
        let before = text.strip_suffix(rest).unwrap_or_default();
        write!(
            f,
            "line {}",
            before.matches(['\r', '\n']).count() - before.matches("\r\n").count() + 1
        )
    }
}
