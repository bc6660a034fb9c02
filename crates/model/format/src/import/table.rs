//! What every format of a table is read as.

use std::{borrow::Cow, fmt};

use wellgate_resource::Result;
use wellgate_witsml::Curve;

/// What is wrong with a cell, as the end of a sentence about it.
pub(super) type Fault = Cow<'static, str>;

/// Takes one row, which has a cell for each heading.
pub(super) type TakeRow<'t> = dyn FnMut(Place<'_>, &[&str]) -> Result<()> + 't;

pub(super) trait Table {
    fn headings(&self) -> &[Heading];

    /// Goes through the rows. It may be called again, even by `take`.
    fn each_row(&self, take: &mut TakeRow<'_>) -> Result<()>;

    /// What a cell in the `nth` column means, if that column is for `curve`.
    fn value<'c>(
        &self,
        cell: &'c str,
        nth: usize,
        curve: &Curve,
    ) -> std::result::Result<Value<'c>, Fault>;

    /// What the file says of the log, if it is in a format for logs.
    fn log_details(&self) -> Option<&LogDetails> {
        None
    }

    /// What was noticed in the rows.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Heading {
    /// As it is written.
    pub(super) text: String,
    /// Without its unit.
    pub(super) name: String,
    /// Whatever the file gives as its unit, in the heading and in rows of their own.
    pub(super) units: Vec<String>,
    pub(super) description: Option<String>,
    /// Whether its times are written as seconds, which say nothing of the zone that they had.
    pub(super) is_in_seconds: bool,
}

pub(super) enum Value<'c> {
    Null,
    /// In the spelling of XML.
    Number(Cow<'c, str>),
    /// Anything else.
    Text(Cow<'c, str>),
}

#[derive(Debug, Default)]
pub(super) struct LogDetails {
    /// Elements of a log, by name.
    pub(super) values: Vec<(&'static str, String)>,
    /// The name, unit, value and description of each.
    pub(super) parameters: Vec<[String; 4]>,
    /// Whether columns such as `T2[1]` and `T2[2]` are known to have been one array.
    pub(super) has_arrays: bool,
}

/// Where a row is, for a message.
#[derive(Clone, Copy)]
pub(super) enum Place<'a> {
    /// What a line is called, a text and an offset in it. Lines are counted only if it is displayed.
    At(&'static str, &'a str, usize),
    Row(usize),
}

impl fmt::Display for Place<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Row(number) => write!(f, "row {number}"),
            Self::At(word, text, offset) => {
                let rest = text.get(offset..).unwrap_or_default().trim_start_matches(['\r', '\n']);
                let before = text.strip_suffix(rest).unwrap_or_default();
                let breaks = before.matches(['\r', '\n']).count() - before.matches("\r\n").count();
                write!(f, "{word} {}", breaks + 1)
            }
        }
    }
}
