//! The curves of each 1.4.1 log, as this gateway last saw or wrote them.
//!
//! Some stores leave a curve out of the header for as long as it has no value. No query lists those
//! curves, so this is the only place that knows of them.

use std::{
    collections::HashMap,
    sync::{
        Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
};

use tokio::sync::OnceCell;
use wellgate_resource::Credentials;
use wellgate_witsml::{Address, Function, dialect, merge, prune};
use wellgate_xml::Element;

const CURVE: &str = "logCurveInfo";

/// Beyond this many bytes, all are forgotten.
const MAX_BYTES: usize = 32 << 20;

#[derive(Default)]
pub(crate) struct KnownCurves {
    logs: Mutex<Logs>,
    /// The store has shown a curve without values beside others with, so nothing need be remembered.
    is_needless: AtomicBool,
    /// Whether a query for a curve that a log lacks finds no log, once that is known.
    pub(crate) selects_by_curve: OnceCell<bool>,
}

#[derive(Default)]
struct Logs {
    /// Each log with nothing but its curves.
    by_key: HashMap<(Option<Credentials>, String), Element>,
    bytes: usize,
}

/// What one call does to the curves of a log.
pub(crate) struct CurveChange(Function, Element);

impl CurveChange {
    /// `None` unless `sent` is a 1.4.1 log, and may change its curves.
    pub(crate) fn of(function: Function, sent: &Element) -> Option<Self> {
        // With a range, a delete takes only cells.
        let has_range = || dialect::RANGE_ENDS.iter().any(|name| sent.value(name).is_some());
        let is_of_log =
            sent.local() == "log" && dialect::in_141(sent) && sent.child(CURVE).is_some();
        (is_of_log && !(function == Function::DeleteFromStore && has_range()))
            .then(|| Self(function, curves_of(sent)))
    }
}

impl KnownCurves {
    pub(crate) fn is_needless(&self) -> bool {
        self.is_needless.load(Relaxed)
    }

    pub(crate) fn give_up(&self) {
        self.is_needless.store(true, Relaxed);
        *self.lock() = Logs::default();
    }

    pub(crate) fn of(&self, credentials: Option<&Credentials>, log: &Address) -> Option<Element> {
        self.lock().by_key.get(&(credentials.cloned(), log.folded().to_string())).cloned()
    }

    pub(crate) fn remember(
        &self,
        credentials: Option<&Credentials>,
        log: &Address,
        header: &Element,
    ) {
        if self.is_needless() {
            return;
        }
        let (curves, mut logs) = (curves_of(header), self.lock());
        if logs.bytes > MAX_BYTES {
            *logs = Logs::default();
        }
        logs.bytes += curves.size_in_memory();
        let earlier = logs.by_key.insert((credentials.cloned(), log.folded().to_string()), curves);
        logs.bytes =
            logs.bytes.saturating_sub(earlier.map_or(0, |earlier| earlier.size_in_memory()));
    }

    pub(crate) fn apply(
        &self,
        credentials: Option<&Credentials>,
        log: &Address,
        CurveChange(function, sent): CurveChange,
    ) {
        let known = self.of(credentials, log).filter(|_| function != Function::AddToStore);
        let (mut curves, shape) = (known.unwrap_or(sent.shell()), log.kind().shape());
        match function {
            Function::DeleteFromStore => prune(&mut curves, &sent, shape),
            _ => {
                rename(&mut curves, &sent);
                merge(&mut curves, sent, shape);
            }
        }
        self.remember(credentials, log, &curves);
    }

    fn lock(&self) -> MutexGuard<'_, Logs> {
        self.logs.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn curves_of(log: &Element) -> Element {
    log.shell().with_children(log.children(CURVE).cloned())
}

/// A curve that is sent with a known uid keeps its place under a new mnemonic.
fn rename(known: &mut Element, sent: &Element) {
    let names: HashMap<&str, &str> = sent
        .children(CURVE)
        .filter_map(|curve| curve.attribute("uid").zip(curve.value("mnemonic")))
        .collect();
    for curve in known.children_mut(CURVE) {
        if let Some(name) = curve.attribute("uid").and_then(|uid| names.get(uid)) {
            curve.children_mut("mnemonic").for_each(|mnemonic| mnemonic.set_text(*name));
        }
    }
}
