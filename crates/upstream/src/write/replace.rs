//! Replace and edit: both send the store the difference from what it has.

use std::collections::HashSet;

use wellgate_resource::{
    Change, Conditions, Detail, Error, ErrorKind, IfMissing, Result, Written, invalid,
};
use wellgate_witsml::{Address, Diff, Difference, Draft, Growth, Object, Path, supply_uids};
use wellgate_xml::{Attribute, Element};

use super::{bind, create::take_rows, removal::some_of, series::Series, without_rows, written};
use crate::{
    conversation::Conversation,
    read::{Bounds, Loaded},
};

impl Conversation {
    pub(crate) async fn replace(
        &self,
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
        let stored = self.load(address, Detail::Everything).await?;
        conditions.allow_write(stored.as_ref().map(|stored| &stored.version))?;
        let Some(stored) = stored else {
            if if_missing == IfMissing::Fail {
                return Err(Error::not_found(address));
            }
            object.element.set_attribute("uid", address.uid());
            return self
                .create(&address.parent().map_or(Path::Root, Path::Object), Draft { object, lines })
                .await;
        };
        if object.address()? != stored.address {
            self.require_same_object(&object.address()?, address).await?;
        }
        let is_stored =
            |a: &&Attribute| stored.object.element.attributes.iter().any(|own| own.name == a.name);
        require_same_attributes(
            object.element.attributes.iter().filter(is_stored),
            &stored.object,
        )?;
        keep_unmentioned(&mut object, &stored.object);
        self.bring_to(stored, Draft { object, lines }).await
    }

    pub(crate) async fn edit(
        &self,
        address: &Address,
        detail: Detail,
        change: Change,
        conditions: &Conditions,
    ) -> Result<Written> {
        // A wellLog's version covers its rows.
        let needs_rows = address.kind().growth() == Growth::Blocks && conditions.constrain_writes();
        let stored =
            self.require(address, if needs_rows { Detail::Everything } else { detail }).await?;
        conditions.allow_write(Some(&stored.version))?;
        let mut object = stored.object.clone();
        if object.kind.growth() == Growth::Rows && detail == Detail::Everything {
            for series in Series::all_in(&stored.address, &stored.object).unwrap_or_default() {
                let rows = series.stored_rows(self, Bounds::default()).await?;
                let data = object.element.new_child("logData").with_children(series.data(&rows));
                object.kind.shape().put(
                    &mut object.element,
                    "logData",
                    (!rows.is_empty()).then_some(data),
                );
            }
        }
        let had_rows = object.element.child("logData").is_some();
        let mut object = change(object)?;
        if object.address().ok().as_ref() != Some(&stored.address) {
            return Err(
                ErrorKind::Invalid.error("The uids that identify an object cannot be changed.")
            );
        }
        require_same_attributes(object.element.attributes.iter(), &stored.object)?;
        require_same_attributes(stored.object.element.attributes.iter(), &object)?;
        if had_rows && object.element.child("logData").is_none() {
            object.element.push(object.element.new_child("logData"));
        }
        self.bring_to(stored, Object::from_client(object.kind, object.element)?.into()).await
    }

    /// Makes a stored object equal to `wanted`. Whatever can be refused beforehand is. Curves and
    /// nodes that are dropped go last, so that no failure costs them before their successors are in.
    pub(super) async fn bring_to(&self, stored: Loaded, wanted: Draft) -> Result<Written> {
        let Draft { object: mut wanted, lines } = wanted;
        stored.address.stamp(&mut wanted.element);
        let sent = without_rows(&wanted);
        supply_uids(&mut wanted, Some(&stored.object.element));
        let rows = take_rows(&stored.address, &mut wanted, lines)?;
        let diff = Diff::between(&stored.object, &wanted)?;
        if !diff.is_empty() {
            self.protect_rows(&stored, &wanted, rows.is_some()).await?;
        }
        if let Some(rows) = rows.as_deref().filter(|_| wanted.kind.growth() == Growth::Blocks) {
            self.plan_rows(&stored, rows).await?;
        }
        let mut now = self.change_elements(&stored, &wanted, diff).await?;
        if let Some(rows) = rows {
            now = self.replace_rows(now, &rows).await?;
        }
        let now = self.drop_parts(now, &wanted).await?;
        Ok(written(&stored.address, false, &sent, Some(now)))
    }

    /// Removes, adds and changes ordinary elements, curves and nodes, and reads them back.
    async fn change_elements(
        &self,
        stored: &Loaded,
        wanted: &Object,
        mut diff: Diff,
    ) -> Result<Loaded> {
        let (mut now, removes) = (stored.clone(), !diff.removals.is_empty());
        if removes {
            now = self.remove(stored, wanted, diff).await?;
            diff = Diff::between(&now.object, wanted)?;
        }
        if diff.changes.is_empty() {
            return Ok(now);
        }
        let reload = || self.require(&stored.address, stored.detail);
        match self.update(&now, diff.update).await {
            // The document was no good, so it must not have cost the elements that it left out.
            Err(error) if removes && error.kind == ErrorKind::Invalid => {
                let _ = async { self.restore(stored, reload().await?).await }.await;
                return Err(error);
            }
            outcome => outcome?,
        }
        let after = reload().await?;
        require_applied(ignored_changes(&diff.changes, &now.object, &after.object, wanted)?)?;
        Ok(after)
    }

    /// Deletes the curves and growing nodes that `wanted` lacks.
    async fn drop_parts(&self, now: Loaded, wanted: &Object) -> Result<Loaded> {
        let mut parts = Diff::between(&now.object, wanted)?.standard_deletes;
        if parts.is_empty() {
            return Ok(now);
        }
        // A renamed curve's uid has passed to its successor, so the mnemonic alone names the old one.
        let uids: HashSet<&str> = wanted
            .element
            .children("logCurveInfo")
            .filter_map(|curve| curve.attribute("uid"))
            .collect();
        for part in parts
            .iter_mut()
            .filter(|part| part.attribute("uid").is_some_and(|uid| uids.contains(uid)))
        {
            part.attributes.clear();
        }
        let after = self.delete_parts(&now, parts).await?;
        let name = |part: &Element| {
            format!(
                "{}[{}]",
                part.local(),
                part.value("mnemonic").or(part.attribute("uid")).unwrap_or_default()
            )
        };
        require_applied(
            Diff::between(&after.object, wanted)?.standard_deletes.iter().map(name).collect(),
        )?;
        Ok(after)
    }
}

/// An update cannot be relied on to change a vendor's attribute on the object's own element.
fn require_same_attributes<'a>(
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
/// set themselves, and the growing nodes, if the document is a header with none at all.
fn keep_unmentioned(wanted: &mut Object, stored: &Object) {
    let nodes = match wanted.kind.growth() {
        Growth::Nodes { types, .. } => types.iter().map(|of| of.name).collect(),
        _ => Vec::new(),
    };
    for names in [vec!["objectGrowing"], nodes] {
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
}

/// The changes that the store acknowledged and did not make. A value that it has rewritten in its
/// own way counts as made, and the caller gets it back.
fn ignored_changes(
    asked: &[Difference],
    before: &Object,
    after: &Object,
    wanted: &Object,
) -> Result<Box<[String]>> {
    let asked: HashSet<&str> = asked.iter().map(|change| change.path.as_str()).collect();
    let moved: HashSet<String> =
        Diff::between(before, after)?.changes.into_iter().map(|change| change.path).collect();
    let ignored = Diff::between(after, wanted)?.changes.into_iter().filter(|change| {
        change.is_new
            || (!change.is_cosmetic
                && asked.contains(change.path.as_str())
                && !moved.contains(&change.path))
    });
    Ok(ignored.map(|change| change.path).collect())
}

fn require_applied(elements: Box<[String]>) -> Result<()> {
    if elements.is_empty() {
        return Ok(());
    }
    let message =
        format!("The store accepted the update, but did not change {}.", some_of(&elements));
    Err(Error { elements, ..ErrorKind::NotApplied.error(message) })
}
