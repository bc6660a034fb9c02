use wellgate_xml::{Element, Name};

use crate::{Envelope, EnvelopeError, Version};

/// The class of a fault, under its SOAP 1.2 name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Code {
    /// The message was at fault.
    Sender,
    /// The message was sound, but could not be carried out.
    Receiver,
    /// A mandatory header block is not known.
    MustUnderstand,
    /// The envelope is not of a known version.
    VersionMismatch,
}

/// A fault, in a form that either version can carry.
#[derive(Debug, Clone)]
pub struct Fault {
    /// Its class.
    pub code: Code,
    /// Finer codes, the most general first. Each needs a prefix.
    pub subcodes: Vec<Name>,
    /// What happened, for people.
    pub reason: String,
    /// What happened, for programs.
    pub detail: Vec<Element>,
    /// Header blocks that belong to the fault.
    pub headers: Vec<Element>,
}

impl Fault {
    /// A fault with no subcode or detail.
    pub fn new(code: Code, reason: impl Into<String>) -> Self {
        Self {
            code,
            subcodes: Vec::new(),
            reason: reason.into(),
            detail: Vec::new(),
            headers: Vec::new(),
        }
    }

    /// The fault for mandatory header blocks that the receiver does not know.
    pub fn not_understood(version: Version, blocks: &[Name]) -> Self {
        let names: Vec<String> =
            blocks.iter().map(|name| format!("{{{}}}{}", name.namespace(), name.local())).collect();
        let reason = format!("These mandatory headers are not understood: {}", names.join(", "));
        let mut fault = Self::new(Code::MustUnderstand, reason);
        if version == Version::Soap12 {
            fault.headers =
                blocks.iter().map(|name| naming(version.element("NotUnderstood"), name)).collect();
        }
        fault
    }

    /// The reason of the fault in `envelope`, if it holds one.
    pub fn reason_in(envelope: &Envelope) -> Option<&str> {
        let fault =
            envelope.body.iter().find(|e| e.name.is(envelope.version.namespace(), "Fault"))?;
        let reason = fault.elements().find(|e| matches!(e.local(), "faultstring" | "Reason"));
        Some(reason.map_or("", |reason| reason.child("Text").unwrap_or(reason).text()))
    }

    /// The HTTP status that carries the fault.
    pub fn http_status(&self, version: Version) -> u16 {
        if version == Version::Soap12 && self.code == Code::Sender { 400 } else { 500 }
    }

    /// The fault as a message.
    pub fn into_envelope(mut self, version: Version) -> Envelope {
        let headers = std::mem::take(&mut self.headers);
        let fault = match version {
            Version::Soap11 => self.into_soap11(),
            Version::Soap12 => self.into_soap12(),
        };
        Envelope { version, headers, body: vec![fault] }
    }

    fn code_name(&self, version: Version) -> Name {
        version.name(match (self.code, version) {
            (Code::Sender, Version::Soap11) => "Client",
            (Code::Sender, Version::Soap12) => "Sender",
            (Code::Receiver, Version::Soap11) => "Server",
            (Code::Receiver, Version::Soap12) => "Receiver",
            (Code::MustUnderstand, _) => "MustUnderstand",
            (Code::VersionMismatch, _) => "VersionMismatch",
        })
    }

    /// SOAP 1.1 has room for one code, so it gets the most specific.
    fn into_soap11(self) -> Element {
        let code = self.subcodes.last().cloned().unwrap_or_else(|| self.code_name(Version::Soap11));
        let detail = (!self.detail.is_empty())
            .then(|| Element::new("", "detail").with_children(self.detail));
        Version::Soap11
            .element("Fault")
            .with_child(
                Element::new("", "faultcode").with_binding(&code).with_text(code.to_string()),
            )
            .with_child(Element::new("", "faultstring").with_text(self.reason))
            .with_children(detail)
    }

    fn into_soap12(self) -> Element {
        let element = |local: &str| Version::Soap12.element(local);
        let value = |name: &Name| element("Value").with_binding(name).with_text(name.to_string());
        let subcode = self.subcodes.iter().rfold(None, |inner: Option<Element>, name| {
            Some(element("Subcode").with_child(value(name)).with_children(inner))
        });
        let code = element("Code")
            .with_child(value(&self.code_name(Version::Soap12)))
            .with_children(subcode);
        let mut text = element("Text").with_text(self.reason);
        text.set_named_attribute(
            Name::new("http://www.w3.org/XML/1998/namespace", "xml:lang"),
            "en",
        );
        let detail =
            (!self.detail.is_empty()).then(|| element("Detail").with_children(self.detail));
        element("Fault")
            .with_child(code)
            .with_child(element("Reason").with_child(text))
            .with_children(detail)
    }
}

impl From<EnvelopeError> for Fault {
    fn from(error: EnvelopeError) -> Self {
        let mut fault = Self::new(Code::Sender, error.to_string());
        if let EnvelopeError::VersionMismatch(_) = error {
            let element = |local: &str| {
                Element::new(Version::Soap12.namespace(), &format!("upgrade:{local}"))
            };
            let supported = Version::BEST_FIRST
                .map(|v| naming(element("SupportedEnvelope"), &v.name("Envelope")));
            fault.code = Code::VersionMismatch;
            fault.headers.push(element("Upgrade").with_children(supported));
        }
        fault
    }
}

/// Gives `element` the attribute `qname`, under a prefix that cannot clash with its own.
fn naming(element: Element, name: &Name) -> Element {
    if name.namespace().is_empty() {
        return element.with_attribute("qname", name.local());
    }
    let name = Name::new(name.namespace(), &format!("q:{}", name.local()));
    element.with_binding(&name).with_attribute("qname", name.to_string())
}
