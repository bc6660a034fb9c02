/// A call that the store will not carry out.
#[derive(Debug, thiserror::Error)]
#[error("{message} (result {})", *.code as i32)]
pub struct Refusal {
    pub(crate) code: Code,
    pub(crate) message: String,
}

/// The result codes. Two are borrowed from 1.4.1, for cases that 1.3.1 has no code for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Code {
    Success = 1,
    Partial = 2,
    BadType = -101,
    BadSelection = -103,
    BadOption = -110,
    Duplicate = -201,
    Unparsable = -202,
    Unmappable = -203,
    NoMatch = -204,
    Failure = -299,
    HasChildren = -432,
    NoParent = -481,
}

const TEXTS: [(Code, &str); 12] = [
    (Code::Success, "Function completed successfully"),
    (Code::Partial, "Function completed, but the reply was cut at the row limit"),
    (Code::BadType, "The object type is not supported"),
    (Code::BadSelection, "The object is not fully identified"),
    (Code::BadOption, "An option is not supported"),
    (Code::Duplicate, "The object exists already"),
    (Code::Unparsable, "The XML could not be parsed"),
    (Code::Unmappable, "The XML could not be mapped to the store"),
    (Code::NoMatch, "The object does not exist"),
    (Code::Failure, "The database failed"),
    (Code::HasChildren, "The object holds other objects"),
    (Code::NoParent, "The parent does not exist"),
];

impl Code {
    pub(crate) fn because(self, cause: impl ToString) -> Refusal {
        Refusal { code: self, message: cause.to_string() }
    }

    /// What GetBaseMsg answers for `number`.
    pub(crate) fn text_of(number: i32) -> &'static str {
        TEXTS.iter().find(|(code, _)| *code as i32 == number).map_or("", |(_, text)| text)
    }
}

impl From<rusqlite::Error> for Refusal {
    fn from(error: rusqlite::Error) -> Self {
        tracing::error!(%error, "the store's database failed");
        Code::Failure.because(error)
    }
}

impl From<wellgate_witsml::Error> for Refusal {
    fn from(error: wellgate_witsml::Error) -> Self {
        Code::Unmappable.because(error)
    }
}
