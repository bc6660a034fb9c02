//! What a store's result codes and messages mean.

use wellgate_resource::{Effects, Error, ErrorKind, Verdict};

/// The meaning of the 1.3.1 codes, and of the 1.4.1 codes that dual-version stores also use.
fn kind_by_code(code: i32) -> Option<ErrorKind> {
    Some(match -code {
        101 | 413 | 487 => ErrorKind::Unsupported,
        201 | 405 => ErrorKind::Exists,
        204 | 433 | 481 => ErrorKind::NotFound,
        205 | 456 => ErrorKind::TooLarge,
        414 => ErrorKind::Forbidden,
        432 => ErrorKind::HasChildren,
        485 => ErrorKind::StoreUnavailable,
        100..=199 | 202 | 203 | 300..=499 => ErrorKind::Invalid,
        _ => return None,
    })
}

/// Whether a code says enough without the store's text for it.
pub(crate) fn is_known_code(code: i32) -> bool {
    kind_by_code(code).is_some()
}

/// What a message suggests when its code says nothing. It is never read as "not found", because
/// that would turn a failed read into an empty one.
pub(super) fn kind_by_wording(text: &str) -> Option<ErrorKind> {
    const WORDINGS: [(ErrorKind, &[&str]); 3] = [
        (
            ErrorKind::NotSignedIn,
            &[
                "authentication",
                "unauthorized",
                "credentials",
                "or password",
                "invalid password",
                "wrong password",
                "bad password",
                "logon fail",
                "login fail",
            ],
        ),
        (
            ErrorKind::Forbidden,
            &[
                "not authori",
                "not permitted",
                "permission",
                "access denied",
                "access is denied",
                "forbidden",
                "may not",
                "read-only",
                "read only",
                "privilege",
            ],
        ),
        (
            ErrorKind::TooLarge,
            &["too many rows", "too many data", "too large", "request length exceeded"],
        ),
    ];
    let text = text.to_lowercase();
    WORDINGS
        .into_iter()
        .find(|(_, phrases)| phrases.iter().any(|phrase| text.contains(phrase)))
        .map(|(kind, _)| kind)
}

/// The error for a negative result, from the code's fixed text and the call's own message.
pub(crate) fn refusal(code: i32, texts: [&str; 2], password: &[u8]) -> Error {
    let mut sentences: Vec<String> = texts
        .iter()
        .map(|text| presentable(text, password))
        .filter(|text| !text.is_empty())
        .collect();
    sentences.dedup();
    let message = sentences.join(": ");
    let kind =
        kind_by_code(code).or_else(|| kind_by_wording(&message)).unwrap_or(ErrorKind::StoreFailed);
    let separator = if message.is_empty() { "" } else { ": " };
    let mut error = kind
        .error(format!("The store answered {code}{separator}{}.", message.trim_end_matches('.')));
    error.verdict = Some(Box::new(Verdict { code, message }));
    if kind == ErrorKind::StoreFailed {
        // A store that has crashed may have done so after the write.
        error.effects = Effects::Unknown;
    }
    error
}

/// A store's message without its stack trace, its exception classes or the caller's password.
pub(super) fn presentable(text: &str, password: &[u8]) -> String {
    let password = String::from_utf8_lossy(password);
    // Hiding a password of a letter or two would spell it out by its gaps.
    let text =
        if password.len() > 3 { text.replace(password.as_ref(), "***") } else { text.to_owned() };
    let is_frame = |line: &&str| {
        ["at ", "#0 ", "Traceback", "Stack trace", "--- "]
            .iter()
            .any(|start| line.starts_with(start))
    };
    let lines: Vec<&str> = text.lines().map(str::trim).take_while(|line| !is_frame(line)).collect();
    let joined = lines.join(" ");
    let innermost = joined.rsplit("--->").next().unwrap_or_default().trim();
    let message = match innermost.split_once(": ") {
        Some((class, rest)) if class.contains('.') && !class.contains(' ') => rest,
        _ => innermost,
    };
    let is_inline_frame = |rest: &str| {
        rest.split(' ').next().is_some_and(|call| call.contains('.') && call.contains('('))
    };
    let end = message
        .match_indices(" at ")
        .find(|(at, _)| message.get(at + 4..).is_some_and(is_inline_frame));
    message
        .get(..end.map_or(message.len(), |(at, _)| at))
        .unwrap_or(message)
        .trim()
        .chars()
        .take(500)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vague_code_is_read_by_its_words_but_never_as_missing() {
        let kind = |code, text| refusal(code, ["", text], b"").kind;
        assert_eq!(kind(-2001, "Permission denied for this well"), ErrorKind::Forbidden);
        assert_eq!(kind(-299, "table LOGS not found"), ErrorKind::StoreFailed);
        assert_eq!(kind(-203, "the name may not be empty"), ErrorKind::Invalid);
    }

    #[test]
    fn a_trace_on_the_same_line_is_cut() {
        assert_eq!(
            presentable("no row at depth 5 at a.B.run(B.java:4) at a.C.go()", b""),
            "no row at depth 5"
        );
    }
}
