//! UpdateInStore for everything but rows.

use std::collections::HashSet;

use wellgate_resource::{Effects, ErrorKind, Result};
use wellgate_witsml::{Diff, Function, Growth, Layout, Object, dialect, merge};
use wellgate_xml::Element;

use super::{
    series::column_handle,
    settle::{Landed, send_write},
};
use crate::{
    plan::batch::Batches,
    read::{Loaded, Scope, reload, require},
    session::StoreSession,
    verify::Expectation,
};

/// Merges `children` into a stored object, in as many calls as the store needs.
pub(super) async fn update_object(
    store: &StoreSession,
    stored: &Loaded,
    children: Vec<Element>,
) -> Result<()> {
    let growing = stored.object.kind.growth().elements();
    let (nodes, rest): (Vec<Element>, Vec<Element>) =
        children.into_iter().partition(|child| growing.contains(&child.local()));
    let index = index_curve(&stored.object);
    let known: HashSet<_> = stored
        .object
        .element
        .children("logCurveInfo")
        .map(|curve| curve.value("mnemonic"))
        .collect();
    let is_new_curve = |child: &Element| {
        index.is_some()
            && child.local() == "logCurveInfo"
            && !known.contains(&child.value("mnemonic"))
    };
    let (curves, header): (Vec<Element>, Vec<Element>) = rest.into_iter().partition(is_new_curve);
    if usize::from(!header.is_empty()) + curves.len() + usize::from(!nodes.is_empty()) > 1 {
        store.announce(&stored.address);
    }
    if !header.is_empty() {
        update_once(store, stored, header).await?;
    }
    if let Some(index) = &index {
        add_curves(store, stored, index, curves).await?;
    }
    update_nodes(store, stored, &nodes, &mut store.batches(stored.object.kind, 1)).await
}

/// Adds curves, which 1.3.1 wants sent with the index curve alone. The standard speaks of one at a time,
/// so those that a store does not take together are sent so.
async fn add_curves(
    store: &StoreSession,
    stored: &Loaded,
    (index, first_column): &(Element, usize),
    mut curves: Vec<Element>,
) -> Result<()> {
    let with_index = |curves: &[Element]| {
        let mut children = Vec::from_iter((!dialect::in_141(index)).then(|| index.clone()));
        for (mut curve, column) in curves.iter().cloned().zip(*first_column..) {
            set_column(&mut curve, &stored.object, column);
            children.push(curve);
        }
        children
    };
    if curves.len() > 1 {
        match update_once(store, stored, with_index(&curves)).await {
            Err(error) if error.kind != ErrorKind::Invalid || error.effects == Effects::Unknown => {
                return Err(error);
            }
            _ => {}
        }
        let now = require(store, &stored.address, Scope::Bare).await?.object.element;
        let added: HashSet<_> =
            now.children("logCurveInfo").map(|curve| curve.value("mnemonic")).collect();
        curves.retain(|curve| !added.contains(&curve.value("mnemonic")));
    }
    for curve in curves {
        update_once(store, stored, with_index(&[curve])).await?;
    }
    Ok(())
}

/// Sends `objectGrowing` again if the store has changed it, as some do when rows arrive. Only
/// that shows whether it heeds the flag at all. Returns the object as it is afterwards.
pub(super) async fn resend_growing_flag(
    store: &StoreSession,
    now: Loaded,
    wanted: &Object,
) -> Result<Loaded> {
    let Some(flag) = wanted.element.child("objectGrowing") else { return Ok(now) };
    let element = now.address.element().with_child(flag.clone());
    let only_the_flag = Object { kind: wanted.kind, element };
    let allowance = store.allowance_before();
    if Expectation::holding(&only_the_flag).check(&now.object, &allowance).holds() {
        return Ok(now);
    }
    match update_once(store, &now, vec![flag.clone()]).await {
        Ok(()) => reload(store, &now).await,
        // A store that refuses the flag keeps it for itself, like one that ignores it.
        Err(error) if error.kind == ErrorKind::Invalid && error.effects == Effects::None => Ok(now),
        Err(error) => Err(error),
    }
}

/// Adds or changes growing nodes.
pub(super) async fn update_nodes(
    store: &StoreSession,
    stored: &Loaded,
    mut nodes: &[Element],
    batches: &mut Batches,
) -> Result<()> {
    // Nodes without uids are replaced as a whole list, so they cannot be sent in pieces.
    if nodes.iter().any(|node| node.attribute("uid").is_none()) {
        return update_once(store, stored, nodes.to_vec()).await;
    }
    while !nodes.is_empty() {
        let (batch, rest) = batches.split_nodes(nodes);
        if !rest.is_empty() {
            store.announce(&stored.address);
        }
        match update_once(store, stored, batch.to_vec()).await {
            Ok(()) => {
                nodes = rest;
                note_last_node(store, &stored.object, batch);
            }
            Err(error) => batches.shrink(batch.len(), error)?,
        }
    }
    Ok(())
}

pub(super) fn note_last_node(store: &StoreSession, object: &Object, nodes: &[Element]) {
    if let (Growth::Nodes { types, .. }, Some(node)) = (object.kind.growth(), nodes.last()) {
        let depth = types.iter().find_map(|of| node.value(of.top));
        store.journal(|journal| journal.last_index = depth.map(str::to_owned));
    }
}

pub(super) async fn update_once(
    store: &StoreSession,
    stored: &Loaded,
    children: Vec<Element>,
) -> Result<()> {
    let kind = stored.object.kind;
    let mut update = stored.address.element().with_children(children);
    kind.shape().sort(&mut update);
    let sent = update.clone();
    let read_back = async {
        let now = reload(store, stored).await?.object;
        // What this call alone was to change, since others may have come before it.
        let left = |object: &Object| -> Result<(bool, usize)> {
            let mut merged = object.clone();
            merge(&mut merged.element, sent.clone(), kind.shape());
            let diff = Diff::between(object, &merged)?;
            let removed: Vec<String> =
                diff.removals.iter().map(|removal| removal.path.clone()).collect();
            let expectation =
                Expectation { wanted: &merged, removed: &removed, has_no_other_parts: false };
            Ok((
                expectation.check(object, &store.allowance_after()).holds(),
                diff.changes.len() + removed.len(),
            ))
        };
        let ((was_held, before), (is_held, after)) = (left(&stored.object)?, left(&now)?);
        let touched = |object: &Object| {
            sent.elements()
                .filter(|item| item.attribute("uid").is_none())
                .map(|item| object.element.child(item.local()).cloned())
                .collect::<Vec<_>>()
        };
        Ok(match is_held {
            true if was_held && before == after => Landed::Unclear,
            true => Landed::Yes,
            false if before == after && touched(&now) == touched(&stored.object) => Landed::No,
            false => Landed::Partly,
        })
    };
    send_write(store, Function::UpdateInStore, &stored.address, update, read_back).await
}

/// A log's index curve as the first column of an update, and the number of the column after it.
fn index_curve(object: &Object) -> Option<(Element, usize)> {
    if object.kind.growth() != Growth::Rows {
        return None;
    }
    let layout = Layout::of_log(&object.element).ok()?;
    let mut curves = object.element.children("logCurveInfo");
    let mut index =
        column_handle(curves.find(|curve| curve.value("mnemonic") == Some(layout.index_name()))?);
    let column = usize::from(layout.step().is_none());
    set_column(&mut index, object, column);
    Some((index, column + 1))
}

fn set_column(curve: &mut Element, log: &Object, column: usize) {
    if let Some(shape) = log.kind.shape().child("logCurveInfo") {
        dialect::set_column(curve, shape, column);
    }
}
