//! The vocabulary of the STORE interface, which its client and its server share.

/// The namespace of the operation elements.
pub const MESSAGE_NAMESPACE: &str = "http://www.witsml.org/message/120";

/// The namespace of a capabilities document.
pub const CAPABILITIES_NAMESPACE: &str = "http://www.witsml.org/api/131";

/// A STORE function.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Function {
    /// Lists the data versions.
    GetVersion,
    /// Lists the object types for each function.
    GetCap,
    /// Gives the fixed text of a result code.
    GetBaseMsg,
    /// Reads what a template names.
    GetFromStore,
    /// Adds one object.
    AddToStore,
    /// Merges changes into one object.
    UpdateInStore,
    /// Deletes one object, or part of a growing one.
    DeleteFromStore,
}

impl Function {
    /// The functions that take an object type and a document.
    pub const ON_OBJECTS: [Self; 4] =
        [Self::GetFromStore, Self::AddToStore, Self::UpdateInStore, Self::DeleteFromStore];

    /// The function with this name, with or without its `WMLS_` prefix.
    pub fn named(name: &str) -> Option<Self> {
        let mut all =
            [Self::GetVersion, Self::GetCap, Self::GetBaseMsg].into_iter().chain(Self::ON_OBJECTS);
        all.find(|function| {
            function.name().eq_ignore_ascii_case(name.trim().trim_start_matches("WMLS_"))
        })
    }

    /// Its name without the prefix.
    pub fn name(self) -> &'static str {
        match self {
            Self::GetVersion => "GetVersion",
            Self::GetCap => "GetCap",
            Self::GetBaseMsg => "GetBaseMsg",
            Self::GetFromStore => "GetFromStore",
            Self::AddToStore => "AddToStore",
            Self::UpdateInStore => "UpdateInStore",
            Self::DeleteFromStore => "DeleteFromStore",
        }
    }

    /// The name of its operation element.
    pub fn operation(self) -> String {
        format!("WMLS_{}", self.name())
    }

    /// Its SOAPAction, without the quotes.
    pub fn action(self) -> String {
        format!("http://www.witsml.org/action/120/Store.{}", self.operation())
    }

    /// The part that holds the document, for one of [`Function::ON_OBJECTS`].
    pub fn document_part(self) -> &'static str {
        if matches!(self, Self::AddToStore | Self::UpdateInStore) { "XMLin" } else { "QueryIn" }
    }

    /// Whether it changes what is stored.
    pub fn writes(self) -> bool {
        matches!(self, Self::AddToStore | Self::UpdateInStore | Self::DeleteFromStore)
    }
}
