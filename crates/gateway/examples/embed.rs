//! A gateway inside a program of your own, with a sign-in and a door that Wellgate does not have.
//!
//! `cargo run -p wellgate-gateway --example embed -- URL [NAME=URL]…` serves the first store at the
//! root and the others under `/stores/NAME`. Anybody whose password is `guest` may read.

use anyhow::Context as _;
use axum::{
    extract::Request,
    http::request::Parts,
    response::{IntoResponse, Response},
};
use futures_util::future::BoxFuture;
use wellgate_door::{Context, Door, is_under, problem_response};
use wellgate_gateway::{
    Gateway, Permissions, Server, ServerSettings, Settings, SignIn, Store, stop_signal,
};
use wellgate_resource::{Caller, ErrorKind, Result};
use wellgate_wixp::Wixp;

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    let mut arguments = std::env::args().skip(1);
    let root = arguments.next().context("give the address of a WITSML store")?;
    let mut gateway = Gateway::new(Settings::default())
        .with_root_store(store_at(&root)?)
        .with_door(Wixp::default())
        .with_door(Types)
        .with_sign_in(Guests);
    for argument in arguments {
        let (name, url) = argument.split_once('=').context("give a further store as NAME=URL")?;
        gateway = gateway.with_store(name, store_at(url)?);
    }

    let mut listening = ServerSettings::default();
    listening.listen.set_port(0);
    let server = Server::bind(&listening).await?;
    let router = gateway.into_router(&server)?;
    println!("listening on {}", server.url());
    server.run(router, stop_signal()?).await
}

fn store_at(url: &str) -> anyhow::Result<Store> {
    Ok(Store::new(wellgate_upstream::Settings::new(url.parse()?)))
}

struct Guests;

impl SignIn for Guests {
    fn permissions_of<'a>(&'a self, caller: &'a Caller) -> BoxFuture<'a, Result<Permissions>> {
        Box::pin(async move {
            if caller.credentials.as_ref().is_none_or(|given| given.password() != b"guest") {
                return Err(ErrorKind::NotSignedIn.error("The password is guest."));
            }
            let mut permissions = Permissions::default();
            permissions.read_only = true;
            Ok(permissions)
        })
    }
}

/// `/types` names the object types that the store has, one on each line.
struct Types;

impl Door for Types {
    fn name(&self) -> &'static str {
        "types"
    }

    fn title(&self) -> &'static str {
        "Types"
    }

    fn start_path(&self) -> &'static str {
        "/types"
    }

    fn claims(&self, request: &Parts) -> bool {
        is_under("types", request)
    }

    fn answer(&self, context: Context, _: Request) -> BoxFuture<'_, Response> {
        Box::pin(async move {
            match context.session.describe().await {
                Ok(kinds) => {
                    kinds.iter().map(|kind| format!("{kind}\n")).collect::<String>().into_response()
                }
                Err(error) => problem_response(&context, &error),
            }
        })
    }
}
