use wellgate_xml::{Element, Name};

use crate::Version;

/// A SOAP message.
#[derive(Debug, Clone)]
pub struct Envelope {
    /// The version that it is written in.
    pub version: Version,
    /// The header blocks. Reading keeps only those aimed at the final receiver.
    pub headers: Vec<Element>,
    /// The children of the body.
    pub body: Vec<Element>,
}

/// Why a well-formed document is not a SOAP message.
#[derive(Debug, thiserror::Error)]
pub enum EnvelopeError {
    /// The root is not the envelope of a known version.
    #[error("the root element is {{{}}}{}, not a SOAP 1.1 or 1.2 Envelope", .0.namespace(), .0.local())]
    VersionMismatch(Name),
    /// The envelope does not hold an optional header and then one body.
    #[error("an Envelope must hold an optional Header and then one Body")]
    Misshapen(Version),
}

impl Envelope {
    /// A message with no headers and one element in its body.
    pub fn new(version: Version, content: Element) -> Self {
        Self { version, headers: Vec::new(), body: vec![content] }
    }

    /// Reads a parsed document as a message.
    pub fn read(root: Element) -> Result<Self, EnvelopeError> {
        let version = Version::BEST_FIRST
            .into_iter()
            .find(|version| root.name.is(version.namespace(), "Envelope"))
            .ok_or_else(|| EnvelopeError::VersionMismatch(root.name.clone()))?;
        let namespace = version.namespace();
        let mut parts = root.into_elements().peekable();
        let header = parts.next_if(|part| part.name.is(namespace, "Header"));
        let body = parts
            .next_if(|part| part.name.is(namespace, "Body"))
            .ok_or(EnvelopeError::Misshapen(version))?;
        // Only SOAP 1.1 lets other namespaces' elements follow the body.
        if parts.any(|part| version == Version::Soap12 || part.name.namespace() == namespace) {
            return Err(EnvelopeError::Misshapen(version));
        }
        let blocks = header.into_iter().flat_map(Element::into_elements);
        Ok(Self {
            version,
            headers: blocks.filter(|block| version.targets_receiver(block)).collect(),
            body: body.into_elements().collect(),
        })
    }

    /// The header blocks that the receiver must understand before it does anything.
    pub fn mandatory_headers(&self) -> impl Iterator<Item = &Element> {
        self.headers.iter().filter(|block| {
            let flag = block.attribute_in(self.version.namespace(), "mustUnderstand");
            // A value that is neither true nor false is taken the safer way.
            !matches!(flag.map(str::trim_ascii), None | Some("0" | "false"))
        })
    }

    /// The message as a tree.
    pub fn into_element(self) -> Element {
        let version = self.version;
        let header = (!self.headers.is_empty())
            .then(|| version.element("Header").with_children(self.headers));
        version
            .element("Envelope")
            .with_children(header)
            .with_child(version.element("Body").with_children(self.body))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(content: &str) -> Result<Envelope, EnvelopeError> {
        let namespace = Version::Soap12.namespace();
        Envelope::read(
            wellgate_xml::parse(&format!(
                "<e:Envelope xmlns:e='{namespace}'>{content}</e:Envelope>"
            ))
            .unwrap(),
        )
    }

    #[test]
    fn blocks_for_other_roles_are_skipped_even_when_mandatory() {
        let envelope = read(
            "<e:Header><a e:mustUnderstand='true'/><b e:mustUnderstand='1' e:role='urn:other'/>\
             <c e:mustUnderstand='false'/><d e:mustUnderstand='yes'/></e:Header><e:Body/>",
        )
        .unwrap();
        assert_eq!(envelope.headers.len(), 3);
        assert_eq!(
            envelope.mandatory_headers().map(Element::local).collect::<Vec<_>>(),
            ["a", "d"]
        );
    }

    #[test]
    fn an_envelope_holds_one_body_after_its_header() {
        for content in ["", "<e:Body/><e:Body/>", "<e:Body/><e:Header/>"] {
            assert!(matches!(read(content), Err(EnvelopeError::Misshapen(_))), "{content}");
        }
    }
}
