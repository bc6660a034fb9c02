//! Cuts a row into its cells.
//!
//! The standard has no quoting, but some stores put text that holds a comma in double quotes. So
//! quotes count only in a row that would otherwise have more cells than columns.

use std::borrow::Cow;

use memchr::{memchr, memchr_iter};

/// The cells of `line`, as they are written, for a layout of `width` columns.
pub fn split(line: &str, width: usize) -> impl Iterator<Item = &str> {
    let (mut rest, heeds_quotes) = (Some(line), has_quoted_commas(line, width));
    std::iter::from_fn(move || {
        let text = rest?;
        let skipped = if heeds_quotes { quoted_length(text).unwrap_or(0) } else { 0 };
        let comma = memchr(b',', text.as_bytes().get(skipped..)?).map(|at| skipped + at);
        rest = comma.and_then(|comma| text.get(comma + 1..));
        text.get(..comma.unwrap_or(text.len()))
    })
}

pub(crate) fn count(line: &str, width: usize) -> usize {
    match memchr_iter(b',', line.as_bytes()).count() + 1 {
        cells if cells <= width => cells,
        _ => split(line, width).count(),
    }
}

fn has_quoted_commas(line: &str, width: usize) -> bool {
    memchr(b'"', line.as_bytes()).is_some() && memchr_iter(b',', line.as_bytes()).count() >= width
}

/// The length of the quoted cell with which `text` begins. Two quotes inside it stand for one.
fn quoted_length(text: &str) -> Option<usize> {
    let mut rest = text.trim_ascii_start().strip_prefix('"')?;
    loop {
        rest = rest.split_once('"')?.1;
        match rest.strip_prefix('"') {
            Some(after) => rest = after,
            None => break,
        }
    }
    let ends_the_cell = matches!(rest.trim_ascii_start().bytes().next(), None | Some(b','));
    ends_the_cell.then_some(text.len() - rest.len())
}

/// The text in a cell: without the quotes, if it is in them because it holds a comma.
pub fn text_of_cell(cell: &str) -> Cow<'_, str> {
    let inner = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    match inner {
        Some(inner) if inner.contains(',') => inner.replace("\"\"", "\"").into(),
        _ => cell.into(),
    }
}

/// The cell for a text: in quotes, if it holds a comma.
pub fn cell_for_text(text: &str) -> Cow<'_, str> {
    match text.contains(',') {
        true => format!("\"{}\"", text.replace('"', "\"\"")).into(),
        false => text.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cells(line: &str, width: usize) -> Vec<&str> {
        let cells: Vec<&str> = split(line, width).collect();
        assert_eq!(count(line, width), cells.len());
        cells
    }

    #[test]
    fn quotes_hold_a_comma_only_where_the_row_would_be_too_long() {
        assert_eq!(cells(r#"1,"sand, grey",1"#, 3), ["1", r#""sand, grey""#, "1"]);
        assert_eq!(cells(r#"1,"sand, grey",1"#, 4), ["1", r#""sand"#, r#" grey""#, "1"]);
        assert_eq!(cells(r#"1,8.5",12.25","#, 3), ["1", r#"8.5""#, r#"12.25""#, ""]);
        assert_eq!(cells(r#"1,"open,2,3"#, 3).len(), 4);
        assert_eq!(cells("", 1), [""]);
    }

    #[test]
    fn any_text_with_a_comma_survives_its_cell() {
        let mut rng = fastrand::Rng::with_seed(5);
        for _ in 0..500 {
            let pieces = (0..rng.usize(..6)).map(|_| rng.choice(["a", ",", "\"", " "]).unwrap());
            let text = pieces.collect::<String>() + ",";
            let line = format!("1,{},2", cell_for_text(&text));
            assert_eq!(cells(&line, 3).len(), 3, "{line}");
            assert_eq!(text_of_cell(cells(&line, 3)[1]), text);
        }
    }
}
