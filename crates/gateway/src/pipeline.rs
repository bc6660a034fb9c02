//! The life of a request: it is given a context, admitted or turned away, sent to its door, and
//! its response is finished and recorded.

use std::{sync::Arc, time::Instant};

use axum::{
    body::Body,
    extract::{Request, State},
    http::{Method, StatusCode, request::Parts},
    response::Response,
};
use tokio_util::task::TaskTracker;
use tracing::Instrument;
use wellgate_door::{Context, Door, OpenDoors, other_method, problem_response};
use wellgate_resource::{
    Caller, Effects, Error, ErrorKind, MemoryBudget, Resources, Result, Session,
};
use wellgate_witsml::Schema;

use crate::{
    admission::Admission,
    arrival::{Arrival, Destination},
    browsers, client_address,
    guesses::Guesses,
    headers, linger,
    metrics::Metrics,
    origins::Origins,
    overview, public_routes,
    redis::Redis,
    settings::Settings,
    sign_in::{Proof, SignIn},
    stores::{NoStore, Stores},
    strangers, version,
};

pub(crate) struct Pipeline {
    pub(crate) settings: Settings,
    pub(crate) stores: Stores,
    pub(crate) doors: Vec<Arc<dyn Door>>,
    pub(crate) open: OpenDoors,
    pub(crate) sign_in: Option<Arc<dyn SignIn>>,
    /// For the requests that are for no one store.
    pub(crate) admission: Admission,
    pub(crate) guesses: Arc<Guesses>,
    pub(crate) redis: Option<Redis>,
    pub(crate) memory: MemoryBudget,
    pub(crate) origins: Origins,
    pub(crate) metrics: Arc<Metrics>,
    pub(crate) own_url: String,
    /// The work that a stop has to wait for, though no connection may be waiting for it.
    pub(crate) tasks: TaskTracker,
}

pub(crate) async fn handle(State(pipeline): State<Arc<Pipeline>>, request: Request) -> Response {
    let (request, body) = request.into_parts();
    let body = linger::lingering(&request, body);
    let arrival = pipeline.arrival_of(request);
    // At the level of errors, so that every line that is logged has the id.
    let caller = &arrival.context.session.caller;
    let span = tracing::error_span!("request", id = caller.request_id, store = caller.store.name());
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
        let destination =
            Destination::of(&address, &request, &self.stores, &self.doors, self.sign_in.as_ref());
        let door_name = destination.door().map_or("none", Door::name);
        let mut caller = Caller::new(door_name, headers::request_id(&request.headers));
        caller.credentials = headers::basic_credentials(&request.headers);
        caller.address = client_address::of(&request, &self.settings.trusted_proxies);
        caller.memory = self.memory.share();
        caller.store =
            store.as_ref().map_or_else(|| self.stores.root_name(), |store| store.name.clone());
        let (resources, schema): (Arc<dyn Resources>, _) = match &store {
            Some(store) => (Arc::clone(&store.gate) as _, version::presumed(&store.gate, &request)),
            None => (Arc::new(NoStore), Schema::v1311()),
        };
        let context = Context {
            base_url: root_url + &caller.store.path_prefix(),
            session: Session::new(resources, caller)
                .cascading_by_default(self.settings.cascade_deletes),
            schema,
            limits: self.settings.body,
            open: self.open,
        };
        Arrival { store, destination, context, address, request }
    }

    async fn serve(&self, mut arrival: Arrival, body: Body) -> Response {
        let start = Instant::now();
        let proof = self.read_proof(&arrival).await;
        let caller = &mut arrival.context.session.caller;
        match &proof {
            Proof::Of(name) => caller.proven_user = Some(name.clone()),
            // No local user's name has a colon, so the audit log keeps the two apart.
            Proof::Token(token) => {
                (caller.proven_user, caller.token) =
                    (Some(format!("oidc:{}", token.name)), Some(Arc::clone(token)))
            }
            _ => {}
        }
        let Arrival { destination, context, address, request, .. } = &arrival;
        let mut response = match (self.answer(&arrival, &proof, body).await, destination.door()) {
            (Ok(response), _) => response,
            (Err(error), Some(door)) => door.refusal(context, request, error).await,
            (Err(error), None) => problem_response(context, &error),
        };
        if response.status() == StatusCode::UNAUTHORIZED {
            response = browsers::to_sign_in(self, &arrival).unwrap_or(response);
        }
        let caller = &context.session.caller;
        headers::finish(&mut response, caller, start.elapsed(), || self.challenges(caller, &proof));
        self.origins.share(request, &mut response);
        let (status, elapsed) = (response.status().as_u16(), start.elapsed());
        self.metrics.request(caller, status, elapsed);
        if destination.door().is_some() {
            let milliseconds = elapsed.as_millis() as u64;
            tracing::info!(method = %request.method, path = address.path(), status, milliseconds, "answered");
        }
        response
    }

    async fn answer(&self, arrival: &Arrival, proof: &Proof, body: Body) -> Result<Response> {
        if let Some(response) = self
            .origins
            .preflight(&arrival.request)
            .or_else(|| browsers::to_overview(self, arrival))
        {
            return Ok(response);
        }
        match (&arrival.destination, proof) {
            (Destination::Public, _) => Box::pin(public_routes::answer(self, arrival)).await,
            (Destination::SignIn(sign_in, _), _) => {
                Box::pin(self.sign_in(&**sign_in, arrival)).await
            }
            (_, Proof::Refused(error)) => Err(error.clone()),
            (Destination::Door(door), _) => self.enter(&**door, arrival, body).await,
            (Destination::Overview(door), _) => {
                Box::pin(self.overview(door.as_deref(), arrival)).await
            }
        }
    }

    /// The ways to sign in. A store that does that itself has a realm of its own.
    fn challenges(&self, caller: &Caller, proof: &Proof) -> Vec<String> {
        match &self.sign_in {
            Some(sign_in) => {
                let basic =
                    sign_in.asks_for_password(proof).then(|| headers::basic_challenge(None));
                sign_in.challenges(proof).into_iter().chain(basic).collect()
            }
            None => vec![headers::basic_challenge(caller.store.name())],
        }
    }

    async fn sign_in(
        &self,
        sign_in: &dyn SignIn,
        Arrival { context, request, .. }: &Arrival,
    ) -> Result<Response> {
        let caller = &context.session.caller;
        self.origins.check(request, &context.base_url)?;
        self.admission.check_rate(caller)?;
        // A password is checked by a gate, which slows guesses. Any store's will do.
        if let Some(store) = self.stores.all().next().filter(|_| caller.credentials.is_some())
            && let Err(error) = store.gate.require_sign_in(caller).await
            && error.kind != ErrorKind::Forbidden
        {
            return Err(error);
        }
        let _place = self.admission.take_place()?;
        sign_in.answer(context, request).await
    }

    async fn overview(&self, door: Option<&dyn Door>, arrival: &Arrival) -> Result<Response> {
        let Arrival { context, request, .. } = arrival;
        if !matches!(request.method, Method::GET | Method::HEAD) {
            return Ok(other_method(context, &request.method, "GET, HEAD, OPTIONS"));
        }
        self.admission.check_rate(&context.session.caller)?;
        let _place = self.admission.take_place()?;
        let entries = overview::entries(&self.stores, context).await?;
        Ok(match door {
            Some(door) => door.overview(context, request, entries).await,
            None => overview::as_json(&entries, &self.doors),
        })
    }

    async fn read_proof(&self, Arrival { address, context, request, .. }: &Arrival) -> Proof {
        let Some(sign_in) = &self.sign_in else { return Proof::None };
        let target = address.path_and_query().map_or("", |target| target.as_str());
        // Behind a proxy, the client knows the address with the public prefix.
        let prefix = self.settings.public_url.as_ref().map_or("", |url| url.path());
        let public_target = format!("{}{target}", prefix.trim_end_matches('/'));
        let proof = sign_in.read_proof(request, &[target, &public_target]).await;
        let (Proof::Of(name) | Proof::Wrong(name)) = &proof else { return proof };
        let attempt = self.guesses.attempt(
            None,
            name,
            &[u8::from(matches!(proof, Proof::Of(_)))],
            context.session.caller.address,
        );
        if let Err(error) = self.guesses.wait_turn(attempt).await {
            return Proof::Refused(error);
        }
        self.guesses.note(attempt, matches!(proof, Proof::Of(_)));
        proof
    }

    /// Lets a request through its door, unless it is refused on the way.
    async fn enter(&self, door: &dyn Door, arrival: &Arrival, body: Body) -> Result<Response> {
        let Arrival { store, context, request, .. } = arrival;
        let (store, caller) = (store.as_ref().ok_or_else(NoStore::error)?, &context.session.caller);
        self.origins.check(request, &context.base_url)?;
        store.admission.check_rate(caller)?;
        let body = strangers::screen(&store.gate, door, context, request, body).await?;
        let (place, mut context, mut body) = (store.admission.take_place()?, context.clone(), body);
        match store.gate.upstream.schema() {
            Some(schema) => context.schema = schema,
            None if !door.needs_version(request) => {}
            None => body = Box::pin(version::settle(&store.gate, door, &mut context, body)).await?,
        }
        let mut request = Request::from_parts(request.clone(), body);
        // The relay needs more of a store than its resources.
        request.extensions_mut().insert(Arc::clone(&store.gate));
        let response = door.answer(context, request).await;
        store.admission.hold(place, &caller.memory, response).await
    }
}
