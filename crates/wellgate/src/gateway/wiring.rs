//! Builds the gateway from its settings.

use std::sync::Arc;

use anyhow::Result;
use axum::Router;
use tower_http::compression::{
    CompressionLayer, CompressionLevel, DefaultPredicate, Predicate, predicate::SizeAbove,
};
use wellgate_door::Limits;
use wellgate_occi::Occi;
use wellgate_resource::Credentials;
use wellgate_transfer::{Callbacks, Transfer};
use wellgate_upstream::{Settings, Upstream};
use wellgate_witsml::Schema;

use super::{Admission, Gateway, Health, Origins, handle};
use crate::{
    access::{Gate, LocalUsers, digest::Digest, users::Users},
    cli::GatewayArgs,
    cluster::{Cluster, RedisLeases},
    server::Server,
    tags::Tags,
    telemetry::Metrics,
};

/// The gateway in front of `upstream`, where its local users are `account`, for `server` to serve.
pub(crate) fn router(
    settings: &GatewayArgs,
    mut upstream: Settings,
    account: Option<Credentials>,
    server: &Server,
) -> Result<Router> {
    let tasks = &server.tasks;
    let (schema, metrics, limits, access) =
        (Schema::v1311(), Arc::new(Metrics::new()), &settings.limits, &settings.access);
    let replicas = &settings.replicas;
    let cluster = replicas
        .redis
        .as_ref()
        .map(|url| Cluster::new(url, replicas.lock_lease, tasks.clone()).map(Arc::new))
        .transpose()?;
    upstream.poll_interval = limits.poll_interval;
    upstream.leases = cluster.clone().map(|cluster| Arc::new(RedisLeases(cluster)) as _);
    let observed = Arc::clone(&metrics);
    upstream.observer = Some(Arc::new(move |function, status, duration| {
        observed.store_call(function, status, duration)
    }));
    let tags = match (&cluster, &settings.occi.tags) {
        (Some(cluster), _) => Tags::Redis(Arc::clone(cluster)),
        (None, Some(file)) => Tags::File(file.clone().into()),
        (None, None) => Tags::Memory(String::new().into()),
    };
    let gate = Gate {
        tags: Arc::new(tags),
        upstream: Upstream::new(schema, upstream)?,
        read_only: access.read_only,
        local: access
            .users
            .as_deref()
            .map(Users::open)
            .transpose()?
            .map(|users| Arc::new(LocalUsers { users, account })),
        metrics: Arc::clone(&metrics),
    };
    let gateway = Gateway {
        schema,
        gate: Arc::new(gate),
        digest: Digest::new(cluster.clone()),
        transfer: Transfer::new(Callbacks::new(access.allow_callback.clone(), tasks.clone())?),
        occi: Occi { may_delete_collections: settings.occi.allow_collection_delete },
        admission: Admission::new(limits, metrics.in_flight.clone(), server.stopping.clone()),
        origins: Origins::new(&access.cors_origin),
        health: Health::new(cluster),
        metrics,
        limits: Limits {
            max_body_bytes: limits.max_body,
            max_depth: limits.max_depth.into(),
            body_timeout: settings.server.body_timeout,
        },
        closed: access.disable_door.clone(),
        public_url: settings.public_url.clone(),
        own_url: server.url(),
        tasks: tasks.clone(),
    };
    // The fastest level gets most of the gain on rows of numbers, for a fraction of the time.
    let compression = CompressionLayer::new()
        .quality(CompressionLevel::Fastest)
        .compress_when(DefaultPredicate::new().and(SizeAbove::new(1024)));
    Ok(Router::new().fallback(handle).layer(compression).with_state(Arc::new(gateway)))
}
