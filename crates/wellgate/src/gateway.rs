//! The life of a request: it is given a context, admitted or turned away, sent to its door, and
//! its response is finished and recorded.

mod admission;
mod descriptions;
mod doors;
mod headers;
mod health;
mod linger;
mod origins;
mod relay;
mod wiring;

use std::{net::SocketAddr, sync::Arc, time::Instant};

use axum::{
    extract::{Request, State},
    http::{Method, request::Parts},
    response::Response,
};
pub(crate) use doors::Door;
use tokio_util::task::TaskTracker;
use tracing::Instrument;
use wellgate_door::{Context, Limits, OpenDoors, problem_response};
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
    occi: wellgate_occi::Occi,
    admission: Admission,
    origins: Origins,
    health: Health,
    metrics: Arc<Metrics>,
    limits: Limits,
    /// The doors that are switched off.
    closed: Vec<Door>,
    public_url: Option<url::Url>,
    own_url: String,
    /// The work that a stop has to wait for, though no connection may be waiting for it.
    tasks: TaskTracker,
}

async fn handle(State(gateway): State<Arc<Gateway>>, request: Request) -> Response {
    let (request, body) = request.into_parts();
    let body = linger::lingering(&request, body);
    let (door, is_safe) =
        (Door::of(&request).filter(|door| gateway.is_open(*door)), request.method.is_safe());
    let mut caller =
        Caller::new(door.map_or("none", Door::name), headers::request_id(&request.headers));
    caller.credentials = headers::basic_credentials(&request.headers);
    // At the level of errors, so that every line that is logged has the id.
    let span = tracing::error_span!("request", id = caller.request_id);
    let context = Context {
        session: Session::new(Arc::clone(&gateway.gate) as _, caller),
        schema: gateway.schema,
        base_url: headers::base_url(&request, gateway.public_url.as_ref(), &gateway.own_url),
        limits: gateway.limits,
        open: OpenDoors {
            wixp: gateway.is_open(Door::Wixp),
            transfer: gateway.is_open(Door::Transfer),
            view: gateway.is_open(Door::View),
        },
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
        door: Option<Door>,
        mut context: Context,
        request: Request,
    ) -> Response {
        let (start, (request, body)) = (Instant::now(), request.into_parts());
        let stale_nonce = self.check_digest(&mut context.session.caller, &request).await;
        let caller = context.session.caller.clone();
        let mut response = match (self.origins.preflight(&request), door) {
            (Some(response), _) => response,
            (None, None) => Box::pin(self.describe(&context, &request)).await,
            (None, Some(door)) => {
                let answer = async {
                    let place = self.admit(door, &context, &request).await?;
                    let response = self
                        .enter(door, context.clone(), Request::from_parts(request.clone(), body))
                        .await;
                    self.admission.hold(place, response)
                };
                match answer.await {
                    Ok(response) => response,
                    Err(error) => Box::pin(self.refuse(door, &context, &request, error)).await,
                }
            }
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
        self.metrics.request(caller.door, status, elapsed);
        if door.is_some() {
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
}
