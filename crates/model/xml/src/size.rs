//! How much memory a tree takes.

use memchr::{memchr_iter, memmem};

use crate::{Element, Node};

/// What a `<` comes to, with the node that it opens or closes and the white space beside it.
const BYTES_PER_TAG: usize = 100;
const BYTES_PER_ATTRIBUTE: usize = 50;

/// About how many bytes the tree of `text` will take. Markup that is escaped counts too, since it
/// may be parsed in its turn.
pub fn tree_size(text: &str) -> usize {
    let bytes = text.as_bytes();
    let escaped: usize =
        ["&l", "&#"].iter().map(|start| memmem::find_iter(bytes, start).count()).sum();
    let (tags, attributes) = (memchr_iter(b'<', bytes).count(), memchr_iter(b'=', bytes).count());
    let markup = (tags + escaped).saturating_mul(BYTES_PER_TAG);
    bytes
        .len()
        .saturating_add(markup)
        .saturating_add(attributes.saturating_mul(BYTES_PER_ATTRIBUTE))
}

impl Element {
    /// About how many bytes it takes, with all that is in it.
    pub fn size_in_memory(&self) -> usize {
        let attributes = self.attributes.iter().map(|a| BYTES_PER_ATTRIBUTE + a.value.len());
        let nodes = self.nodes.iter().map(|node| match node {
            Node::Element(child) => child.size_in_memory(),
            Node::Text(text) => BYTES_PER_TAG + text.len(),
        });
        size_of::<Node>() + attributes.chain(nodes).sum::<usize>()
    }
}
