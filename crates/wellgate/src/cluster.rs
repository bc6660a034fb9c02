//! What replicas share through Redis: the locks of objects, the Digest nonces that are used up, and tags.

use std::{
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

use anyhow::anyhow;
use futures_util::future::BoxFuture;
use redis::{Cmd, aio::MultiplexedConnection};
use tokio_util::{
    sync::{CancellationToken, DropGuard},
    task::TaskTracker,
};
use wellgate_resource::{Error, ErrorKind, Result};
use wellgate_upstream::{Lease, Leases, RewriteMark};

const LOCK_SCRIPT: &str = include_str!("cluster/lock.lua");

/// The longest wait for Redis, and for another replica to let go of a lock.
const COMMAND_TIMEOUT: Duration = Duration::from_secs(2);
const LOCK_TIMEOUT: Duration = Duration::from_secs(30);

/// How long a rewrite of rows is remembered, which must be longer than any download takes.
const REWRITE_MEMORY: Duration = Duration::from_secs(86_400);

pub(crate) struct Cluster {
    client: redis::Client,
    /// Made on first use and after any failure, so the gateway starts and recovers without Redis.
    connection: Mutex<Option<MultiplexedConnection>>,
    failed_at: Mutex<Option<Instant>>,
    lease: Duration,
    tasks: TaskTracker,
}

/// The locks in a [`Cluster`].
pub(crate) struct RedisLeases(pub(crate) Arc<Cluster>);

struct Claim {
    cluster: Arc<Cluster>,
    token: String,
    /// The exclusive path, then the shared ones.
    paths: Vec<String>,
    /// Until when a write may be on its way to the store.
    covered_until: Mutex<Option<Instant>>,
    /// Keeps an older renewal from overtaking a newer one, and shortening it.
    renewing: tokio::sync::Mutex<()>,
}

struct RedisLease {
    claim: Arc<Claim>,
    _stop_renewing: DropGuard,
}

impl Cluster {
    pub(crate) fn new(url: &str, lease: Duration, tasks: TaskTracker) -> anyhow::Result<Self> {
        // The error could quote the address, and with it a password.
        let client = redis::Client::open(url).map_err(|_| {
            anyhow!("--redis is not an address such as redis://host:6379 or rediss://host")
        })?;
        Ok(Self { client, connection: Mutex::default(), failed_at: Mutex::default(), lease, tasks })
    }

    pub(crate) async fn is_up(&self) -> bool {
        self.run::<String>(&redis::cmd("PING")).await.is_ok()
    }

    /// Whether no replica has seen `event` in the last `memory`.
    pub(crate) async fn is_first(&self, event: &str, memory: Duration) -> Result<bool> {
        let mut set = redis::cmd("SET");
        set.arg(format!("wellgate:seen:{event}")).arg(1).arg("NX").arg("EX").arg(memory.as_secs());
        Ok(self.unless_down(self.run_once::<Option<String>>(&set)).await?.is_some())
    }

    /// For commands that reads depend on, which must not each wait for a Redis that has just failed.
    async fn unless_down<T>(&self, command: impl Future<Output = Result<T>>) -> Result<T> {
        let failed_at = || self.failed_at.lock().unwrap_or_else(PoisonError::into_inner);
        if failed_at().is_some_and(|at| at.elapsed() < COMMAND_TIMEOUT * 2) {
            return Err(unavailable("Redis does not answer."));
        }
        command.await.inspect_err(|_| *failed_at() = Some(Instant::now()))
    }

    /// The text under `key`, or an empty one.
    pub(crate) async fn get(&self, key: &str) -> Result<String> {
        Ok(self.run::<Option<String>>(redis::cmd("GET").arg(key)).await?.unwrap_or_default())
    }

    /// Puts `new` under `key`, unless `old` is no longer there. Tells whether it did.
    pub(crate) async fn swap(&self, key: &str, old: &str, new: &str) -> Result<bool> {
        self.run_once(
            redis::cmd("EVAL")
                .arg(include_str!("cluster/swap.lua"))
                .arg(1)
                .arg(key)
                .arg(old)
                .arg(new),
        )
        .await
    }

    /// Runs a command that does the same if it is run twice.
    async fn run<T: redis::FromRedisValue>(&self, command: &Cmd) -> Result<T> {
        Ok(self.run_on_a_live_connection(command).await?.0)
    }

    /// Runs a command that must not be repeated, since it may have run though its answer was lost.
    /// A PING goes first, to replace a connection that has died.
    async fn run_once<T: redis::FromRedisValue>(&self, command: &Cmd) -> Result<T> {
        let (_, mut connection) =
            self.run_on_a_live_connection::<String>(&redis::cmd("PING")).await?;
        command.query_async(&mut connection).await.map_err(|error| no_answer(&error))
    }

    async fn run_on_a_live_connection<T: redis::FromRedisValue>(
        &self,
        command: &Cmd,
    ) -> Result<(T, MultiplexedConnection)> {
        let slot = || self.connection.lock().unwrap_or_else(PoisonError::into_inner);
        let config = redis::AsyncConnectionConfig::new()
            .set_connection_timeout(Some(COMMAND_TIMEOUT))
            .set_response_timeout(Some(COMMAND_TIMEOUT));
        let kept = slot().clone();
        if let Some(mut connection) = kept {
            match command.query_async(&mut connection).await {
                Ok(value) => return Ok((value, connection)),
                // Redis may have restarted since the last command, so a new connection gets one try.
                Err(_) => *slot() = None,
            }
        }
        let fresh = async {
            let mut connection =
                self.client.get_multiplexed_async_connection_with_config(&config).await?;
            let value = command.query_async(&mut connection).await?;
            *slot() = Some(connection.clone());
            Ok((value, connection))
        };
        fresh.await.map_err(|error| no_answer(&error))
    }
}

impl Leases for RedisLeases {
    fn acquire(
        &self,
        exclusive: String,
        shared: Vec<String>,
    ) -> BoxFuture<'_, Result<Box<dyn Lease>>> {
        Box::pin(async move {
            let claim = Arc::new(Claim {
                cluster: Arc::clone(&self.0),
                token: uuid::Uuid::new_v4().to_string(),
                paths: [vec![exclusive], shared].concat(),
                covered_until: Mutex::default(),
                renewing: tokio::sync::Mutex::default(),
            });
            let start = Instant::now();
            while !claim.run("acquire").await? {
                if start.elapsed() > LOCK_TIMEOUT {
                    return Err(unavailable(
                        "Another gateway has held this object's lock for too long.",
                    ));
                }
                tokio::time::sleep(Duration::from_millis(fastrand::u64(2..20))).await;
            }
            let stop = CancellationToken::new();
            self.0.tasks.spawn(Arc::clone(&claim).keep_until(stop.clone()));
            Ok(Box::new(RedisLease { claim, _stop_renewing: stop.drop_guard() }) as Box<dyn Lease>)
        })
    }

    fn last_rewrite(&self, path: String) -> BoxFuture<'_, Option<RewriteMark>> {
        Box::pin(async move {
            let mut get = redis::cmd("MGET");
            get.arg(["rewrite", "writer"].map(|role| lock_key(role, &path)).as_slice());
            let (id, writer): (Option<String>, Option<String>) =
                self.0.unless_down(self.0.run(&get)).await.ok()?;
            let mut mark = RewriteMark::default();
            // While it runs, the mark is the token of the lock, so it ends with a holder that dies.
            mark.is_running = id.is_some() && id == writer;
            mark.id = id.unwrap_or_default();
            Some(mark)
        })
    }
}

impl Claim {
    async fn keep_until(self: Arc<Self>, stop: CancellationToken) {
        while tokio::time::timeout(self.cluster.lease / 3, stop.cancelled()).await.is_err() {
            // A lease that is lost is found out by the next write, which asks first.
            let _ = self.run("renew").await;
        }
        let _ = self.run("release").await;
    }

    async fn run(&self, action: &str) -> Result<bool> {
        let _renewing = self.renewing.lock().await;
        let covered = self
            .covered_until
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .map(|until| until.saturating_duration_since(Instant::now()));
        let life = self.cluster.lease.max(covered.unwrap_or_default());
        let keys: Vec<String> = self
            .paths
            .iter()
            .flat_map(|path| ["writer", "readers", "next"].map(|role| lock_key(role, path)))
            .collect();
        let mut eval = redis::cmd("EVAL");
        eval.arg(LOCK_SCRIPT)
            .arg(keys.len())
            .arg(keys)
            .arg(action)
            .arg(&self.token)
            .arg(life.as_millis().to_string());
        self.cluster.run(&eval).await
    }

    fn cover_until(&self, until: Option<Instant>) {
        *self.covered_until.lock().unwrap_or_else(PoisonError::into_inner) = until;
    }
}

impl Lease for RedisLease {
    fn cover(&self, call: Duration) -> BoxFuture<'_, Result<()>> {
        Box::pin(async move {
            self.claim.cover_until(Some(Instant::now() + call + COMMAND_TIMEOUT));
            self.claim
                .run("renew")
                .await?
                .then_some(())
                .ok_or_else(|| unavailable("The object's lock ran out, so the write was stopped."))
        })
    }

    fn uncover(&self) {
        self.claim.cover_until(None);
    }

    fn mark_rewrite(&self, is_running: bool) -> BoxFuture<'_, Result<()>> {
        let Claim { cluster, token, paths, .. } = &*self.claim;
        let mut set = redis::cmd("SET");
        set.arg(paths.first().map(|path| lock_key("rewrite", path)));
        set.arg(if is_running { token.clone() } else { format!("{token}:ended") });
        set.arg("EX").arg(REWRITE_MEMORY.as_secs());
        Box::pin(async move { cluster.run(&set).await })
    }
}

fn lock_key(role: &str, path: &str) -> String {
    format!("wellgate:lock:{role}:{path}")
}

fn no_answer(error: &redis::RedisError) -> Error {
    tracing::warn!(%error, "Redis does not answer");
    unavailable(
        "Writes and tags are refused while Redis, which holds the locks and the tags, does not answer.",
    )
}

fn unavailable(message: &str) -> Error {
    ErrorKind::LockUnavailable.error(message)
}
