//! The unit of a curve that a store hides is known only from memory, until the curve has a value.

use wellgate_resource::{ErrorKind, Result};
use wellgate_witsml::{Layout, Unit};

use crate::{
    habits::Habit,
    read::{Loaded, has_range, reload},
    session::StoreSession,
};

/// Fails if rows that were made for the header of `before` are now stored in another unit.
pub(super) async fn verify_units(store: &StoreSession, before: &Loaded) -> Result<()> {
    let mut curves = before.object.element.children("logCurveInfo");
    if !store.shared.observed.has(Habit::HidesEmptyCurves) || curves.all(has_range) {
        return Ok(());
    }
    let now = reload(store, before).await?;
    let (old, new) =
        (Layout::of_log(&before.object.element)?, Layout::of_log(&now.object.element)?);
    for curve in old.curves() {
        let units = curve
            .unit
            .as_deref()
            .zip(new.curve(&curve.mnemonic).and_then(|now| now.unit.as_deref()));
        if let Some((sent, stored)) = units.filter(|(sent, stored)| !Unit::are_same(sent, stored)) {
            return Err(ErrorKind::NotApplied.error(format!(
                "The values of {} were sent in {sent}, but the store has that curve in {stored}, which it showed only now. Send them again.",
                curve.mnemonic
            )));
        }
    }
    Ok(())
}
