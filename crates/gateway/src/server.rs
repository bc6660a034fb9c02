//! Accepts connections until a signal comes, then lets the work in flight finish.

use std::{
    net::{Ipv4Addr, SocketAddr},
    path::PathBuf,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use anyhow::{Context, Result};
use axum::Router;
use hyper::{
    Request,
    body::Incoming,
    service::{Service, service_fn},
};
use hyper_util::{
    rt::{TokioExecutor, TokioIo, TokioTimer},
    server::conn::auto::Builder,
    service::TowerToHyperService,
};
use tokio::{
    io::{AsyncRead, AsyncWrite},
    net::{TcpListener, TcpStream},
    time::timeout,
};
use tokio_io_timeout::TimeoutWriter;
use tokio_rustls::TlsAcceptor;
use tokio_util::{sync::CancellationToken, task::TaskTracker};
use wellgate_resource::Setting;

use crate::tls;

/// Where and how a [`Server`] listens.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ServerSettings {
    /// The address and port. Port 0 takes a free one.
    pub listen: SocketAddr,
    /// The PEM files of a certificate chain and of its key, to serve HTTPS with.
    pub tls: Option<(PathBuf, PathBuf)>,
    /// The longest pause while a client takes a response.
    pub body_timeout: Duration,
    /// How long a client may take to send its headers.
    pub header_timeout: Duration,
    /// How long requests may take to finish after a stop.
    pub drain_timeout: Duration,
}

impl Default for ServerSettings {
    fn default() -> Self {
        Self {
            listen: (Ipv4Addr::LOCALHOST, 8080).into(),
            tls: None,
            body_timeout: Duration::from_secs(30),
            header_timeout: Duration::from_secs(30),
            drain_timeout: Duration::from_secs(60),
        }
    }
}

/// An HTTP/1 and HTTP/2 server that is listening.
pub struct Server {
    listener: TcpListener,
    address: SocketAddr,
    tls: Option<TlsAcceptor>,
    settings: ServerSettings,
    tasks: TaskTracker,
    stopping: CancellationToken,
}

/// What each connection is served with.
struct Connections {
    router: Router,
    tls: Option<TlsAcceptor>,
    settings: ServerSettings,
    stopping: CancellationToken,
}

impl Server {
    /// Begins to listen. Connections wait until it is run.
    pub async fn bind(settings: &ServerSettings) -> Result<Self> {
        let tls = match &settings.tls {
            Some((certificate, key)) => Some(tls::acceptor(certificate, key)?),
            None => None,
        };
        let listener = TcpListener::bind(settings.listen).await;
        let listener = listener.with_context(|| {
            format!(
                "cannot listen on {}; choose another address with {}",
                settings.listen,
                Setting::named("listen")
            )
        })?;
        if tls.is_none() && !settings.listen.ip().is_loopback() {
            tracing::warn!(
                "listening beyond loopback without TLS: passwords and data travel in the clear, unless a proxy in front adds it"
            );
        }
        Ok(Self {
            address: listener.local_addr()?,
            listener,
            tls,
            settings: settings.clone(),
            tasks: TaskTracker::new(),
            stopping: CancellationToken::new(),
        })
    }

    /// Everything that a stop waits for: the connections, and what outlives them.
    pub fn tasks(&self) -> TaskTracker {
        self.tasks.clone()
    }

    /// Tells what would never end by itself to end.
    pub(crate) fn stopping(&self) -> CancellationToken {
        self.stopping.clone()
    }

    /// Its own address, with no trailing slash.
    pub fn url(&self) -> String {
        format!("{}://{}", if self.tls.is_some() { "https" } else { "http" }, self.address)
    }

    /// Serves until `stop` completes, and then for as long as work is in flight.
    pub async fn run(self, router: Router, stop: impl Future<Output = ()>) -> Result<()> {
        let Self { listener, tls, settings, tasks, stopping, .. } = self;
        let connections = Arc::new(Connections { router, tls, settings, stopping });
        let mut stop = std::pin::pin!(stop);
        loop {
            tokio::select! {
                () = &mut stop => break,
                accepted = listener.accept() => match accepted {
                    Ok((stream, peer)) => drop(tasks.spawn(Arc::clone(&connections).open(stream, peer))),
                    Err(error) => {
                        // Most likely out of file descriptors, which only time can mend.
                        tracing::warn!(%error, "cannot accept a connection");
                        tokio::time::sleep(Duration::from_millis(100)).await;
                    }
                },
            }
        }
        drop(listener);
        connections.stopping.cancel();
        tasks.close();
        timeout(connections.settings.drain_timeout, tasks.wait()).await.ok().with_context(|| {
            format!("work was still in flight after {}", Setting::named("drain-timeout"))
        })
    }
}

impl Connections {
    async fn open(self: Arc<Self>, stream: TcpStream, peer: SocketAddr) {
        let _ = stream.set_nodelay(true);
        // A client that stops reading must not hold its place for ever.
        let mut stream = TimeoutWriter::new(stream);
        stream.set_timeout(Some(self.settings.body_timeout));
        let stream = Box::pin(stream);
        let Some(acceptor) = &self.tls else { return self.serve(stream, peer).await };
        match self
            .stopping
            .run_until_cancelled(timeout(self.settings.header_timeout, acceptor.accept(stream)))
            .await
        {
            Some(Ok(Ok(stream))) => self.serve(stream, peer).await,
            Some(Ok(Err(error))) if error.kind() != std::io::ErrorKind::UnexpectedEof => {
                tracing::info!(%peer, %error, "a TLS handshake failed: {}", tls::explain(&error));
            }
            _ => {}
        }
    }

    async fn serve(
        &self,
        stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
        peer: SocketAddr,
    ) {
        let (router, used) =
            (TowerToHyperService::new(self.router.clone()), AtomicBool::new(false));
        let service = service_fn(|mut request: Request<Incoming>| {
            used.store(true, Ordering::Relaxed);
            request.extensions_mut().insert(peer);
            router.call(request)
        });
        let mut builder = Builder::new(TokioExecutor::new());
        builder.http1().timer(TokioTimer::new()).header_read_timeout(self.settings.header_timeout);
        builder.http2().timer(TokioTimer::new()).keep_alive_interval(self.settings.header_timeout);
        let mut connection =
            std::pin::pin!(builder.serve_connection(TokioIo::new(stream), service));
        // hyper's own timeout starts only when it knows that the client speaks HTTP/1.
        let never_used = async {
            tokio::time::sleep(self.settings.header_timeout).await;
            !used.load(Ordering::Relaxed)
        };
        tokio::select! {
            _ = &mut connection => return,
            true = never_used => return,
            () = self.stopping.cancelled() => connection.as_mut().graceful_shutdown(),
        }
        let _ = connection.await;
    }
}

/// Starts to listen for SIGTERM and Ctrl-C at once, and completes at the first.
pub fn stop_signal() -> Result<impl Future<Output = ()>> {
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
