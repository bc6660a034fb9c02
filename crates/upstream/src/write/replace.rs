//! Replace and edit: both send the store the difference from what it has.

use std::collections::HashSet;

use wellgate_resource::{Change, Conditions, Detail, Error, ErrorKind, IfMissing, Result, Written};
use wellgate_witsml::{Address, Diff, Growth, Layout, Object, Path, Row, supply_uids};
use wellgate_xml::Element;

use super::{
    bind,
    create::take_rows,
    removal::some_of,
    rows::RowChange,
    series::{SentRows, Series},
    without_rows, written,
};
use crate::{
    conversation::Conversation,
    read::{Bounds, Loaded},
};

impl Conversation {
    pub(crate) async fn replace(
        &self,
        address: &Address,
        mut object: Object,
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
            return self.create(&address.parent().map_or(Path::Root, Path::Object), object).await;
        };
        if object.address()? != stored.address {
            self.require_same_object(&object.address()?, address).await?;
        }
        keep_unmentioned(&mut object, &stored.object);
        self.bring_to(stored, object).await
    }

    pub(crate) async fn edit(
        &self,
        address: &Address,
        detail: Detail,
        change: Change,
    ) -> Result<Written> {
        let stored = self.require(address, detail).await?;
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
        if had_rows && object.element.child("logData").is_none() {
            object.element.push(object.element.new_child("logData"));
        }
        self.bring_to(stored, Object::from_client(object.kind, object.element)?).await
    }

    /// Makes a stored object equal to `wanted`: removals, then changes, then what is dropped on
    /// purpose, then rows. Whatever can be refused beforehand is.
    async fn bring_to(&self, stored: Loaded, mut wanted: Object) -> Result<Written> {
        let (address, detail) = (stored.address.clone(), stored.detail);
        address.stamp(&mut wanted.element);
        let sent = without_rows(&wanted);
        supply_uids(&mut wanted, Some(&stored.object.element));
        let rows = take_rows(&address, &mut wanted)?;
        let mut diff = Diff::between(&stored.object, &wanted)?;
        if !diff.is_empty() {
            self.protect_rows(&stored, &wanted, rows.is_some()).await?;
        }
        if let Some(rows) = rows.as_deref().filter(|_| wanted.kind.growth() == Growth::Blocks) {
            self.plan_rows(&stored, rows).await?;
        }

        let mut now = stored;
        if !diff.removals.is_empty() {
            now = self.remove(now, &wanted, diff).await?;
            diff = Diff::between(&now.object, &wanted)?;
        }
        if !diff.is_empty() {
            let asked: HashSet<String> =
                diff.changes.into_iter().map(|change| change.path).collect();
            // A uid that passes from an old curve to a new one has to be free first.
            let uids: HashSet<&str> =
                diff.update.iter().filter_map(|child| child.attribute("uid")).collect();
            let (first, last): (Vec<Element>, Vec<Element>) = diff
                .standard_deletes
                .into_iter()
                .partition(|gone| gone.attribute("uid").is_some_and(|uid| uids.contains(uid)));
            self.delete_parts(&now, first).await?;
            self.update(&now, diff.update).await?;
            self.delete_parts(&now, last).await?;
            let after = self.require(&address, detail).await?;
            confirm(&asked, &now.object, &after.object, &wanted)?;
            now = after;
        }
        if let Some(rows) = rows {
            let plan = self.plan_rows(&now, &rows).await?;
            for (series, rows, change) in &plan {
                self.change_rows(series, rows, *change).await?;
            }
            if plan.iter().any(|(_, _, change)| *change != RowChange::None) {
                return Ok(written(
                    &address,
                    false,
                    &sent,
                    self.load(&address, detail).await.ok().flatten(),
                ));
            }
        }
        Ok(written(&address, false, &sent, Some(now)))
    }

    /// For each stored series, the wanted rows in its layout and how it has to change.
    async fn plan_rows(
        &self,
        stored: &Loaded,
        sent: &[SentRows],
    ) -> Result<Vec<(Series, Vec<Row>, RowChange)>> {
        let mut plan = Vec::new();
        let all = match Series::all_in(&stored.address, &stored.object) {
            Err(_) if sent.iter().all(|sent| sent.rows.is_empty()) => Vec::new(),
            all => all?,
        };
        for series in &all {
            let (series, rows) = match sent
                .iter()
                .find_map(|sent| Some((sent, sent.series.twin_in(std::slice::from_ref(series))?)))
            {
                Some((sent, twin)) => {
                    let map = sent.series.layout.map_to(&twin.layout);
                    (
                        twin,
                        sent.rows
                            .iter()
                            .map(|row| map.apply(row.clone()))
                            .collect::<std::result::Result<_, _>>()?,
                    )
                }
                None => (series.clone(), Vec::new()),
            };
            let old = series.stored_rows(self, Bounds::first(rows.len() + 1)).await?;
            let change = RowChange::between(&series.layout, &old, &rows);
            if let (true, RowChange::ReplaceFrom(_), Some(row)) =
                (series.is_block(), change, old.last())
                && !self
                    .understands_block_ranges(&series.address, &series.header, &series.layout, row)
                    .await?
            {
                return Err(ErrorKind::DataConflict.error(
                    "This store does not understand the ranges of a wellLog, so rows can be appended to one but not replaced.",
                ));
            }
            plan.push((series, rows, change));
        }
        Ok(plan)
    }

    /// Refuses a change to the header that would make the stored rows mean something else.
    async fn protect_rows(
        &self,
        stored: &Loaded,
        wanted: &Object,
        replaces_rows: bool,
    ) -> Result<()> {
        if !matches!(wanted.kind.growth(), Growth::Rows | Growth::Blocks) {
            return Ok(());
        }
        let new = Series::all_in(&stored.address, wanted).unwrap_or_default();
        for old in Series::all_in(&stored.address, &stored.object).unwrap_or_default() {
            let twin = old.twin_in(&new);
            let conflict = match twin.as_ref().map(|twin| &twin.layout) {
                Some(new) if !same_index(&old.layout, new) => {
                    Some("the index curve, index type, direction or step of stored rows")
                }
                None => Some("what holds the index of stored rows"),
                Some(new) if old.is_block() && ids(&old.layout) != ids(new) => {
                    Some("the columns of a block that has rows")
                }
                Some(_) if !replaces_rows && renames_a_curve(&old.header, &wanted.element) => Some(
                    "the mnemonic of a curve without sending the rows, since a store knows cells by their mnemonic",
                ),
                Some(_) => None,
            };
            if let Some(conflict) = conflict
                && !old.stored_rows(self, Bounds::first(1)).await?.is_empty()
            {
                return Err(ErrorKind::DataConflict.error(format!("A replace cannot change {conflict}. An empty <logData/> removes the rows first.")));
            }
        }
        Ok(())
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

fn same_index(old: &Layout, new: &Layout) -> bool {
    (old.index_name(), old.axis(), old.step()) == (new.index_name(), new.axis(), new.step())
}

fn ids(layout: &Layout) -> HashSet<&str> {
    layout.curves().iter().map(|curve| curve.id.as_str()).collect()
}

fn renames_a_curve(stored: &Element, wanted: &Element) -> bool {
    let mnemonics: HashSet<_> =
        wanted.children("logCurveInfo").map(|curve| curve.value("mnemonic")).collect();
    let uids: HashSet<&str> =
        wanted.children("logCurveInfo").filter_map(|curve| curve.attribute("uid")).collect();
    let mut gone = stored
        .children("logCurveInfo")
        .filter(|curve| !mnemonics.contains(&curve.value("mnemonic")));
    gone.any(|curve| curve.attribute("uid").is_some_and(|uid| uids.contains(uid)))
}

/// Fails if the store acknowledged a change and did not make it. A value that it has rewritten in
/// its own way counts as made, and the caller gets it back.
fn confirm(
    asked: &HashSet<String>,
    before: &Object,
    after: &Object,
    wanted: &Object,
) -> Result<()> {
    let moved: HashSet<String> =
        Diff::between(before, after)?.changes.into_iter().map(|change| change.path).collect();
    let left = Diff::between(after, wanted)?;
    let ignored = left.changes.into_iter().filter(|change| {
        change.is_new
            || (!change.is_cosmetic
                && asked.contains(&change.path)
                && !moved.contains(&change.path))
    });
    let undeleted = left.standard_deletes.iter().map(|part| {
        format!(
            "{}[{}]",
            part.local(),
            part.value("mnemonic").or(part.attribute("uid")).unwrap_or_default()
        )
    });
    let elements: Box<[String]> = ignored.map(|change| change.path).chain(undeleted).collect();
    if elements.is_empty() {
        return Ok(());
    }
    let message =
        format!("The store accepted the update, but did not change {}.", some_of(&elements));
    Err(Error { elements, ..ErrorKind::NotApplied.error(message) })
}
