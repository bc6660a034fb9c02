//! Wellgate: a REST and WS-Transfer gateway for WITSML 1.3.1 stores.

mod cli;
mod commands;
mod config;
mod field;
mod gateway;
mod server;

use std::process::ExitCode;

use crate::cli::Command;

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
    let cli = config::read()?;
    let filter = tracing_subscriber::EnvFilter::builder().parse(&cli.log)?;
    tracing_subscriber::fmt()
        .with_env_filter(filter)
        .with_writer(std::io::stderr)
        .with_ansi(false)
        .init();
    match cli.command {
        Command::Demo { gateway, store } => commands::demo(gateway, store).await,
        Command::Serve { gateway, upstream } => commands::serve(gateway, upstream).await,
        Command::Store { server, store } => commands::store(server, store).await,
    }
}
