//! The limits on requests in flight, and on each caller's rate.

use std::{
    hash::{BuildHasher, RandomState},
    net::IpAddr,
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
use wellgate_resource::{Caller, ErrorKind, Result, Setting};

use crate::settings::Settings;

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

    pub(crate) fn admit(&self, caller: &Caller, peer: Option<IpAddr>) -> Result<Place> {
        if let Some((rate, limiter)) = &self.rates {
            // The password is part of the key, so nobody can use up another's rate by giving their name.
            let is_anonymous = caller.credentials.is_none() && caller.proven_user.is_none();
            let key = self.hasher.hash_one((
                &caller.credentials,
                &caller.proven_user,
                peer.filter(|_| is_anonymous),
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

    /// Keeps a place for as long as the response is still being read from the store. A live stream
    /// gives it up for one among the followers, and ends when the gateway stops.
    pub(crate) fn hold(&self, place: Place, response: Response) -> Result<Response> {
        if response.body().size_hint().exact().is_some() {
            return Ok(response);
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
