//! Replace: sends the store the difference from what it has.

use wellgate_resource::{
    Conditions, Effects, Error, ErrorKind, Fidelity, IfMissing, Result, Written, invalid,
};
use wellgate_witsml::{Address, Axis, Diff, Draft, Growth, Object, Path, dialect, supply_uids};
use wellgate_xml::Attribute;

use super::{
    add::take_rows,
    append_nodes::require_distinct_uids,
    create::create,
    curves::drop_parts,
    custom_data::{hold_back_custom_data, mend_custom_data},
    identity::{bind, require_same_object},
    removal::{remove_elements, restore},
    replace_rows::{check_blocks, protect_rows, replace_rows},
    update::{resend_growing_flag, update_object},
    written::{without_rows, written},
};
use crate::{
    plan::curve_uids::settle_curve_uids,
    read::{Loaded, Scope, load, reload},
    session::StoreSession,
    verify::{Expectation, adopt_spelling},
};

pub(crate) async fn replace(
    store: &StoreSession,
    address: &Address,
    Draft { mut object, lines }: Draft,
    conditions: &Conditions,
    if_missing: IfMissing,
) -> Result<Written> {
    if object.kind != address.kind() {
        return Err(ErrorKind::Invalid.error(format!(
            "The document holds a {}, but its address is that of a {}.",
            object.kind,
            address.kind()
        )));
    }
    bind(&mut object, address)?;
    let stored = load(store, address, Scope::Full).await?;
    conditions.allow_write(stored.as_ref().map(|stored| &stored.version))?;
    let Some(stored) = stored else {
        if if_missing == IfMissing::Fail {
            return Err(Error::not_found(address));
        }
        object.element.set_attribute("uid", address.uid());
        return create(
            store,
            &address.parent().map_or(Path::Root, Path::Object),
            Draft { object, lines },
        )
        .await;
    };
    if object.address()? != stored.address {
        require_same_object(store, &object.address()?, address).await?;
    }
    let is_stored =
        |a: &&Attribute| stored.object.element.attributes.iter().any(|own| own.name == a.name);
    require_same_attributes(object.element.attributes.iter().filter(is_stored), &stored.object)?;
    let has_rows = matches!(object.kind.growth(), Growth::Rows | Growth::Blocks);
    let keeps_rows = has_rows && dialect::table_in(&object.element).is_none();
    let keeps_more = keep_unmentioned(&mut object, &stored.object) || keeps_rows;
    let mut written = make_equal(store, stored, Draft { object, lines }).await?;
    if keeps_more && written.fidelity == Fidelity::Verbatim {
        written.fidelity = Fidelity::Completed;
    }
    Ok(written)
}

/// Makes a stored object equal to `wanted`. Whatever can be refused beforehand is. Curves and
/// nodes that are dropped go last, so that no failure costs them before their successors are in.
pub(super) async fn make_equal(
    store: &StoreSession,
    stored: Loaded,
    wanted: Draft,
) -> Result<Written> {
    let Draft { object: mut wanted, lines } = wanted;
    stored.address.stamp(&mut wanted.element);
    if wanted.kind.schema().is_141() {
        // Such a store merges down to attributes, so a value sent without its unit would get the old one.
        wanted.require_whole_measures(Some(&stored.object))?;
    }
    let sent = without_rows(&wanted);
    settle_curve_uids(&mut wanted, &stored.object);
    supply_uids(&mut wanted, Some(&stored.object.element));
    let rows = take_rows(&stored.address, &mut wanted, lines)?;
    adopt_spelling(&mut wanted, &stored.object, &store.allowance_before());
    require_distinct_uids(&stored.object.element, &wanted.element, false)?;
    let diff = Diff::between(&stored.object, &wanted)?;
    if !diff.is_empty() {
        protect_rows(store, &stored, &wanted, rows.is_some()).await?;
    }
    if let Some(rows) = rows.as_deref().filter(|_| wanted.kind.growth() == Growth::Blocks) {
        check_blocks(store, &stored, rows).await?;
    }
    let is_held_whole = matches!(wanted.kind.growth(), Growth::Nodes { .. } | Growth::Blocks);
    if !diff.is_empty() && (rows.is_some() || is_held_whole) {
        store.begin_rewrite(&stored.address).await?;
    } else if diff
        .changes
        .iter()
        .any(|change| !diff.removals.is_empty() || change.path == "customData")
    {
        store.mark_rewrite(&stored.address).await?;
    }

    let removed: Vec<String> = diff.removals.iter().map(|removal| removal.path.clone()).collect();
    let mut now = change_elements(store, &stored, &wanted, diff).await?;
    if now.version != stored.version {
        store.journal(|journal| journal.has_moved_version = true);
    }
    if let Some(rows) = &rows {
        now = replace_rows(store, now, rows).await?;
    }
    let with_all_parts = now.version.clone();
    now = drop_parts(store, now, &wanted).await?;
    if let Some(rows) = rows.filter(|_| now.version != with_all_parts) {
        // A curve may have taken rows with it.
        now = replace_rows(store, now, &rows).await?;
    }

    now = resend_growing_flag(store, now, &wanted).await?;

    let expectation = Expectation { wanted: &wanted, removed: &removed, has_no_other_parts: true };
    expectation.check(&now.object, &store.allowance_after()).conclude(&store.shared.observed)?;
    Ok(written(store, false, &sent, now).await)
}

/// Removes, adds and changes ordinary elements, curves and nodes, and reads them back.
async fn change_elements(
    store: &StoreSession,
    stored: &Loaded,
    wanted: &Object,
    diff: Diff,
) -> Result<Loaded> {
    if diff.removals.is_empty() {
        return send_changes(store, stored, wanted, diff).await;
    }
    if !diff.changes.is_empty() {
        store.announce(&stored.address);
    }
    let now = remove_elements(store, stored, wanted, diff).await?;
    let outcome = send_changes(store, &now, wanted, Diff::between(&now.object, wanted)?).await;
    // The rest of the document was no good, so it must not have cost the elements that it left out.
    if outcome.is_err() && store.journal(|journal| journal.effects) != Effects::Unknown {
        let _ = async { restore(store, stored, reload(store, stored).await?).await }.await;
    }
    outcome
}

async fn send_changes(
    store: &StoreSession,
    stored: &Loaded,
    wanted: &Object,
    diff: Diff,
) -> Result<Loaded> {
    if diff.changes.is_empty() {
        return Ok(stored.clone());
    }
    let earlier_effects = store.journal(|journal| journal.effects);
    let mut update = diff.update;
    hold_back_custom_data(store, stored, &mut update);
    update_object(store, stored, update).await?;
    let check =
        |now: &Loaded| Expectation::holding(wanted).check(&now.object, &store.allowance_after());
    let mut now = reload(store, stored).await?;
    if check(&now).names("customData") {
        now = mend_custom_data(store, stored, now, wanted).await?;
    }
    let finding = check(&now);
    if !finding.holds()
        && Diff::between(&now.object, &stored.object).is_ok_and(|diff| diff.is_empty())
    {
        store.journal(|journal| journal.effects = earlier_effects);
    }
    finding.conclude(&store.shared.observed).map(|()| now)
}

/// An update cannot be relied on to change a vendor's attribute on the object's own element.
pub(super) fn require_same_attributes<'a>(
    mut attributes: impl Iterator<Item = &'a Attribute>,
    other: &Object,
) -> Result<()> {
    let is_vendors = |a: &Attribute| {
        !a.name.namespace().is_empty() || !other.kind.shape().has_attribute(a.name.local())
    };
    match attributes.find(|a| is_vendors(a) && !other.element.attributes.contains(a)) {
        Some(a) => Err(invalid(format!(
            "The attribute {} of the {} itself is set when that is created, and cannot be changed.",
            a.name, other.kind
        ))),
        None => Ok(()),
    }
}

/// Copies what a replace leaves alone when the document is silent on it: the flag that most stores
/// set themselves, the direction that silence means, and the growing nodes, if the document is a
/// header with none at all. Returns whether there was any such thing.
fn keep_unmentioned(wanted: &mut Object, stored: &Object) -> bool {
    let count = wanted.element.nodes.len();
    let nodes = match wanted.kind.growth() {
        Growth::Nodes { types, .. } => types.iter().map(|of| of.name).collect(),
        _ => Vec::new(),
    };
    let is_rising = stored.element.value("direction") == Some("increasing");
    let direction =
        (is_rising && !Axis::of(&wanted.element).is_decreasing()).then_some("direction");
    for names in [vec!["objectGrowing"], Vec::from_iter(direction), nodes] {
        if names.iter().all(|name| wanted.element.child(name).is_none()) {
            for name in names {
                wanted.kind.shape().put(
                    &mut wanted.element,
                    name,
                    stored.element.children(name).cloned(),
                );
            }
        }
    }
    wanted.element.nodes.len() > count
}
