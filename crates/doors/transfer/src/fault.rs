//! The fault for each failure, in each version of each specification.

use axum::http::StatusCode;
use wellgate_door::{Context, problem_element, status_of};
use wellgate_resource::{Effects, Error, ErrorKind};
use wellgate_soap::{Code, Fault, Version};
use wellgate_xml::{Element, Name};

use crate::{
    addressing::AddressingVersion,
    exchange::Exchange,
    failure::{AddressingFault, Failure, FragmentFault},
    generation::{Generation, Verb, WS_FRAGMENT},
    management,
    route::ROUTE,
    security, target,
};

/// A fault that is ready to send.
pub(crate) struct Outgoing {
    pub(crate) fault: Fault,
    pub(crate) action: String,
    pub(crate) status: StatusCode,
}

/// A fault before its cause is added.
struct Draft {
    code: Code,
    subcodes: Vec<Name>,
    /// The reason that the specification gives it, if any. The cause follows it.
    title: &'static str,
    detail: Vec<Element>,
}

impl Failure {
    pub(crate) fn into_fault(self, context: &Context, exchange: &Exchange) -> Outgoing {
        let wsa = exchange.addressing_version();
        let invalid = |message: String| ErrorKind::Invalid.error(message);
        let mut status = None;
        let mut headers = Vec::new();
        let (draft, error) = match self {
            Self::Transport(error) => {
                status = Some(status_of(error.kind));
                let draft = Draft::new([], "");
                (if error.kind.blame() == "client" { draft } else { draft.of_receiver() }, error)
            }
            Self::Soap(fault) => {
                headers = fault.headers;
                (Draft { code: fault.code, ..Draft::new([], "") }, invalid(fault.reason))
            }
            Self::Malformed(message) => (Draft::new([], ""), invalid(message)),
            Self::Addressing(fault, message) => (addressing(fault, exchange), invalid(message)),
            Self::Security(subcode, message) => (
                Draft::new([Name::new(security::NAMESPACE, &format!("wsse:{subcode}"))], ""),
                invalid(message),
            ),
            Self::Management(subcode, detail, message) => {
                (managed(subcode).with(detail.map(management_detail)), invalid(message))
            }
            Self::UnknownResourceUri(message) => (
                Draft::new([wsa.name("DestinationUnreachable")], "")
                    .with([management_detail("InvalidResourceURI")]),
                ErrorKind::NotFound.error(message),
            ),
            Self::Fragment(fault, message) => (fragment(fault, exchange), invalid(message)),
            Self::Resource(error) => {
                // These are HTTP's to answer: clients sign in on a 401, read again on a 412, and back
                // off on a 503.
                status = matches!(
                    error.kind,
                    ErrorKind::NotSignedIn
                        | ErrorKind::PreconditionFailed
                        | ErrorKind::Busy
                        | ErrorKind::LockUnavailable
                        | ErrorKind::RateLimited
                )
                .then(|| status_of(error.kind));
                (resource(&error, exchange), error)
            }
        };
        let namespace = draft.subcodes.first().map_or("", Name::namespace).to_owned();
        let reason = if draft.title.is_empty() {
            error.to_string()
        } else {
            format!("{}: {error}", draft.title)
        };
        let mut fault = Fault {
            code: draft.code,
            subcodes: draft.subcodes,
            reason,
            detail: draft.detail,
            headers,
        };
        fault.detail.push(problem_element(context, ROUTE, &error));
        // In SOAP 1.1, `detail` is for faults about the body alone.
        if exchange.soap == Version::Soap11 && namespace == AddressingVersion::V10.namespace() {
            fault
                .headers
                .push(wsa.element("FaultDetail").with_children(std::mem::take(&mut fault.detail)));
        }
        let action = match namespace.as_str() {
            "" if wsa == AddressingVersion::V10 => format!("{}/soap/fault", wsa.namespace()),
            management::NAMESPACE => format!("{}/fault", management::BASE),
            target::NAMESPACE => exchange.generation().action("fault"),
            "" | security::NAMESPACE => format!("{}/fault", wsa.namespace()),
            own => format!("{own}/fault"),
        };
        let status = status
            .or(StatusCode::from_u16(fault.http_status(exchange.soap)).ok())
            .unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        Outgoing { fault, action, status }
    }
}

impl Draft {
    fn new(subcodes: impl IntoIterator<Item = Name>, title: &'static str) -> Self {
        Self {
            code: Code::Sender,
            subcodes: subcodes.into_iter().collect(),
            title,
            detail: Vec::new(),
        }
    }

    fn with(mut self, detail: impl IntoIterator<Item = Element>) -> Self {
        self.detail.extend(detail);
        self
    }

    fn of_receiver(self) -> Self {
        Self { code: Code::Receiver, ..self }
    }
}

fn resource(error: &Error, exchange: &Exchange) -> Draft {
    let (generation, wsa, verb) = (
        exchange.generation(),
        exchange.addressing_version(),
        exchange.action.map(|(_, verb)| verb),
    );
    let is_managed = exchange.management.in_use;
    let own = |local: &str| Draft::new([Name::new(target::NAMESPACE, &format!("wg:{local}"))], "");
    let side_effects = match error.effects {
        Effects::None => Some("false"),
        Effects::Partial => Some("true"),
        // By the specification, leaving it out says that changes may have occurred.
        Effects::Unknown => None,
    };
    let side_effects =
        side_effects.filter(|_| generation == Generation::Draft && verb != Some(Verb::Get));
    let side_effects =
        side_effects.map(|happened| generation.element("SideEffects").with_text(happened));
    let delete_fault = || match generation {
        Generation::Draft => Draft::new([generation.name("DeleteFault")], "The delete failed"),
        _ => own("DeleteFault"),
    };
    match error.kind {
        ErrorKind::NotSignedIn | ErrorKind::Forbidden if is_managed => managed("AccessDenied"),
        ErrorKind::NotSignedIn => {
            Draft::new([Name::new(security::NAMESPACE, "wsse:FailedAuthentication")], "")
        }
        ErrorKind::Forbidden => own("Forbidden").with(side_effects),
        ErrorKind::NotFound if generation == Generation::Recommendation => {
            Draft::new([generation.name("UnknownResource")], "The resource is not known")
        }
        ErrorKind::NotFound => {
            let address = exchange.addressing.to.as_ref().filter(|_| wsa == AddressingVersion::V10);
            Draft::new([wsa.name("DestinationUnreachable")], "")
                .with(address.map(|to| wsa.element("ProblemIRI").with_text(to)))
        }
        ErrorKind::NotAllowed => addressing(AddressingFault::ActionNotAllowed, exchange),
        ErrorKind::Exists if is_managed => managed("AlreadyExists"),
        ErrorKind::Exists
        | ErrorKind::HasChildren
        | ErrorKind::Invalid
        | ErrorKind::WrongMediaType
        | ErrorKind::NotAcceptable
        | ErrorKind::ClientTooSlow
        | ErrorKind::DataConflict
        | ErrorKind::RemovalFailed
        | ErrorKind::NotApplied
        | ErrorKind::TooLarge => match verb {
            Some(Verb::Put | Verb::Create) => invalid_representation(generation).with(side_effects),
            Some(Verb::Delete) => delete_fault().with(side_effects),
            Some(Verb::Get) | None => own("InvalidRequest"),
        },
        ErrorKind::PreconditionFailed => own("PreconditionFailed").with(side_effects),
        ErrorKind::Unsupported => own("Unsupported").with(side_effects),
        // Only when nothing was changed may a client be told to simply try again.
        ErrorKind::Busy
        | ErrorKind::LockUnavailable
        | ErrorKind::RateLimited
        | ErrorKind::StoreUnavailable
        | ErrorKind::StoreTooSlow
            if error.effects == Effects::None =>
        {
            Draft::new([wsa.name("EndpointUnavailable")], "")
                .of_receiver()
                .with([wsa.element("RetryAfter").with_text("1000")])
        }
        ErrorKind::Busy
        | ErrorKind::LockUnavailable
        | ErrorKind::RateLimited
        | ErrorKind::StoreUnavailable
        | ErrorKind::StoreTooSlow
        | ErrorKind::StoreFailed
        | ErrorKind::Internal => {
            if verb == Some(Verb::Delete) { delete_fault() } else { own("Failed") }
                .of_receiver()
                .with(side_effects)
        }
    }
}

fn addressing(fault: AddressingFault, exchange: &Exchange) -> Draft {
    let wsa = exchange.addressing_version();
    let naming =
        |header: &str| wsa.element("ProblemHeaderQName").with_text(wsa.name(header).to_string());
    match (fault, wsa) {
        (AddressingFault::Invalid { header, cause, .. }, AddressingVersion::V10) => Draft::new(
            ["InvalidAddressingHeader"].into_iter().chain(cause).map(|local| wsa.name(local)),
            "",
        )
        .with([naming(header)]),
        (AddressingFault::Invalid { block, .. }, AddressingVersion::V2004) => {
            Draft::new([wsa.name("InvalidMessageInformationHeader")], "")
                .with(block.map(|block| *block))
        }
        (AddressingFault::Required(header), AddressingVersion::V10) => {
            Draft::new([wsa.name("MessageAddressingHeaderRequired")], "").with([naming(header)])
        }
        (AddressingFault::Required(header), AddressingVersion::V2004) => {
            Draft::new([wsa.name("MessageInformationHeaderRequired")], "").with([naming(header)])
        }
        (AddressingFault::ActionNotSupported(action), _) => {
            let action = wsa.element("Action").with_text(action);
            let detail = if wsa == AddressingVersion::V10 {
                wsa.element("ProblemAction").with_child(action)
            } else {
                action
            };
            Draft::new([wsa.name("ActionNotSupported")], "").with([detail])
        }
        (AddressingFault::ActionNotAllowed, _) => {
            let action = exchange.action.map(|(generation, verb)| generation.action(verb.name()));
            addressing(AddressingFault::ActionNotSupported(action.unwrap_or_default()), exchange)
        }
    }
}

fn fragment(fault: FragmentFault, exchange: &Exchange) -> Draft {
    let (generation, verb) = exchange.action.unwrap_or((Generation::Draft, Verb::Get));
    let of_fragment = |local: &str, what: &str, value: &str| {
        Draft::new([Name::new(WS_FRAGMENT, &format!("wsf:{local}"))], "").with([Element::new(
            WS_FRAGMENT,
            &format!("wsf:{what}"),
        )
        .with_text(value)])
    };
    let of_dialect = |local: &str, expression: Option<Element>| {
        Draft::new([generation.name("DialectFault")], "A fault specific to the dialect occurred")
            .with([generation.element(local).with_children(expression)])
    };
    let listed = |dialect: &str| generation.element("Dialect").with_text(dialect);
    match (fault, generation) {
        (FragmentFault::Dialect(asked), Generation::Recommendation) => Draft::new(
            [generation.name("UnknownDialect")],
            "The specified Dialect IRI is not known",
        )
        .with([listed(&asked)]),
        (FragmentFault::Dialect(_), _) => Draft::new(
            [generation.name("UnsupportedDialectFault")],
            "The requested dialect is not supported",
        )
        .with(generation.dialect(verb).map(listed)),
        (FragmentFault::Language(language), _) => {
            of_fragment("UnsupportedLanguage", "Language", &language)
        }
        (FragmentFault::Mode(mode), _) => of_fragment("UnsupportedMode", "Mode", &mode),
        (FragmentFault::Syntax(None), Generation::Recommendation) => {
            of_fragment("InvalidExpression", "Expression", "")
        }
        (
            FragmentFault::Syntax(Some(source)) | FragmentFault::Value(source),
            Generation::Recommendation,
        ) => of_fragment("InvalidExpression", "Expression", source.text().trim()),
        (FragmentFault::Syntax(source), _) => of_dialect("InvalidExpressionSyntax", source),
        (FragmentFault::Value(source), _) => of_dialect("InvalidExpressionValue", Some(source)),
        (FragmentFault::ReadOnly, Generation::Recommendation) => {
            Draft::new([generation.name("UpdateDenied")], "")
        }
        (FragmentFault::ReadOnly, _) => resource(&ErrorKind::Invalid.error(""), exchange),
    }
}

fn invalid_representation(generation: Generation) -> Draft {
    Draft::new([generation.name("InvalidRepresentation")], "The supplied representation is invalid")
}

fn managed(subcode: &str) -> Draft {
    Draft::new([management::element(subcode).name], "")
}

fn management_detail(detail: &str) -> Element {
    management::element("FaultDetail")
        .with_text(format!("{}/faultDetail/{detail}", management::BASE))
}
