//! The limits on requests in flight, and on each caller's rate.

use std::{
    hash::{BuildHasher, RandomState},
    num::NonZeroU32,
    sync::Arc,
};

use axum::{
    body::{Body, Bytes, HttpBody},
    http::header::CONTENT_TYPE,
    response::Response,
};
use futures_util::{Stream, StreamExt};
use governor::{DefaultKeyedRateLimiter, Quota};
use prometheus_client::metrics::gauge::Gauge;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio_util::sync::CancellationToken;
use wellgate_resource::{Caller, ErrorKind, MemoryShare, MemoryUse, Result, Setting};

use crate::settings::Settings;

/// A shorter response fits in the buffers of its connection.
const LONG_RESPONSE: u64 = 64 << 10;

pub(crate) struct Admission {
    places: Arc<Semaphore>,
    followers: Arc<Semaphore>,
    stopping: CancellationToken,
    in_flight: Gauge,
    rates: Option<(NonZeroU32, DefaultKeyedRateLimiter<u64>)>,
    hasher: RandomState,
}

/// One request's place among those in flight.
pub(crate) struct Place {
    _permit: OwnedSemaphorePermit,
    in_flight: Gauge,
}

impl Admission {
    pub(crate) fn new(limits: &Settings, in_flight: Gauge, stopping: CancellationToken) -> Self {
        let rates = limits
            .rate_limit
            .map(|rate| (rate, DefaultKeyedRateLimiter::keyed(Quota::per_second(rate))));
        Self {
            places: Arc::new(Semaphore::new(limits.max_requests)),
            followers: Arc::new(Semaphore::new(limits.max_followers)),
            stopping,
            in_flight,
            rates,
            hasher: RandomState::new(),
        }
    }

    pub(crate) fn check_rate(&self, caller: &Caller) -> Result<()> {
        if let Some((rate, limiter)) = &self.rates {
            // The password is part of the key, so nobody can use up another's rate by giving their name.
            let is_anonymous = caller.credentials.is_none() && caller.proven_user.is_none();
            let key = self.hasher.hash_one((
                &caller.credentials,
                &caller.proven_user,
                caller.address.filter(|_| is_anonymous),
            ));
            if fastrand::u16(..1024) == 0 {
                limiter.retain_recent();
            }
            limiter.check_key(&key).map_err(|_| {
                ErrorKind::RateLimited.error(format!(
                    "The limit is {}, {rate} requests a second.",
                    Setting::named("rate-limit")
                ))
            })?;
        }
        Ok(())
    }

    pub(crate) fn take_place(&self) -> Result<Place> {
        let permit = Arc::clone(&self.places).try_acquire_owned();
        let permit = permit.map_err(|_| {
            ErrorKind::Busy.error(format!(
                "The gateway has as many requests in flight as {} allows.",
                Setting::named("max-requests")
            ))
        })?;
        self.in_flight.inc();
        Ok(Place { _permit: permit, in_flight: self.in_flight.clone() })
    }

    /// Keeps a place for as long as the response is still being read from the store, and its memory
    /// until it has been sent. A live stream gives the place up for one among the followers, and ends
    /// when the gateway stops.
    pub(crate) async fn hold(
        &self,
        place: Place,
        memory: &MemoryShare,
        response: Response,
    ) -> Result<Response> {
        memory.commit();
        match response.body().size_hint().exact() {
            Some(..LONG_RESPONSE) => return Ok(response),
            Some(_) => return with_memory(response, memory).await,
            None => {}
        }
        if response.headers().get(CONTENT_TYPE).is_none_or(|own| own != "text/event-stream") {
            return Ok(response.map(|body| holding(body.into_data_stream(), place)));
        }
        let permit = Arc::clone(&self.followers).try_acquire_owned();
        let permit = permit.map_err(|_| {
            ErrorKind::Busy.error(format!(
                "The gateway has as many live streams as {} allows.",
                Setting::named("max-followers")
            ))
        })?;
        Ok(response.map(|body| {
            holding(
                body.into_data_stream().take_until(self.stopping.clone().cancelled_owned()),
                permit,
            )
        }))
    }
}

/// A whole response that holds memory for its own bytes, and for nothing else, until they are gone.
async fn with_memory(response: Response, memory: &MemoryShare) -> Result<Response> {
    struct Held(Bytes, MemoryShare);
    impl AsRef<[u8]> for Held {
        fn as_ref(&self) -> &[u8] {
            &self.0
        }
    }
    let (head, body) = response.into_parts();
    let bytes = axum::body::to_bytes(body, usize::MAX).await;
    let held = Held(
        bytes.map_err(|_| ErrorKind::Internal.error("A whole response broke off."))?,
        memory.sibling(),
    );
    held.1.commit();
    held.1.hold(MemoryUse::Body, held.0.len()).await?;
    Ok(Response::from_parts(head, Bytes::from_owner(held).into()))
}

fn holding(
    chunks: impl Stream<Item = std::result::Result<Bytes, axum::Error>> + Send + 'static,
    held: impl Send + 'static,
) -> Body {
    Body::from_stream(chunks.inspect(move |_| {
        let _held = &held;
    }))
}

impl Drop for Place {
    fn drop(&mut self) {
        self.in_flight.dec();
    }
}
