//! Replaces or removes one range of a growing object, and leaves the rest alone.

use std::collections::HashSet;

use wellgate_resource::{Addition, Conditions, ErrorKind, Result, Selection, Supply, invalid};
use wellgate_witsml::{Address, Axis, Growth, NodeType, Object, block_rows};
use wellgate_xml::Element;

use super::{
    append::receive,
    rows::same_rows,
    series::{SentRows, Series},
};
use crate::{
    conversation::Conversation,
    read::{Bounds, Loaded, LogCursor},
};

impl Conversation {
    pub(crate) async fn splice(
        &self,
        address: &Address,
        [start, end]: [Option<String>; 2],
        supply: Supply,
        conditions: &Conditions,
    ) -> Result<()> {
        if start.is_none() && end.is_none() {
            return Err(invalid("Rows are replaced or removed by range: give start, end or both."));
        }
        let range = Selection { start, end, ..Selection::default() };
        let stored = self.require_growing(address, conditions).await?;
        let wanted = match (address.kind().growth(), supply(&stored.object)?) {
            (Growth::Nodes { types, .. }, Addition::Elements(nodes)) => {
                with_nodes(&stored, types, &Bounds::of(&range, Axis::DEPTH)?, nodes)?
            }
            (growth, addition) => {
                let sent = receive(&stored, Series::all_in(address, &stored.object)?, addition)?;
                match sent.as_slice() {
                    [log] if growth == Growth::Rows => {
                        return self.splice_log(&stored, log, &range).await;
                    }
                    blocks => with_blocks(&stored, blocks, &range)?,
                }
            }
        };
        self.bring_to(stored, wanted.into()).await.map(drop)
    }

    async fn splice_log(&self, stored: &Loaded, sent: &SentRows, range: &Selection) -> Result<()> {
        let (SentRows { series, rows }, bounds) = (sent, bounds_for(sent, range)?);
        let layout = &series.layout;
        // Only a read of the index alone shows the rows in which every curve is null.
        let some = Bounds { limit: Some(rows.len() + 1), ..bounds.clone() };
        let index = layout.narrowed(|_| false);
        let indexes = LogCursor::new(
            self,
            &series.address,
            &series.header,
            layout.clone(),
            index,
            some.clone(),
        );
        let count = indexes.collect().await?.len();
        if count == rows.len() && same_rows(layout, &series.stored_rows(self, some).await?, rows) {
            return Ok(());
        }
        // An open end is closed at the log's own, as far as that lies on the right side of the other.
        let ([start, end], [first, last]) = (bounds.ends(), series.extent());
        let [first, last] = [first, last].map(|end| end.filter(|(key, _)| bounds.contain(*key)));
        self.overwrite(series, rows, 0, [start.or(first), end.or(last)]).await?;
        self.settle(series, rows, &bounds).await?;
        self.move_version(stored).await.map(drop)
    }
}

/// The range along one series, which must hold all the rows that were sent for it.
fn bounds_for(SentRows { series, rows }: &SentRows, range: &Selection) -> Result<Bounds> {
    if series.layout.step().is_some() {
        return Err(ErrorKind::DataConflict.error(
            "The index is implied, so a change to one range would move the rows after it. Replace the whole object.",
        ));
    }
    let bounds = Bounds::of(range, series.layout.axis())?;
    match rows.iter().find(|row| !bounds.contain(row.key)) {
        Some(row) => Err(invalid(format!(
            "The row at index {} lies outside start and end. Nothing was written.",
            series.layout.index_text(row)
        ))),
        None => Ok(bounds),
    }
}

fn with_blocks(stored: &Loaded, blocks: &[SentRows], range: &Selection) -> Result<Object> {
    let mut wanted = stored.object.clone();
    let mut data = wanted.element.new_child("logData");
    for sent in blocks {
        let (series, bounds) = (&sent.series, bounds_for(sent, range)?);
        let mut rows = block_rows(&stored.object.element, &series.header, &series.layout)?;
        rows.retain(|row| !bounds.contain(row.key));
        rows.extend(sent.rows.iter().cloned());
        rows.sort_by_key(|row| row.key);
        data = data.with_children(series.data(&rows));
    }
    wanted.kind.shape().put(&mut wanted.element, "logData", [data]);
    Ok(wanted)
}

fn with_nodes(
    stored: &Loaded,
    types: &[NodeType],
    bounds: &Bounds,
    nodes: Vec<Element>,
) -> Result<Object> {
    let depths = stored
        .object
        .element
        .elements()
        .chain(&nodes)
        .filter_map(|node| types.iter().find_map(|of| node.child(of.top)));
    if depths.filter_map(|depth| depth.attribute("uom")).collect::<HashSet<_>>().len() > 1 {
        return Err(ErrorKind::DataConflict.error(
            "The depths are in several units, so a range does not say which of them it means.",
        ));
    }
    let key = |depth: f64| Axis::DEPTH.key(&depth.to_string());
    let is_inside = |node: &Element| {
        let span = types.iter().find(|of| of.name == node.local()).and_then(|of| of.span(node));
        span.is_some_and(|(top, bottom)| {
            [top, bottom].into_iter().filter_map(key).all(|key| bounds.contain(key))
        })
    };
    if let Some(position) = nodes.iter().position(|node| !is_inside(node)) {
        return Err(invalid(format!(
            "Row {} lies outside start and end. Nothing was written.",
            position + 1
        )));
    }
    let mut element = stored.object.element.clone();
    element.retain(|node| !is_inside(node));
    Ok(Object::from_client(stored.object.kind, element.with_children(nodes))?)
}
