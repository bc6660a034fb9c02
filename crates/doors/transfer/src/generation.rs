//! The three generations of WS-Transfer, and their four operations.

use wellgate_xml::{Element, Name};

/// The one dialect of the 2009 draft.
pub(crate) const XPATH_LEVEL_1: &str = "http://www.w3.org/2009/02/ws-tra/Dialect/XPath-Level-1";

/// The namespace of WS-Fragment, which is also its dialect.
pub(crate) const WS_FRAGMENT: &str = "http://www.w3.org/2011/03/ws-fra";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Generation {
    /// The 2004/09 submission, which WS-Management uses. Bodies have no wrapper.
    Submission,
    /// The 2009/02 draft, with fragments built in.
    Draft,
    /// The 2011/03 Recommendation, with WS-Fragment beside it.
    Recommendation,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verb {
    Get,
    Put,
    Delete,
    Create,
}

impl Generation {
    pub(crate) const ALL: [Self; 3] = [Self::Submission, Self::Draft, Self::Recommendation];

    /// The operation that an action URI names.
    pub(crate) fn of_action(action: &str) -> Option<(Self, Verb)> {
        let (namespace, verb) = action.rsplit_once('/')?;
        Self::operation(namespace, verb)
    }

    pub(crate) fn operation(namespace: &str, verb: &str) -> Option<(Self, Verb)> {
        let generation =
            Self::ALL.into_iter().find(|generation| generation.namespace() == namespace)?;
        Some((
            generation,
            [Verb::Get, Verb::Put, Verb::Delete, Verb::Create]
                .into_iter()
                .find(|known| known.name() == verb)?,
        ))
    }

    pub(crate) fn namespace(self) -> &'static str {
        match self {
            Self::Submission => "http://schemas.xmlsoap.org/ws/2004/09/transfer",
            Self::Draft => "http://www.w3.org/2009/02/ws-tra",
            Self::Recommendation => "http://www.w3.org/2011/03/ws-tra",
        }
    }

    /// The action that ends in `last`, such as `GetResponse` or `fault`.
    pub(crate) fn action(self, last: &str) -> String {
        format!("{}/{last}", self.namespace())
    }

    pub(crate) fn name(self, local: &str) -> Name {
        Name::new(self.namespace(), &format!("wst:{local}"))
    }

    pub(crate) fn element(self, local: &str) -> Element {
        Element::named(self.name(local))
    }

    /// A name of this generation's fragment vocabulary.
    pub(crate) fn fragment_name(self, local: &str) -> Name {
        match self {
            Self::Recommendation => Name::new(WS_FRAGMENT, &format!("wsf:{local}")),
            _ => self.name(local),
        }
    }

    /// The dialect that an operation takes, if any.
    pub(crate) fn dialect(self, verb: Verb) -> Option<&'static str> {
        match (self, verb) {
            (Self::Draft, _) => Some(XPATH_LEVEL_1),
            (Self::Recommendation, Verb::Get | Verb::Put) => Some(WS_FRAGMENT),
            _ => None,
        }
    }
}

impl Verb {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Get => "Get",
            Self::Put => "Put",
            Self::Delete => "Delete",
            Self::Create => "Create",
        }
    }
}
