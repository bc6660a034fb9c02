use wellgate_resource::{ErrorKind, Result};
use wellgate_witsml::{Kind, Line, Lines, Object};
use wellgate_xml::{Attribute, parse_repairing};

/// Which items a query asks for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Return {
    /// Those that the template names.
    Requested,
    /// Those and every other, a vendor's too. For a log that always includes rows.
    All,
    /// As `All`, for one log, whose rows may come apart from it.
    Rows,
}

/// The answer to a query.
#[derive(Default, Clone)]
pub(crate) struct Found {
    pub(crate) objects: Vec<Object>,
    /// The rows of the only object, if they have been lifted out of it.
    pub(crate) lines: Option<Lines>,
    /// Whether the store said that there is more. Most stores do not say.
    pub(crate) partial: bool,
}

impl Found {
    /// Reads the document that a query for objects under `parents` gave.
    pub(crate) fn read(
        kind: Kind,
        parents: &[Attribute],
        items: Return,
        partial: bool,
        document: String,
    ) -> Result<Self> {
        let unreadable = |cause: String| {
            ErrorKind::StoreFailed.error(format!("The store's document cannot be read: {cause}."))
        };
        let text = Line::from(document);
        let (root, lines) = match (items == Return::Rows)
            .then(|| Lines::lift(&text, |rest| parse_repairing(rest).ok()))
            .flatten()
        {
            Some((root, lines)) => (root, Some(lines)),
            // No match is an empty root. Some stores answer so when their database has failed.
            None if text.trim_ascii().is_empty() => {
                let message = "The store reported success, but sent no document, so nothing is known of what it holds.";
                return Err(ErrorKind::StoreFailed.error(message));
            }
            None => (parse_repairing(&text).map_err(|error| unreadable(error.to_string()))?, None),
        };
        let mut objects =
            Object::from_reply(kind, root).map_err(|error| unreadable(error.to_string()))?;
        // A store need not repeat the parents' uids that it was given.
        for parent in parents {
            for object in objects
                .iter_mut()
                .filter(|object| object.element.attribute(parent.name.local()).is_none())
            {
                object.element.attributes.push(parent.clone());
            }
        }
        Ok(Self { objects, lines, partial })
    }
}
