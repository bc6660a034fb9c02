/// Why some input is not usable XML, and where.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{cause} (line {line}, column {column})")]
pub struct Error {
    pub(crate) cause: String,
    pub(crate) line: usize,
    pub(crate) column: usize,
}

impl Error {
    /// An error at the place that follows the text `before`.
    pub(crate) fn after(before: &str, cause: impl Into<String>) -> Self {
        let last_line = before.rsplit('\n').next().unwrap_or_default();
        Self {
            cause: cause.into(),
            line: before.matches('\n').count() + 1,
            column: last_line.chars().count() + 1,
        }
    }
}
