//! Objects to experiment on, where a store must prove itself before it is trusted with real data.

use wellgate_resource::{Error, ErrorKind, Result};
use wellgate_witsml::{Address, Function, Layout, Object, Row, dialect};
use wellgate_xml::Element;

use super::{
    add::add_object,
    delete::delete_object,
    row_calls::send_rows,
    series::SeriesHeader,
    settle::{Landed, send_write},
};
use crate::{
    Removal,
    plan::bounds::Bounds,
    read::{Scope, load, require},
    session::StoreSession,
};

/// The curves of a scratch log, the index first. Each is its own uid.
const CURVES: [&str; 3] = ["I", "A", "B"];

/// Whether an error says that this caller cannot make scratch objects on this store at all.
pub(super) fn rules_out_a_trial(error: &Error) -> bool {
    matches!(error.kind, ErrorKind::Forbidden | ErrorKind::Invalid | ErrorKind::Unsupported)
}

/// Adds a well that has a `field`.
pub(crate) async fn add_scratch_well(store: &StoreSession) -> Result<Address> {
    let address = scratch_address(store, "well", &[]).await?;
    let element = address
        .element()
        .with_value("name", "Wellgate scratch well")
        .with_value("field", "scratch")
        .with_value("timeZone", "Z");
    add_scratch(store, address, element).await
}

pub(crate) async fn add_scratch_wellbore(store: &StoreSession, well: &Address) -> Result<Address> {
    let address = scratch_address(store, "wellbore", well.uids()).await?;
    let element = address
        .element()
        .with_value("nameWell", "Wellgate scratch well")
        .with_value("name", "Scratch");
    add_scratch(store, address, element).await
}

/// Adds a log with the [`CURVES`] and no rows.
pub(crate) async fn add_scratch_log(
    store: &StoreSession,
    wellbore: &Address,
    index_type: &str,
) -> Result<Address> {
    let address = scratch_address(store, "log", wellbore.uids()).await?;
    let log = ["nameWell", "nameWellbore", "name"]
        .into_iter()
        .fold(address.element(), |log, name| log.with_value(name, "Wellgate scratch log"))
        .with_value("indexType", index_type);
    let curve = |name: &str| {
        let is_time = name == CURVES[0] && index_type == "date time";
        let curve =
            log.new_child("logCurveInfo").with_attribute("uid", name).with_value("mnemonic", name);
        let data_type =
            log.new_child("typeLogData").with_text(if is_time { "date time" } else { "double" });
        curve
            .with_value("unit", if is_time { "s" } else { "m" })
            .with_children(dialect::in_141(&log).then_some(data_type))
    };
    let curves = CURVES.map(curve);
    let mut log = log.with_value("indexCurve", CURVES[0]).with_children(curves);
    Layout::of_log(&log)?.describe(&mut log, address.kind().shape());
    add_scratch(store, address, log).await
}

/// Tries a method of removal on a scratch well, which is then deleted.
pub(crate) async fn removal_works(store: &StoreSession, method: Removal) -> Result<bool> {
    let address = add_scratch_well(store).await?;
    let (function, field) = match method {
        Removal::Delete => {
            (Function::DeleteFromStore, address.element().new_child("field").with_text(""))
        }
        _ => (Function::UpdateInStore, address.element().new_child("field")),
    };
    let after = experiment(store, function, &address, field).await?;
    Ok(after.is_some_and(|after| after.child("field").is_none()))
}

/// Whether a delete that gives a curve's bare uid removes that curve, on a scratch log.
pub(super) async fn bare_uid_removes_a_curve(
    store: &StoreSession,
    wellbore: &Address,
) -> Result<bool> {
    let address = add_scratch_log(store, wellbore, "measured depth").await?;
    let curve = address.element().new_child("logCurveInfo").with_attribute("uid", CURVES[2]);
    let after = experiment(store, Function::DeleteFromStore, &address, curve.with_text("")).await?;
    Ok(after.is_some_and(|after| after.children("logCurveInfo").count() == CURVES.len() - 1))
}

/// Whether an update of a stored row's range can leave two rows there, on a scratch log.
pub(super) async fn update_keeps_twins(store: &StoreSession, wellbore: &Address) -> Result<bool> {
    let address = add_scratch_log(store, wellbore, "measured depth").await?;
    let trial = async {
        let header = require(store, &address, Scope::Bare).await?.object;
        let log = SeriesHeader::of_log(&address, &header)?;
        let twins: Vec<Row> =
            log.layout.checked_rows(["1,1,1", "1,2,2"].into_iter().enumerate())?;
        let source = log.source(store);
        send_rows(store, &log, &source.clock, twins.split_at(1).0, None, &[]).await?;
        let range = ["1", "1"].map(str::to_owned);
        match send_rows(store, &log, &source.clock, &twins, Some(range), &[]).await {
            Err(error) if error.verdict.is_some() && !error.kind.is_transient() => Ok(false),
            Err(error) => Err(error),
            Ok(()) => Ok(source.peek(&Bounds::default()).await?.1 == twins),
        }
    };
    let outcome = trial.await;
    delete_scratch(store, &address).await.and(outcome)
}

/// Sends `item` for a scratch object, and deletes that. Returns what the store had made of it.
async fn experiment(
    store: &StoreSession,
    function: Function,
    address: &Address,
    item: Element,
) -> Result<Option<Element>> {
    let element = address.element().with_child(item);
    let tried = send_write(store, function, address, element, async { Ok(Landed::Unclear) }).await;
    let after = load(store, address, Scope::Bare).await;
    if !matches!(after, Ok(None)) {
        delete_scratch(store, address).await?;
    }
    match tried {
        Err(error) if error.verdict.is_none() => Err(error),
        _ => Ok(after?.map(|after| after.object.element)),
    }
}

async fn delete_scratch(store: &StoreSession, address: &Address) -> Result<()> {
    delete_object(store, address).await.map_err(|error| {
        let message = format!(
            "{} The gateway's own scratch object {address} may be left, and can be deleted.",
            error.message
        );
        Error { message, ..error }
    })
}

async fn scratch_address(store: &StoreSession, kind: &str, parents: &[String]) -> Result<Address> {
    let kind = store.schema().await?.kind(kind);
    let kind = kind.ok_or_else(|| ErrorKind::Internal.error("The schema lacks a basic type."))?;
    let uid = format!("wellgate-scratch-{}", uuid::Uuid::new_v4());
    Ok(Address::new(kind, [parents, &[uid]].concat())?)
}

async fn add_scratch(
    store: &StoreSession,
    address: Address,
    mut element: Element,
) -> Result<Address> {
    address.kind().shape().sort(&mut element);
    add_object(store, &address, Object { kind: address.kind(), element }, &[]).await?;
    Ok(address)
}
