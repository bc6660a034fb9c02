//! The calls that add, replace and delete rows, each with a way to learn whether it landed.

use std::ops::Range;

use wellgate_resource::Result;
use wellgate_witsml::{Function, Row};

use super::{
    series::SeriesHeader,
    settle::{Landed, send_write},
    stored_rows::{StoredRows, stored_rows},
};
use crate::{
    clock::{Clock, Mark},
    plan::{batch::Batches, bounds::Bounds, curves::changed_curves},
    read::{Scope, require},
    session::StoreSession,
    verify::{Entry, RowComparison, State, is_empty_row},
};

/// Adds rows where none are stored. No range is sent, so nothing is replaced.
pub(super) async fn append_rows(
    store: &StoreSession,
    series: &SeriesHeader,
    clock: &Clock,
    mut rows: &[Row],
    batches: &mut Batches,
) -> Result<()> {
    while !rows.is_empty() {
        let (batch, rest) = batches.split_rows(rows);
        if !rest.is_empty() {
            store.announce(&series.address);
        }
        match send_rows(store, series, clock, batch, None, &[]).await {
            Ok(()) => rows = rest,
            Err(error) => batches.shrink(batch.len(), error)?,
        }
    }
    Ok(())
}

/// One update with rows. `before` are the stored rows, as far as any lie where these go.
pub(super) async fn send_rows(
    store: &StoreSession,
    series: &SeriesHeader,
    clock: &Clock,
    batch: &[Row],
    range: Option<[String; 2]>,
    before: &[Row],
) -> Result<()> {
    let ends = range
        .as_ref()
        .map_or([None, None], |[start, end]| [Some(start.as_str()), Some(end.as_str())]);
    let read_back = have_rows_landed(store, series, clock, batch, ends, before);
    send_write(
        store,
        Function::UpdateInStore,
        &series.address,
        series.update(batch, ends),
        read_back,
    )
    .await?;
    let last_index = batch.last().map(|row| series.layout.index_text(row));
    store.journal(|journal| journal.last_index = last_index);
    Ok(())
}

/// One update with those curves of a `run` of entries that are not yet as wanted, if any has a value there.
pub(super) async fn send_changed_curves(
    store: &StoreSession,
    series: &SeriesHeader,
    rows: &RowComparison<'_>,
    run: &Range<usize>,
) -> Result<()> {
    let changed = SeriesHeader { layout: changed_curves(rows, run), ..series.clone() };
    let map = series.layout.map_to(&changed.layout);
    let narrowed = |side: for<'a> fn(&Entry<'a>) -> Option<&'a Row>| {
        let own = rows.entries.iter().take(run.end).skip(run.start).filter_map(side);
        own.map(|row| map.apply(row.clone())).collect::<std::result::Result<Vec<Row>, _>>()
    };
    let (mut batch, before) = (narrowed(|entry| entry.wanted)?, narrowed(|entry| entry.stored)?);
    batch.retain(|row| !is_empty_row(&changed.layout, row));
    if batch.is_empty() || (changed.layout.curves().len() == 1 && series.layout.curves().len() > 1)
    {
        return Ok(());
    }
    send_rows(store, &changed, &rows.clock, &batch, None, &before).await
}

/// What has become of rows that were sent with the range `ends`, or with none.
pub(super) async fn have_rows_landed(
    store: &StoreSession,
    series: &SeriesHeader,
    clock: &Clock,
    batch: &[Row],
    ends: [Option<&str>; 2],
    before: &[Row],
) -> Result<Landed> {
    let place =
        |row: Option<&Row>| Some(clock.place(&series.layout, row?)).filter(|_| !clock.is_unknown());
    let [start, end] = [(ends[0], batch.first()), (ends[1], batch.last())].map(|(end, row)| {
        end.and_then(|end| clock.axis().key(end)).or(place(row)).map(|key| clock.mark(key))
    });
    let (range, now) = look_again(store, series, [start, end], batch).await?;
    let allowance = store.allowance_after();
    let [then, now] = [before, &now.rows].map(|stored| {
        let comparison =
            RowComparison::new(&series.layout, &now.clock, [batch, stored], &range, &allowance);
        let is_held = comparison.entries.iter().all(|entry| match entry.state {
            State::Changed => comparison.cells_to_clear(entry).is_some(),
            state => state != State::Missing,
        });
        let inside = comparison.entries.iter().filter(|entry| entry.state != State::Outside);
        (inside.filter_map(|entry| entry.stored.cloned()).collect::<Vec<Row>>(), is_held)
    });
    let has_no_values = now.0.is_empty() && now.1;
    Ok(match (now.0 == then.0, now.1) {
        (true, _) if has_no_values => Landed::Unclear,
        (true, _) => Landed::No,
        (false, true) => Landed::Yes,
        (false, false) => Landed::Partly,
    })
}

/// Deletes a range of rows, or only their cells in `columns`. `before` are the stored rows.
pub(super) async fn delete_rows(
    store: &StoreSession,
    series: &SeriesHeader,
    ends: [String; 2],
    columns: &[usize],
    before: &[Row],
) -> Result<()> {
    let [start, end] = &ends;
    let read_back = async {
        let axis = series.layout.axis();
        let marks = ends.clone().map(|text| Some(Mark { key: axis.key(&text)?, text }));
        let (range, now) = look_again(store, series, marks, &[]).await?;
        let [then, now] = [before, &now.rows]
            .map(|rows| rows.iter().filter(|row| range.contain(row.key)).collect::<Vec<_>>());
        let is_cleared = |row: &&Row| {
            let cells = series.layout.curves().iter().zip(series.layout.cells(row)).enumerate();
            !columns.is_empty()
                && cells
                    .filter(|(at, _)| columns.contains(at))
                    .all(|(_, (curve, cell))| curve.is_null(cell))
        };
        Ok(match (then.is_empty(), now.iter().all(is_cleared)) {
            (true, _) => Landed::Unclear,
            (false, true) => Landed::Yes,
            (false, false) if now == then => Landed::No,
            (false, false) => Landed::Partly,
        })
    };
    let template = series.deletion([Some(start), Some(end)], columns);
    send_write(store, Function::DeleteFromStore, &series.address, template, read_back).await
}

async fn look_again(
    store: &StoreSession,
    series: &SeriesHeader,
    [start, end]: [Option<Mark>; 2],
    wanted: &[Row],
) -> Result<(Bounds, StoredRows)> {
    let (range, now) = (
        Bounds { start, end, limit: None },
        require(store, &series.address, Scope::Versioned).await?,
    );
    let stored = stored_rows(store, &now, series, &range, wanted).await?;
    Ok((range, stored))
}
