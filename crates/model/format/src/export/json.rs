use wellgate_witsml::{Content, Curve};

use crate::{Json, number::Spelling, push_json_string, typed};

/// The columns of a table, as a JSON array.
pub fn curves_json(columns: &[Curve]) -> Json {
    let curve = |column: &Curve| {
        Json::Object(
            [
                ("mnemonic", column.mnemonic.as_str().into()),
                ("unit", column.unit.clone().into()),
                ("type", column.data_type.clone().into()),
                ("description", column.description.clone().into()),
                (
                    "arrayLength",
                    column.array_length.map(|length| Json::Number(length.to_string())).into(),
                ),
            ]
            .map(|(name, value)| (name.to_owned(), value))
            .into(),
        )
    };
    columns.iter().map(curve).collect()
}

/// Appends one row to `out` as a JSON array.
pub fn push_json_row(columns: &[Curve], cells: &[&str], out: &mut String) {
    let mut separator = '[';
    for (column, text) in columns.iter().zip(cells) {
        out.push(std::mem::replace(&mut separator, ','));
        cell(column, text, out);
    }
    out.push(']');
}

pub(super) fn cell(column: &Curve, text: &str, out: &mut String) {
    if column.array_length.is_none() || text.is_empty() {
        return value(column, text, out);
    }
    let mut separator = '[';
    for item in text.split_ascii_whitespace() {
        out.push(std::mem::replace(&mut separator, ','));
        value(column, if column.is_missing(item) { "" } else { item }, out);
    }
    out.push(']');
}

fn value(column: &Curve, text: &str, out: &mut String) {
    match (column.data_type.as_deref(), Spelling::of(text)) {
        _ if text.is_empty() => out.push_str("null"),
        (Some("boolean"), _) => out.push_str(&typed(text, Content::Boolean).to_string()),
        (Some("string"), _) => push_json_string(text, out),
        (_, Some(number)) if number.is_json() => out.push_str(text),
        (_, Some(number)) if column.is_numeric() || !number.is_padded() => number.push_json(out),
        _ => push_json_string(text, out),
    }
}
