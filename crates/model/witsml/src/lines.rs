//! A log's rows as slices of the text that they came in. As elements they would cost ten times the
//! memory and most of the time, and they are nearly all of a log.

use std::ops::Range;

use bytestring::ByteString;

use crate::{Row, document::Object};

/// The cells of one row. It shares its bytes with the other rows of its page or body.
pub type Line = ByteString;

/// Rows that have not been looked into yet.
#[derive(Debug, Clone, Default)]
pub struct Lines {
    pub(crate) text: ByteString,
    /// The rows that are not in `text` as they are meant, because of an escape or a comment.
    pub(crate) unescaped: ByteString,
    /// Where each row lies in `text`, or in `unescaped` if that is taken to follow it.
    pub(crate) ranges: Vec<Range<u32>>,
    /// Each row that names another block of a wellLog than the row before it, and that block.
    pub(crate) blocks: Vec<(usize, Option<String>)>,
    /// Whether commas part their cells, whatever their log has for that in XML.
    pub(crate) has_commas: bool,
}

/// An object as a client sent it.
#[derive(Debug)]
pub struct Draft {
    /// The object.
    pub object: Object,
    /// If it is a log or wellLog whose rows have been split off, those. Its table is then empty.
    pub lines: Option<Lines>,
}

impl Lines {
    /// The lines of a text that has a line feed after each.
    pub fn split(text: String) -> Option<Self> {
        let (mut ranges, mut start) = (Vec::new(), 0);
        for end in memchr::memchr_iter(b'\n', text.as_bytes()) {
            let next = u32::try_from(end + 1).ok()?;
            ranges.push(start..next - 1);
            start = next;
        }
        Some(Self { text: text.into(), ranges, has_commas: true, ..Self::default() })
    }

    /// The lines of `rows`. `None` if they are longer than 4 GiB together.
    pub fn of_rows(rows: &[Row]) -> Option<Self> {
        let (mut text, mut ranges) = (String::new(), Vec::with_capacity(rows.len()));
        for row in rows {
            let start = u32::try_from(text.len()).ok()?;
            text.push_str(&row.line);
            ranges.push(start..u32::try_from(text.len()).ok()?);
        }
        Some(Self { text: text.into(), ranges, has_commas: true, ..Self::default() })
    }

    /// Each row, without the white space round it.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Line> {
        self.ranges.iter().map(|range| {
            let (start, end) = (range.start as usize, range.end as usize);
            let (text, offset) = match end > self.text.len() {
                true => (&self.unescaped, self.text.len()),
                false => (&self.text, 0),
            };
            text.slice_ref(str::split_at(text, end - offset).0.split_at(start - offset).1)
        })
    }

    /// As [`Lines::iter`], with the uid of the block that each row names, if it names one.
    pub fn with_blocks(&self) -> impl Iterator<Item = (Option<&str>, Line)> {
        let (mut changes, mut block) = (self.blocks.iter().peekable(), None);
        self.iter().enumerate().map(move |(position, line)| {
            if let Some((_, next)) = changes.next_if(|(first, _)| *first == position) {
                block = next.as_deref();
            }
            (block, line)
        })
    }
}

impl From<Object> for Draft {
    fn from(object: Object) -> Self {
        Self { object, lines: None }
    }
}
