//! Everything that can go wrong with a request.

use wellgate_resource::Error;
use wellgate_soap::Fault;
use wellgate_xml::Element;

/// The variants with a `String` carry what happened, in words.
pub(crate) enum Failure {
    /// The request was refused before its envelope could be read.
    Transport(Error),
    /// A fault that SOAP itself defines.
    Soap(Fault),
    Addressing(AddressingFault, String),
    /// A WS-Security fault, by its subcode.
    Security(&'static str, String),
    /// A WS-Management fault, by its subcode and detail.
    Management(&'static str, Option<&'static str>, String),
    UnknownResourceUri(String),
    /// The body is not that of the action.
    Malformed(String),
    Fragment(FragmentFault, String),
    /// The operation failed.
    Resource(Error),
}

pub(crate) enum AddressingFault {
    Invalid {
        header: &'static str,
        cause: Option<&'static str>,
        block: Option<Box<Element>>,
    },
    Required(&'static str),
    ActionNotSupported(String),
    /// The action is known, but not at this address.
    ActionNotAllowed,
}

pub(crate) enum FragmentFault {
    Dialect(String),
    Language(String),
    Mode(String),
    Syntax(Option<Element>),
    Value(Element),
    ReadOnly,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Resource(error)
    }
}
