use wellgate_witsml::Curve;

use crate::number::is_number;

pub(super) fn head(columns: &[Curve], with_units: bool) -> String {
    let heading =
        |column: &Curve| match column.unit.as_ref().filter(|_| with_units && !column.is_time()) {
            Some(unit) => format!("{} ({unit})", column.mnemonic),
            None => column.mnemonic.clone(),
        };
    let (mut out, headings): (String, Vec<String>) =
        (String::new(), columns.iter().map(heading).collect());
    row(
        &vec![Curve::default(); headings.len()],
        &headings.iter().map(String::as_str).collect::<Vec<_>>(),
        &mut out,
    );
    out
}

pub(super) fn row(columns: &[Curve], cells: &[&str], out: &mut String) {
    for (nth, (column, text)) in columns.iter().zip(cells).enumerate() {
        if nth > 0 {
            out.push(',');
        }
        if column.array_length.is_some() && !text.is_empty() {
            let mut array = String::new();
            super::json::cell(column, text, &mut array);
            field(&array, out);
        } else {
            field(text, out);
        }
    }
    out.push('\n');
}

/// Whether this text gets an apostrophe in front, lest a spreadsheet run it as a formula. Text that
/// merely looks so guarded gets one too, so that taking one off always gives the text back.
fn is_guarded(text: &str) -> bool {
    let bare = text.trim_start_matches('\'');
    (bare.starts_with(['=', '+', '-', '@', '\t', '\r']) && !is_number(text))
        || is_not_available(bare)
}

pub(crate) fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| is_guarded(text)).unwrap_or(cell)
}

/// Whether a cell is a spreadsheet's mark for a gap, in English, German or Norwegian.
pub(crate) fn is_not_available(cell: &str) -> bool {
    matches!(cell, "#N/A" | "#NV" | "#I/T")
}

pub(crate) fn field(text: &str, out: &mut String) {
    let guard = if is_guarded(text) { "'" } else { "" };
    // Semicolons and tabs too, because some spreadsheets split at those.
    match text.bytes().any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r' | b';' | b'\t')) {
        true => out.extend(["\"", guard, &text.replace('"', "\"\""), "\""]),
        false => out.extend([guard, text]),
    }
}
