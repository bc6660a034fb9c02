//! The zone of stored times that have none.

use std::collections::HashMap;

use jiff::tz::TimeZone;
use wellgate_format::TableOptions;
use wellgate_resource::{Result, Selection, Session};
use wellgate_witsml::{Address, Conversion, Object};

/// Finds it for the objects of one request: it is the store's if that has been set, and else that of their well.
#[derive(Default)]
pub struct Zones(HashMap<String, Option<TimeZone>>);

impl Zones {
    /// That of the `object` at `address`, if converting it may need one.
    pub async fn of(
        &mut self,
        session: &Session,
        address: &Address,
        object: &Object,
    ) -> Result<Option<TimeZone>> {
        if let Some(zone) = session.zone() {
            return Ok(Some(zone));
        }
        let Some(well) = address.ancestors().into_iter().next() else { return Ok(zone_in(object)) };
        if !Conversion::may_need_zone(object) {
            return Ok(None);
        }
        if let Some(zone) = self.0.get(well.uid()) {
            return Ok(zone.clone());
        }
        let zone = zone_in(&session.read(well.clone(), Selection::default()).await?.object);
        self.0.insert(well.uid().to_owned(), zone.clone());
        Ok(zone)
    }
}

fn zone_in(well: &Object) -> Option<TimeZone> {
    TableOptions::zone_called(well.element.value("timeZone")?.trim())
}
