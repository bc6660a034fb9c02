//! Metrics. No label ever holds a secret.

use std::time::Duration;

use prometheus_client::{
    metrics::{
        counter::Counter,
        family::Family,
        gauge::Gauge,
        histogram::{Histogram, exponential_buckets},
    },
    registry::Registry,
};
use wellgate_resource::{Caller, Error, MemoryBudget, StoreName};
use wellgate_witsml::Function;

type Labels = Vec<(&'static str, String)>;

/// A count by outcome, and a histogram of durations.
struct Measure {
    counts: Family<Labels, Counter>,
    seconds: Family<Labels, Histogram>,
}

pub(crate) struct Metrics {
    registry: Registry,
    requests: Measure,
    operations: Measure,
    store_calls: Measure,
    pub(crate) in_flight: Gauge,
    memory: (MemoryBudget, Gauge),
}

impl Measure {
    fn register(registry: &mut Registry, name: &str, what: &str) -> Self {
        let histogram: fn() -> Histogram = || Histogram::new(exponential_buckets(0.001, 4.0, 9));
        let measure =
            Self { counts: Family::default(), seconds: Family::new_with_constructor(histogram) };
        registry.register(format!("{name}s"), what, measure.counts.clone());
        registry.register(
            format!("{name}_seconds"),
            format!("{what}, by duration"),
            measure.seconds.clone(),
        );
        measure
    }

    fn record(
        &self,
        store: &StoreName,
        labels: &[(&'static str, &str)],
        outcome: (&'static str, String),
        duration: Duration,
    ) {
        let mut labels: Labels =
            labels.iter().map(|(name, value)| (*name, (*value).to_owned())).collect();
        labels.extend(store.name().map(|name| ("store", name.to_owned())));
        self.seconds.get_or_create(&labels).observe(duration.as_secs_f64());
        labels.push(outcome);
        self.counts.get_or_create(&labels).inc();
    }
}

impl Metrics {
    pub(crate) fn new(budget: MemoryBudget) -> Self {
        let (mut registry, in_flight) = (Registry::with_prefix("wellgate"), Gauge::default());
        registry.register(
            "requests_in_flight",
            "Requests that a door is working on",
            in_flight.clone(),
        );
        let held = Gauge::default();
        registry.register(
            "memory_held_bytes",
            "The part of the memory budget that requests hold",
            held.clone(),
        );
        Self {
            requests: Measure::register(&mut registry, "request", "HTTP requests"),
            operations: Measure::register(&mut registry, "operation", "Resource operations"),
            store_calls: Measure::register(&mut registry, "store_call", "Calls to the store"),
            registry,
            in_flight,
            memory: (budget, held),
        }
    }

    pub(crate) fn request(&self, caller: &Caller, status: u16, duration: Duration) {
        self.requests.record(
            &caller.store,
            &[("door", caller.door)],
            ("status", status.to_string()),
            duration,
        );
    }

    pub(crate) fn operation(
        &self,
        caller: &Caller,
        operation: &str,
        error: Option<&Error>,
        duration: Duration,
    ) {
        self.operations.record(
            &caller.store,
            &[("door", caller.door), ("operation", operation)],
            ("outcome", outcome(error).to_owned()),
            duration,
        );
        if let Some(error) = error.filter(|error| error.kind.blame() != "client") {
            tracing::warn!(
                operation,
                code = error.kind.code(),
                cause = error.message,
                "an operation failed"
            );
        }
    }

    pub(crate) fn store_call(
        &self,
        store: &StoreName,
        function: Function,
        status: Option<u16>,
        duration: Duration,
    ) {
        let status = status.map_or_else(|| "none".to_owned(), |status| status.to_string());
        self.store_calls.record(
            store,
            &[("function", function.name())],
            ("status", status),
            duration,
        );
    }

    /// All metrics, in the OpenMetrics text format.
    pub(crate) fn render(&self) -> String {
        let (budget, held) = &self.memory;
        held.set(i64::try_from(budget.used()).unwrap_or(i64::MAX));
        let mut text = String::new();
        // Writing to a string cannot fail.
        let _ = prometheus_client::encoding::text::encode(&mut text, &self.registry);
        text
    }
}

pub(crate) fn outcome(error: Option<&Error>) -> &'static str {
    error.map_or("ok", |error| error.kind.code())
}
