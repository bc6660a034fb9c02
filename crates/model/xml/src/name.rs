use std::{
    cell::RefCell,
    fmt,
    hash::{BuildHasher, Hash, Hasher},
    sync::Arc,
};

/// Each thread remembers the names that it has made, one in each of this many places.
const PLACES: usize = 4096;
const MAX_REMEMBERED_BYTES: usize = 320;

thread_local!(static RECENT: RefCell<Vec<Option<Name>>> = RefCell::new(vec![None; PLACES]));

/// The name of an element or attribute. Cheap to clone; the prefix plays no part in equality.
#[derive(Debug, Clone)]
pub struct Name(Arc<Parts>);

#[derive(Debug)]
struct Parts {
    namespace: Box<str>,
    qualified: Box<str>,
    prefix: Box<str>,
    local: Box<str>,
}

impl Name {
    /// A name in `namespace` (empty for none), written as `prefix:local` or `local`.
    pub fn new(namespace: &str, qualified: &str) -> Self {
        let place = foldhash::fast::FixedState::default().hash_one((namespace.len(), qualified))
            as usize
            % PLACES;
        RECENT.with_borrow_mut(|recent| match recent.get_mut(place) {
            Some(Some(known))
                if known.qualified() == qualified && same(known.namespace(), namespace) =>
            {
                known.clone()
            }
            place => {
                let (prefix, local) = qualified.split_once(':').unwrap_or(("", qualified));
                let [namespace, qualified, prefix, local] =
                    [namespace, qualified, prefix, local].map(Box::<str>::from);
                let is_short = namespace.len() + qualified.len() <= MAX_REMEMBERED_BYTES;
                let name = Self(Arc::new(Parts { namespace, qualified, prefix, local }));
                place
                    .filter(|_| is_short)
                    .into_iter()
                    .for_each(|place| *place = Some(name.clone()));
                name
            }
        })
    }

    /// The name as it is written.
    pub(crate) fn qualified(&self) -> &str {
        &self.0.qualified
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
        self.local() == local && same(self.namespace(), namespace)
    }

    /// Another name with the same namespace and prefix.
    pub fn sibling(&self, local: &str) -> Self {
        match self.prefix() {
            "" => Self::new(self.namespace(), local),
            prefix => Self::new(self.namespace(), &format!("{prefix}:{local}")),
        }
    }
}

/// Equality that spares empty texts the call of `memcmp`, which is slow on their dangling pointers.
pub(crate) fn same(one: &str, other: &str) -> bool {
    one.len() == other.len() && (one.is_empty() || one == other)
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
        f.write_str(self.qualified())
    }
}
