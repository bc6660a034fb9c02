//! Splits the rows of a log or wellLog from its header, in one pass and without building elements.
//!
//! A placeholder takes the rows' place, and the parser reads the rest. Where the placeholder then
//! turns up proves that the text was the object's own rows, and all of them. A row with an escape, a
//! comment or a CDATA section goes to the parser by itself.

use memchr::{memchr, memchr3, memmem};
use wellgate_xml::{Element, is_xml_text};

use super::names::{BLOCK_OF_ROW, LISTS, ROW, TABLE};
use crate::lines::{Line, Lines};

const PLACEHOLDER: &str = "wellgate:lifted-rows";

/// What may stand in a row, or between two, and the text that ends it.
const ASIDES: [(&str, &str); 3] = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];

/// A document's text with its rows taken out.
#[derive(Debug)]
pub struct SplitDocument {
    rest: String,
    lines: Lines,
}

/// Reads a run of rows.
struct RowScanner<'a> {
    text: &'a str,
    rest: &'a str,
    /// How a row's first tag begins, and its last tag.
    opening: String,
    closing: String,
    /// Whether `]]>` occurs at all, which plain text must not hold.
    has_section_end: bool,
    lines: Lines,
    unescaped: String,
}

impl SplitDocument {
    /// `None` if the text has no rows, or something other than rows among them.
    pub fn of(text: &Line) -> Option<Self> {
        let (start, prefix) = start_of_table(text)?;
        let (lines, end) = RowScanner::scan(text, start, prefix)?;
        let (before, after) = (text.get(..start)?, text.get(end..)?);
        let rest = format!("{before}<{prefix}{ROW}>{PLACEHOLDER}</{prefix}{ROW}>{after}");
        (rest.matches(PLACEHOLDER).count() == 1).then_some(Self { rest, lines })
    }

    /// The text to parse.
    pub fn without_rows(&self) -> &str {
        &self.rest
    }

    /// How many rows were taken out.
    pub fn row_count(&self) -> usize {
        self.lines.iter().len()
    }

    /// The rows, if they were those of the only object in `document`, which has been parsed from
    /// [`SplitDocument::without_rows`]. Otherwise the whole text must be parsed.
    pub fn rows_of(self, document: &mut Element) -> Option<Lines> {
        let has_rows = |element: &Element| matches!(element.local(), "log" | "wellLog");
        let object = match has_rows(document) {
            true => document,
            false => only(document.elements_mut().filter(|child| child.local() != "documentInfo"))?,
        };
        if !has_rows(object) {
            return None;
        }
        only(object.elements().filter(|child| child.local() == TABLE))?;
        let table = object.child_mut(TABLE)?;
        only(table.elements().filter(|child| !LISTS.contains(&child.local())))?;
        if table.has_text() || table.value(ROW) != Some(PLACEHOLDER) {
            return None;
        }
        table.take(ROW);
        table.retain_elements();
        Some(self.lines)
    }
}

impl Lines {
    /// The rows of a fragment that is nothing but rows.
    pub fn of_fragment(text: &Line) -> Option<Self> {
        let (lines, end) = RowScanner::scan(text, 0, "")?;
        text.get(end..)?.trim_ascii().is_empty().then_some(lines)
    }
}

/// Where the rows of the first table begin, and its prefix with the colon.
fn start_of_table(text: &str) -> Option<(usize, &str)> {
    memmem::find(text.as_bytes(), TABLE.as_bytes())?;
    let mut rest = text;
    loop {
        rest = next_tag(rest)?.get(1..)?;
        let name = rest.split([' ', '\t', '\r', '\n', '/', '>', '<']).next()?;
        let prefix =
            name.strip_suffix(TABLE).filter(|start| start.is_empty() || start.ends_with(':'));
        if let Some(prefix) = prefix {
            let rows = after_lists(rest.split_once('>')?.1, prefix)?;
            return Some((text.len() - rows.len(), prefix));
        }
    }
}

/// What follows the lists with which a 1.4.1 table begins.
fn after_lists<'a>(mut content: &'a str, prefix: &str) -> Option<&'a str> {
    for list in LISTS {
        if let Some(tag) = content.trim_ascii_start().strip_prefix(&format!("<{prefix}{list}")) {
            let (attributes, rest) = tag.split_once('>')?;
            content = if attributes.ends_with('/') { rest } else { rest.split_once('>')?.1 };
        }
    }
    Some(content)
}

/// The text from its first tag on. Comments and the like are passed over.
fn next_tag(mut text: &str) -> Option<&str> {
    loop {
        text = text.get(memchr(b'<', text.as_bytes())?..)?;
        let Some((start, end)) = ASIDES.iter().find(|(start, _)| text.starts_with(start)) else {
            return Some(text);
        };
        text = text.get(start.len()..)?.split_once(end)?.1;
    }
}

impl<'a> RowScanner<'a> {
    /// Reads the run of rows at `start`, and tells where it ends.
    fn scan(text: &'a Line, start: usize, prefix: &str) -> Option<(Lines, usize)> {
        let rest = text.get(start..)?;
        let mut scanner = Self {
            text,
            rest,
            opening: format!("<{prefix}{ROW}"),
            closing: format!("</{prefix}{ROW}>"),
            has_section_end: memmem::find(rest.as_bytes(), b"]]>").is_some(),
            lines: Lines { text: text.clone(), ..Lines::default() },
            unescaped: String::new(),
        };
        loop {
            let next = scanner.rest.trim_ascii_start();
            if let Some(tag) = next.strip_prefix(scanner.opening.as_str()) {
                let content = scanner.rest_of_tag(tag)?;
                scanner.row(content)?;
            } else if let Some(comment) = next.strip_prefix("<!--") {
                scanner.rest = comment.split_once("--")?.1.strip_prefix('>')?;
            } else {
                break;
            }
        }
        let end = text.len() - scanner.rest.len();
        if scanner.lines.ranges.is_empty() || !is_xml_text(text.get(start..end)?) {
            return None;
        }
        Some((Lines { unescaped: scanner.unescaped.into(), ..scanner.lines }, end))
    }

    /// Notes the block that a row's tag names, and returns what follows the tag.
    fn rest_of_tag(&mut self, tag: &'a str) -> Option<&'a str> {
        let (block, content) = match tag.strip_prefix('>') {
            Some(content) => (None, content),
            None => block_in(tag)?,
        };
        let blocks = &mut self.lines.blocks;
        if block != blocks.last().and_then(|(_, last)| last.as_deref()) {
            blocks.push((self.lines.ranges.len(), block.map(str::to_owned)));
        }
        Some(content)
    }

    /// Reads a row's content and its last tag.
    fn row(&mut self, content: &'a str) -> Option<()> {
        let content = content.trim_ascii_start();
        let (plain, after) =
            content.split_at_checked(memchr3(b'<', b'&', b'\r', content.as_bytes())?)?;
        let (start, length, rest) =
            match after.trim_ascii_start().strip_prefix(self.closing.as_str()) {
                Some(_) if self.has_section_end && plain.contains("]]>") => return None,
                Some(rest) => (self.text.len() - content.len(), plain.trim_ascii_end().len(), rest),
                None => {
                    let tag = next_tag(content)?;
                    let parsed =
                        wellgate_xml::parse(&format!("<r>{}</r>", content.strip_suffix(tag)?))
                            .ok()?;
                    let (line, start) =
                        (parsed.text().trim_ascii(), self.text.len() + self.unescaped.len());
                    self.unescaped.push_str(line);
                    (start, line.len(), tag.strip_prefix(self.closing.as_str())?)
                }
            };
        self.lines.ranges.push(u32::try_from(start).ok()?..u32::try_from(start + length).ok()?);
        self.rest = rest;
        Some(())
    }
}

/// The value of the one attribute that a row may have, and what follows its tag.
fn block_in(tag: &str) -> Option<(Option<&str>, &str)> {
    let attribute = tag.strip_prefix([' ', '\t', '\r', '\n'])?.trim_ascii_start();
    let quoted = attribute.strip_prefix(BLOCK_OF_ROW)?.strip_prefix('=')?;
    let quote = quoted.chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
    let (value, rest) = quoted.get(1..)?.split_once(quote)?;
    if value.contains(['&', '<', '\t', '\r', '\n']) {
        return None;
    }
    Some((
        Some(value).filter(|value| !value.is_empty()),
        rest.trim_ascii_start().strip_prefix('>')?,
    ))
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}

#[cfg(test)]
mod tests;
