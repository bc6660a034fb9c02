//! AddToStore, with as many rows or nodes as the store takes, and then updates for the rest.

use wellgate_resource::Result;
use wellgate_witsml::{
    Address, Axis, Function, Growth, Layout, Lines, Object, Row, dialect, drop_extents,
};
use wellgate_xml::Element;

use super::{
    row_calls::{append_rows, have_rows_landed},
    separators::{require_listable, require_separable},
    series::{SentRows, SeriesHeader},
    settle::{Landed, send_write},
    update::{note_last_node, update_nodes},
};
use crate::{
    clock::Clock,
    read::{Scope, locate, require},
    session::StoreSession,
    verify::Expectation,
};

/// Takes the rows out of a client's log or wellLog, or from the `lines` that were lifted out of it.
/// `None` if it has no table.
pub(super) fn take_rows(
    address: &Address,
    object: &mut Object,
    lines: Option<Lines>,
) -> Result<Option<Vec<SentRows>>> {
    // A store takes a log that gives no direction as increasing, whatever its range says.
    if object.kind.growth() == Growth::Rows
        && Axis::of(&object.element).is_decreasing()
        && object.element.child("direction").is_none()
    {
        let direction = object.element.new_child("direction").with_text("decreasing");
        object.kind.shape().put(&mut object.element, "direction", [direction]);
    }
    require_listable(object)?;
    let mut tables = dialect::take_tables(&mut object.element);
    if dialect::in_141(&object.element)
        && (lines.is_some() || tables.iter().any(|table| table.child(dialect::ROW).is_some()))
    {
        let series = SeriesHeader::of_log(address, object)?;
        let rows = series.layout.checked_rows_of(&tables, lines.as_ref())?;
        require_separable(&series, &rows)?;
        return Ok(Some(vec![SentRows { series, rows }]));
    }
    let Some(data) = tables.pop() else { return Ok(None) };
    if let Some(lines) = lines {
        return SeriesHeader::receive_lines(SeriesHeader::all_in(address, object)?, &lines)
            .map(Some);
    }
    let data: Vec<Element> = dialect::without_lists(data).collect();
    match SeriesHeader::all_in(address, object) {
        Err(_) if data.is_empty() => Ok(Some(Vec::new())),
        series => Ok(Some(SeriesHeader::receive(series?, &data)?)),
    }
}

/// Stores a header with its nodes, and its rows.
pub(super) async fn add_object(
    store: &StoreSession,
    address: &Address,
    mut object: Object,
    rows: &[SentRows],
) -> Result<()> {
    let kind = object.kind;
    let nodes: Vec<Element> =
        kind.growth().elements().into_iter().flat_map(|name| object.element.take(name)).collect();
    if kind.growth() == Growth::Rows {
        forget_range(&mut object);
        // The rows were checked against these columns, so the store must number them alike.
        rows.iter()
            .filter(|sent| !sent.rows.is_empty())
            .for_each(|sent| sent.series.layout.describe(&mut object.element, kind.shape()));
    }
    let mut filled = rows.iter().filter(|sent| !sent.rows.is_empty());
    let first = filled.next();
    let mut batches = first.map_or(store.batches(kind, 1), |sent| sent.series.batches(store));
    let (later_nodes, later_rows) = loop {
        let (some_nodes, later_nodes) = batches.split_nodes(&nodes);
        let (some_rows, later_rows) = batches.split_rows(first.map_or(&[], |sent| &sent.rows));
        if !later_nodes.is_empty() || !later_rows.is_empty() || filled.clone().next().is_some() {
            store.announce(address);
        }
        let batch = first.map(|sent| (&sent.series, some_rows));
        match add_once(store, address, &object, some_nodes, batch).await {
            Ok(()) => break (later_nodes, later_rows),
            Err(error) => batches.shrink(some_nodes.len() + some_rows.len(), error)?,
        }
    };
    let first = first.map(|sent| (&sent.series, later_rows));
    for (series, rows) in first.into_iter().chain(filled.map(|sent| (&sent.series, &*sent.rows))) {
        append_rows(store, series, &new_clock(store, series), rows, &mut batches).await?;
    }
    if !later_nodes.is_empty() {
        let stored = require(store, address, Scope::Bare).await?;
        update_nodes(store, &stored, later_nodes, &mut batches).await?;
    }
    Ok(())
}

/// One AddToStore, of a header with its first nodes or rows.
async fn add_once(
    store: &StoreSession,
    address: &Address,
    header: &Object,
    nodes: &[Element],
    rows: Option<(&SeriesHeader, &[Row])>,
) -> Result<()> {
    let kind = header.kind;
    let mut element = header.element.clone().with_children(nodes.iter().cloned());
    if let Some((series, rows)) = rows {
        series.put_rows(&mut element, rows);
    }
    kind.shape().sort(&mut element);
    let read_back = async {
        if locate(store, address).await?.as_ref() != Some(address) {
            return Ok(Landed::No);
        }
        let is_whole = match rows {
            Some((series, rows)) => {
                let landed = have_rows_landed(
                    store,
                    series,
                    &new_clock(store, series),
                    rows,
                    [None, None],
                    &[],
                )
                .await?;
                matches!(landed, Landed::Yes | Landed::Unclear)
            }
            None => {
                let stored = require(store, address, Scope::Bare).await?.object;
                let wanted = Object {
                    kind,
                    element: address.element().with_children(nodes.iter().cloned()),
                };
                Expectation::holding(&wanted).check(&stored, &store.allowance_after()).holds()
            }
        };
        Ok(if is_whole { Landed::Yes } else { Landed::Partly })
    };
    send_write(store, Function::AddToStore, address, element, read_back).await?;
    note_last_node(store, header, nodes);
    if let Some((series, [.., last])) = rows {
        store.journal(|journal| journal.last_index = Some(series.layout.index_text(last)));
    }
    Ok(())
}

/// The clock of a series that has no stored rows yet.
pub(super) fn new_clock(store: &StoreSession, series: &SeriesHeader) -> Clock {
    Clock::of(series.layout.axis(), &series.header.shell(), store.shared.settings.zone.clone())
}

/// Removes a log's range, which the store keeps, and which would describe rows that are not there
/// yet. The start of an implied index stays, since it gives the rows their place.
fn forget_range(log: &mut Object) {
    let implied = Layout::of_log(&log.element).ok().filter(|layout| layout.step().is_some());
    let name = implied.map_or("", |layout| layout.axis().range_names()[0]);
    let start = log.element.take(name);
    drop_extents(&mut log.element);
    log.kind.shape().put(&mut log.element, name, start);
}
