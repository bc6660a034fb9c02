use wellgate_xml::{Element, Name};

/// A version of SOAP.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Version {
    /// SOAP 1.1.
    Soap11,
    /// SOAP 1.2.
    Soap12,
}

impl Version {
    pub(crate) const BEST_FIRST: [Self; 2] = [Self::Soap12, Self::Soap11];

    /// The namespace of the envelope.
    pub fn namespace(self) -> &'static str {
        match self {
            Self::Soap11 => "http://schemas.xmlsoap.org/soap/envelope/",
            Self::Soap12 => "http://www.w3.org/2003/05/soap-envelope",
        }
    }

    /// The Content-Type of a message in UTF-8.
    pub fn content_type(self) -> &'static str {
        match self {
            Self::Soap11 => "text/xml; charset=utf-8",
            Self::Soap12 => "application/soap+xml; charset=utf-8",
        }
    }

    pub(crate) fn name(self, local: &str) -> Name {
        Name::new(self.namespace(), &format!("s:{local}"))
    }

    pub(crate) fn element(self, local: &str) -> Element {
        Element::named(self.name(local))
    }

    /// Whether a header block is aimed at the message's final receiver.
    pub(crate) fn targets_receiver(self, block: &Element) -> bool {
        let (attribute, ours): (&str, &[&str]) = match self {
            Self::Soap11 => ("actor", &["", "http://schemas.xmlsoap.org/soap/actor/next"]),
            Self::Soap12 => (
                "role",
                &[
                    "",
                    "http://www.w3.org/2003/05/soap-envelope/role/next",
                    "http://www.w3.org/2003/05/soap-envelope/role/ultimateReceiver",
                ],
            ),
        };
        ours.contains(
            &block.attribute_in(self.namespace(), attribute).unwrap_or_default().trim_ascii(),
        )
    }
}
