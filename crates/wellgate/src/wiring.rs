//! Builds the server and the gateway from the command line's settings.

use std::{
    num::NonZeroU32,
    path::{Path, PathBuf},
};

use anyhow::{Result, bail};
use clap::ValueEnum;
use url::Url;
use wellgate_gateway::{
    Gateway, Grant, LocalUsers, Oidc, OidcSettings, Redis, Relay, Server, ServerSettings, Settings,
    Store,
};
use wellgate_occi::Occi;
use wellgate_transfer::{Callbacks, Transfer};
use wellgate_view::View;
use wellgate_web3s::Web3s;
use wellgate_witsml1411::Witsml1411;
use wellgate_wixp::Wixp;

use crate::{
    cli::{DoorArg, GatewayArgs, ServerArgs},
    config::Tables,
    secrets::{read, secret},
};

pub(crate) async fn server(arguments: &ServerArgs) -> Result<Server> {
    let mut settings = ServerSettings::default();
    settings.listen = arguments.listen;
    settings.tls = match (&arguments.tls_cert, &arguments.tls_key) {
        (Some(certificate), Some(key)) => Some((certificate.clone(), key.clone())),
        (None, None) => None,
        _ => bail!("--tls-cert and --tls-key go together"),
    };
    settings.body_timeout = arguments.body_timeout;
    settings.header_timeout = arguments.header_timeout;
    settings.drain_timeout = arguments.drain_timeout;
    Server::bind(&settings).await
}

/// The gateway in front of `stores`, of which the one with no name is at the root, for `server` to run.
pub(crate) fn gateway(
    arguments: &GatewayArgs,
    tables: &Tables,
    stores: Vec<(Option<&str>, Store)>,
    server: &Server,
) -> Result<Gateway> {
    let GatewayArgs { access, replicas, occi, limits, .. } = arguments;
    let occi_door = Occi { may_delete_collections: occi.allow_collection_delete };
    let mut gateway = Gateway::new(settings(arguments))
        .with_door(Wixp::default())
        .with_door(Transfer::new(Callbacks::new(access.allow_callback.clone(), server.tasks())?))
        .with_door(Web3s::default())
        .with_door(occi_door.with_scheme(occi.occi_scheme.as_ref().map(Url::as_str)))
        .with_door(View::default())
        .with_door(Witsml1411::default())
        .with_door(Relay::default());
    for (name, mut store) in stores {
        store.upstream.poll_interval = limits.poll_interval;
        store.tags_file = occi.tags.as_deref().map(|file| tags_file(file, name));
        gateway = match name {
            Some(name) => gateway.with_store(name, store),
            None => gateway.with_root_store(store),
        };
    }
    for door in access.disable_door.iter().filter_map(ValueEnum::to_possible_value) {
        gateway = gateway.without_door(door.get_name());
    }

    let redis = replicas
        .redis
        .as_ref()
        .map(|url| Redis::new(url, replicas.lock_lease, server))
        .transpose()?;
    let local =
        access.users.as_ref().map(|file| LocalUsers::open(file, redis.clone())).transpose()?;
    gateway = match (oidc(arguments, tables)?, local) {
        (Some(oidc), Some(local)) => gateway.with_sign_in(oidc.beside(local)),
        (Some(oidc), None) => gateway.with_sign_in(oidc),
        (None, Some(local)) => gateway.with_sign_in(local),
        (None, None) => gateway,
    };
    if let Some(redis) = redis {
        gateway = gateway.with_redis(redis);
    }
    Ok(gateway)
}

fn oidc(
    GatewayArgs { oidc: arguments, access, public_url, server, .. }: &GatewayArgs,
    tables: &Tables,
) -> Result<Option<Oidc>> {
    let mut grants = tables.grants.clone();
    for (values, writes) in [(&arguments.oidc_read, false), (&arguments.oidc_write, true)] {
        let mut grant = Grant::default();
        grant.writes = writes;
        grants.extend(values.iter().map(|value| (value.clone(), grant.clone())));
    }
    let (issuer, audience) = match (&arguments.oidc_issuer, &arguments.oidc_audience) {
        (Some(issuer), Some(audience)) => (issuer, audience),
        (None, None) if grants.is_empty() => return Ok(None),
        _ => bail!("a sign-in by OpenID Connect needs both --oidc-issuer and --oidc-audience"),
    };
    if grants.is_empty() {
        tracing::warn!(
            "no token gives access until --oidc-read, --oidc-write or an [oidc-access.VALUE] table says so"
        );
    }
    let mut settings = OidcSettings::new(issuer.clone(), audience.clone());
    settings.claim.clone_from(&arguments.oidc_claim);
    settings.grants = grants;
    let has_view = !access.disable_door.iter().any(|door| matches!(door, DoorArg::View));
    settings.client_id =
        has_view.then(|| arguments.oidc_client_id.as_ref().unwrap_or(audience).clone());
    settings.client_secret =
        secret(arguments.oidc_client_secret_file.as_deref(), "WELLGATE_OIDC_CLIENT_SECRET")?;
    settings.scopes.clone_from(&arguments.oidc_scope);
    settings.is_behind_https =
        public_url.as_ref().map_or(server.tls_cert.is_some(), |url| url.scheme() == "https");
    settings.authorities = arguments.oidc_ca.as_deref().map(read).transpose()?;
    Oidc::new(settings).map(Some)
}

/// For the store `north`, `tags.toml` becomes `tags.north.toml`.
fn tags_file(file: &Path, store: Option<&str>) -> PathBuf {
    let Some(store) = store else { return file.to_owned() };
    let mut name = file.with_extension("").into_os_string();
    name.push(format!(".{store}"));
    name.extend(file.extension().into_iter().flat_map(|extension| [".".as_ref(), extension]));
    name.into()
}

fn settings(arguments: &GatewayArgs) -> Settings {
    let GatewayArgs { access, limits, .. } = arguments;
    let mut settings = Settings::default();
    settings.public_url.clone_from(&arguments.public_url);
    settings.read_only = access.read_only;
    settings.cascade_deletes = access.cascade_deletes;
    settings.cors_origins.clone_from(&access.cors_origin);
    settings.trusted_proxies.clone_from(&access.trusted_proxy);
    settings.body.max_body_bytes = limits.max_body;
    settings.body.max_depth = limits.max_depth.into();
    settings.body.body_timeout = arguments.server.body_timeout;
    settings.max_memory = limits.max_memory;
    settings.max_requests = limits.max_requests.into();
    settings.max_followers = limits.max_followers.into();
    settings.rate_limit = NonZeroU32::new(limits.rate_limit);
    settings
}
