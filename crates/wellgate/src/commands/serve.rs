//! The commands that serve: each wires its parts together, says where it listens, and runs.

use std::{net::Ipv4Addr, sync::Arc};

use anyhow::{Context, Result, ensure};
use jiff::tz::TimeZone;
use url::Url;
use wellgate_gateway::{Gateway, stop_signal};
use wellgate_store::Store;
use wellgate_upstream::{Removal, Settings};
use wellgate_witsml::Schema;

use super::{announce, printable, store_account, upstream_settings};
use crate::{
    cli::{GatewayArgs, ServerArgs, StoreArgs, UpstreamArgs},
    config::Tables,
    wiring,
};

const TAGS_FILE: &str = "wellgate-tags.toml";

pub(crate) async fn serve(
    mut gateway: GatewayArgs,
    upstream: UpstreamArgs,
    tables: &Tables,
) -> Result<()> {
    gateway.occi.tags.get_or_insert_with(|| TAGS_FILE.into());
    let signs_in = gateway.users().is_some();
    let mut stores = Vec::new();
    if upstream.upstream.is_some() || tables.stores.names().next().is_none() {
        stores.push((None, served_store(upstream.clone(), signs_in)?));
    }
    for name in tables.stores.names() {
        let store = served_store(tables.stores.settings(name, &upstream)?, signs_in);
        stores.push((Some(name), store.with_context(|| format!("in [stores.{name}]"))?));
    }
    let sign_in = gateway.users().unwrap_or("passing each caller's sign-in on");
    let about = match stores.as_slice() {
        [(None, only)] => format!("in front of {}, {sign_in}.", printable(&only.upstream.url)),
        several => several.iter().fold(
            format!("{sign_in}, in front of these stores:\n"),
            |text, (name, store)| {
                let path = name.map_or_else(|| "/".to_owned(), |name| format!("/stores/{name}"));
                format!("{text}\n  {path:<20} {}", printable(&store.upstream.url))
            },
        ),
    };
    run_gateway(&gateway, tables, stores, &about, |_| String::new()).await
}

/// `signs_in` tells whether the gateway signs its callers in, and so needs an account.
fn served_store(mut arguments: UpstreamArgs, signs_in: bool) -> Result<wellgate_gateway::Store> {
    let mut store = wellgate_gateway::Store::new(upstream_settings(&arguments)?);
    if !signs_in && arguments.is_store_user_from_file && arguments.store_user.take().is_some() {
        tracing::warn!(
            "store-user is not used, since there are no --users and no --oidc-issuer: each caller's own sign-in goes to the store"
        );
    }
    ensure!(
        signs_in || arguments.store_user.is_none(),
        "--store-user is the account that the gateway's own users share, so it needs --users or --oidc-issuer"
    );
    store.account = store_account(&arguments)?;
    store.schema = arguments.witsml_version;
    Ok(store)
}

pub(crate) async fn demo(
    mut gateway: GatewayArgs,
    settings: StoreArgs,
    tables: &Tables,
) -> Result<()> {
    gateway.occi.tags = gateway.occi.tags.or(settings.data.as_ref().map(|_| TAGS_FILE.into()));
    let store = open(&settings)?;
    let (objects, rig) = wellgate_sample::sample_field()?;
    let (is_new, store) = (store.fill_if_empty(objects)?, Arc::new(store));
    // Only in a field that was made just now: a file that was kept may hold the user's own rows.
    if is_new {
        tokio::spawn(rig.drill(Arc::clone(&store)));
    }
    // The gateway reaches the embedded store over SOAP, as it would any other.
    let inner = wiring::server(&ServerArgs {
        listen: (Ipv4Addr::LOCALHOST, 0).into(),
        tls_cert: None,
        tls_key: None,
        ..gateway.server
    })
    .await?;
    let mut upstream =
        Settings::new(Url::parse(&format!("{}{}", inner.url(), wellgate_store::ROUTE))?);
    upstream.removal = Removal::Delete;
    upstream.zone = Some(TimeZone::UTC);
    tokio::spawn(inner.run(wellgate_store::router(store), std::future::pending()));
    let about =
        format!("{}. {}", gateway.users().unwrap_or("with no sign-in"), whereabouts(&settings));
    let mut store = wellgate_gateway::Store::new(upstream);
    store.schema = Some(Schema::v1311());
    run_gateway(&gateway, tables, vec![(None, store)], &about, suggestions).await
}

pub(crate) async fn store(server: ServerArgs, settings: StoreArgs) -> Result<()> {
    let (store, stop) = (open(&settings)?, stop_signal()?);
    let server = wiring::server(&server).await?;
    announce(&format!(
        "The WITSML store is listening on {}{}\nwith no sign-in. {}\n",
        server.url(),
        wellgate_store::ROUTE,
        whereabouts(&settings)
    ));
    server.run(wellgate_store::router(Arc::new(store)), stop).await
}

/// `about` follows the gateway's address in the greeting, and `postscript` makes its end of that address.
async fn run_gateway(
    settings: &GatewayArgs,
    tables: &Tables,
    stores: Vec<(Option<&str>, wellgate_gateway::Store)>,
    about: &str,
    postscript: fn(&str) -> String,
) -> Result<()> {
    let (server, stop) = (wiring::server(&settings.server).await?, stop_signal()?);
    let prefix = if stores.iter().any(|(name, _)| name.is_some()) { "/stores/NAME" } else { "" };
    let (gateway, url) = (wiring::gateway(settings, tables, stores, &server)?, server.url());
    let doors = doors(&format!("{url}{prefix}"), &gateway);
    let router = gateway.into_router(&server)?;
    announce(&format!("Wellgate is listening on {url}\n{about}\n\n{doors}{}", postscript(&url)));
    server.run(router, stop).await
}

fn open(settings: &StoreArgs) -> Result<Store> {
    let file = settings.data.as_deref();
    Store::open(Schema::v1311(), file, settings.max_rows.get())
        .with_context(|| format!("cannot open {}", file.unwrap_or("memory".as_ref()).display()))
}

fn whereabouts(settings: &StoreArgs) -> String {
    match &settings.data {
        Some(file) => format!("The data are kept in {}.", file.display()),
        None => "The data are in memory and are lost on exit; --data FILE keeps them.".to_owned(),
    }
}

fn doors(url: &str, gateway: &Gateway) -> String {
    gateway
        .doors()
        .map(|door| format!("  {:<12} {url}{}\n", door.title(), door.start_path()))
        .collect()
}

fn suggestions(url: &str) -> String {
    format!(
        r#"
Try:

  curl {url}/repository/well
  curl '{url}/repository/well/A-1/wellbore/main/log/lwd/data?format=csv&start=2500&limit=5'
  curl -N '{url}/repository/well/A-3/wellbore/main/log/surface/data?format=events'
  curl {url}/transfer/well/A-1 -H 'Content-Type: text/xml' -d '
    <Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/">
      <Body><Get xmlns="http://www.w3.org/2009/02/ws-tra"/></Body>
    </Envelope>'
"#
    )
}
