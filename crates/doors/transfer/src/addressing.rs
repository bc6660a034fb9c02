//! WS-Addressing 1.0 and 2004/08: the headers of a request, and those of its reply.

use url::Url;
use wellgate_xml::{Element, Name};

use crate::{
    failure::{AddressingFault, Failure},
    generation::{Generation, Verb},
};

/// The headers that may appear once at most.
const SINGLE: [&str; 6] = ["Action", "To", "MessageID", "ReplyTo", "FaultTo", "From"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum AddressingVersion {
    V2004,
    V10,
}

/// What a request's headers say. A client may send none.
#[derive(Debug, Default)]
pub(crate) struct Addressing {
    pub(crate) version: Option<AddressingVersion>,
    pub(crate) to: Option<String>,
    action: Option<String>,
    message_id: Option<String>,
    /// These stay anonymous until they have been validated, so that a fault about them comes back.
    reply_to: Endpoint,
    fault_to: Option<Endpoint>,
}

/// Where a reply goes, and the headers that must go with it.
#[derive(Debug, Default, Clone)]
pub(crate) struct Endpoint {
    pub(crate) destination: Destination,
    parameters: Vec<Element>,
}

#[derive(Debug, Default, Clone, PartialEq, Eq)]
pub(crate) enum Destination {
    /// In the HTTP response.
    #[default]
    Anonymous,
    /// Nowhere.
    None,
    /// In a request of its own.
    Callback(Url),
}

impl AddressingVersion {
    pub(crate) fn namespace(self) -> &'static str {
        match self {
            Self::V2004 => "http://schemas.xmlsoap.org/ws/2004/08/addressing",
            Self::V10 => "http://www.w3.org/2005/08/addressing",
        }
    }

    pub(crate) fn name(self, local: &str) -> Name {
        Name::new(self.namespace(), &format!("wsa:{local}"))
    }

    pub(crate) fn element(self, local: &str) -> Element {
        Element::named(self.name(local))
    }

    fn anonymous(self) -> String {
        format!("{}{}/anonymous", self.namespace(), if self == Self::V2004 { "/role" } else { "" })
    }

    fn of(name: &Name) -> Option<Self> {
        [Self::V10, Self::V2004].into_iter().find(|version| version.namespace() == name.namespace())
    }
}

impl Addressing {
    /// Reads what is there, so that even a fault about the headers can relate to the request.
    pub(crate) fn read(headers: &[Element]) -> Self {
        let mut by_action = headers.iter().filter(|block| block.local() == "Action").chain(headers);
        let version = by_action.find_map(|block| AddressingVersion::of(&block.name));
        let text = |local: &str| {
            blocks(headers, version, local).next().map(|block| block.text().trim().to_owned())
        };
        Self {
            version,
            to: text("To"),
            action: text("Action"),
            message_id: text("MessageID"),
            ..Self::default()
        }
    }

    pub(crate) fn understands(&self, name: &Name) -> bool {
        AddressingVersion::of(name) == self.version
            && self.version.is_some()
            && (SINGLE.contains(&name.local()) || name.local() == "RelatesTo")
    }

    pub(crate) fn validate(
        &mut self,
        headers: &[Element],
        may_call: impl Fn(&Url) -> bool,
    ) -> Result<(), Failure> {
        let Some(version) = self.version else { return Ok(()) };
        let all = |local: &'static str| blocks(headers, self.version, local);
        let invalid = |header: &'static str, cause: Option<&'static str>, message: String| {
            Failure::Addressing(
                AddressingFault::Invalid {
                    header,
                    cause,
                    block: all(header).next().cloned().map(Box::new),
                },
                message,
            )
        };
        // zeep writes its three headers twice when its plugin is added to a WSDL that asks for them.
        let doubled = ["Action", "To", "MessageID"].iter().all(|local| all(local).count() == 2)
            && ["Action", "To"]
                .iter()
                .all(|local| all(local).all(|block| Some(block) == all(local).next()));
        let allowed = |local: &str| {
            if doubled && ["Action", "To", "MessageID"].contains(&local) { 2 } else { 1 }
        };
        if let Some(header) = SINGLE.into_iter().find(|local| all(local).count() > allowed(local)) {
            return Err(invalid(
                header,
                Some("InvalidCardinality"),
                format!("The header {header} appears more than once."),
            ));
        }
        if let Some(header) = ["Action", "To", "MessageID"]
            .into_iter()
            .find(|local| all(local).any(|block| !block.has_text()))
        {
            return Err(invalid(header, None, format!("The header {header} is empty.")));
        }
        let [reply_to, fault_to] = ["ReplyTo", "FaultTo"].map(|header| {
            let endpoint =
                all(header).next().map(|block| Endpoint::read(version, block, &may_call));
            endpoint.transpose().map_err(|(cause, why)| {
                invalid(header, Some(cause), format!("The header {header} {why}."))
            })
        });
        let (reply_to, fault_to) = (reply_to?, fault_to?);
        let expects_reply = match version {
            AddressingVersion::V10 => {
                reply_to.as_ref().is_none_or(|endpoint| endpoint.destination != Destination::None)
            }
            AddressingVersion::V2004 => reply_to.is_some() || fault_to.is_some(),
        };
        let required = [
            ("Action", true),
            ("To", version == AddressingVersion::V2004),
            ("MessageID", expects_reply),
        ];
        if let Some((header, _)) =
            required.into_iter().find(|(header, needed)| *needed && all(header).next().is_none())
        {
            return Err(Failure::Addressing(
                AddressingFault::Required(header),
                format!("The header {header} is required."),
            ));
        }
        (self.reply_to, self.fault_to) = (reply_to.unwrap_or_default(), fault_to);
        Ok(())
    }

    /// The operation that is asked for: by wsa:Action, else by HTTP's action, else by the body.
    pub(crate) fn action(
        &self,
        http_action: Option<&str>,
        body: &[Element],
    ) -> Result<(Generation, Verb), Failure> {
        match (self.action.as_deref(), http_action) {
            (Some(action), Some(other)) if action != other => Err(Failure::Addressing(
                AddressingFault::Invalid { header: "Action", cause: Some("ActionMismatch"), block: None },
                format!("The Action is {action:?}, but HTTP carries {other:?}."),
            )),
            (Some(action), _) | (None, Some(action)) => Generation::of_action(action).ok_or_else(|| {
                let message = format!("The action {action:?} is not Get, Put, Delete or Create of WS-Transfer 2004/09, 2009/02 or 2011/03.");
                Failure::Addressing(AddressingFault::ActionNotSupported(action.to_owned()), message)
            }),
            (None, None) => body.first().and_then(|root| Generation::operation(root.name.namespace(), root.local())).ok_or_else(|| {
                Failure::Addressing(AddressingFault::Required("Action"), "The request has neither an Action nor a SOAPAction.".to_owned())
            }),
        }
    }

    pub(crate) fn endpoint_for(&self, is_fault: bool) -> &Endpoint {
        self.fault_to.as_ref().filter(|_| is_fault).unwrap_or(&self.reply_to)
    }

    /// The headers of a message with `action` that goes to `endpoint`.
    pub(crate) fn reply_headers(&self, endpoint: &Endpoint, action: &str) -> Vec<Element> {
        let Some(version) = self.version else { return Vec::new() };
        let to = match &endpoint.destination {
            Destination::Callback(url) => url.to_string(),
            Destination::Anonymous | Destination::None => version.anonymous(),
        };
        let unspecified = (version == AddressingVersion::V10)
            .then(|| format!("{}/unspecified", version.namespace()));
        let values = [
            ("Action", Some(action.to_owned())),
            ("MessageID", Some(format!("urn:uuid:{}", uuid::Uuid::new_v4()))),
            ("RelatesTo", self.message_id.clone().filter(|id| !id.is_empty()).or(unspecified)),
            ("To", Some(to)),
        ];
        let own = values
            .into_iter()
            .filter_map(|(local, value)| Some(version.element(local).with_text(value?)));
        let echoed = endpoint.parameters.iter().cloned().map(|mut parameter| {
            if version == AddressingVersion::V10 {
                let prefix = if parameter
                    .resolve_prefix("wsa")
                    .is_none_or(|bound| bound == version.namespace())
                {
                    "wsa"
                } else {
                    "wsa10"
                };
                parameter.set_named_attribute(
                    Name::new(version.namespace(), &format!("{prefix}:IsReferenceParameter")),
                    "true",
                );
            }
            parameter
        });
        own.chain(echoed).collect()
    }
}

impl Endpoint {
    /// Fails with the subcode and the words for what is wrong.
    fn read(
        version: AddressingVersion,
        reference: &Element,
        may_call: impl Fn(&Url) -> bool,
    ) -> Result<Self, (&'static str, &'static str)> {
        let address =
            reference.value("Address").ok_or(("MissingAddressInEPR", "has no Address"))?;
        let holders = ["ReferenceProperties", "ReferenceParameters"]
            .into_iter()
            .flat_map(|name| reference.children(name));
        let parameters: Vec<Element> = holders.flat_map(Element::elements).cloned().collect();
        // Echoed as headers, these would let a request forge the addressing of its own reply.
        if reference.children("Address").count() > 1
            || parameters.iter().any(|p| AddressingVersion::of(&p.name).is_some())
        {
            return Err(("InvalidEPR", "is not a valid endpoint reference"));
        }
        let destination = match Url::parse(address) {
            _ if [AddressingVersion::V10, AddressingVersion::V2004]
                .iter()
                .any(|known| known.anonymous() == address) =>
            {
                Destination::Anonymous
            }
            _ if address.strip_prefix(version.namespace()) == Some("/none") => Destination::None,
            Ok(url) if may_call(&url) => Destination::Callback(url),
            Ok(_) => {
                return Err((
                    "OnlyAnonymousAddressSupported",
                    "names an address that the gateway's allow-callback setting does not list",
                ));
            }
            Err(_) => return Err(("InvalidAddress", "has an Address that is not an absolute URI")),
        };
        Ok(Self { destination, parameters })
    }
}

fn blocks<'a>(
    headers: &'a [Element],
    version: Option<AddressingVersion>,
    local: &str,
) -> impl Iterator<Item = &'a Element> {
    headers.iter().filter(move |block| {
        version.is_some_and(|version| block.name.is(version.namespace(), local))
    })
}
