/// A label that users have defined, to mark objects with. Only its definition is the gateway's to
/// keep; the marks are in the objects.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Tag {
    /// The URI of its vocabulary.
    pub scheme: String,
    /// Its name within that.
    pub term: String,
    /// Its name for people, or an empty string.
    pub title: String,
    /// The path at which its members are listed.
    pub location: String,
}

/// What to do with the definitions of tags.
#[derive(Debug)]
pub enum TagRequest {
    /// Nothing but list them.
    List,
    /// Adds these, all or none.
    Define(Vec<Tag>),
    /// Removes these.
    Forget(Vec<Tag>),
}

impl Tag {
    /// What it is known by, and what its members are marked with.
    pub fn id(&self) -> String {
        format!("{}{}", self.scheme, self.term)
    }
}
