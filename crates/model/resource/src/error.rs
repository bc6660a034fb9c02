use crate::setting::Setting;
use std::fmt;
use std::sync::LazyLock;

use wellgate_witsml::Address;

const PERHAPS_WRONG_PASSWORD: &str = "The store answered HTTP 500 with no SOAP, as some do for a wrong password. \
    The call was not repeated, so as not to lock the account.";

/// The result of an operation, or of a step in one.
pub type Result<T> = std::result::Result<T, Error>;

/// Why an operation failed, and what it had done by then. Safe to show to the caller.
#[derive(Debug, Clone)]
pub struct Error {
    /// The class of the failure.
    pub kind: ErrorKind,
    /// What happened, in one or more sentences.
    pub message: String,
    /// What the store said, if it refused.
    pub verdict: Option<Box<Verdict>>,
    /// Whether anything was changed.
    pub effects: Effects,
    /// The index of the last row or node that was written before the failure.
    pub last_index: Option<Box<str>>,
    /// The elements that the failure concerns, as paths within the object.
    pub elements: Box<[String]>,
    /// The objects that the failure concerns, such as the children that block a delete.
    pub objects: Box<[Address]>,
}

/// A store's refusal.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Verdict {
    /// The result code.
    pub code: i32,
    /// The store's words, without any stack trace.
    pub message: String,
}

/// Whether a failed operation changed anything.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub enum Effects {
    /// Nothing was changed.
    #[default]
    None,
    /// Some or all of the change was made.
    Partial,
    /// A write may or may not have happened, or may yet happen.
    Unknown,
}

/// The classes of failure. Each door maps them to its own errors in one exhaustive match.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ErrorKind {
    /// The credentials are missing or wrong.
    NotSignedIn,
    /// The caller may not do this.
    Forbidden,
    /// The object, or its parent, does not exist.
    NotFound,
    /// The object exists already.
    Exists,
    /// The object holds others.
    HasChildren,
    /// The request or its document is wrong.
    Invalid,
    /// The resource does not take this operation.
    NotAllowed,
    /// The body is of a type or coding that is not taken here.
    WrongMediaType,
    /// The resource has no format that the client accepts.
    NotAcceptable,
    /// The body stopped arriving.
    ClientTooSlow,
    /// The store lacks this type, function or version.
    Unsupported,
    /// A condition on the object's version does not hold.
    PreconditionFailed,
    /// The request would change stored rows or nodes without saying so.
    DataConflict,
    /// An element could not be removed.
    RemovalFailed,
    /// The store acknowledged a change that it did not make.
    NotApplied,
    /// The request, or what it asks for, is too large.
    TooLarge,
    /// The caller has sent too many requests.
    RateLimited,
    /// The lock that a write needs cannot be had, or was lost.
    LockUnavailable,
    /// The gateway has too much to do.
    Busy,
    /// The store cannot be reached, or did not answer as a store.
    StoreUnavailable,
    /// The store did not answer in time.
    StoreTooSlow,
    /// The store reported an error of its own, or its answers cannot be trusted.
    StoreFailed,
    /// The gateway itself failed.
    Internal,
}

/// The error for a request that is wrong, which is by far the commonest.
pub fn invalid(message: impl Into<String>) -> Error {
    ErrorKind::Invalid.error(message)
}

impl ErrorKind {
    /// An error of this kind that changed nothing.
    pub fn error(self, message: impl Into<String>) -> Error {
        Error {
            kind: self,
            message: message.into(),
            verdict: None,
            effects: Effects::None,
            last_index: None,
            elements: Box::default(),
            objects: Box::default(),
        }
    }

    /// Whether it says nothing of the request, which may well succeed later.
    pub fn is_transient(self) -> bool {
        matches!(
            self,
            Self::StoreUnavailable | Self::StoreTooSlow | Self::Busy | Self::LockUnavailable
        )
    }

    /// The stable code by which programs know it.
    pub fn code(self) -> &'static str {
        self.words()[0]
    }

    /// A short name for people.
    pub fn title(self) -> &'static str {
        self.words()[1]
    }

    /// Whose fault it is: `client`, `store` or `gateway`.
    pub fn blame(self) -> &'static str {
        self.words()[2]
    }

    /// What to do about it.
    pub fn advice(self) -> &'static str {
        static ON_CHILDREN: LazyLock<String> = LazyLock::new(|| {
            let (advice, setting) =
                (ErrorKind::HasChildren.words()[3], Setting::named("cascade-deletes"));
            format!("{advice} For a client that cannot, ask the operator for {setting}.")
        });
        if self == Self::HasChildren { &ON_CHILDREN } else { self.words()[3] }
    }

    #[rustfmt::skip]
    fn words(self) -> [&'static str; 4] {
        match self {
            Self::NotSignedIn => ["not-signed-in", "Not signed in", "client", "Send a valid user name and password."],
            Self::Forbidden => ["forbidden", "Forbidden", "client", "Ask the operator for this permission."],
            Self::NotFound => ["not-found", "Not found", "client", "Check the uids, or follow the links from /repository."],
            Self::Exists => ["exists", "Already exists", "client", "Replace the object, or choose another uid."],
            Self::HasChildren => ["has-children", "Has children", "client", "Delete the children first, or add ?cascade=true."],
            Self::Invalid => ["invalid", "Invalid request", "client", "Correct the request and send it again."],
            Self::NotAllowed => ["not-allowed", "Operation not allowed", "client", "Use an operation that this resource takes."],
            Self::WrongMediaType => ["wrong-media-type", "Wrong media type", "client", "Correct the Content-Type or Content-Encoding."],
            Self::NotAcceptable => ["not-acceptable", "Not acceptable", "client", "Ask for one of the formats that are named."],
            Self::ClientTooSlow => ["client-too-slow", "Request too slow", "client", "Check your connection and send the request again."],
            Self::Unsupported => ["unsupported", "Not supported by the store", "store", "/repository lists the types that the store has."],
            Self::PreconditionFailed => ["precondition-failed", "Precondition failed", "client", "Read the object again and redo your change."],
            Self::DataConflict => ["data-conflict", "Conflicts with stored data", "client", "Send only what is new, or replace the whole object."],
            Self::RemovalFailed => ["removal-failed", "Element not removed", "store", "Keep the element, or ask the operator about the removal setting."],
            Self::NotApplied => ["not-applied", "Change not applied", "store", "Read the object to see what the store holds."],
            Self::TooLarge => ["too-large", "Too large", "client", "Send or ask for less at a time."],
            Self::RateLimited => ["rate-limited", "Too many requests", "client", "Slow down, and heed Retry-After."],
            Self::LockUnavailable => ["lock-unavailable", "Lock unavailable", "gateway", "Try again shortly. Reads still work."],
            Self::Busy => ["busy", "Gateway busy", "gateway", "Try again shortly."],
            Self::StoreUnavailable => ["store-unavailable", "Store unavailable", "store", "Try again later, or tell the store's operator."],
            Self::StoreTooSlow => ["store-too-slow", "Store too slow", "store", "Try again later, or ask for less."],
            Self::StoreFailed => ["store-failed", "Store failed", "store", "Give the request id to the store's operator."],
            Self::Internal => ["internal", "Internal error", "gateway", "Give the request id to the gateway's operator."],
        }
    }
}

impl Effects {
    /// The stable word by which programs know it.
    pub fn code(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Partial => "partial",
            Self::Unknown => "unknown",
        }
    }
}

impl Error {
    /// The error for an object that does not exist.
    pub fn not_found(address: &Address) -> Self {
        ErrorKind::NotFound.error(format!(
            "There is no {} with the uid {:?} at {address}.",
            address.kind(),
            address.uid()
        ))
    }

    /// The error for a bare HTTP 500 to credentials that the store has never answered.
    pub fn perhaps_wrong_password() -> Self {
        ErrorKind::StoreUnavailable.error(PERHAPS_WRONG_PASSWORD)
    }

    /// What to do about it.
    pub fn advice(&self) -> &'static str {
        match self.message == PERHAPS_WRONG_PASSWORD {
            true => {
                "Check the user name and password before you try again, or tell the store's operator."
            }
            false => self.kind.advice(),
        }
    }

    /// An error of `kind` whose message is `cause`, made a sentence.
    pub fn caused_by(kind: ErrorKind, cause: impl fmt::Display) -> Self {
        let cause = cause.to_string();
        let mut letters = cause.chars();
        kind.error(
            letters
                .next()
                .into_iter()
                .flat_map(char::to_uppercase)
                .chain(letters)
                .chain(['.'])
                .collect::<String>(),
        )
    }
}

/// The message, and how far a write had got.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        if let Some(index) = &self.last_index {
            write!(f, " The last index written is {index}.")?;
        }
        f.write_str(match self.effects {
            Effects::None => "",
            Effects::Partial => " Some or all of the change was made.",
            Effects::Unknown => " Whether the last write happened is not known: read the object before you try again.",
        })
    }
}

impl std::error::Error for Error {}

impl From<wellgate_witsml::Error> for Error {
    fn from(error: wellgate_witsml::Error) -> Self {
        Self::caused_by(ErrorKind::Invalid, error)
    }
}

impl From<wellgate_xml::Error> for Error {
    fn from(error: wellgate_xml::Error) -> Self {
        ErrorKind::Invalid.error(format!("The body is not usable XML: {error}."))
    }
}
