//! Edit: reads an object, changes it and writes it back, all under its lock.

use wellgate_resource::{Change, Conditions, Detail, Result, Selection, Written, invalid};
use wellgate_witsml::{Address, Growth, Object, dialect};
use wellgate_xml::Element;

use super::{
    replace::{make_equal, require_same_attributes},
    rows::{Target, replace_range},
    series::{SentRows, SeriesHeader},
    splice::require_inside,
    written::{without_rows, written},
};
use crate::{
    plan::bounds::Bounds,
    read::{Loaded, Scope, require, with_rows},
    session::StoreSession,
};

/// `rows` says how much the change must see, and which rows of a log it concerns.
pub(crate) async fn edit(
    store: &StoreSession,
    address: &Address,
    rows: &Selection,
    change: Change,
    conditions: &Conditions,
) -> Result<Written> {
    let detail = rows.detail;
    let least = if conditions.constrain_writes() { Scope::Versioned } else { Scope::Bare };
    let stored = require(store, address, least.max(detail.into())).await?;
    conditions.allow_write(Some(&stored.version))?;
    let (mut object, mut range) = (stored.object.clone(), Bounds::default());
    if detail == Detail::Everything {
        object = with_rows(store, stored.clone()).await?.object;
    }
    // A log whose header names no index has no rows that could be read.
    if object.kind.growth() == Growth::Rows
        && detail == Detail::Everything
        && let Ok(log) = SeriesHeader::of_log(&stored.address, &stored.object)
    {
        let mut reader = log.source(store);
        // Under an implied index, a change to one row can move all the later ones.
        if log.layout.step().is_none() {
            range = reader.bounds_of(rows).await?;
        }
        let rows = reader.collect(range.clone()).await?;
        if !rows.is_empty() {
            dialect::put_table(&mut object.element, object.kind.shape(), log.data(&rows));
        }
    }
    let had_rows = dialect::table_in(&object.element).is_some();
    let mut object = change(object)?;
    if object.address().ok().as_ref() != Some(&stored.address) {
        return Err(invalid("The uids that identify an object cannot be changed."));
    }
    require_same_attributes(object.element.attributes.iter(), &stored.object)?;
    require_same_attributes(stored.object.element.attributes.iter(), &object)?;
    if had_rows && dialect::table_in(&object.element).is_none() {
        dialect::put_table(&mut object.element, object.kind.shape(), []);
    }
    let object = Object::from_client(object.kind, object.element)?;
    if range.is_open() {
        return make_equal(store, stored, object.into()).await;
    }
    apply_to_range(store, stored, object, &range).await
}

/// Makes the rows of `edited` the only ones in `range`, and leaves all else alone.
async fn apply_to_range(
    store: &StoreSession,
    stored: Loaded,
    mut edited: Object,
    range: &Bounds,
) -> Result<Written> {
    let table = dialect::take_table(&mut edited.element);
    let data: Vec<Element> = table.into_iter().flat_map(Element::into_elements).collect();
    let mut now = stored;
    for sent in SeriesHeader::receive(SeriesHeader::all_in(&now.address, &now.object)?, &data)? {
        let mut reader = sent.series.source(store);
        reader.set_clock().await?;
        require_inside(&sent, range, &reader.clock)?;
        let SentRows { series, rows } = &sent;
        now = replace_range(store, now, Target { series, range, rows }).await?;
    }
    Ok(written(store, false, &without_rows(&edited), now).await)
}
