//! Puts a gateway together from its stores, doors and sign-in.

use std::{collections::BTreeMap, sync::Arc};

use anyhow::{Context, Result, ensure};
use axum::Router;
use wellgate_door::{Door, OpenDoors};
use wellgate_resource::{MemoryBudget, StoreName};
use wellgate_upstream::Upstream;

use crate::{
    admission::Admission,
    compression::compressing,
    gate::Gate,
    guesses::Guesses,
    health::Health,
    metrics::Metrics,
    origins::Origins,
    pipeline::{Pipeline, handle},
    redis::{Redis, leases::RedisLeases},
    server::Server,
    settings::Settings,
    sign_in::SignIn,
    stores::{ServedStore, Store, Stores},
    tags::Tags,
};

/// A gateway that is being put together.
#[must_use]
pub struct Gateway {
    settings: Settings,
    root: Option<Store>,
    named: Vec<(String, Store)>,
    doors: Vec<Arc<dyn Door>>,
    sign_in: Option<Arc<dyn SignIn>>,
    redis: Option<Redis>,
    guesses: Arc<Guesses>,
}

impl Gateway {
    /// A gateway with no stores and no doors yet, which passes each caller's credentials on.
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            root: None,
            named: Vec::new(),
            doors: Vec::new(),
            sign_in: None,
            redis: None,
            guesses: Arc::default(),
        }
    }

    /// Serves a store at the root.
    pub fn with_root_store(mut self, store: Store) -> Self {
        self.root = Some(store);
        self
    }

    /// Serves a store, with all the doors, under `/stores/{name}`.
    pub fn with_store(mut self, name: &str, store: Store) -> Self {
        self.named.push((name.to_owned(), store));
        self
    }

    /// Opens a door. A request goes to the first that claims it.
    pub fn with_door(mut self, door: impl Door + 'static) -> Self {
        self.doors.push(Arc::new(door));
        self
    }

    /// Closes the door called `name`, if it is open.
    pub fn without_door(mut self, name: &str) -> Self {
        self.doors.retain(|door| door.name() != name);
        self
    }

    /// Signs callers in itself. They then reach each store by its [`Store::account`].
    pub fn with_sign_in(mut self, sign_in: impl SignIn + 'static) -> Self {
        self.sign_in = Some(Arc::new(sign_in));
        self
    }

    /// Shares locks and tags with the other gateways that use `redis`.
    pub fn with_redis(mut self, redis: Redis) -> Self {
        self.redis = Some(redis);
        self
    }

    /// The doors that are open.
    pub fn doors(&self) -> impl Iterator<Item = &dyn Door> {
        self.doors.iter().map(|door| &**door)
    }

    /// The finished gateway, for `server` to run. No store is called yet.
    pub fn into_router(self, server: &Server) -> Result<Router> {
        let memory = MemoryBudget::new(self.settings.max_memory);
        let metrics = Arc::new(Metrics::new(memory.clone()));
        let stores = self.stores(&metrics, server)?;
        let names: Vec<&str> = self.doors().map(|door| door.name()).collect();
        let pipeline = Pipeline {
            stores,
            open: OpenDoors::among(&names),
            doors: self.doors,
            sign_in: self.sign_in,
            admission: Admission::new(&self.settings, metrics.in_flight.clone(), server.stopping()),
            redis: self.redis,
            guesses: self.guesses,
            origins: Origins::new(&self.settings.cors_origins),
            settings: self.settings,
            memory,
            metrics,
            own_url: server.url(),
            tasks: server.tasks(),
        };
        Ok(compressing(Router::new().fallback(handle).with_state(Arc::new(pipeline))))
    }

    fn stores(&self, metrics: &Arc<Metrics>, server: &Server) -> Result<Stores> {
        ensure!(self.root.is_some() || !self.named.is_empty(), "a gateway needs a store");
        let mut stores = Stores { root: None, named: BTreeMap::new() };
        for (name, store) in &self.named {
            let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
            ensure!(
                !name.is_empty() && name.chars().all(is_plain),
                "a store's name is made of letters, digits, - and _, unlike {name:?}"
            );
            let served = self.serve(StoreName::Named(name.as_str().into()), store, metrics, server);
            let earlier = stores
                .named
                .insert(name.clone(), served.with_context(|| format!("in the store {name}"))?);
            ensure!(earlier.is_none(), "two stores are called {name:?}");
        }
        let root =
            self.root.as_ref().map(|store| self.serve(stores.root_name(), store, metrics, server));
        Ok(Stores { root: root.transpose()?, ..stores })
    }

    fn serve(
        &self,
        name: StoreName,
        store: &Store,
        metrics: &Arc<Metrics>,
        server: &Server,
    ) -> Result<Arc<ServedStore>> {
        let Store { mut upstream, account, tags_file, schema } = store.clone();
        if let Some(redis) = &self.redis {
            upstream.leases = Some(Arc::new(RedisLeases::new(redis.clone(), name.name())));
        }
        let (observed, label, observer) =
            (Arc::clone(metrics), name.clone(), upstream.observer.take());
        upstream.observer = Some(Arc::new(move |function, status, duration| {
            observed.store_call(&label, function, status, duration);
            if let Some(observe) = &observer {
                observe(function, status, duration);
            }
        }));
        let tags = match (&self.redis, tags_file) {
            (Some(redis), _) => Tags::in_redis(redis.clone(), name.name()),
            (None, Some(file)) => Tags::File(file.into()),
            (None, None) => Tags::Memory(String::new().into()),
        };
        let gate = Gate {
            upstream: match schema {
                Some(schema) => Upstream::new(schema, upstream)?,
                None => Upstream::of_either_version(upstream)?,
            },
            failure: None,
            account,
            tags: Arc::new(tags),
            read_only: self.settings.read_only,
            sign_in: self.sign_in.clone(),
            guesses: Arc::clone(&self.guesses),
            metrics: Arc::clone(metrics),
        };
        let admission =
            Admission::new(&self.settings, metrics.in_flight.clone(), server.stopping());
        Ok(Arc::new(ServedStore {
            name,
            gate: Arc::new(gate),
            health: Health::default(),
            admission,
        }))
    }
}
