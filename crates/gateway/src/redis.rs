//! What replicas share through Redis: the locks of objects, the Digest nonces that are used up, and tags.

pub(crate) mod leases;

use std::{
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

use anyhow::anyhow;
use redis::{Cmd, aio::MultiplexedConnection};
use tokio_util::task::TaskTracker;
use wellgate_resource::{Error, ErrorKind, Result, Setting};

use crate::server::Server;

/// The longest wait for Redis.
const COMMAND_TIMEOUT: Duration = Duration::from_secs(2);

/// The Redis server that several gateways share.
#[derive(Clone)]
pub struct Redis {
    client: Arc<redis::Client>,
    /// Made on first use and after any failure, so the gateway starts and recovers without Redis.
    /// The redis crate's connection manager would keep a connection whose commands only time out.
    connection: Arc<Mutex<Option<MultiplexedConnection>>>,
    failed_at: Arc<Mutex<Option<Instant>>>,
    lease: Duration,
    tasks: TaskTracker,
}

impl Redis {
    /// Prepares to use the server at `url`, without calling it. The lock of a gateway that has died
    /// stays held for `lease`.
    pub fn new(url: &str, lease: Duration, server: &Server) -> anyhow::Result<Self> {
        // The error could quote the address, and with it a password.
        let client = redis::Client::open(url).map_err(|_| {
            anyhow!(
                "{} is not an address such as redis://host:6379 or rediss://host",
                Setting::named("redis")
            )
        })?;
        Ok(Self {
            client: Arc::new(client),
            connection: Arc::default(),
            failed_at: Arc::default(),
            lease,
            tasks: server.tasks(),
        })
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
                .arg(include_str!("redis/swap.lua"))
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

fn no_answer(error: &redis::RedisError) -> Error {
    tracing::warn!(%error, "Redis does not answer");
    unavailable(
        "Writes and tags are refused while Redis, which holds the locks and the tags, does not answer.",
    )
}

fn unavailable(message: &str) -> Error {
    ErrorKind::LockUnavailable.error(message)
}
