//! The zone of times that have none.

use std::{collections::HashMap, sync::LazyLock};

use jiff::tz::TimeZone;
use wellgate_format::TableOptions;
use wellgate_resource::{ErrorKind, Result, Selection, Session, Setting};
use wellgate_witsml::{Address, Conversion, Object};

use crate::Context;

pub(crate) static ADVICE: LazyLock<String> = LazyLock::new(|| {
    format!("A zone comes from {}, or from the well's timeZone.", Setting::named("store-zone"))
});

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
        match address.ancestors().first() {
            Some(well) => self.of_well(session, well, object).await,
            None => Ok(zone_in(object)),
        }
    }

    /// That of an `object` that is sent to `holder`. Its well may have come before it in the same request.
    pub(crate) async fn of_sent(
        &mut self,
        context: &Context,
        holder: Option<&Address>,
        object: &Object,
    ) -> Result<Option<TimeZone>> {
        if let Some(zone) = context.session.zone() {
            return Ok(Some(zone));
        }
        if object.kind.parent().is_none() {
            self.0.extend(
                object.element.attribute("uid").map(|uid| (uid.to_owned(), zone_in(object))),
            );
            return Ok(zone_in(object));
        }
        let uid = holder.and_then(Address::well).or(object.element.attribute("uidWell"));
        let Some((kind, uid)) = context.schema.kind("well").zip(uid) else { return Ok(None) };
        match self
            .of_well(&context.session, &Address::new(kind, vec![uid.to_owned()])?, object)
            .await
        {
            Err(error) if error.kind == ErrorKind::NotFound => Ok(None),
            zone => zone,
        }
    }

    /// Whether the lack of a zone may be why `object` cannot be converted.
    pub(crate) fn may_be_needed_by(object: &Object) -> bool {
        object.kind.parent().is_none() || Conversion::may_need_zone(object)
    }

    async fn of_well(
        &mut self,
        session: &Session,
        well: &Address,
        object: &Object,
    ) -> Result<Option<TimeZone>> {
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
