//! Creates an object, under a parent that exists and at an address that is free, and reads it back.

use wellgate_resource::{Error, ErrorKind, Result, Written};
use wellgate_witsml::{Address, Content, Draft, Growth, Object, Path, Shape, dialect, supply_uids};
use wellgate_xml::Element;

use super::{
    add::{add_object, new_clock, take_rows},
    appended::{Appended, verify_appended, verify_in_block},
    identity::{bind, require_same_object, require_writable},
    series::{SentRows, SeriesHeader},
    update::resend_growing_flag,
    written::written,
};
use crate::{
    read::{Loaded, Scope, load, locate},
    session::StoreSession,
    verify::Expectation,
};

/// Completes the uids of an object that was sent to `within`, and returns its address.
pub(crate) fn address_within(within: &Path, object: &mut Object) -> Result<Address> {
    let kind = object.kind;
    require_writable(kind)?;
    let fits = match within {
        Path::Root => true,
        Path::Collection(collection) => collection.kind == kind,
        Path::Object(holder) => kind.ancestors().any(|ancestor| ancestor == holder.kind()),
    };
    if !fits {
        return Err(ErrorKind::Invalid
            .error(format!("The document holds a {kind}, which does not belong in {within}.")));
    }
    if let Some(holder) = within.holder() {
        bind(object, holder)?;
    }
    // Made here and not by the store, so that a create whose reply is lost can be looked for.
    if object.element.attribute("uid").is_none() {
        object.element.set_attribute("uid", uuid::Uuid::new_v4().to_string());
    }
    Ok(object.address()?)
}

pub(crate) async fn create(store: &StoreSession, within: &Path, draft: Draft) -> Result<Written> {
    let Draft { mut object, lines } = draft;
    // To a 1.4.1 store a uid is the same in any case, but a new object must spell its parents' as stored.
    if let Some(parent) = object.address()?.parent().filter(|_| object.kind.schema().is_141()) {
        let stored = require_parent(store, &parent).await?;
        for (name, uid) in object.kind.identifiers().zip(stored.uids()) {
            object.element.set_attribute(name, uid);
        }
    }
    let address = object.address()?;
    let data = dialect::take_tables(&mut object.element);
    let mut supplied =
        Object { kind: object.kind, element: object.element.clone().with_children(data) };
    supply_uids(&mut supplied, None);
    let rows = take_rows(&address, &mut supplied, lines)?.unwrap_or_default();
    let has_found_parent = object.kind.schema().is_141();
    if let Some(holder) = within.holder().filter(|_| !has_found_parent) {
        require_parent(store, holder).await?;
        let spelled =
            address.ancestors().into_iter().find(|ancestor| ancestor.kind() == holder.kind());
        require_same_object(store, spelled.as_ref().unwrap_or(holder), holder).await?;
    }
    // Some stores accept an orphan, and some answer a duplicate vaguely or by overwriting it.
    if let Some(parent) =
        address.parent().filter(|parent| !has_found_parent && Some(parent) != within.holder())
    {
        require_parent(store, &parent).await?;
    }
    let namesake = locate(store, &address).await?;
    if namesake.as_ref() == Some(&address) {
        return Err(exists(&address));
    }
    store.shared.tails.take(&address);
    if address.kind().growth() != Growth::None {
        store.mark_rewrite(&address).await?;
    }
    add_object(store, &address, supplied.clone(), &rows).await.map_err(|error| {
        match error.kind {
            ErrorKind::Exists | ErrorKind::StoreFailed if namesake.is_some() => {
                Error { verdict: error.verdict, ..exists(&address) }
            }
            _ => error,
        }
    })?;

    let stored = load(store, &address, Scope::Full).await?.ok_or_else(|| {
        ErrorKind::NotApplied.error(format!("The store accepted {address}, but does not hold it."))
    })?;
    let stored = resend_growing_flag(store, stored, &supplied).await?;
    verify_created(store, &stored, supplied, &rows).await?;
    Ok(written(store, true, &object, stored).await)
}

async fn verify_created(
    store: &StoreSession,
    stored: &Loaded,
    mut wanted: Object,
    rows: &[SentRows],
) -> Result<()> {
    let (is_log, count) = (
        wanted.kind.growth() == Growth::Rows,
        rows.iter().map(|sent| sent.rows.len()).sum::<usize>(),
    );
    if is_log {
        store.shared.tails.remember(&stored.address, None);
    }
    if is_log && count == 0 {
        // A store may show these only beside rows.
        drop_vendor_content(&mut wanted.element, wanted.kind.shape());
    }
    stored.address.stamp(&mut wanted.element);
    let finding = Expectation::holding(&wanted).check(&stored.object, &store.allowance_after());
    finding.conclude(&store.shared.observed)?;
    for SentRows { series, rows } in rows.iter().filter(|sent| !sent.rows.is_empty()) {
        if stored.holds_rows {
            verify_in_block(store, stored, series, rows).await?;
            continue;
        }
        store.shared.tails.take(&stored.address);
        let series =
            SeriesHeader { header: series.as_stored_in(&stored.object)?.header, ..series.clone() };
        verify_appended(
            store,
            Appended { series: &series, clock: &new_clock(store, &series), rows, tail: &[] },
        )
        .await?;
    }
    Ok(())
}

async fn require_parent(store: &StoreSession, parent: &Address) -> Result<Address> {
    locate(store, parent).await?.ok_or_else(|| {
        let error = Error::not_found(parent);
        Error { message: format!("The parent is missing. {}", error.message), ..error }
    })
}

fn drop_vendor_content(element: &mut Element, shape: &Shape) {
    if shape.content == Content::Any {
        return;
    }
    let own = element.shell();
    element.attributes.retain(|attribute| shape.has_attribute(attribute.name.local()));
    element.retain(|child| shape.of(&own, child).is_some());
    for inner in &shape.children {
        element.children_mut(inner.name).for_each(|child| drop_vendor_content(child, inner));
    }
}

fn exists(address: &Address) -> Error {
    ErrorKind::Exists.error(format!(
        "There is a {} with the uid {:?} already, at {address}.",
        address.kind(),
        address.uid()
    ))
}
