//! The life of a request: it is given a context, admitted or turned away, sent to its door, and
//! its response is finished and recorded.

use std::{net::SocketAddr, sync::Arc, time::Instant};

use axum::{
    body::Body,
    extract::{Request, State},
    http::{Uri, request::Parts},
    response::Response,
};
use tokio_util::task::TaskTracker;
use tracing::Instrument;
use wellgate_door::{Context, Door, OpenDoors, problem_response};
use wellgate_resource::{Caller, Effects, Error, ErrorKind, MemoryBudget, Result, Session};

use crate::{
    admission::Admission,
    headers, linger,
    metrics::Metrics,
    origins::Origins,
    public_routes,
    settings::Settings,
    sign_in::{Proof, SignIn},
    stores::{ServedStore, Stores},
    strangers, version,
};

pub(crate) struct Pipeline {
    pub(crate) settings: Settings,
    pub(crate) stores: Stores,
    pub(crate) doors: Vec<Arc<dyn Door>>,
    pub(crate) open: OpenDoors,
    pub(crate) sign_in: Option<Arc<dyn SignIn>>,
    pub(crate) admission: Admission,
    pub(crate) memory: MemoryBudget,
    pub(crate) origins: Origins,
    pub(crate) metrics: Arc<Metrics>,
    pub(crate) own_url: String,
    /// The work that a stop has to wait for, though no connection may be waiting for it.
    pub(crate) tasks: TaskTracker,
}

/// A request on its way to a door.
struct Arrival {
    store: Arc<ServedStore>,
    door: Option<Arc<dyn Door>>,
    context: Context,
    /// The address as the client wrote it. That in `request` lacks the name of a store.
    address: Uri,
    request: Parts,
}

pub(crate) async fn handle(State(pipeline): State<Arc<Pipeline>>, request: Request) -> Response {
    let (request, body) = request.into_parts();
    let body = linger::lingering(&request, body);
    let arrival = pipeline.arrival_of(request);
    // At the level of errors, so that every line that is logged has the id.
    let span = tracing::error_span!("request", id = arrival.context.session.caller.request_id);
    if arrival.request.method.is_safe() {
        return pipeline.serve(arrival, body).instrument(span).await;
    }
    // In a task of its own, a write goes on to its end even if its client hangs up.
    let (context, tasks) = (arrival.context.clone(), pipeline.tasks.clone());
    let work = async move { pipeline.serve(arrival, body).await };
    tasks.spawn(work.instrument(span)).await.unwrap_or_else(|_| {
        let error = ErrorKind::Internal.error("The request was interrupted.");
        problem_response(&context, &Error { effects: Effects::Unknown, ..error })
    })
}

impl Pipeline {
    fn arrival_of(&self, mut request: Parts) -> Arrival {
        let root_url =
            headers::base_url(&request, self.settings.public_url.as_ref(), &self.own_url);
        let (store, within_store) = self.stores.route(&request.uri);
        let address = std::mem::replace(&mut request.uri, within_store);
        let door = self.doors.iter().find(|door| door.claims(&request)).cloned();
        let door_name = door.as_ref().map_or("none", |door| door.name());
        let mut caller = Caller::new(door_name, headers::request_id(&request.headers));
        caller.credentials = headers::basic_credentials(&request.headers);
        caller.memory = self.memory.share();
        let context = Context {
            session: Session::new(Arc::clone(&store.gate) as _, caller)
                .cascading_by_default(self.settings.cascade_deletes),
            schema: version::presumed(&store.gate, &request),
            base_url: root_url + &store.path_prefix(),
            limits: self.settings.body,
            open: self.open,
        };
        Arrival { store, door, context, address, request }
    }

    async fn serve(&self, mut arrival: Arrival, body: Body) -> Response {
        let start = Instant::now();
        let proof = self.read_proof(&arrival).await;
        if let Proof::Of(name) = &proof {
            arrival.context.session.caller.proven_user = Some(name.clone());
        }
        let Arrival { store, door, context, address, request } = &arrival;
        let mut response = match (self.origins.preflight(request), door) {
            (Some(response), _) => response,
            (None, None) => {
                Box::pin(public_routes::answer(store, &self.doors, &self.metrics, context, request))
                    .await
            }
            (None, Some(door)) => match self.enter(&**door, &arrival, body).await {
                Ok(response) => response,
                Err(error) => door.refusal(context, request, error).await,
            },
        };

        let caller = &context.session.caller;
        let challenges = || {
            let own = self.sign_in.iter().flat_map(|sign_in| sign_in.challenges(&proof));
            own.chain([headers::basic_challenge(store.name.as_deref())]).collect()
        };
        headers::finish(&mut response, caller, start.elapsed(), challenges);
        self.origins.share(request, &mut response);

        let (status, elapsed) = (response.status().as_u16(), start.elapsed());
        self.metrics.request(caller.door, status, elapsed);
        if door.is_some() {
            let milliseconds = elapsed.as_millis() as u64;
            tracing::info!(method = %request.method, path = address.path(), status, milliseconds, "answered");
        }
        response
    }

    async fn read_proof(&self, Arrival { address, request, .. }: &Arrival) -> Proof {
        let Some(sign_in) = &self.sign_in else { return Proof::None };
        let target = address.path_and_query().map_or("", |target| target.as_str());
        // Behind a proxy, the client knows the address with the public prefix.
        let prefix = self.settings.public_url.as_ref().map_or("", |url| url.path());
        let public_target = format!("{}{target}", prefix.trim_end_matches('/'));
        sign_in.read_proof(request, &[target, &public_target]).await
    }

    /// Lets a request through its door, unless it is refused on the way.
    async fn enter(&self, door: &dyn Door, arrival: &Arrival, body: Body) -> Result<Response> {
        let Arrival { store, context, request, .. } = arrival;
        let caller = &context.session.caller;
        self.origins.check(request, &context.base_url)?;
        let peer = request.extensions.get::<SocketAddr>().map(SocketAddr::ip);
        self.admission.check_rate(caller, peer)?;
        let body = strangers::screen(&store.gate, door, context, request, body).await?;
        let (place, mut context, mut body) = (self.admission.take_place()?, context.clone(), body);
        match store.gate.upstream.schema() {
            Some(schema) => context.schema = schema,
            None if !door.needs_version(request) => {}
            None => body = Box::pin(version::settle(&store.gate, door, &mut context, body)).await?,
        }
        let mut request = Request::from_parts(request.clone(), body);
        // The relay needs more of a store than its resources.
        request.extensions_mut().insert(Arc::clone(&store.gate));
        let response = door.answer(context, request).await;
        self.admission.hold(place, &caller.memory, response).await
    }
}
