//! Edit: reads an object, changes it and writes it back, all under its lock.

use wellgate_resource::{
    Addition, Change, Conditions, Detail, Effects, PartEdit, Result, Selection, Written, invalid,
};
use wellgate_witsml::{Address, Growth, Object, dialect, fingerprint};

use super::{
    receive::receive,
    rename::{rename_curves, renamings, with_new_names},
    replace::{make_equal, require_same_attributes},
    rows::{Target, replace_range},
    separators::require_listable,
    series::{SentRows, SeriesHeader},
    splice::require_inside,
    written::{without_rows, written},
};
use crate::{
    plan::{bounds::Bounds, edit::EditPlanner},
    read::{Loaded, Scope, require, with_rows},
    session::StoreSession,
};

/// An edit whose result counts as a whole document.
pub(crate) async fn edit(
    store: &StoreSession,
    address: &Address,
    detail: Detail,
    change: Change,
    conditions: &Conditions,
) -> Result<Written> {
    let (original, object) = read(store, address, &Selection::of(detail), conditions).await?;
    let edited = original.tidy(change(object)?)?;
    original.replace_by(store, edited).await
}

pub(crate) async fn edit_part(
    store: &StoreSession,
    address: &Address,
    edit: PartEdit,
    conditions: &Conditions,
) -> Result<Written> {
    let (mut original, object) = read(store, address, &edit.selection, conditions).await?;
    let mut planner = EditPlanner::new(&object, edit.is_by_position);
    let table = Table::of(&object);
    let edited = (edit.change)(object)?;
    if table
        .zip(Table::of(&edited))
        .is_some_and(|(old, new)| old.rows == new.rows && old.mnemonics != new.mnemonics)
    {
        return Err(invalid(
            "The mnemonicList says which curve each cell belongs to, so it cannot be changed without the rows.",
        ));
    }
    require_listable(&edited)?;
    planner.refuse_empty_items(&edited)?;
    let mut edited = original.tidy(edited)?;
    let mut renamed = Vec::new();
    if dialect::table_in(&edited.element).is_none() {
        renamed = renamings(&original.stored.object, &edited);
    }
    if !renamed.is_empty() {
        planner = EditPlanner::new(
            &with_new_names(&original.stored.object, &renamed),
            edit.is_by_position,
        );
    }
    let expectation = planner.plan(&mut edited)?;
    original.stored = rename_curves(store, original.stored, &renamed).await?;
    let written = original.replace_by(store, edited).await?;
    if let Some((now, _)) = &written.stored {
        let finding = expectation.check(now);
        if !finding.holds() && renamed.is_empty() && planner.has_had_no_effect(now) {
            store.journal(|journal| journal.effects = Effects::None);
        }
        finding.conclude(&store.shared.observed)?;
    }
    Ok(written)
}

/// The list of columns of a 1.4.1 log, and a hash of its rows.
struct Table {
    mnemonics: String,
    rows: String,
}

impl Table {
    fn of(log: &Object) -> Option<Self> {
        let mnemonics =
            dialect::entries(dialect::table_in(&log.element)?, "mnemonicList").join(",");
        (!mnemonics.is_empty())
            .then(|| Self { mnemonics, rows: fingerprint(dialect::rows_in(&log.element)) })
    }
}

/// What is stored when an edit begins.
struct Original {
    stored: Loaded,
    /// Which rows of a log the change is given.
    range: Bounds,
    has_rows: bool,
}

/// What is stored, and the copy of it that the change is given.
async fn read(
    store: &StoreSession,
    address: &Address,
    rows: &Selection,
    conditions: &Conditions,
) -> Result<(Original, Object)> {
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
            log.put_rows(&mut object.element, &rows);
        }
    }
    let has_rows = dialect::table_in(&object.element).is_some();
    Ok((Original { stored, range, has_rows }, object))
}

impl Original {
    /// The result of a change as a client's document, unless it has become another object.
    fn tidy(&self, edited: Object) -> Result<Object> {
        let Loaded { address, object: stored, .. } = &self.stored;
        if edited.address().ok().as_ref() != Some(address) {
            return Err(invalid("The uids that identify an object cannot be changed."));
        }
        require_same_attributes(edited.element.attributes.iter(), stored)?;
        require_same_attributes(stored.element.attributes.iter(), &edited)?;
        let mut edited = Object::from_client(edited.kind, edited.element)?;
        if self.has_rows && dialect::table_in(&edited.element).is_none() {
            dialect::put_table(&mut edited.element, edited.kind.shape(), []);
        }
        Ok(edited)
    }

    async fn replace_by(self, store: &StoreSession, edited: Object) -> Result<Written> {
        match self.range.is_open() {
            true => make_equal(store, self.stored, edited.into()).await,
            false => apply_to_range(store, self.stored, edited, &self.range).await,
        }
    }
}

/// Makes the rows of `edited` the only ones in `range`, and leaves all else alone.
async fn apply_to_range(
    store: &StoreSession,
    stored: Loaded,
    mut edited: Object,
    range: &Bounds,
) -> Result<Written> {
    let (tables, mut now) = (dialect::take_tables(&mut edited.element), stored);
    let all = SeriesHeader::all_in(&now.address, &now.object)?;
    for sent in receive(&now, all, Addition::Elements(tables))? {
        let mut reader = sent.series.source(store);
        reader.set_clock().await?;
        require_inside(&sent, range, &reader.clock)?;
        let SentRows { series, rows } = &sent;
        now = replace_range(store, now, Target { series, range, rows }).await?;
    }
    Ok(written(store, false, &without_rows(&edited), now).await)
}
