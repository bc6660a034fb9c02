//! The locks of objects, among replicas.

use std::{
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

use futures_util::future::BoxFuture;
use tokio_util::sync::{CancellationToken, DropGuard};
use wellgate_resource::Result;
use wellgate_upstream::{Lease, Leases, RewriteMark};

use super::{COMMAND_TIMEOUT, Redis, unavailable};

const LOCK_SCRIPT: &str = include_str!("lock.lua");

/// The longest wait for another replica to let go of a lock.
const LOCK_TIMEOUT: Duration = Duration::from_secs(30);

/// How long a rewrite of rows is remembered, which must be longer than any download takes.
const REWRITE_MEMORY: Duration = Duration::from_secs(86_400);

/// The locks of one store's objects.
pub(crate) struct RedisLeases {
    redis: Redis,
    /// What keeps the paths of a named store apart from those of the others.
    prefix: String,
}

struct Claim {
    redis: Redis,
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

impl RedisLeases {
    pub(crate) fn new(redis: Redis, store: Option<&str>) -> Self {
        Self { redis, prefix: store.map(|name| format!("stores/{name}/")).unwrap_or_default() }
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
                redis: self.redis.clone(),
                token: uuid::Uuid::new_v4().to_string(),
                paths: [exclusive]
                    .iter()
                    .chain(&shared)
                    .map(|path| format!("{}{path}", self.prefix))
                    .collect(),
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
            self.redis.tasks.spawn(Arc::clone(&claim).keep_until(stop.clone()));
            Ok(Box::new(RedisLease { claim, _stop_renewing: stop.drop_guard() }) as Box<dyn Lease>)
        })
    }

    fn last_rewrite(&self, path: String) -> BoxFuture<'_, Option<RewriteMark>> {
        Box::pin(async move {
            let path = format!("{}{path}", self.prefix);
            let mut get = redis::cmd("MGET");
            get.arg(["rewrite", "writer"].map(|role| lock_key(role, &path)).as_slice());
            let (id, writer): (Option<String>, Option<String>) =
                self.redis.unless_down(self.redis.run(&get)).await.ok()?;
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
        while tokio::time::timeout(self.redis.lease / 3, stop.cancelled()).await.is_err() {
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
        let life = self.redis.lease.max(covered.unwrap_or_default());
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
        self.redis.run(&eval).await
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
        let Claim { redis, token, paths, .. } = &*self.claim;
        let mut set = redis::cmd("SET");
        set.arg(paths.first().map(|path| lock_key("rewrite", path)));
        set.arg(if is_running { token.clone() } else { format!("{token}:ended") });
        set.arg("EX").arg(REWRITE_MEMORY.as_secs());
        Box::pin(async move { redis.run(&set).await })
    }
}

fn lock_key(role: &str, path: &str) -> String {
    format!("wellgate:lock:{role}:{path}")
}
