use std::{
    fmt,
    hash::{Hash, Hasher},
    sync::Arc,
};

/// The name of an element or attribute. Cheap to clone; the prefix plays no part in equality.
#[derive(Debug, Clone)]
pub struct Name(Arc<Parts>);

#[derive(Debug)]
struct Parts {
    namespace: Box<str>,
    prefix: Box<str>,
    local: Box<str>,
}

impl Name {
    /// A name in `namespace` (empty for none), written as `prefix:local` or `local`.
    pub fn new(namespace: &str, qualified: &str) -> Self {
        let (prefix, local) = qualified.split_once(':').unwrap_or(("", qualified));
        Self(Arc::new(Parts {
            namespace: namespace.into(),
            prefix: prefix.into(),
            local: local.into(),
        }))
    }

    /// The namespace, or an empty string.
    pub fn namespace(&self) -> &str {
        &self.0.namespace
    }

    /// The prefix, or an empty string.
    pub fn prefix(&self) -> &str {
        &self.0.prefix
    }

    /// The part after the prefix.
    pub fn local(&self) -> &str {
        &self.0.local
    }

    /// Whether this is `local` in `namespace`.
    pub fn is(&self, namespace: &str, local: &str) -> bool {
        self.local() == local && self.namespace() == namespace
    }

    /// Another name with the same namespace and prefix.
    pub fn sibling(&self, local: &str) -> Self {
        Self(Arc::new(Parts {
            namespace: self.0.namespace.clone(),
            prefix: self.0.prefix.clone(),
            local: local.into(),
        }))
    }
}

impl PartialEq for Name {
    fn eq(&self, other: &Self) -> bool {
        self.is(other.namespace(), other.local())
    }
}

impl Eq for Name {}

impl Hash for Name {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.namespace(), self.local()).hash(state);
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.prefix() {
            "" => f.write_str(self.local()),
            prefix => write!(f, "{prefix}:{}", self.local()),
        }
    }
}
