//! What a store's result codes and messages mean.

use wellgate_resource::{Effects, Error, ErrorKind, Result, Verdict};

/// The meaning of the 1.3.1 codes, of the 1.4.1 codes that dual-version stores also use, and of
/// the vendors' own that are known to blame the request.
fn kind_by_code(code: i32) -> Option<ErrorKind> {
    Some(match -code {
        101 | 413 | 487 => ErrorKind::Unsupported,
        201 | 405 => ErrorKind::Exists,
        204 | 433 | 481 => ErrorKind::NotFound,
        205 | 456 => ErrorKind::TooLarge,
        414 => ErrorKind::Forbidden,
        432 => ErrorKind::HasChildren,
        485 => ErrorKind::StoreUnavailable,
        100..=199 | 202 | 203 | 300..=499 | 1021 | 1051..=1053 => ErrorKind::Invalid,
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
    const WORDINGS: [(ErrorKind, &[&str]); 4] = [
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
                "insufficient rights",
                "no rights",
            ],
        ),
        (
            ErrorKind::TooLarge,
            &["too many rows", "too many data", "too large", "request length exceeded"],
        ),
        (ErrorKind::StoreTooSlow, &["timeout", "timed out"]),
    ];
    // These speak of doubt, not of permission.
    let text = text.to_lowercase().replace("may not have", "").replace("may not be", "");
    WORDINGS
        .into_iter()
        .find(|(_, phrases)| phrases.iter().any(|phrase| text.contains(phrase)))
        .map(|(kind, _)| kind)
}

/// Whether a message, with its exception classes, says that the store ran out of memory.
pub(super) fn is_out_of_memory(text: &str) -> bool {
    let text = text.to_lowercase();
    [
        "outofmemory",
        "out of memory",
        "insufficient memory",
        "not enough memory",
        "heap space",
        "allowed memory size",
    ]
    .iter()
    .any(|phrase| text.contains(phrase))
}

/// Fails if GetVersion has given the words of a refusal in place of the versions.
pub(crate) fn require_rights(versions: &str, password: &[u8]) -> Result<()> {
    let is_version = |text: &str| text.trim().starts_with(|c: char| c.is_ascii_digit());
    match kind_by_wording(versions).filter(|_| !is_version(versions)) {
        Some(kind @ (ErrorKind::Forbidden | ErrorKind::NotSignedIn)) => Err(kind
            .error(format!("The store refused GetVersion: {}", presentable(versions, password)))),
        _ => Ok(()),
    }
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
    let by_memory = texts.iter().any(|text| is_out_of_memory(text)).then_some(ErrorKind::TooLarge);
    let kind = kind_by_code(code).or(by_memory).or_else(|| kind_by_wording(&message));
    let kind = kind.unwrap_or(ErrorKind::StoreFailed);
    let separator = if message.is_empty() { "" } else { ": " };
    let mut error = kind
        .error(format!("The store answered {code}{separator}{}.", message.trim_end_matches('.')));
    error.verdict = Some(Box::new(Verdict { code, message }));
    if !is_known_code(code) {
        // Whatever its words, a store that has failed may have done so after the write.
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
        assert_eq!(kind(-299, "The operation may not have completed"), ErrorKind::StoreFailed);
        assert_eq!(kind(-902, "java.lang.OutOfMemoryError: GC overhead"), ErrorKind::TooLarge);
        assert_eq!(kind(-1051, "Row 3 has 2 values"), ErrorKind::Invalid);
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
