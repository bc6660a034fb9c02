//! The limits on requests in flight, and on each caller's rate.

use std::{
    hash::{BuildHasher, RandomState},
    net::IpAddr,
    num::NonZeroU32,
    sync::Arc,
};

use axum::{
    body::{Body, HttpBody},
    response::Response,
};
use futures_util::StreamExt;
use governor::{DefaultKeyedRateLimiter, Quota};
use prometheus_client::metrics::gauge::Gauge;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use wellgate_resource::{Caller, ErrorKind, Result};

pub(super) struct Admission {
    places: Arc<Semaphore>,
    in_flight: Gauge,
    rates: Option<(NonZeroU32, DefaultKeyedRateLimiter<u64>)>,
    hasher: RandomState,
}

/// One request's place among those in flight.
pub(super) struct Place {
    _permit: OwnedSemaphorePermit,
    in_flight: Gauge,
}

impl Admission {
    /// A `rate` of 0 requests a second is no limit.
    pub(super) fn new(max_requests: u16, rate: u32, in_flight: Gauge) -> Self {
        let rates = NonZeroU32::new(rate)
            .map(|rate| (rate, DefaultKeyedRateLimiter::keyed(Quota::per_second(rate))));
        Self {
            places: Arc::new(Semaphore::new(max_requests.into())),
            in_flight,
            rates,
            hasher: RandomState::new(),
        }
    }

    pub(super) fn admit(&self, caller: &Caller, peer: Option<IpAddr>) -> Result<Place> {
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
                ErrorKind::RateLimited
                    .error(format!("The limit is --rate-limit, {rate} requests a second."))
            })?;
        }
        let permit = Arc::clone(&self.places).try_acquire_owned();
        let permit = permit.map_err(|_| {
            ErrorKind::Busy
                .error("The gateway has as many requests in flight as --max-requests allows.")
        })?;
        self.in_flight.inc();
        Ok(Place { _permit: permit, in_flight: self.in_flight.clone() })
    }
}

impl Place {
    /// Keeps the place for as long as the response is still being read from the store.
    pub(super) fn hold_for(self, response: Response) -> Response {
        if response.body().size_hint().exact().is_some() {
            return response;
        }
        response.map(|body| {
            Body::from_stream(body.into_data_stream().inspect(move |_| {
                let _held = &self;
            }))
        })
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        self.in_flight.dec();
    }
}
