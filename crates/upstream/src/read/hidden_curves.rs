//! Puts back into a log's header the curves that a store leaves out for having no value.

use std::collections::{HashMap, HashSet};

use wellgate_resource::{ErrorKind, Result};
use wellgate_witsml::{Address, Object, Template, dialect, drop_extents};
use wellgate_xml::Element;

use super::query::find;
use crate::{client::Return, habits::Habit, session::StoreSession};

const CURVE: &str = "logCurveInfo";

/// Adds each curve that is remembered of `log`, that its header lacks, and that the store still has.
pub(super) async fn add_hidden_curves(
    store: &StoreSession,
    address: &Address,
    log: &mut Object,
) -> Result<()> {
    let (known, header) = (&store.shared.known_curves, &mut log.element);
    if known.is_needless() {
        return Ok(());
    }
    let with_values = header.children(CURVE).filter(|curve| has_range(curve)).count();
    if (2..header.children(CURVE).count()).contains(&with_values) {
        known.give_up();
        return Ok(());
    }
    let has_rows = dialect::RANGE_ENDS.iter().any(|name| header.value(name).is_some());
    if let Some(earlier) = known.of(store.credentials(), address).filter(|_| has_rows) {
        let mut curves = header.take(CURVE);
        let shown: HashSet<String> = curves.iter().map(folded_mnemonic).collect();
        let places: HashMap<String, usize> =
            earlier.elements().map(folded_mnemonic).zip(0..).collect();
        for mut curve in
            earlier.into_elements().filter(|curve| !shown.contains(&folded_mnemonic(curve)))
        {
            if is_stored(store, address, curve.value("mnemonic").unwrap_or_default()).await? {
                drop_extents(&mut curve);
                curves.push(curve);
                store.shared.observed.note(Habit::HidesEmptyCurves);
            }
        }
        // Bare rows follow this order, so a curve must not move when it gets its first value.
        if store.shared.observed.has(Habit::HidesEmptyCurves) {
            curves.sort_by_cached_key(|curve| {
                places.get(&folded_mnemonic(curve)).copied().unwrap_or(usize::MAX)
            });
        }
        log.kind.shape().put(header, CURVE, curves);
    }
    known.remember(store.credentials(), address, header);
    Ok(())
}

/// Whether a curve has values, by its header.
pub(crate) fn has_range(curve: &Element) -> bool {
    curve.value("minIndex").or(curve.value("minDateTimeIndex")).is_some()
}

fn folded_mnemonic(curve: &Element) -> String {
    curve.value("mnemonic").unwrap_or_default().to_lowercase()
}

/// Such a store still finds the log by the curve. That proves nothing if it does so by any name.
async fn is_stored(store: &StoreSession, log: &Address, mnemonic: &str) -> Result<bool> {
    let trial = async || Result::Ok(!is_found_by(store, log, "wellgate-no-such-curve").await?);
    Ok(is_found_by(store, log, mnemonic).await?
        && *store.shared.known_curves.selects_by_curve.get_or_try_init(trial).await?)
}

async fn is_found_by(store: &StoreSession, log: &Address, mnemonic: &str) -> Result<bool> {
    let mut template = Template::summary(log.kind(), log.uids()).with(dialect::TABLE);
    dialect::ask_for_columns(template.element_mut(), [mnemonic].into_iter());
    match find(store, log, template, Return::Header).await {
        Err(error) if error.kind == ErrorKind::Invalid => Ok(false),
        found => Ok(found?.0.is_some()),
    }
}
