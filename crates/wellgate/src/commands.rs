//! The commands that serve: each wires its parts together, says where it listens, and runs.

use std::{io::Write, net::Ipv4Addr};

use anyhow::{Context, Result, ensure};
use url::Url;
use wellgate_store::Store;
use wellgate_upstream::{Removal, Settings};
use wellgate_witsml::Schema;

use crate::{
    cli::{GatewayArgs, ServerArgs, StoreArgs, UpstreamArgs},
    field, gateway,
    server::{Server, stop_signal},
};

pub(crate) async fn serve(gateway: GatewayArgs, upstream: UpstreamArgs) -> Result<()> {
    let settings = upstream_settings(&upstream)?;
    let store = format!("{}{}", settings.url.origin().ascii_serialization(), settings.url.path());
    run_gateway(&gateway, settings, |url| {
        format!("Wellgate is listening on {url}\nin front of {store}\n\n{}", doors(url))
    })
    .await
}

pub(crate) async fn demo(gateway: GatewayArgs, settings: StoreArgs) -> Result<()> {
    let store = open(&settings)?;
    store.fill_if_empty(field::sample_field()?)?;
    // The gateway reaches the embedded store over SOAP, as it would any other.
    let inner =
        Server::bind(&ServerArgs { listen: (Ipv4Addr::LOCALHOST, 0).into(), ..gateway.server })
            .await?;
    let mut upstream =
        Settings::new(Url::parse(&format!("{}{}", inner.url(), wellgate_store::ROUTE))?);
    upstream.removal = Removal::Delete;
    tokio::spawn(inner.run(wellgate_store::router(store), std::future::pending()));
    run_gateway(&gateway, upstream, |url| {
        format!(
            "Wellgate is listening on {url}\n{}\n\n{}\n{}",
            whereabouts(&settings),
            doors(url),
            suggestions(url)
        )
    })
    .await
}

pub(crate) async fn store(server: ServerArgs, settings: StoreArgs) -> Result<()> {
    let (store, stop) = (open(&settings)?, stop_signal()?);
    let server = Server::bind(&server).await?;
    announce(&format!(
        "The WITSML store is listening on {}{}\n{}\n",
        server.url(),
        wellgate_store::ROUTE,
        whereabouts(&settings)
    ));
    server.run(wellgate_store::router(store), stop).await;
    Ok(())
}

async fn run_gateway(
    settings: &GatewayArgs,
    upstream: Settings,
    greeting: impl Fn(&str) -> String,
) -> Result<()> {
    let (server, stop) = (Server::bind(&settings.server).await?, stop_signal()?);
    let router = gateway::router(settings, upstream, &server.url())?;
    announce(&greeting(&server.url()));
    server.run(router, stop).await;
    Ok(())
}

fn upstream_settings(arguments: &UpstreamArgs) -> Result<Settings> {
    let url = &arguments.upstream;
    ensure!(
        matches!(url.scheme(), "http" | "https"),
        "--upstream must start with http:// or https://"
    );
    ensure!(
        url.username().is_empty() && url.password().is_none(),
        "--upstream must not hold a user name or password; each caller's own are passed on"
    );
    let mut settings = Settings::new(url.clone());
    settings.removal = arguments.removal.into();
    settings.timeout = arguments.store_timeout;
    settings.max_reply_bytes = arguments.max_store_reply;
    settings.max_calls = arguments.max_store_calls.into();
    settings.max_queue = arguments.max_store_queue.into();
    Ok(settings)
}

fn open(settings: &StoreArgs) -> Result<Store> {
    let file = settings.data.as_deref();
    Store::open(Schema::v1311(), file, settings.max_rows.get())
        .with_context(|| format!("cannot open {}", file.unwrap_or("memory".as_ref()).display()))
}

/// Prints without failing if nobody reads.
fn announce(text: &str) {
    let _ = std::io::stdout().write_all(text.as_bytes());
}

fn whereabouts(settings: &StoreArgs) -> String {
    match &settings.data {
        Some(file) => format!("with no sign-in. The data are kept in {}.", file.display()),
        None => {
            "with no sign-in. The data are in memory and are lost on exit; --data FILE keeps them."
                .to_owned()
        }
    }
}

fn doors(url: &str) -> String {
    format!(
        "  WIXP         {url}/repository\n  WS-Transfer  {url}/transfer?wsdl\n  WITSML SOAP  {url}/witsml/store\n"
    )
}

fn suggestions(url: &str) -> String {
    format!(
        r#"Try:

  curl {url}/repository/well
  curl '{url}/repository/well/A-1/wellbore/main/log/lwd?mnemonic=GR&start=2500&limit=5'
  curl {url}/transfer/well/A-1 -H 'Content-Type: text/xml' -d '
    <Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/">
      <Body><Get xmlns="http://www.w3.org/2009/02/ws-tra"/></Body>
    </Envelope>'
"#
    )
}
