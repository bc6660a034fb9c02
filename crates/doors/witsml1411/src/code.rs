//! The result codes, and how a call ends.

use std::fmt::Display;

use wellgate_resource::{Effects, Error, ErrorKind};
use wellgate_witsml::Function;

use crate::reply::Document;

macro_rules! codes {
    ($($name:ident = $number:literal: $text:literal,)*) => {
        /// Those below -1000 are the gateway's own, as the standard allows.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(crate) enum Code { $($name = $number,)* }

        const TEXTS: &[(i32, &str)] = &[$(($number, $text),)*];
    };
}

codes! {
    Success = 1: "Function completed successfully",
    Partial = 2: "Function completed successfully, but some growing nodes were not returned",
    NoPluralRoot = -401: "The document must have the plural root element of its type",
    BadMaxReturnNodes = -402: "maxReturnNodes must be a whole number above zero",
    WrongNamespace = -403: "The document must be in the namespace of WITSML 1.4.1",
    Exists = -405: "An object of this type with these uids exists already",
    AddedWithoutUid = -406: "Each child that can have a uid must be added with one",
    NoType = -407: "WMLtypeIn is empty",
    NoDocument = -408: "The document is empty",
    Invalid = -409: "The document does not conform to the schema",
    OptionSyntax = -411: "OptionsIn must be keyword=value pairs between semicolons",
    UnsupportedType = -413: "The store does not support this type of object",
    NotPermitted = -414: "The user may not do this",
    NoUid = -415: "The object must be named by all its uids",
    EmptyUid = -416: "A uid in a delete must not be empty",
    EmptyUnit = -417: "A uom cannot be deleted",
    DeletedWithoutUid = -418: "A child that has a uid must be deleted by it",
    EmptyContainer = -419: "An element that holds others and does not recur cannot be deleted as a whole",
    DeletesMandatory = -420: "A mandatory item cannot be deleted",
    UnsupportedVersion = -423: "The store does not support this data version",
    NoVersionOption = -424: "GetCap needs the option dataVersion",
    NotGrowing = -425: "This value of returnElements is for other types of object",
    BadCompression = -426: "The document is not gzip in base64",
    CapabilityWithOptions = -427: "requestObjectSelectionCapability takes no other option",
    CapabilityWithTemplate = -428: "requestObjectSelectionCapability takes one empty object",
    SeveralTables = -429: "A query may have only one logData",
    HasChildren = -432: "The object holds others, so it can only be deleted with them",
    NotFound = -433: "The object does not exist",
    NoMnemonicList = -434: "Rows need a mnemonicList",
    NewCurveWithRange = -436: "A new curve must come without a range",
    TableInDelete = -437: "A delete cannot name logData",
    BadOptionValue = -441: "An option has a value that is not known",
    SeveralObjects = -444: "The document must hold one object",
    NewAndEmpty = -445: "A new item must not be empty",
    UnitWithoutValue = -446: "A uom must come with a value",
    CurveTwice = -447: "Two curves have the same mnemonic",
    UpdatedWithoutUid = -448: "A child that has a uid must be updated by it",
    NoIndex = -449: "The mnemonicList lacks the index curve",
    CurveTwiceInList = -450: "The mnemonicList has a curve twice",
    NoUnitList = -451: "Rows need a unitList",
    OtherUnit = -452: "The unitList differs from the units of the curves",
    NoUnit = -453: "A measure needs its uom",
    TooManyNodes = -456: "There are more nodes or points than the capabilities allow",
    IndexNotFirst = -457: "The index curve must be first in the mnemonicList",
    MixedRange = -458: "The range must be of the kind of the index: by depth or by time",
    BadMnemonic = -459: "A mnemonic has a character that is not allowed",
    CurveSetsDiffer = -460: "The mnemonicList and the logCurveInfo name different curves",
    CurveWithoutMnemonic = -461: "A logCurveInfo of the query has no mnemonic",
    TableWithoutList = -462: "The logData of the query has no mnemonicList",
    IndexTwice = -463: "Two rows have the same index",
    UidTwice = -464: "Two children have the same uid",
    NoVersion = -468: "The document must give its version, which is 1.4.1.1",
    SeveralMatches = -475: "A query for growing nodes must select one object",
    NotChangeLog = -476: "latest-change-only is for changeLog",
    ParentCase = -478: "The uids of the parents differ from the stored ones in case",
    NewAndOldCurves = -480: "A new curve must come without values of the old ones",
    NoParent = -481: "The parent does not exist",
    CurveTwiceInQuery = -482: "The query names a curve twice",
    LosesMandatory = -484: "The update would leave out a mandatory item",
    OtherType = -486: "WMLtypeIn differs from the type of the document",
    UnsupportedAdd = -487: "The store does not take this type of object",
    CannotHold = -1001: "The store behind the gateway cannot hold or do this",
    Unavailable = -1002: "The store behind the gateway is busy, or cannot be reached",
    Failed = -1003: "The store behind the gateway has failed",
}

pub(crate) type Result<T> = std::result::Result<T, Refusal>;

pub(crate) struct Answer {
    pub(crate) code: i32,
    pub(crate) document: Document,
    pub(crate) message: String,
}

#[derive(Debug)]
pub(crate) enum Refusal {
    /// The call breaks a rule of the standard.
    Broken(Code, String),
    /// An operation has failed.
    Failed(Error),
}

impl Code {
    /// What GetBaseMsg says of a code. Nothing, if it is not known.
    pub(crate) fn text_of(number: &str) -> &'static str {
        let number = number.trim().parse();
        TEXTS.iter().find(|(own, _)| Ok(*own) == number).map_or("", |(_, text)| text)
    }

    /// A refusal with this code, and what caused it.
    pub(crate) fn because(self, cause: impl Display) -> Refusal {
        Refusal::Broken(self, cause.to_string())
    }
}

impl Answer {
    pub(crate) fn success() -> Self {
        Self { code: Code::Success as i32, document: Document::default(), message: String::new() }
    }
}

impl Refusal {
    /// Makes a failure say that a part of the call has been carried out, if one `has`.
    pub(crate) fn after_a_write(self, has: bool) -> Self {
        match self {
            Self::Failed(error) if has && error.effects == Effects::None => {
                Error { effects: Effects::Partial, ..error }.into()
            }
            Self::Broken(code, cause) if has => {
                code.because(format!("{cause} A part of the call has been carried out."))
            }
            other => other,
        }
    }

    /// A store of the `same_version` has its own word passed on, where that is the standard's.
    pub(crate) fn into_answer(self, function: Function, same_version: bool) -> Answer {
        let (code, message) = match self {
            Self::Broken(code, cause) => (code as i32, cause),
            Self::Failed(error) => {
                let own = code_of(error.kind, function == Function::AddToStore) as i32;
                let stores = error.verdict.as_ref().map(|verdict| verdict.code);
                let is_fitting = |code: &i32| {
                    same_version && error.kind == ErrorKind::Invalid && (-499..=-401).contains(code)
                };
                (stores.filter(is_fitting).unwrap_or(own), error.to_string())
            }
        };
        Answer { code, document: Document::default(), message }
    }
}

fn code_of(kind: ErrorKind, is_add: bool) -> Code {
    use ErrorKind as Kind;
    match kind {
        Kind::NotSignedIn | Kind::Forbidden | Kind::NotAllowed => Code::NotPermitted,
        Kind::NotFound if is_add => Code::NoParent,
        Kind::NotFound => Code::NotFound,
        Kind::Exists => Code::Exists,
        Kind::HasChildren => Code::HasChildren,
        Kind::Invalid | Kind::WrongMediaType => Code::Invalid,
        Kind::Unsupported if is_add => Code::UnsupportedAdd,
        Kind::Unsupported => Code::UnsupportedType,
        Kind::TooLarge => Code::TooManyNodes,
        Kind::NotAcceptable
        | Kind::PreconditionFailed
        | Kind::DataConflict
        | Kind::RemovalFailed
        | Kind::NotApplied => Code::CannotHold,
        Kind::ClientTooSlow
        | Kind::RateLimited
        | Kind::LockUnavailable
        | Kind::Busy
        | Kind::StoreUnavailable
        | Kind::StoreTooSlow => Code::Unavailable,
        Kind::StoreFailed | Kind::Internal => Code::Failed,
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<wellgate_witsml::Error> for Refusal {
    fn from(error: wellgate_witsml::Error) -> Self {
        Self::Failed(error.into())
    }
}
