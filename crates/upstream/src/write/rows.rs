//! Makes the wanted rows the only ones in a range, by the rounds that the planner decides on.

use std::{borrow::Cow, collections::HashSet, ops::Range};

use wellgate_resource::{Effects, ErrorKind, Result};
use wellgate_witsml::{Address, Key, Row};

use super::{
    lost::require_after_delete,
    row_calls::{append_rows, delete_rows, send_changed_curves, send_rows},
    scratch::{rules_out_a_trial, update_keeps_twins},
    series::SeriesHeader,
    stored_rows::{StoredRows, stored_rows},
    version::move_version,
};
use crate::{
    habits::Habit,
    plan::{
        bounds::Bounds,
        rows::{Planner, Remedy, Round, Step, unseen_ends},
    },
    read::{Loaded, Scope, require},
    session::StoreSession,
    verify::{Allowance, Entry, RowComparison, State, is_empty_row},
};

/// What one range of a series is to hold.
pub(super) struct Target<'a> {
    pub(super) series: &'a SeriesHeader,
    pub(super) range: &'a Bounds,
    pub(super) rows: &'a [Row],
}

impl Target<'_> {
    fn compare<'a>(&'a self, stored: &'a StoredRows, allowance: &Allowance) -> RowComparison<'a> {
        RowComparison::new(
            &self.series.layout,
            &stored.clock,
            [self.rows, &stored.rows],
            self.range,
            allowance,
        )
    }

    /// The wanted rows, and the hidden ones that are to stay. A GET does not show those, so a
    /// document that is silent on them removes only the ones in a stretch of rows that it removes.
    fn with_hidden_rows(&self, stored: &StoredRows, allowance: &Allowance) -> Cow<'_, [Row]> {
        let layout = &self.series.layout;
        if stored.hidden.is_empty()
            || !self.range.is_open()
            || self.rows.iter().any(|row| is_empty_row(layout, row))
        {
            return self.rows.into();
        }
        let entries = self.compare(stored, allowance).entries;
        let stays = |entry: &Entry<'_>| entry.wanted.is_some() && entry.stored.is_some();
        if !entries.iter().any(stays) {
            return self.rows.into();
        }
        let is_hidden = |row: &&Row| {
            stored.hidden.binary_search_by_key(&row.key, |row| row.key).is_ok()
                && is_empty_row(layout, row)
        };
        let mut rows = self.rows.to_vec();
        for stretch in entries.split(stays) {
            let unwanted = stretch.iter().filter_map(|entry| entry.stored);
            let (hidden, removed): (Vec<&Row>, Vec<&Row>) = unwanted.partition(is_hidden);
            if removed.len() <= 1 {
                rows.extend(hidden.into_iter().cloned());
            }
        }
        rows.sort_by_key(|row| row.key);
        rows.into()
    }
}

/// Brings a range to its target, and verifies it. `now` is the object as just read, and the
/// object as it is afterwards is returned.
pub(super) async fn replace_range(
    store: &StoreSession,
    mut now: Loaded,
    target: Target<'_>,
) -> Result<Loaded> {
    let before = stored_rows(store, &now, target.series, target.range, target.rows).await?;
    let rows = target.with_hidden_rows(&before, &store.allowance_before());
    let target = Target { rows: &rows, ..target };
    let comparison = target.compare(&before, &store.allowance_before());
    let mut planner = Planner::new(&comparison);
    let Some(first) = planner.next(&comparison, &before.around) else {
        let finding = target.compare(&before, &store.allowance_after()).finding();
        finding.conclude(&store.shared.observed)?;
        return delete_unseen_rows(store, now, &target, &before).await;
    };
    require_no_gap(&target, &before)?;
    require_replaceable(store, &target, &first, &comparison).await?;
    store.begin_rewrite(&now.address).await?;
    let is_cosmetic = Round::is_cosmetic(&comparison);
    // A 1.4.1 store should move the date itself, and would record a touch as a change of the header.
    let (old_version, moves_it_itself) = (now.version.clone(), now.object.kind.schema().is_141());
    if !is_cosmetic
        && !moves_it_itself
        && !first.steps.iter().all(|step| matches!(step, Step::Append(_)))
    {
        move_version(store, &now).await?;
    }
    let earlier_effects = store.journal(|journal| journal.effects);
    let outcome = async {
        run_round(store, target.series, &first, &comparison, &before).await?;
        mend_and_verify(store, &mut now, &target, planner).await
    };
    match outcome.await {
        Ok(after)
            if (is_cosmetic || moves_it_itself)
                && after.rows != before.rows
                && now.version == old_version =>
        {
            move_version(store, &now).await?;
            require(store, &now.address, now.scope).await
        }
        Ok(after) => delete_unseen_rows(store, now, &target, &after).await,
        Err(error) => {
            let effects = store.journal(|journal| journal.effects);
            if effects == Effects::Partial
                && put_back_lost_rows(store, &now, &target, &before).await.unwrap_or(false)
            {
                store.journal(|journal| {
                    (journal.effects, journal.last_index) = (earlier_effects, None)
                });
            } else if moves_it_itself && effects == Effects::Partial {
                let after = require(store, &now.address, Scope::Bare).await;
                if let Some(after) = after.ok().filter(|after| after.version == old_version) {
                    let _ = move_version(store, &after).await;
                }
            }
            Err(error)
        }
    }
}

/// New rows go in before old ones go. Under an implied index, a gap between the two would shift them.
fn require_no_gap(target: &Target<'_>, stored: &StoredRows) -> Result<()> {
    let layout = &target.series.layout;
    let is_gap = |end: Option<&Row>, start: Option<&Row>| {
        end.zip(start).zip(layout.step()).is_some_and(|((end, start), step)| {
            layout.axis().distance(end.key, start.key) > 1.5 * step
        })
    };
    if is_gap(stored.rows.last(), target.rows.first())
        || is_gap(target.rows.last(), stored.rows.first())
    {
        return Err(ErrorKind::DataConflict.error("Under an implied index, the new rows must overlap or adjoin the stored ones. An empty <logData/> removes those first."));
    }
    Ok(())
}

/// Reads the rows back after each round, until they hold or no remedy is left.
async fn mend_and_verify(
    store: &StoreSession,
    now: &mut Loaded,
    target: &Target<'_>,
    mut planner: Planner,
) -> Result<StoredRows> {
    let mut has_merged = false;
    loop {
        *now = require_after_delete(store, now).await?;
        let stored = stored_rows(store, now, target.series, target.range, target.rows).await?;
        let comparison = target.compare(&stored, &store.allowance_after());
        let Some(round) = planner.next(&comparison, &stored.around) else {
            comparison.finding().conclude(&store.shared.observed)?;
            if has_merged {
                store.shared.observed.note(Habit::MergesRows);
            }
            return Ok(stored);
        };
        require_replaceable(store, target, &round, &comparison).await?;
        run_round(store, target.series, &round, &comparison, &stored).await?;
        has_merged |= round.remedy == Remedy::Clear;
    }
}

async fn run_round(
    store: &StoreSession,
    series: &SeriesHeader,
    round: &Round,
    rows: &RowComparison<'_>,
    stored: &StoredRows,
) -> Result<()> {
    let ends = |run: &Range<usize>| {
        let ends = round.ends(rows, run, &stored.around);
        ends.ok_or_else(|| ErrorKind::Internal.error("A step of a write names no rows."))
    };
    let mut batches = series.batches(store);
    for step in &round.steps {
        match step {
            Step::Delete(run) => delete_rows(store, series, ends(run)?, &[], &stored.rows).await?,
            Step::Clear(run, columns) => {
                delete_rows(store, series, ends(run)?, columns, &stored.rows).await?
            }
            Step::Append(run) | Step::Put(run) | Step::Purge(run) => {
                let mut rest = run.clone();
                while !rest.is_empty() {
                    let (piece, batch) = batches.of_entries(&rows.entries, rest.clone());
                    let range = matches!(step, Step::Put(_)).then(|| ends(&piece)).transpose()?;
                    if matches!(step, Step::Purge(_)) {
                        delete_rows(store, series, ends(&piece)?, &[], &stored.rows).await?;
                    }
                    let sent = match (stored.around.updates_by_curve, round.remedy) {
                        (true, Remedy::Put) => {
                            send_changed_curves(store, series, rows, &piece).await
                        }
                        _ => {
                            send_rows(store, series, &stored.clock, &batch, range, &stored.rows)
                                .await
                        }
                    };
                    match sent {
                        Ok(()) => rest.start = piece.end,
                        Err(error) => batches.shrink(batch.len(), error)?,
                    }
                }
            }
        }
    }
    Ok(())
}

/// Refuses a round that this store would make a mess of.
pub(super) async fn require_replaceable(
    store: &StoreSession,
    target: &Target<'_>,
    round: &Round,
    rows: &RowComparison<'_>,
) -> Result<()> {
    if let Some(row) = round.twin_over_stored_row(rows)
        && !keeps_twins(store, &target.series.address).await?
    {
        return Err(ErrorKind::DataConflict.error(format!(
            "This store merges rows that share an index, so those at {} cannot be changed without losing one.",
            rows.layout.index_text(row)
        )));
    }
    // A store that takes a block's range for a filter would take one in a delete as an order to
    // delete the whole wellLog.
    let only_appends = round.steps.iter().all(|step| matches!(step, Step::Append(_)));
    let stored = rows.entries.iter().filter_map(|entry| entry.stored);
    let last = stored.max_by_key(|row| !is_empty_row(rows.layout, row));
    let Some(last) = last.filter(|_| target.series.is_block() && !only_appends) else {
        return Ok(());
    };
    if target.series.understands_ranges(store, last).await? {
        return Ok(());
    }
    Err(ErrorKind::DataConflict.error(
        "This store does not understand the ranges of a wellLog, so rows can be appended to one but not replaced.",
    ))
}

/// Whether an update can leave two rows at one index. A store that merges them can never be given
/// them back, so it is first tried on a scratch log beside `log`.
async fn keeps_twins(store: &StoreSession, log: &Address) -> Result<bool> {
    let Some(wellbore) = log.parent() else { return Ok(false) };
    let trial = || async { update_keeps_twins(&store.aside(), &wellbore).await };
    match store.shared.update_keeps_twins.get_or_try_init(trial).await {
        // This caller may not make logs, so what the store has shown is all there is to go by.
        Err(error) if rules_out_a_trial(&error) => {
            Ok(!store.shared.observed.has(Habit::MergesRows))
        }
        outcome => outcome.copied(),
    }
}

/// Refuses, before any write, rows that this store has no way to replace.
pub(super) async fn check_replaceable(
    store: &StoreSession,
    now: &Loaded,
    target: Target<'_>,
) -> Result<()> {
    let stored = stored_rows(store, now, target.series, target.range, target.rows).await?;
    let comparison = target.compare(&stored, &store.allowance_before());
    match Planner::new(&comparison).next(&comparison, &stored.around) {
        Some(round) => require_replaceable(store, &target, &round, &comparison).await,
        None => Ok(()),
    }
}

/// Empties a range in which no row is wanted or seen, if the header says that rows reach into it.
async fn delete_unseen_rows(
    store: &StoreSession,
    now: Loaded,
    target: &Target<'_>,
    stored: &StoredRows,
) -> Result<Loaded> {
    let observed = &store.shared.observed;
    if !target.rows.is_empty() || target.series.is_block() || observed.has(Habit::OverstatesHeader)
    {
        return Ok(now);
    }
    let comparison = target.compare(stored, &store.allowance_after());
    let Some(ends) = unseen_ends(&comparison, target.range, &stored.around) else {
        return Ok(now);
    };
    delete_rows(store, target.series, ends, &[], &[]).await?;
    let after = require_after_delete(store, &now).await?;
    let extent = |log: &Loaded| target.series.layout.extent(&log.object.element);
    if extent(&after) == extent(&now) {
        observed.note(Habit::OverstatesHeader);
    }
    Ok(after)
}

/// After a failure, sends again each old row that the store has lost without keeping the new
/// one at its index. Tells whether the rows are then as they were before.
async fn put_back_lost_rows(
    store: &StoreSession,
    now: &Loaded,
    target: &Target<'_>,
    before: &StoredRows,
) -> Result<bool> {
    let look = async || {
        let now = require(store, &now.address, Scope::Versioned).await?;
        stored_rows(store, &now, target.series, target.range, target.rows).await
    };
    let (after, allowance) = (look().await?, store.allowance_after());
    let absent = target
        .compare(&after, &allowance)
        .entries
        .into_iter()
        .filter(|entry| entry.state == State::Missing);
    let absent: HashSet<Key> = absent.filter_map(|entry| Some(entry.wanted?.key)).collect();
    let is_gone = |row: &&Row| after.rows.binary_search_by_key(&row.key, |row| row.key).is_err();
    let replaced = target
        .compare(before, &allowance)
        .entries
        .into_iter()
        .filter(|entry| entry.wanted.is_some_and(|row| absent.contains(&row.key)));
    let lost: Vec<Row> =
        replaced.filter_map(|entry| entry.stored).filter(is_gone).cloned().collect();
    if lost.is_empty() {
        return Ok(after.rows == before.rows);
    }
    // A store may clear what lies between the rows of one update, so none reaches across a stored row.
    let place = |row: &Row| after.rows.partition_point(|stored| stored.key < row.key);
    for run in lost.chunk_by(|row, next| place(row) == place(next)) {
        append_rows(store, target.series, &after.clock, run, &mut target.series.batches(store))
            .await?;
    }
    Ok(look().await?.rows == before.rows)
}
