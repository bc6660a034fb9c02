//! Control characters in a value, which a field of the text renderings cannot hold.

/// A value as a field can hold it: each control character becomes its picture, such as `␊`.
pub(crate) fn visible(text: &str) -> String {
    let picture = |c: char| {
        if c == '\x7f' {
            Some('\u{2421}')
        } else {
            char::from_u32(0x2400 + u32::from(c)).filter(|_| c < ' ')
        }
    };
    text.chars().map(|c| picture(c).unwrap_or(c)).collect()
}

/// An edit of what was shown for `stored`, with the control characters back that the pictures stood for.
pub(crate) fn restored(edit: &str, stored: &str) -> String {
    let controls = ["\t", "\n", "\r", "\x7f"]
        .into_iter()
        .filter(|own| stored.contains(own) && !stored.contains(&visible(own)));
    controls.fold(edit.to_owned(), |text, own| text.replace(&visible(own), own))
}
