//! One sheet of a workbook as CSV, so that one reader finds the header and the rows of both.

mod size;

use std::{
    fmt::Write,
    io::Cursor,
    panic::{AssertUnwindSafe, catch_unwind},
};

use calamine::{
    Data, ExcelDateTime, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, XlsOptions, Xlsx,
};
use wellgate_resource::{Result, invalid};
use wellgate_witsml::excerpt;

use self::size::{Container, most_cells, too_large, unusable};
pub(super) use self::size::{is_workbook, memory_to_read};
use super::{decimal::Numbers, options::TableOptions, report::Understanding};
use crate::export::push_csv_field;

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

/// A sheet that is being written as CSV.
struct SheetText {
    text: String,
    /// The row and column of the last cell.
    at: (u32, u32),
    has_numbers: bool,
    /// How the numbers are written that are stored as text.
    numbers: Option<Numbers>,
    limit: usize,
}

/// The sheet that `options` name, or else the first that is shown and holds numbers.
pub(super) fn sheet_as_csv(
    bytes: &[u8],
    options: &TableOptions,
    limit: usize,
    understanding: &mut Understanding,
) -> Result<String> {
    // The reader is another project's, and no file may take the request down with it.
    let read = catch_unwind(AssertUnwindSafe(|| read(bytes, options, limit, understanding)));
    read.unwrap_or_else(|_| Err(unusable("it is damaged")))
}

fn read(
    bytes: &[u8],
    options: &TableOptions,
    limit: usize,
    understanding: &mut Understanding,
) -> Result<String> {
    let (mut workbook, format) = open(bytes, limit)?;
    understanding.format = format;
    let all: Vec<String> = workbook.sheet_names();
    let shown = workbook.sheets_metadata().iter().filter(|sheet| {
        sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet
    });
    let candidates: Vec<String> = match &options.sheet {
        Some(wanted) => vec![sheet_called(&all, wanted)?],
        None => shown.map(|sheet| sheet.name.clone()).collect(),
    };
    for (nth, name) in candidates.iter().enumerate() {
        let numbers =
            options.decimal_mark.map(|mark| Numbers { mark: Some(mark), is_settled: true });
        let mut sheet =
            SheetText { text: String::new(), at: (0, 0), has_numbers: false, numbers, limit };
        read_cells(&mut workbook, name, &mut sheet)?;
        if sheet.has_numbers || nth + 1 == candidates.len() {
            if candidates.len() > 1 {
                understanding.warn(format!(
                    "Only the sheet {name} was read, of: {}. The parameter sheet chooses.",
                    candidates.join(", ")
                ));
            }
            understanding.sheet = Some(name.clone());
            return Ok(sheet.text);
        }
    }
    Err(unusable("it shows no sheet"))
}

fn open(bytes: &[u8], limit: usize) -> Result<(Workbook<'_>, &'static str)> {
    let file = Cursor::new(bytes);
    Ok(match Container::of(bytes)? {
        Container::Xlsx => (Sheets::Xlsx(Xlsx::new(file).map_err(unusable)?), "xlsx"),
        Container::Ods => (Sheets::Ods(Ods::new(file).map_err(unusable)?), "ods"),
        Container::Xls => {
            let mut options = XlsOptions::default();
            options.max_cells = most_cells(bytes.len(), limit);
            (Sheets::Xls(Xls::new_with_options(file, options).map_err(unusable)?), "xls")
        }
    })
}

fn sheet_called(all: &[String], wanted: &str) -> Result<String> {
    let by_name = all.iter().find(|name| name.to_lowercase() == wanted.to_lowercase());
    let by_number = || all.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
    by_name.or_else(by_number).cloned().ok_or_else(|| {
        invalid(format!(
            "The workbook has no sheet {}. Its sheets are: {}.",
            excerpt(wanted),
            all.join(", ")
        ))
    })
}

fn read_cells(workbook: &mut Workbook<'_>, name: &str, sheet: &mut SheetText) -> Result<()> {
    if let Sheets::Xlsx(xlsx) = workbook {
        let mut cells = xlsx.worksheet_cells_reader(name).map_err(unusable)?;
        while let Some(cell) = cells.next_cell().map_err(unusable)? {
            sheet.add(cell.get_position(), &cell.get_value().clone().into())?;
        }
        return Ok(());
    }
    let range = workbook.worksheet_range(name).map_err(unusable)?;
    let (top, left) = range.start().unwrap_or_default();
    range.used_cells().try_for_each(|(row, column, cell)| {
        sheet.add((top + row as u32, left + column as u32), cell)
    })
}

impl SheetText {
    fn add(&mut self, (row, column): (u32, u32), cell: &Data) -> Result<()> {
        if *cell == Data::Empty {
            return Ok(());
        }
        if (row, column) <= self.at && !self.text.is_empty() {
            return Err(unusable("its cells are not in order"));
        }
        let commas = if row > self.at.0 { column } else { column - self.at.1 };
        if self.text.len() + (row - self.at.0) as usize + commas as usize > self.limit {
            return Err(too_large(self.limit));
        }
        self.text.extend((self.at.0..row).map(|_| '\n').chain((0..commas).map(|_| ',')));
        self.at = (row, column);
        self.has_numbers |= matches!(
            cell,
            Data::Int(_) | Data::Float(_) | Data::DateTime(_) | Data::DateTimeIso(_)
        );
        let written = match cell {
            Data::Float(number) if *number != 0.0 && !(1e-7..1e21).contains(&number.abs()) => {
                write!(self.text, "{number:e}")
            }
            Data::DateTime(time) => write!(self.text, "{}", spelled(time)),
            Data::DurationIso(time) => write!(
                self.text,
                "{}",
                time.trim_start_matches("PT").replace(['H', 'M'], ":").replace('S', "")
            ),
            Data::String(text) => {
                // A heading may run over two lines, and each line here must stay one row.
                let text = text.replace("\r\n", " ").replace(['\r', '\n'], " ");
                push_csv_field(
                    &self
                        .numbers
                        .and_then(|numbers| numbers.plain(&text))
                        .unwrap_or(text.as_str().into()),
                    &mut self.text,
                );
                Ok(())
            }
            other => write!(self.text, "{other}"),
        };
        written.map_err(unusable)
    }
}

/// A date with its time, or a time of day, to the millisecond that a spreadsheet keeps.
fn spelled(time: &ExcelDateTime) -> String {
    let (year, month, day, hours, minutes, seconds, milliseconds) = time.to_ymd_hms_milli();
    let fraction = format!(".{milliseconds:03}");
    let clock = format!(
        "{hours:02}:{minutes:02}:{seconds:02}{}",
        fraction.trim_end_matches('0').trim_end_matches('.')
    );
    match time.as_f64() {
        ..1.0 => clock,
        days if time.is_duration() => format!(
            "{}:{}",
            days.trunc() * 24.0 + f64::from(hours),
            clock.get(3..).unwrap_or_default()
        ),
        _ => format!("{year:04}-{month:02}-{day:02}T{clock}"),
    }
}
