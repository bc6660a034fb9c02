//! The WS-Management headers that 2004/09 clients send.

use wellgate_xml::{Element, Name};

use crate::failure::Failure;

pub(crate) const NAMESPACE: &str = "http://schemas.dmtf.org/wbem/wsman/1/wsman.xsd";

/// The base of its fault action and of its fault details.
pub(crate) const BASE: &str = "http://schemas.dmtf.org/wbem/wsman/1/wsman";

#[derive(Debug, Default, Clone, Copy)]
pub(crate) struct Management {
    /// Whether the request names its resource as WS-Management does, and so knows its faults.
    pub(crate) in_use: bool,
    /// The largest reply that the client takes, in bytes.
    pub(crate) max_envelope_size: Option<usize>,
}

pub(crate) fn understands(name: &Name) -> bool {
    name.namespace() == NAMESPACE
        && matches!(
            name.local(),
            "ResourceURI" | "SelectorSet" | "MaxEnvelopeSize" | "FragmentTransfer"
        )
}

pub(crate) fn element(local: &str) -> Element {
    Element::new(NAMESPACE, &format!("wsman:{local}"))
}

pub(crate) fn header<'a>(headers: &'a [Element], local: &str) -> Option<&'a Element> {
    headers.iter().find(|block| block.name.is(NAMESPACE, local))
}

impl Management {
    pub(crate) fn read(headers: &[Element]) -> Result<Self, Failure> {
        // Ignored, even when optional, this would turn the Delete of a fragment into that of the object.
        if header(headers, "FragmentTransfer").is_some() {
            let message = "FragmentTransfer is not supported. WS-Transfer 2009/02 and 2011/03 have fragments here.";
            return Err(Failure::Management(
                "UnsupportedFeature",
                Some("FragmentLevelAccess"),
                message.to_owned(),
            ));
        }
        let size = header(headers, "MaxEnvelopeSize").map(|size| size.text().trim().parse());
        let bad_size = |_| {
            Failure::Management(
                "EncodingLimit",
                Some("MaxEnvelopeSize"),
                "MaxEnvelopeSize is not a number of bytes.".to_owned(),
            )
        };
        Ok(Self {
            in_use: header(headers, "ResourceURI").is_some(),
            max_envelope_size: size.transpose().map_err(bad_size)?,
        })
    }
}
