use wellgate_resource::{ErrorKind, Result, without_holding_up};
use wellgate_witsml::{Address, Kind, Line, Lines, Object, Row, SplitDocument};
use wellgate_xml::{Attribute, parse_repairing, tree_size};

use super::options::Return;

/// The answer to a query.
#[derive(Default, Clone)]
pub(crate) struct Found {
    pub(crate) objects: Vec<Object>,
    /// The rows of the only object, if they have been split off it.
    pub(crate) lines: Option<Lines>,
    /// Whether the store said that there is more. Most stores do not say.
    pub(crate) partial: bool,
    pub(crate) size: Size,
}

/// The bytes that an answer takes as text, and as a tree.
#[derive(Default, Clone, Copy)]
pub(crate) struct Size {
    pub(crate) text: usize,
    pub(crate) tree: usize,
}

impl Found {
    /// Reads the document that a query for objects under `parents` gave. Before it builds a tree, it
    /// awaits `hold` with the size that it will have.
    pub(crate) async fn read<F: Future<Output = Result<()>>>(
        kind: Kind,
        parents: &[Attribute],
        items: Return,
        partial: bool,
        document: String,
        hold: impl Fn(Size) -> F,
    ) -> Result<Self> {
        let unreadable = |cause: String| {
            ErrorKind::StoreFailed.error(format!("The store's document cannot be read: {cause}."))
        };
        let text = Line::from(document);
        // No match is an empty root. Some stores answer so when their database has failed.
        if text.trim_ascii().is_empty() {
            let message = "The store reported success, but sent no document, so nothing is known of what it holds.";
            return Err(ErrorKind::StoreFailed.error(message));
        }
        let mut parsed = None;
        if items == Return::Rows
            && let Some(split) = SplitDocument::of(&text)
        {
            let (rest, rows) = (split.without_rows(), split.row_count());
            let size = Size { text: text.len() + rows * size_of::<Row>(), tree: tree_size(rest) };
            hold(size).await?;
            if let Ok(mut root) = without_holding_up(rest.len(), || parse_repairing(rest)) {
                parsed = split.rows_of(&mut root).map(|lines| (root, Some(lines), size));
            }
        }
        let (root, lines, size) = match parsed {
            Some(parsed) => parsed,
            None => {
                let size = Size { text: text.len(), tree: tree_size(&text) };
                hold(size).await?;
                let root = without_holding_up(text.len(), || parse_repairing(&text));
                (root.map_err(|error| unreadable(error.to_string()))?, None, size)
            }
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
        Ok(Self { objects, lines, partial, size })
    }
}

/// The object at `address` among those that a store returned. A store may return more than was
/// asked, such as objects whose uids differ only in case; then only the exact one will do.
pub(crate) fn pick(mut objects: Vec<Object>, address: &Address) -> Option<Object> {
    if let [only] = objects.as_slice()
        && only.address().as_ref() == Ok(address)
    {
        return objects.pop();
    }
    let folded = address.folded();
    let alike = objects
        .into_iter()
        .filter_map(|object| Some((object.address().ok()?, object)))
        .filter(|(at, _)| at.folded() == folded);
    let (mut exact, mut others): (Vec<_>, Vec<_>) = alike.partition(|(at, _)| at == address);
    exact.pop().or_else(|| others.pop().filter(|_| others.is_empty())).map(|(_, object)| object)
}
