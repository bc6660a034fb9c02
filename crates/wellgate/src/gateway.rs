//! The life of a request: it is given a context, admitted or turned away, sent to its door, and
//! its response is finished and recorded.

mod admission;
mod headers;
mod health;
mod linger;
mod origins;
mod relay;
mod wiring;

use std::{net::SocketAddr, sync::Arc, time::Instant};

use axum::{
    extract::{Request, State},
    http::{Method, header, request::Parts},
    response::{IntoResponse, Redirect, Response},
};
use tokio_util::task::TaskTracker;
use tracing::Instrument;
use wellgate_door::{Context, Limits, problem_response};
use wellgate_resource::{Caller, Effects, Error, ErrorKind, Result, Session};
use wellgate_transfer::Transfer;
use wellgate_witsml::Schema;
pub(crate) use wiring::router;

use self::{
    admission::{Admission, Place},
    health::Health,
    origins::Origins,
};
use crate::{
    access::{
        Gate,
        digest::{Digest, Proof},
    },
    telemetry::Metrics,
};

struct Gateway {
    schema: &'static Schema,
    gate: Arc<Gate>,
    digest: Digest,
    transfer: Transfer,
    admission: Admission,
    origins: Origins,
    health: Health,
    metrics: Arc<Metrics>,
    limits: Limits,
    public_url: Option<url::Url>,
    own_url: String,
    /// The work that a stop has to wait for, though no connection may be waiting for it.
    tasks: TaskTracker,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Door {
    Wixp,
    Transfer,
    Relay,
    /// Health, metrics and descriptions, which hold no data and need no sign-in.
    None,
}

impl Door {
    fn of(request: &Parts) -> Self {
        let path = request.uri.path().trim_matches('/');
        match path.split_once('/').unwrap_or((path, "")) {
            (wellgate_wixp::ROUTE, _) => Self::Wixp,
            (wellgate_transfer::ROUTE, _) => Self::Transfer,
            ("witsml", "store") if !request.method.is_safe() => Self::Relay,
            _ => Self::None,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Wixp => "wixp",
            Self::Transfer => "transfer",
            Self::Relay => "relay",
            Self::None => "none",
        }
    }
}

async fn handle(State(gateway): State<Arc<Gateway>>, request: Request) -> Response {
    let (request, body) = request.into_parts();
    let body = linger::lingering(&request, body);
    let (door, is_safe) = (Door::of(&request), request.method.is_safe());
    let mut caller = Caller::new(door.name(), headers::request_id(&request.headers));
    caller.credentials = headers::basic_credentials(&request.headers);
    // At the level of errors, so that every line that is logged has the id.
    let span = tracing::error_span!("request", id = caller.request_id);
    let context = Context {
        session: Session::new(Arc::clone(&gateway.gate) as _, caller),
        schema: gateway.schema,
        base_url: headers::base_url(&request, gateway.public_url.as_ref(), &gateway.own_url),
        limits: gateway.limits,
    };
    let work = Arc::clone(&gateway)
        .serve(door, context.clone(), Request::from_parts(request, body))
        .instrument(span);
    if is_safe {
        return work.await;
    }
    // In a task of its own, a write goes on to its end even if its client hangs up.
    let interrupted = Error {
        effects: Effects::Unknown,
        ..ErrorKind::Internal.error("The request was interrupted.")
    };
    gateway.tasks.spawn(work).await.unwrap_or_else(|_| problem_response(&context, &interrupted))
}

impl Gateway {
    async fn serve(
        self: Arc<Self>,
        door: Door,
        mut context: Context,
        request: Request,
    ) -> Response {
        let (start, (request, body)) = (Instant::now(), request.into_parts());
        let stale_nonce = self.check_digest(&mut context.session.caller, &request).await;
        let caller = context.session.caller.clone();
        let mut response = match self.origins.preflight(&request) {
            Some(response) => response,
            None if door == Door::None => self.describe(&context, &request).await,
            None => match self.admit(door, &context, &request).await {
                Ok(place) => place.hold_for(
                    self.enter(door, context, Request::from_parts(request.clone(), body)).await,
                ),
                Err(error) if door == Door::Transfer => {
                    self.transfer.refuse(&context, &request, error).await
                }
                Err(error) if door == Door::Relay => relay::fault(&context, &error),
                Err(error) => problem_response(&context, &error),
            },
        };
        let challenges = || {
            self.gate
                .local
                .iter()
                .flat_map(|local| Digest::challenges(&local.users.current(), stale_nonce))
                .collect()
        };
        headers::finish(&mut response, &caller, start.elapsed(), challenges);
        self.origins.share(&request, &mut response);

        let (status, elapsed) = (response.status().as_u16(), start.elapsed());
        self.metrics.request(door.name(), status, elapsed);
        if door != Door::None {
            tracing::info!(method = %request.method, path = request.uri.path(), status, milliseconds = elapsed.as_millis() as u64, "answered");
        }
        response
    }

    /// Lets a Digest header prove who the caller is. Tells whether only its nonce was at fault.
    async fn check_digest(&self, caller: &mut Caller, request: &Parts) -> bool {
        let Some((local, header)) =
            self.gate.local.as_ref().zip(headers::authorization(&request.headers, "digest"))
        else {
            return false;
        };
        let target = request.uri.path_and_query().map_or("", |target| target.as_str());
        // Behind a proxy, the client signed the address with the public prefix.
        let prefix = self.public_url.as_ref().map_or("", |url| url.path().trim_end_matches('/'));
        let is_target =
            |signed: &str| signed == target || signed.strip_prefix(prefix) == Some(target);
        let proof = self
            .digest
            .verify(&local.users.current(), header, request.method.as_str(), is_target)
            .await;
        if let Proof::Of(name) = &proof {
            caller.proven_user = Some(name.clone());
        }
        matches!(proof, Proof::Stale)
    }

    /// The refusals that need no body, and so are quick.
    async fn admit(&self, door: Door, context: &Context, request: &Parts) -> Result<Place> {
        let caller = &context.session.caller;
        self.origins.check(request, &context.base_url)?;
        let place = self
            .admission
            .admit(caller, request.extensions.get::<SocketAddr>().map(SocketAddr::ip))?;
        // A SOAP message may bring its credentials inside it.
        if door != Door::Transfer && request.method != Method::OPTIONS {
            self.gate.sign_in(caller).await?;
        }
        Ok(place)
    }

    async fn enter(&self, door: Door, context: Context, request: Request) -> Response {
        match door {
            Door::Wixp => wellgate_wixp::handle(context, request).await,
            Door::Transfer => self.transfer.handle(context, request).await,
            Door::Relay => relay::relay(&self.gate, &context, request).await,
            Door::None => no_such_route(&context),
        }
    }

    async fn describe(&self, context: &Context, request: &Parts) -> Response {
        let text = |content_type: &'static str, text: String| {
            ([(header::CONTENT_TYPE, content_type)], text).into_response()
        };
        let wsdl = |name: &str| {
            wellgate_wsdl::document(name, &context.base_url, "")
                .map(|document| text("text/xml; charset=utf-8", document))
        };
        let response = match request.uri.path().trim_matches('/') {
            _ if !request.method.is_safe() => None,
            "" => Some(Redirect::temporary(&context.url(wellgate_wixp::ROUTE, "")).into_response()),
            "healthz" => Some(text("text/plain", "ok\n".to_owned())),
            "readyz" => Some(self.health.readiness(&self.gate, &context.session.caller).await),
            "metrics" => Some(text(
                "application/openmetrics-text; version=1.0.0; charset=utf-8",
                self.metrics.render(),
            )),
            "witsml/store" => wsdl(wellgate_wsdl::STORE),
            path => path.strip_prefix("wsdl/").and_then(wsdl),
        };
        response.unwrap_or_else(|| no_such_route(context))
    }
}

fn no_such_route(context: &Context) -> Response {
    problem_response(
        context,
        &ErrorKind::NotFound.error(
            "Nothing is served here. The doors are /repository, /transfer and /witsml/store.",
        ),
    )
}
