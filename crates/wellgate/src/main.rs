//! Wellgate: a gateway from HTTP, WS-Transfer, Web3S and OCCI to WITSML 1.3.1 and 1.4.1.1 stores.

mod cli;
mod commands;
mod config;
mod logging;
mod secrets;
mod wiring;

use std::process::ExitCode;

use wellgate_resource::Setting;

use crate::{
    cli::Command,
    commands::{check, serve, user},
};

/// Documents are trees of many small allocations, which this makes at a fraction of the cost.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[tokio::main]
async fn main() -> ExitCode {
    match run().await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

async fn run() -> anyhow::Result<()> {
    Setting::use_prefix("--");
    let (cli, tables) = config::read()?;
    // A copy has its own account of what it writes, and the log would break up its progress bar.
    let filter = match (&cli.command, cli.log.as_str()) {
        (Command::Copy { .. }, "info" | "warn") => "warn,audit=off",
        (_, filter) => filter,
    };
    logging::start(filter, cli.log_format)?;
    match cli.command {
        Command::Demo { gateway, store } => serve::demo(gateway, store, &tables).await,
        Command::Serve { gateway, upstream } => serve::serve(gateway, *upstream, &tables).await,
        Command::Store { server, store } => serve::store(server, store).await,
        Command::Check { upstream, write, store: None } => check::check(&upstream, write).await,
        Command::Check { upstream, write, store: Some(name) } => {
            check::check(&tables.stores.settings(&name, &upstream)?, write).await
        }
        Command::Copy { copy, upstream } => commands::copy::copy(copy, &upstream, &tables).await,
        Command::User(command) => user::user(command),
    }
}
