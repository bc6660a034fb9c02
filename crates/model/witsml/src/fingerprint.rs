//! Hashes of content. They tell states apart, and need not withstand a forger, who could as well write.

use wellgate_xml::{Element, Node};
use xxhash_rust::xxh3::xxh3_128;

use crate::{Content, Object, Shape};

impl Object {
    /// A hash of the content that does not depend on prefixes, the order of attributes, or the
    /// order in which a store lists children that have uids.
    pub fn fingerprint(&self) -> String {
        format!(
            "{:032x}",
            hash(&self.element, Some(self.kind.shape()), &mut Vec::with_capacity(2048))
        )
    }
}

/// A hash of elements and of all that is in them, in its order.
pub fn fingerprint<'a>(elements: impl IntoIterator<Item = &'a Element>) -> String {
    let mut bytes = Vec::new();
    elements.into_iter().for_each(|element| spell(element, "", None, &mut bytes));
    format!("{:032x}", xxh3_128(&bytes))
}

/// Uses the end of `bytes` to work in, and leaves them as they were.
fn hash(element: &Element, shape: Option<&Shape>, bytes: &mut Vec<u8>) -> u128 {
    let start = bytes.len();
    spell(element, "", shape, bytes);
    let hash = xxh3_128(bytes.get(start..).unwrap_or_default());
    bytes.truncate(start);
    hash
}

/// Appends an element in a form that no other has. XML cannot hold the bytes that divide it.
fn spell(element: &Element, outer_namespace: &str, shape: Option<&Shape>, bytes: &mut Vec<u8>) {
    fn field(mark: u8, text: &str, bytes: &mut Vec<u8>) {
        bytes.push(mark);
        bytes.extend_from_slice(text.as_bytes());
    }
    let namespace = element.name.namespace();
    field(1, element.local(), bytes);
    if namespace != outer_namespace {
        field(2, namespace, bytes);
    }
    // A sum does not depend on the order of its terms.
    let mut unordered = 0_u128;
    for attribute in &element.attributes {
        let start = bytes.len();
        [attribute.name.namespace(), attribute.name.local(), &attribute.value]
            .into_iter()
            .for_each(|part| field(3, part, bytes));
        unordered = unordered.wrapping_add(xxh3_128(bytes.get(start..).unwrap_or_default()));
        bytes.truncate(start);
    }
    for node in &element.nodes {
        match node {
            Node::Text(text) => field(4, text, bytes),
            Node::Element(child) => {
                let is_flat = child.attributes.is_empty() && child.elements().next().is_none();
                match shape
                    .filter(|shape| !is_flat && shape.content == Content::Elements)
                    .and_then(|shape| shape.of(element, child))
                {
                    Some(inner) if child.attribute("uid").is_some() => {
                        unordered = unordered.wrapping_add(hash(child, Some(inner), bytes))
                    }
                    inner => spell(child, namespace, inner, bytes),
                }
            }
        }
    }
    bytes.push(5);
    bytes.extend(unordered.to_le_bytes());
}

#[cfg(test)]
mod tests {
    use crate::document::object;

    #[test]
    fn the_fingerprint_follows_values_and_ignores_the_order_of_keyed_children() {
        let well = |datums: &str| object(&format!("<well>{datums}</well>")).fingerprint();
        let (a, b) = (
            "<wellDatum uid='a'><name>1</name></wellDatum>",
            "<wellDatum uid='b'><name>2</name></wellDatum>",
        );
        assert_eq!(well(&format!("{a}{b}")), well(&format!("{b}{a}")));
        assert_ne!(well(&format!("{a}{b}")), well(&format!("{a}{}", b.replace('2', "2.0"))));
    }
}
