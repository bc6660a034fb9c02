//! What permission an operation takes.

use wellgate_resource::Operation;
use wellgate_witsml::{Address, Draft, Object};

/// What a request needs to be allowed.
pub(crate) struct Need {
    pub(crate) writes: bool,
    /// The uids of the wells that it names. `None` if it could reach any.
    pub(crate) wells: Option<Vec<String>>,
}

impl Need {
    pub(crate) const TO_BE_SIGNED_IN: Self = Self { writes: false, wells: Some(Vec::new()) };

    pub(crate) fn of(operation: &Operation) -> Self {
        Self { writes: operation.writes(), wells: wells_of(operation) }
    }

    /// That of an operation on one object. One that belongs to no well is beyond any limit to wells.
    pub(crate) fn at(address: &Address, writes: bool) -> Self {
        Self { writes, wells: address.well().map(|well| vec![well.to_owned()]) }
    }
}

/// The wells that an operation names. A list across wells names none, and is filtered instead.
fn wells_of(operation: &Operation) -> Option<Vec<String>> {
    let well = |address: &Address| address.well().map(str::to_owned);
    match operation {
        Operation::Create { within, draft: Draft { object, .. } } => {
            let is_in_a_well = object.kind.parent().is_some() || object.kind.is_container();
            let in_document = object
                .kind
                .identifiers()
                .next()
                .filter(|_| is_in_a_well)
                .and_then(|name| object.element.attribute(name))
                .map(str::to_owned);
            let named: Vec<String> =
                within.holder().and_then(well).into_iter().chain(in_document).collect();
            Some(named).filter(|named| !named.is_empty())
        }
        Operation::Tags(_) if operation.writes() => None,
        other => other.address().map_or(Some(Vec::new()), |address| Some(vec![well(address)?])),
    }
}

/// The uid of the well whose changes a changeLog records, or those of something in it.
pub(crate) fn changed_well(log: &Object) -> Option<&str> {
    let is_of_a_well = log.element.value("objectType") == Some("well");
    log.element.attribute(if is_of_a_well { "uidObject" } else { "uidWell" })
}
