//! What a client can say of its file, where the file does not.

use jiff::tz::TimeZone;

use super::{
    decimal::DecimalMark,
    times::{DateOrder, zone_called},
};

/// How to read a table.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct TableOptions {
    /// The decimal mark of a CSV file.
    pub decimal_mark: Option<DecimalMark>,
    /// The order of day and month in its dates.
    pub dates: Option<DateOrder>,
    /// The zone of the times that give none, under a heading that gives none.
    pub zone: Option<TimeZone>,
    /// Its encoding, such as `windows-1252`.
    pub charset: Option<String>,
    /// The sheet of a workbook, by its name or its number from 1.
    pub sheet: Option<String>,
    /// The headings of columns to skip.
    pub ignore: Vec<String>,
    /// Headings, each with the mnemonic that it stands for.
    pub map: Vec<(String, String)>,
}

impl TableOptions {
    /// The zone with this name, such as `UTC`, `+02:00` or `Europe/Oslo`.
    pub fn zone_called(name: &str) -> Option<TimeZone> {
        zone_called(name)
    }
}
