//! A log's rows as slices of the text that they came in. As elements they would cost ten times the
//! memory and most of the time, and they are nearly all of a log.

use std::ops::Range;

use bytestring::ByteString;
use memchr::{memchr, memchr3, memmem};
use wellgate_xml::{Element, is_xml_text};

use crate::Object;

/// The cells of one row. It shares its bytes with the other rows of its page or body.
pub type Line = ByteString;

/// Stands in for the rows while the rest of a document is parsed.
const PLACEHOLDER: &str = "wellgate:lifted-rows";

/// Rows that have not been looked into yet.
#[derive(Debug, Clone, Default)]
pub struct Lines {
    text: ByteString,
    ranges: Vec<Range<u32>>,
}

/// An object as a client sent it.
#[derive(Debug)]
pub struct Draft {
    /// The object.
    pub object: Object,
    /// If it is a log whose rows have been lifted out, those. Its `logData` is then empty.
    pub lines: Option<Lines>,
}

impl Lines {
    /// The lines of a text that has a line feed after each.
    pub fn split(text: String) -> Option<Self> {
        let mut start = 0;
        let range = |end: usize| {
            Some(
                std::mem::replace(&mut start, u32::try_from(end + 1).ok()?)
                    ..u32::try_from(end).ok()?,
            )
        };
        Some(Self {
            ranges: memchr::memchr_iter(b'\n', text.as_bytes())
                .map(range)
                .collect::<Option<_>>()?,
            text: text.into(),
        })
    }

    /// The rows of a fragment that is nothing but plain `data` elements.
    pub fn of_fragment(text: &ByteString) -> Option<Self> {
        let (lines, end) = Self::scan(text, 0)?;
        text.get(end..)?.trim_ascii().is_empty().then_some(lines)
    }

    /// Parses a document of one log without its rows, and gives those apart. `None` if there are
    /// none, or anything is unusual about them; the document must then be parsed whole.
    pub fn lift(
        text: &ByteString,
        parse: impl Fn(&str) -> Option<Element>,
    ) -> Option<(Element, Self)> {
        let tag = memmem::find(text.as_bytes(), b"<logData")?;
        let start = tag + memchr(b'>', text.as_bytes().get(tag..)?)? + 1;
        let (lines, end) = Self::scan(text, start)?;
        let (before, after) = (text.get(..start)?, text.get(end..)?);
        let rest = format!("{before}<data>{PLACEHOLDER}</data>{after}");
        let mut root = parse(&rest).filter(|_| rest.matches(PLACEHOLDER).count() == 1)?;

        // Where the placeholder ends up proves that the text was the log's own rows, and all of them.
        let log = if root.local() == "log" {
            &mut root
        } else {
            only(root.elements_mut().filter(|child| child.local() != "documentInfo"))?
        };
        let is_log = log.local() == "log"
            && log.elements().filter(|child| child.local() == "logData").count() == 1;
        let data = log
            .child_mut("logData")
            .filter(|data| is_log && !data.has_text() && data.value("data") == Some(PLACEHOLDER))?;
        only(data.elements())?;
        data.nodes.clear();
        Some((root, lines))
    }

    /// Reads the run of rows at `start`, and tells where it ends.
    fn scan(text: &ByteString, start: usize) -> Option<(Self, usize)> {
        let (mut rest, mut ranges) = (text.as_bytes().get(start..)?, Vec::new());
        let offset = |rest: &[u8]| u32::try_from(text.len() - rest.len()).ok();
        while let Some(row) =
            rest.trim_ascii_start().strip_prefix(b"<data>").map(<[u8]>::trim_ascii_start)
        {
            // What would have to be unescaped or normalised is left to the parser.
            let (line, after) = row.split_at_checked(memchr3(b'<', b'&', b'\r', row)?)?;
            rest = after.trim_ascii_start().strip_prefix(b"</data>")?;
            ranges.push(
                offset(row)?..offset(row)? + u32::try_from(line.trim_ascii_end().len()).ok()?,
            );
        }
        let run = text.get(start..text.len() - rest.len())?;
        let is_plain =
            !ranges.is_empty() && is_xml_text(run) && memchr(b']', run.as_bytes()).is_none();
        is_plain.then(|| (Self { text: text.clone(), ranges }, start + run.len()))
    }

    /// Each row, without the white space round it.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Line> {
        self.ranges.iter().map(|range| {
            self.text.slice_ref(
                self.text.get(range.start as usize..range.end as usize).unwrap_or_default(),
            )
        })
    }
}

impl From<Object> for Draft {
    fn from(object: Object) -> Self {
        Self { object, lines: None }
    }
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lift(content: &str) -> Option<Vec<Line>> {
        let text = ByteString::from(format!("<logs><log>{content}</log></logs>"));
        Lines::lift(&text, |rest| wellgate_xml::parse(rest).ok())
            .map(|(_, lines)| lines.iter().collect())
    }

    #[test]
    fn a_logs_own_plain_rows_are_lifted() {
        assert_eq!(lift("<name/><logData>\r\n <data>1,å b</data><data>\r\n 2,\r\n</data><data></data> </logData>").unwrap(), ["1,å b", "2,", ""]);
    }

    #[test]
    fn anything_else_is_left_to_the_parser() {
        let rows = "<logData><data>1</data></logData>";
        for content in [
            format!("<customData>{rows}</customData>"),
            format!("<!--{rows}-->{rows}"),
            format!("<name><![CDATA[{rows}]]></name>"),
            format!("{rows}{rows}"),
            format!("{rows}</log><log>"),
            format!("<!--{rows}--><logData><data>{PLACEHOLDER}</data></logData>"),
            rows.replace("<logData", "<logData xmlns='urn:vendor'"),
            rows.replace("</data>", "</data><data id='a'>2</data>"),
            rows.replace("</data>", "</data>stray"),
            rows.replace('1', "1&amp;"),
            rows.replace('1', "1\r\n2"),
            rows.replace('1', "1\u{1}"),
            rows.replace('1', "1<!-- -->2"),
        ] {
            assert_eq!(lift(&content), None, "{content}");
        }
    }
}
