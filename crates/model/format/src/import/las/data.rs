//! The rows of a LAS file's `~ASCII` section.

use std::{cell::OnceCell, ops::Range};

use wellgate_resource::{Error, Result, invalid};

use super::header::lines;
use crate::{
    import::table::{Place, TakeRow},
    number::is_number,
};

/// How many values beyond its curves a row may have. Each becomes a curve without a mnemonic.
const MAX_SURPLUS: usize = 1000;

pub(super) struct DataSection<'a> {
    text: &'a str,
    range: Range<usize>,
    /// How many values each row has. It is that of the first, which need not be that of the curves.
    width: usize,
    is_wrapped: bool,
    has_commas: bool,
}

impl<'a> DataSection<'a> {
    /// The header's word on wrapping counts, unless the first lines show that it is wrong.
    pub(super) fn of(text: &'a str, range: Range<usize>, curves: usize, is_wrapped: bool) -> Self {
        let mut section = Self { text, range, width: curves, is_wrapped, has_commas: false };
        let mut first_lines = section.lines().map(|(_, line)| line);
        let Some(first) = first_lines.next() else { return Self { width: 0, ..section } };
        section.has_commas = first.split(',').count() == curves
            && first.split_ascii_whitespace().count() != curves
            || first.split(", ").count() == curves && curves > 1;
        let count = |line: &'a str| {
            let mut cells = Vec::new();
            section.split(line, curves, &mut cells);
            cells.len()
        };
        let (width, next) = (count(first), first_lines.next().map(count));
        section.is_wrapped |= width == 1 && curves > 1 && next.is_some_and(|next| next > 1);
        if !section.is_wrapped {
            section.width = width.min(curves + MAX_SURPLUS);
        }
        section
    }

    pub(super) fn width(&self) -> usize {
        self.width
    }

    /// Each row gets empty cells up to `columns`. `run_on` notes where two numbers first cannot be parted.
    pub(super) fn each_row(
        &self,
        columns: usize,
        run_on: &OnceCell<String>,
        take: &mut TakeRow<'_>,
    ) -> Result<()> {
        let (mut cells, mut place) = (Vec::with_capacity(columns), Place::Row(0));
        for (offset, line) in self.lines() {
            if cells.is_empty() {
                place = Place::At("line", self.text, offset);
            }
            if self.split(line, self.width, &mut cells) {
                run_on.get_or_init(|| place.to_string());
            }
            if cells.len() == self.width {
                cells.resize(columns, "");
                take(place, &cells)?;
                cells.clear();
            } else if cells.len() > self.width || !self.is_wrapped {
                return Err(self.wrong_count(place, cells.len()));
            }
        }
        if cells.is_empty() { Ok(()) } else { Err(self.wrong_count(place, cells.len())) }
    }

    fn lines(&self) -> impl Iterator<Item = (usize, &'a str)> + use<'a> {
        let start = self.range.start;
        lines(self.text.get(self.range.clone()).unwrap_or_default())
            .map(move |(offset, line)| (start + offset, line))
    }

    /// Adds a line's values to a row that is to have `width`. Returns whether some could not be parted.
    fn split(&self, line: &'a str, width: usize, cells: &mut Vec<&'a str>) -> bool {
        let (start, most) = (cells.len(), width + MAX_SURPLUS + 1);
        if self.has_commas {
            cells.extend(line.split(',').map(str::trim).take(most));
        } else if memchr::memchr2(b'"', b'\'', line.as_bytes()).is_some() {
            cells.extend(quoted_words(line).take(most));
        } else {
            cells.extend(line.split_ascii_whitespace().take(most));
        }
        if cells.len() >= width || cells.iter().skip(start).all(|cell| is_number(cell)) {
            return false;
        }
        let pieces: Vec<&str> = cells.drain(start..).flat_map(split_before_minus).collect();
        let is_run_on = |piece: &str| {
            piece.matches('.').count() == 2
                && piece.len() > "21.12.2026".len()
                && is_number(&piece.replacen('.', "", 1))
        };
        let mut has_run_on = false;
        for piece in pieces {
            has_run_on |= is_run_on(piece);
            if is_run_on(piece) { cells.extend(["", ""]) } else { cells.push(piece) }
        }
        has_run_on
    }

    fn wrong_count(&self, place: Place<'_>, count: usize) -> Error {
        invalid(format!(
            "The row in {place} has {count} values, where {} belong. Nothing was written.",
            self.width
        ))
    }
}

/// Words, of which one in quotes may hold spaces.
fn quoted_words(line: &str) -> impl Iterator<Item = &str> {
    let mut rest = line;
    std::iter::from_fn(move || {
        let text = Some(rest.trim_ascii_start()).filter(|text| !text.is_empty())?;
        let quote = text.chars().next().filter(|first| matches!(first, '"' | '\''));
        let closed = quote.and_then(|quote| text.get(1..)?.find(quote)).map(|inner| inner + 2);
        let end = closed.or(text.find(|c: char| c.is_ascii_whitespace())).unwrap_or(text.len());
        let (word, after) = text.split_at_checked(end)?;
        rest = after;
        Some(word)
    })
}

/// The numbers in a word such as `7.330-19508.961`, where a fixed width has left no room for a space.
fn split_before_minus(word: &str) -> Vec<&str> {
    let after_digit = |at: &usize| {
        word.get(..*at).is_some_and(|before| before.ends_with(|c: char| c.is_ascii_digit()))
    };
    let starts: Vec<usize> = [0]
        .into_iter()
        .chain(word.match_indices('-').map(|(at, _)| at).filter(after_digit))
        .collect();
    let ends = starts.iter().copied().skip(1).chain([word.len()]);
    let pieces: Vec<&str> =
        starts.iter().zip(ends).filter_map(|(start, end)| word.get(*start..end)).collect();
    // A date such as 2026-12-21 has no decimal mark.
    let is_numeric =
        |piece: &&str| piece.bytes().all(|byte| byte.is_ascii_digit() || b"+-.,eE".contains(&byte));
    if word.contains(['.', ',']) && pieces.iter().all(is_numeric) { pieces } else { vec![word] }
}
