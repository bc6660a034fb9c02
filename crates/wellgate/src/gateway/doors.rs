//! Which door a request is for, and how each answers and refuses.

use axum::{extract::Request, http::request::Parts, response::Response};
use clap::ValueEnum;
use wellgate_door::{Context, problem_response};
use wellgate_resource::Error;

use super::{Gateway, relay};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Door {
    /// /repository
    Wixp,
    /// /transfer
    Transfer,
    /// /web3s
    Web3s,
    /// /-/ and /occi
    Occi,
    /// /view
    View,
    /// /witsml/store
    Relay,
}

impl Door {
    /// `None` for health, metrics and descriptions, which hold no data and need no sign-in.
    pub(super) fn of(request: &Parts) -> Option<Self> {
        let path = request.uri.path().trim_matches('/');
        Some(match path.split_once('/').unwrap_or((path, "")) {
            (wellgate_wixp::ROUTE, _) => Self::Wixp,
            (wellgate_transfer::ROUTE, _) => Self::Transfer,
            (wellgate_web3s::ROUTE, _) => Self::Web3s,
            (wellgate_occi::ROUTE, _) | ("-", "") | (".well-known", "org/ogf/occi/-") => Self::Occi,
            (wellgate_view::ROUTE, rest) if !rest.starts_with("assets/") => Self::View,
            ("witsml", "store") if !request.method.is_safe() => Self::Relay,
            _ => return None,
        })
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Wixp => "wixp",
            Self::Transfer => "transfer",
            Self::Web3s => "web3s",
            Self::Occi => "occi",
            Self::View => "view",
            Self::Relay => "relay",
        }
    }

    /// What it is called, and where a newcomer starts.
    pub(crate) fn signpost(self) -> (&'static str, &'static str) {
        match self {
            Self::Wixp => ("WIXP", "/repository"),
            Self::Transfer => ("WS-Transfer", "/transfer?wsdl"),
            Self::Web3s => ("Web3S", "/web3s/org.witsml.repository"),
            Self::Occi => ("OCCI", "/-/"),
            Self::View => ("Web view", "/view"),
            Self::Relay => ("WITSML SOAP", "/witsml/store"),
        }
    }

    /// All but those that are switched off.
    pub(crate) fn all_but(closed: &[Self]) -> impl Iterator<Item = Self> {
        Self::value_variants().iter().copied().filter(|door| !closed.contains(door))
    }
}

impl Gateway {
    pub(super) fn is_open(&self, door: Door) -> bool {
        !self.closed.contains(&door)
    }

    /// Each door's future is boxed, so that no request has to carry the largest.
    pub(super) async fn enter(&self, door: Door, context: Context, request: Request) -> Response {
        match door {
            Door::Wixp => Box::pin(wellgate_wixp::handle(context, request)).await,
            Door::Transfer => Box::pin(self.transfer.handle(context, request)).await,
            Door::Web3s => Box::pin(wellgate_web3s::handle(context, request)).await,
            Door::Occi => Box::pin(self.occi.handle(context, request)).await,
            Door::View => Box::pin(wellgate_view::handle(context, request)).await,
            Door::Relay => Box::pin(relay::relay(&self.gate, &context, request)).await,
        }
    }

    /// An error of the gateway's own, in the door's form.
    pub(super) async fn refuse(
        &self,
        door: Door,
        context: &Context,
        request: &Parts,
        error: Error,
    ) -> Response {
        match door {
            Door::Wixp | Door::Web3s => problem_response(context, &error),
            Door::Occi => wellgate_occi::refusal(context, &error),
            Door::Transfer => self.transfer.refuse(context, request, error).await,
            Door::View => wellgate_view::refusal(context, &error),
            Door::Relay => relay::fault(context, &error),
        }
    }
}
