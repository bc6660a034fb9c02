//! A rig that drills stand after stand: it makes the history of the time log, and then its future.

use std::{sync::Arc, time::Duration};

use anyhow::{Context, Result};
use jiff::{SignedDuration, Timestamp};
use wellgate_store::Store;
use wellgate_witsml::{Address, Object, Schema};

use crate::{
    geology::formation_at,
    hole::{Hole, noise},
    path::{STAND, Station, vertical_depth},
};

const CONNECTION_SECONDS: f64 = 480.0;

/// The demo adds a row every second, faster than life, so that its plot visibly grows.
const SECONDS_PER_ROW: i64 = 10;

/// The demo keeps its rows in memory, so the rig stops after a day of it.
const MAX_ROWS: usize = 86_400;

/// The rig on the well that is being drilled.
pub struct Rig {
    log: Address,
    survey: Vec<Station>,
    rng: fastrand::Rng,
    time: Timestamp,
    depth: f64,
    /// The depth at which this stand is down.
    kelly_down: f64,
    /// How long the connection has taken so far.
    connecting: f64,
}

impl Rig {
    /// The uid of its log.
    pub(crate) const LOG: &str = "surface";

    pub(crate) fn new(hole: &Hole<'_>, depth: f64) -> Result<Self> {
        let kind = Schema::v1311().kind("log").context("the schema has no log")?;
        Ok(Self {
            log: Address::new(
                kind,
                [hole.well.uid, hole.bore.uid, Self::LOG].map(str::to_owned).into(),
            )?,
            survey: hole.survey.clone(),
            rng: hole.rng.clone(),
            time: "2024-05-14T06:00:00Z".parse()?,
            depth,
            kelly_down: depth + STAND,
            connecting: 0.0,
        })
    }

    /// Whether it has reached `depth`, and has made the connection there.
    pub(crate) fn is_ready_at(&self, depth: f64) -> bool {
        self.kelly_down > depth
    }

    /// Adds a row to the log every second, until the store refuses one.
    pub async fn drill(mut self, store: Arc<Store>) -> Result<()> {
        for _ in 0..MAX_ROWS {
            tokio::time::sleep(Duration::from_secs(1)).await;
            let (log, store) = (self.log.element(), Arc::clone(&store));
            let data = log.new_child("logData").with_value("data", self.next_row()?);
            let update = Object { kind: self.log.kind(), element: log.with_child(data) };
            tokio::task::spawn_blocking(move || store.update(update)).await??;
        }
        Ok(())
    }

    pub(crate) fn next_row(&mut self) -> Result<String> {
        let (vertical, rng) = (vertical_depth(&self.survey, self.depth), &mut self.rng);
        let ([block, hook, weight], [speed, torque, pressure, flow]) = if self.depth
            < self.kelly_down
        {
            let rate = formation_at(vertical).readings[4] * (1.0 + noise(rng, 0.25));
            self.depth = self.kelly_down.min(self.depth + rate * SECONDS_PER_ROW as f64 / 3600.0);
            let weight = 115.0 + noise(rng, 14.0);
            let rest = [
                140.0 + noise(rng, 3.0),
                8.0 + weight / 11.0 + noise(rng, 1.8),
                205.0 + noise(rng, 2.5),
                3200.0 + noise(rng, 18.0),
            ];
            ([self.kelly_down - self.depth + 1.0, 520.0 + 0.29 * vertical - weight, weight], rest)
        } else {
            // The string hangs in the slips while the block goes up for the next stand.
            self.connecting += SECONDS_PER_ROW as f64;
            (
                [1.0 + STAND * (self.connecting / 200.0).min(1.0), 390.0 + noise(rng, 4.0), 0.0],
                [0.0; 4],
            )
        };
        if self.connecting >= CONNECTION_SECONDS {
            (self.kelly_down, self.connecting) = (self.kelly_down + STAND, 0.0);
        }
        let (time, depth) = (self.time, self.depth);
        self.time = time.checked_add(SignedDuration::from_secs(SECONDS_PER_ROW))?;
        Ok(format!(
            "{time},{depth:.2},{block:.2},{hook:.0},{weight:.0},{speed:.0},{torque:.1},{pressure:.1},{flow:.0}"
        ))
    }
}
