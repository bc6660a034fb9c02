//! A table in CSV, as spreadsheets save it. What could be read in two ways is refused.

mod header;
mod rows;

use std::cell::OnceCell;

use wellgate_resource::{Result, invalid};
use wellgate_witsml::{Curve, excerpt};

pub(super) use self::rows::Origin;
use self::{header::Header, rows::Rows};
use super::{
    columns::name_for,
    decimal::{DecimalMark, Numbers},
    json::cell_for,
    options::TableOptions,
    table::{Fault, Heading, Table, TakeRow, Value},
};
use crate::{
    export::{is_not_available, unguarded},
    json::Json,
    number::is_number,
    sheet::column_called,
};

const AMBIGUOUS: &str = "is ambiguous, or has another decimal mark than the rest; name the file's with decimal=point or decimal=comma";

pub(super) struct Csv<'a> {
    text: &'a str,
    origin: Origin,
    header: Header,
    /// For each heading, whether its cells can show the decimal mark.
    may_be_number: Vec<bool>,
    numbers: Numbers,
    /// Whether some number shows that the file groups its thousands.
    groups_thousands: OnceCell<bool>,
}

impl<'a> Csv<'a> {
    /// `curves` are those that its headings are expected to name, if any are known.
    pub(super) fn read(
        text: &'a str,
        origin: Origin,
        curves: &[Curve],
        options: &TableOptions,
    ) -> Result<Self> {
        let header = Header::find(text, origin, curves, options)?;
        let may_be_number = header.headings.iter().map(|heading| {
            name_for(heading, options).is_some_and(|name| {
                column_called(curves, name)
                    .ok()
                    .and_then(|at| curves.get(at))
                    .is_none_or(may_be_number)
            })
        });
        // A workbook's own numbers have been written with a point.
        let named = options.decimal_mark.filter(|_| origin == Origin::Text);
        let numbers = Numbers { mark: named, is_settled: named.is_some() };
        let mut csv = Self {
            text,
            origin,
            may_be_number: may_be_number.collect(),
            header,
            numbers,
            groups_thousands: OnceCell::new(),
        };
        let shown =
            || csv.find_in_numbers(DecimalMark::shown_by).filter(|_| origin == Origin::Text);
        // Only where commas divide the cells is a point beyond doubt.
        csv.numbers.mark =
            named.or_else(shown).or((csv.header.delimiter == b',').then_some(DecimalMark::Point));
        Ok(csv)
    }

    /// Placed before the first row of data.
    fn rows(&self) -> Result<Rows<'a>> {
        let mut rows = Rows::new(self.text, self.origin, self.header.delimiter);
        for _ in 0..self.header.rows {
            rows.advance()?;
        }
        Ok(rows)
    }

    fn find_in_numbers<T>(&self, find: impl Fn(&str) -> Option<T>) -> Option<T> {
        let mut rows = self.rows().ok()?;
        while rows.advance().ok()? {
            let places =
                self.header.places.iter().zip(&self.may_be_number).filter(|(_, may_be)| **may_be);
            if let Some(found) = places.into_iter().find_map(|(place, _)| find(rows.cell(*place))) {
                return Some(found);
            }
        }
        None
    }

    fn number<'c>(&self, cell: &'c str) -> std::result::Result<Value<'c>, Fault> {
        let is_grouped = || {
            let shows = |cell: &str| self.numbers.mark?.shows_grouping(cell).then_some(());
            *self.groups_thousands.get_or_init(|| {
                self.origin == Origin::Text && self.find_in_numbers(shows).is_some()
            })
        };
        let settled = Numbers { is_settled: true, ..self.numbers };
        let plain = self
            .numbers
            .plain(cell)
            .or_else(|| is_grouped().then(|| settled.plain(cell))?)
            .ok_or(AMBIGUOUS)?;
        Ok(if is_number(&plain) { Value::Number(plain) } else { Value::Text(plain) })
    }
}

impl Table for Csv<'_> {
    fn headings(&self) -> &[Heading] {
        &self.header.headings
    }

    fn each_row(&self, take: &mut TakeRow<'_>) -> Result<()> {
        let (mut rows, places) = (self.rows()?, &self.header.places);
        while rows.advance()? {
            let place = rows.place();
            if rows.has_line_break() {
                return Err(invalid(format!(
                    "In {place}, a cell holds a line break, or its quote is not closed. Nothing was written."
                )));
            }
            let are_all_named = places
                .last()
                .is_some_and(|last| last + 1 == places.len() && rows.width() <= places.len());
            let is_stray = |(nth, cell): &(usize, &str)| {
                !cell.is_empty() && places.binary_search(nth).is_err()
            };
            if !are_all_named && let Some((nth, cell)) = rows.cells().enumerate().find(is_stray) {
                let hint = if nth == 0 { " With pandas, use to_csv(index=False)." } else { "" };
                return Err(invalid(format!(
                    "In {place}, column {} has {} but no heading. Nothing was written.{hint}",
                    nth + 1,
                    excerpt(cell)
                )));
            }
            take(place, &places.iter().map(|nth| rows.cell(*nth)).collect::<Vec<_>>())?;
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
            _ if self.numbers.mark == Some(DecimalMark::Point) && is_number(cell) => {
                Value::Number(cell.into())
            }
            "" => Value::Null,
            _ if is_not_available(cell)
                || (cell.eq_ignore_ascii_case("n/a") && !curve.is_text()) =>
            {
                Value::Null
            }
            _ if curve.array_length.is_some() && cell.starts_with('[') => {
                let array = Json::parse(cell).map_err(|_| "is not an array such as [1,2]")?;
                Value::Text(cell_for(&array, curve)?.into())
            }
            _ if may_be_number(curve) && !cell.starts_with('\'') => self.number(cell)?,
            _ => Value::Text(unguarded(cell).into()),
        })
    }
}

fn may_be_number(curve: &Curve) -> bool {
    !curve.is_text() && !curve.is_time() && curve.array_length.is_none()
}
