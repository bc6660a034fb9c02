use wellgate_witsml::Curve;

use crate::number::is_number;

pub(super) fn head(columns: &[Curve]) -> String {
    let (mut out, names): (String, Vec<&str>) =
        (String::new(), columns.iter().map(|c| c.mnemonic.as_str()).collect());
    row(&vec![Curve::default(); names.len()], &names, &mut out);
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
pub(crate) fn is_guarded(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r']) && !is_number(text)
}

fn field(text: &str, out: &mut String) {
    let guard = if is_guarded(text) { "'" } else { "" };
    // Semicolons and tabs too, because some spreadsheets split at those.
    match text.bytes().any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r' | b';' | b'\t')) {
        true => out.extend(["\"", guard, &text.replace('"', "\"\""), "\""]),
        false => out.extend([guard, text]),
    }
}
