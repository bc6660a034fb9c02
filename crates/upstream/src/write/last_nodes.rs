//! Appends stations past the end of a long trajectory, having read only that end.

use std::collections::BTreeSet;

use wellgate_resource::{Addition, Fit, Result, Version};
use wellgate_witsml::{Address, Object};
use wellgate_xml::Element;

use super::{
    append_nodes::{check_nodes, new_nodes, verify_nodes},
    update::update_nodes,
};
use crate::{
    read::{Depth, Loaded, Scope, Stations},
    session::StoreSession,
};

/// How many of the last stations new ones are fitted to. They lend their units.
const SAMPLE: usize = 8;

/// How far back from the end to look for those, in turn.
const REACHES: [f64; 3] = [64.0, 512.0, 4096.0];

/// The most stations whose uids are asked about in one query.
const MOST_STATIONS: usize = 200;

/// The most by which a store is taken to round a depth.
const ROUNDING: f64 = 0.01;

/// False, with nothing written, unless the end alone shows that the stations are new.
pub(super) async fn append_past_the_end(
    store: &StoreSession,
    address: &Address,
    fit: &mut Fit,
) -> Result<bool> {
    let Some(stations) = Stations::of(store, address) else { return Ok(false) };
    let Some(object) = last_stations(&stations, fit).await? else { return Ok(false) };
    let (address, version) = (object.address()?, Version::of(&object));
    let end = Loaded { address, object, version, scope: Scope::Full, holds_rows: false };
    // An error is left to the whole trajectory, which may have what a table refers to.
    let Ok(Addition::Elements(sent)) = fit(&end.object) else { return Ok(false) };
    let (count, types) = (sent.len(), std::slice::from_ref(stations.of));
    let Ok(new) = new_nodes(&end, types, sent, &store.allowance_after()) else { return Ok(false) };
    let span = stations.span(new.iter()).filter(|_| new.len() == count && count <= MOST_STATIONS);
    let Some(start) = span.map(|[least, _]| least.less(ROUNDING)) else { return Ok(false) };
    // That reply may have been cut, so its deepest station is asked for once more.
    let Some([_, deepest]) = stations.span(end.object.element.children(stations.of.name)) else {
        return Ok(false);
    };
    let beyond = stations.starting_at(deepest.less(ROUNDING)).await?;
    let reached =
        beyond.as_ref().and_then(|beyond| stations.span(beyond.element.children(stations.of.name)));
    let is_past_the_end = reached.is_some_and(|[_, last]| {
        last.unit == start.unit && last.value == deepest.value && last.value < start.value
    });
    if !is_past_the_end || !are_uids_free(&stations, &end.object, &new).await? {
        return Ok(false);
    }
    update_nodes(store, &end, &new, &mut store.batches(end.object.kind, 1)).await?;
    let added = stations.starting_at(start).await?;
    if added.is_some_and(|added| check_nodes(store, &end, added, &new).holds()) {
        return Ok(true);
    }
    verify_nodes(store, &end, &new).await.map(|()| true)
}

/// The trajectory with only its last stations, unless it is so short that all may as well be read.
async fn last_stations(stations: &Stations<'_>, fit: &mut Fit) -> Result<Option<Object>> {
    let Some(header) = stations.header().await? else { return Ok(None) };
    let [least, greatest] = stations.range.map(|name| Depth::of(header.element.child(name)?));
    // Where the header gives no end, that is likely to be just before the new stations.
    let sent = match greatest.is_none().then(|| fit(&header)) {
        Some(Ok(Addition::Elements(sent))) => sent,
        _ => Vec::new(),
    };
    let Some(end) = greatest.or(stations.span(sent.iter()).map(|[first, _]| first)) else {
        return Ok(None);
    };
    let length = end.value - least.map_or(0.0, |least| least.value);
    for reach in REACHES.into_iter().filter(|reach| *reach < length) {
        let found = stations.starting_at(end.less(reach)).await?;
        let is_enough = |found: &Object| found.element.children(stations.of.name).count() >= SAMPLE;
        if let Some(found) = found.filter(is_enough) {
            return Ok(Some(found));
        }
    }
    Ok(None)
}

/// Whether no stored station has the uid of a new one, in any usual letter case. The query begins
/// and ends with a uid that is stored, to show that the store heeds all of it.
async fn are_uids_free(stations: &Stations<'_>, end: &Object, new: &[Element]) -> Result<bool> {
    let uids_in = |object: &Object| -> Vec<String> {
        let all = object.element.children(stations.of.name);
        all.map(|station| station.attribute("uid").unwrap_or_default().to_owned()).collect()
    };
    let stored = uids_in(end);
    let [first, .., last] = stored.as_slice() else { return Ok(false) };
    if first.is_empty() || last.is_empty() {
        return Ok(false);
    }
    let mut asked = vec![first.clone()];
    for uid in new.iter().filter_map(|station| station.attribute("uid")) {
        asked.extend(BTreeSet::from([uid.to_owned(), uid.to_lowercase(), uid.to_uppercase()]));
    }
    asked.push(last.clone());
    let found = stations.with_uids(&asked).await?.as_ref().map(uids_in).unwrap_or_default();
    Ok(found.len() == 2 && found.contains(first) && found.contains(last))
}
