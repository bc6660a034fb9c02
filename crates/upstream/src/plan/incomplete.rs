use wellgate_resource::{Error, ErrorKind};

/// The error for data that cannot be shown to be whole.
pub(crate) fn incomplete(cause: impl std::fmt::Display) -> Error {
    ErrorKind::StoreFailed.error(format!("The data cannot be read whole from the store: {cause}."))
}
