//! Estimates of the memory that a body comes to while it is parsed and written.

use memchr::{memchr_iter, memchr2_iter};

/// A write holds its document as it was sent, as it is wanted, and as the call that it makes.
const COPIES_OF_A_TREE: usize = 3;

/// A row as a slice of the body, and its entry in the comparison with the stored rows.
const BYTES_PER_ROW: usize = 120;

/// A field of a form, or a line of text.
const BYTES_PER_FIELD: usize = 120;

/// A JSON value, and the element that it becomes.
const BYTES_PER_VALUE: usize = 200;

pub(crate) fn of_xml(text: &str) -> usize {
    wellgate_xml::tree_size(text).saturating_mul(COPIES_OF_A_TREE)
}

pub(crate) fn of_rows(count: usize) -> usize {
    count.saturating_mul(BYTES_PER_ROW)
}

pub(crate) fn of_fields(text: &[u8]) -> usize {
    let fields = memchr2_iter(b'\n', b'&', text).count() + memchr_iter(b'\r', text).count();
    fields.saturating_mul(BYTES_PER_FIELD)
}

/// A table in JSON or CSV is spelled again as rows. The lines of CSV have been counted as fields.
pub(crate) fn of_table(text: &str) -> usize {
    text.len().saturating_add(of_rows(memchr2_iter(b'[', b'{', text.as_bytes()).count()))
}

pub(crate) fn of_json(text: &str) -> usize {
    let (mut values, mut is_in_string, mut is_escaped) = (1_usize, false, false);
    for byte in text.bytes() {
        match byte {
            _ if is_escaped => is_escaped = false,
            b'"' => is_in_string = !is_in_string,
            // A string may hold XML, in which any character may be escaped.
            b'\\' => (is_escaped, values) = (true, values + 1),
            b'<' => values += 1,
            b',' | b'[' | b'{' if !is_in_string => values += 1,
            _ => {}
        }
    }
    values
        .saturating_mul(BYTES_PER_VALUE)
        .saturating_add(text.len())
        .saturating_mul(COPIES_OF_A_TREE)
}
