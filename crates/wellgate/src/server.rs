//! Accepts connections until a signal comes, then lets the requests in flight finish.

use std::{net::SocketAddr, time::Duration};

use anyhow::{Context, Result};
use axum::Router;
use hyper_util::{
    rt::{TokioExecutor, TokioIo, TokioTimer},
    server::{conn::auto::Builder, graceful::GracefulShutdown},
    service::TowerToHyperService,
};
use tokio::net::TcpListener;

use crate::cli::ServerArgs;

pub(crate) struct Server {
    listener: TcpListener,
    address: SocketAddr,
    header_timeout: Duration,
    drain_timeout: Duration,
}

impl Server {
    pub(crate) async fn bind(settings: &ServerArgs) -> Result<Self> {
        let listener = TcpListener::bind(settings.listen).await;
        let listener = listener.with_context(|| {
            format!("cannot listen on {}; choose another address with --listen", settings.listen)
        })?;
        Ok(Self {
            address: listener.local_addr()?,
            listener,
            header_timeout: settings.header_timeout,
            drain_timeout: settings.drain_timeout,
        })
    }

    pub(crate) fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    /// Serves until `stop` completes, and then for as long as requests are in flight.
    pub(crate) async fn run(self, router: Router, stop: impl Future<Output = ()>) {
        let mut builder = Builder::new(TokioExecutor::new());
        builder.http1().timer(TokioTimer::new()).header_read_timeout(self.header_timeout);
        let connections = GracefulShutdown::new();
        let mut stop = std::pin::pin!(stop);
        loop {
            let stream = tokio::select! {
                () = &mut stop => break,
                accepted = self.listener.accept() => accepted,
            };
            let Ok((stream, _)) =
                stream.inspect_err(|error| tracing::warn!(%error, "cannot accept a connection"))
            else {
                // Most likely out of file descriptors, which only time can mend.
                tokio::time::sleep(Duration::from_millis(100)).await;
                continue;
            };
            let _ = stream.set_nodelay(true);
            let connection = builder
                .serve_connection(TokioIo::new(stream), TowerToHyperService::new(router.clone()));
            tokio::spawn(connections.watch(connection.into_owned()));
        }
        drop(self.listener);
        if tokio::time::timeout(self.drain_timeout, connections.shutdown()).await.is_err() {
            tracing::warn!("stopping with requests still in flight after --drain-timeout");
        }
    }
}

/// Starts to listen for SIGTERM and Ctrl-C at once, and completes at the first.
pub(crate) fn stop_signal() -> Result<impl Future<Output = ()>> {
    #[cfg(unix)]
    let mut terminate = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate())?;
    #[cfg(not(unix))]
    let mut terminate = tokio::signal::windows::ctrl_close()?;
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = tokio::signal::ctrl_c() => {}
        }
        tracing::info!("stopping; the requests in flight will finish");
    })
}
