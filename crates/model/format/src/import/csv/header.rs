//! The rows of a CSV file above its data: titles, group headings, mnemonics, descriptions and units.

use std::collections::HashSet;

use wellgate_resource::{Result, invalid};
use wellgate_witsml::{Curve, Unit};

use super::rows::{Origin, Rows};
use crate::{
    export::unguarded,
    import::{
        columns::name_for,
        options::TableOptions,
        table::Heading,
        times::{is_date, zone_called},
    },
    sheet::column_called,
};

/// How many rows may stand above the headings, and between those and the data.
const MAX_TITLE_ROWS: usize = 30;
const MAX_ROWS_BELOW: usize = 3;

const MAX_COLUMNS: usize = 16_384;

const DELIMITERS: [u8; 4] = *b",;\t|";

pub(super) struct Header {
    pub(super) delimiter: u8,
    /// How many rows that are not empty come before the data.
    pub(super) rows: usize,
    pub(super) headings: Vec<Heading>,
    /// The place in a row of each heading's cell.
    pub(super) places: Vec<usize>,
}

/// A row near the top, in cells.
type Cells = Vec<String>;

impl Header {
    pub(super) fn find(
        text: &str,
        origin: Origin,
        curves: &[Curve],
        options: &TableOptions,
    ) -> Result<Self> {
        let delimiters = if origin == Origin::Workbook { &b","[..] } else { &DELIMITERS };
        let mut best: Option<(usize, u8, usize, Vec<Cells>)> = None;
        for delimiter in delimiters.iter().copied() {
            let top = top_rows(Rows::new(text, origin, delimiter))?;
            let found = if curves.is_empty() {
                by_shape(&top)
            } else {
                by_mnemonics(&top, curves, options)
            };
            if let Some((score, at)) =
                found.filter(|(score, _)| *score > best.as_ref().map_or(0, |best| best.0))
            {
                best = Some((score, delimiter, at, top));
            }
        }
        let (_, delimiter, at, top) = best.ok_or_else(|| {
            let names: Vec<&str> = curves.iter().map(|curve| curve.mnemonic.as_str()).collect();
            invalid(match names.join(", ").as_str() {
                "" => "The file is no WITSML, LAS or workbook. As CSV, it needs a header row of mnemonics above rows of numbers.".to_owned(),
                names => format!("The CSV needs a header row of mnemonics. The curves are: {names}. If its headings differ, name their curves by map=COLUMN:MNEMONIC."),
            })
        })?;
        require_no_data_above(Rows::new(text, origin, delimiter), at)?;

        let named =
            top.get(at).into_iter().flatten().enumerate().filter(|(_, text)| !text.is_empty());
        let (places, headings) = named.map(|(place, text)| (place, heading(text, curves))).unzip();
        let below: Vec<&Cells> = top
            .iter()
            .skip(at + 1)
            .take(MAX_ROWS_BELOW)
            .take_while(|row| !is_data_row(row))
            .collect();
        let mut header = Self { delimiter, rows: at + 1 + below.len(), headings, places };
        let own_units: Vec<Option<&str>> = (header.headings.iter())
            .map(|heading| {
                curves
                    .get(column_called(curves, name_for(heading, options)?).ok()?)?
                    .unit
                    .as_deref()
            })
            .collect();
        let above = at.checked_sub(1).and_then(|above| top.get(above));
        header.read_units_and_descriptions(above, &below, &own_units);
        Ok(header)
    }

    /// `own_units` are those that the curves have, by heading.
    fn read_units_and_descriptions(
        &mut self,
        above: Option<&Cells>,
        below: &[&Cells],
        own_units: &[Option<&str>],
    ) {
        let under_headings = |row: &Cells| -> Vec<String> {
            self.places.iter().map(|place| row.get(*place).cloned().unwrap_or_default()).collect()
        };
        let has_units = |cells: &[String]| {
            let is_own = |(cell, own): (&String, &Option<&str>)| {
                own.is_some_and(|own| Unit::are_same(own, bare(cell)))
            };
            are_known_units(cells) || cells.iter().zip(own_units).any(is_own)
        };
        let below: Vec<Vec<String>> = below.iter().map(|row| under_headings(row)).collect();
        let above =
            above.map(under_headings).filter(|cells| filled(cells).count() > 1 && has_units(cells));
        let has_unit_row = above.is_some() || below.iter().any(|cells| has_units(cells));
        for cells in above.into_iter().chain(below) {
            // A unit that is not known here must still be compared with the curve's.
            let is_unit_row = has_units(&cells) || (!has_unit_row && !are_words(&cells));
            for (heading, cell) in
                self.headings.iter_mut().zip(cells).filter(|(_, cell)| !cell.is_empty())
            {
                let unit = match is_unit_row {
                    true => Some(bare(&cell)),
                    false => {
                        split_unit(&cell).map(|(_, unit)| unit).filter(|unit| Unit::is_known(unit))
                    }
                };
                heading
                    .units
                    .extend(unit.filter(|unit| !matches!(*unit, "" | "-")).map(str::to_owned));
                if !is_unit_row {
                    heading.description.get_or_insert(cell);
                }
            }
        }
    }
}

fn top_rows(mut rows: Rows<'_>) -> Result<Vec<Cells>> {
    let mut top = Vec::new();
    while top.len() <= MAX_TITLE_ROWS + MAX_ROWS_BELOW + 1 && rows.advance()? {
        let cells =
            rows.cells().take(MAX_COLUMNS).map(|cell| unguarded(cell).replace(['\r', '\n'], " "));
        top.push(cells.collect());
    }
    Ok(top)
}

/// The first row that names the most curves, and how many that is.
fn by_mnemonics(top: &[Cells], curves: &[Curve], options: &TableOptions) -> Option<(usize, usize)> {
    let names: HashSet<String> = curves.iter().map(|curve| curve.mnemonic.to_lowercase()).collect();
    let is_curve = |name: &str| names.contains(&name.to_lowercase());
    let names_a_curve =
        |text: &str| is_curve(text) || name_for(&heading(text, &[]), options).is_some_and(is_curve);
    let scores = top
        .iter()
        .take(MAX_TITLE_ROWS + 1)
        .map(|row| filled(row).filter(|text| names_a_curve(text)).count());
    scores.zip(0..top.len().min(MAX_TITLE_ROWS + 1)).rev().max_by_key(|(score, _)| *score)
}

/// With no curves to go by: among the widest rows above the first data, the one that looks most like mnemonics.
fn by_shape(top: &[Cells]) -> Option<(usize, usize)> {
    let is_mostly_data = |row: &Cells| {
        let first = filled(row).next();
        let has_more_data =
            filled(row).filter(|cell| is_data(cell)).count() * 2 > filled(row).count();
        (first.is_some_and(is_data) || has_more_data) && (filled(row).count() > 1 || row.len() == 1)
    };
    let data = top.iter().position(is_mostly_data).unwrap_or(top.len());
    let candidates =
        top.iter().enumerate().take(data).skip(data.saturating_sub(MAX_ROWS_BELOW + 1));
    let rank = |(_, row): &(usize, &Cells)| {
        let single_words =
            filled(row).filter(|text| !heading(text, &[]).name.contains(' ')).count();
        (!are_known_units(row), filled(row).count(), single_words, !are_words(row))
    };
    let (at, row) = candidates.rev().max_by_key(rank)?;
    Some((filled(row).count(), at)).filter(|(count, _)| *count > 1)
}

fn require_no_data_above(mut rows: Rows<'_>, titles: usize) -> Result<()> {
    for _ in 0..titles {
        rows.advance()?;
        let filled: Vec<&str> = rows.cells().filter(|cell| !cell.is_empty()).collect();
        if filled.iter().filter(|cell| is_data(cell)).count() * 2 > filled.len() && rows.width() > 1
        {
            return Err(invalid(format!(
                "In {}, what looks like data stands above the header.",
                rows.place()
            )));
        }
    }
    Ok(())
}

/// `GR`, `GR (gAPI)` or `RPM(2)[rpm]`.
fn heading(text: &str, curves: &[Curve]) -> Heading {
    let is_whole = || curves.iter().any(|curve| curve.mnemonic.eq_ignore_ascii_case(text));
    let parts = split_unit(text)
        .filter(|(name, unit)| !name.is_empty() && unit.parse::<usize>().is_err() && !is_whole());
    let (name, unit) = parts.unwrap_or((text, ""));
    let units = Vec::from_iter((!matches!(unit, "" | "-")).then(|| unit.to_owned()));
    Heading { text: text.to_owned(), name: name.to_owned(), units, ..Heading::default() }
}

/// What stands before the last pair of brackets, and in it.
fn split_unit(text: &str) -> Option<(&str, &str)> {
    let (opening, closing) = [('(', ')'), ('[', ']'), ('（', '）')]
        .into_iter()
        .find(|(_, closing)| text.ends_with(*closing))?;
    let mut depth = 0;
    let start = text.rfind(|c: char| {
        depth += i32::from(c == closing) - i32::from(c == opening);
        depth == 0
    })?;
    let (before, brackets) = text.split_at_checked(start)?;
    Some((before.trim(), brackets.strip_prefix(opening)?.strip_suffix(closing)?.trim()))
}

/// A unit without the brackets round it.
fn bare(cell: &str) -> &str {
    split_unit(cell).filter(|(before, _)| before.is_empty()).map_or(cell, |(_, unit)| unit)
}

fn filled(cells: &[String]) -> impl Iterator<Item = &str> {
    cells.iter().map(String::as_str).filter(|cell| !matches!(*cell, "" | "-"))
}

/// Whether at least half are. Some mnemonics, such as `RPM`, are units too, but the index's is none.
fn are_known_units(cells: &[String]) -> bool {
    let is_known = |cell: &&str| Unit::is_known(bare(cell)) || zone_called(bare(cell)).is_some();
    let (known, all) = (filled(cells).filter(is_known).count(), filled(cells).count());
    let first = cells.first().filter(|first| !first.is_empty());
    known * 2 > all || (known > 0 && first.is_none_or(|first| is_known(&first.as_str())))
}

/// Whether cells read as a description does.
fn are_words(cells: &[String]) -> bool {
    let is_word = |cell: &str| {
        let mut letters = cell.chars();
        cell.len() > 3
            && letters.next().is_some_and(char::is_uppercase)
            && letters.all(char::is_lowercase)
    };
    filled(cells).any(|cell| cell.contains(' ') && cell.starts_with(char::is_alphabetic))
        || filled(cells).next().is_some_and(is_word)
}

fn is_data_row(row: &Cells) -> bool {
    row.iter().any(|cell| is_data(cell))
}

/// Whether a cell is a date, or begins as a number does and is no unit such as `1/s` or `1000 lbf`.
fn is_data(cell: &str) -> bool {
    let is_number_like = cell
        .trim_start_matches(['+', '-', '\u{2212}', '.', ','])
        .starts_with(|c: char| c.is_ascii_digit());
    let is_reciprocal =
        cell.strip_prefix("1/").is_some_and(|unit| unit.starts_with(char::is_alphabetic));
    (is_number_like && !Unit::is_known(cell) && !is_reciprocal) || is_date(cell)
}
