//! Appends rows and nodes. Sending again what is already stored adds nothing, so a client may retry.

use std::collections::{HashMap, HashSet};

use wellgate_resource::{Addition, Conditions, Detail, Error, ErrorKind, Result, Supply};
use wellgate_witsml::{
    Address, Diff, Growth, Key, NodeType, Object, Row, block_rows, realtime_rows, supply_uids,
};
use wellgate_xml::Element;

use super::{
    batch::Batches,
    bind,
    rows::missing,
    series::{SentRows, Series},
};
use crate::{
    conversation::Conversation,
    read::{Bounds, Loaded, LogCursor},
};

impl Conversation {
    pub(crate) async fn append(
        &self,
        address: &Address,
        supply: Supply,
        conditions: &Conditions,
    ) -> Result<()> {
        let stored = self.require_growing(address, conditions).await?;
        match (address.kind().growth(), supply(&stored.object)?) {
            (Growth::Nodes { types, .. }, Addition::Elements(nodes)) => {
                self.update_nodes(&stored, &new_nodes(&stored, types, nodes)?, &mut Batches::new())
                    .await
            }
            (_, addition) => self.append_data(&stored, addition).await,
        }
    }

    /// An object that grows and meets the conditions; a log, without its rows.
    pub(super) async fn require_growing(
        &self,
        address: &Address,
        conditions: &Conditions,
    ) -> Result<Loaded> {
        let detail = match address.kind().growth() {
            Growth::None => {
                return Err(ErrorKind::NotAllowed
                    .error(format!("A {} does not grow, so it has no rows.", address.kind())));
            }
            Growth::Rows => Detail::NoRows,
            Growth::Blocks | Growth::Nodes { .. } => Detail::Everything,
        };
        let stored = self.require(address, detail).await?;
        conditions.allow_write(Some(&stored.version))?;
        Ok(stored)
    }

    async fn append_data(&self, stored: &Loaded, addition: Addition) -> Result<()> {
        let mut all = Series::all_in(&stored.address, &stored.object)?;
        let mut last_keys = Vec::new();
        for series in &mut all {
            let last = self.last_key(stored, series).await?;
            if let Some((last, step)) = last.zip(series.layout.step()) {
                series.layout = series
                    .layout
                    .clone()
                    .starting_at(Some(series.layout.axis().advance(last, step)));
            }
            last_keys.push(last);
        }
        let sent = receive(stored, all, addition)?;
        let mut news = Vec::new();
        for (SentRows { series, rows }, last) in sent.iter().zip(last_keys) {
            let (old, new) = rows.split_at(rows.partition_point(|row| Some(row.key) <= last));
            self.require_stored(series, old, last).await?;
            news.push((series, new));
        }
        for (series, new) in news {
            self.append_rows(series, new, &mut Batches::new()).await?;
        }
        Ok(())
    }

    /// The last stored index. A log's header gives it; if it does not, the rows are asked.
    async fn last_key(&self, stored: &Loaded, series: &Series) -> Result<Option<Key>> {
        let rows = match series.extent() {
            _ if series.is_block() => {
                block_rows(&stored.object.element, &series.header, &series.layout)?
            }
            [_, Some((last, _))] => return Ok(Some(last)),
            _ => series.stored_rows(self, Bounds::default()).await?,
        };
        Ok(rows.iter().map(|row| row.key).max())
    }

    /// Refuses rows at or before the last index, unless each is stored already.
    async fn require_stored(&self, series: &Series, rows: &[Row], last: Option<Key>) -> Result<()> {
        let (layout, Some(last), Some(_)) = (&series.layout, last, rows.first()) else {
            return Ok(());
        };
        let stored =
            series.stored_rows(self, Bounds::between(layout, rows.first(), rows.last())).await?;
        let mut absent = missing(layout, &stored, rows);
        if !series.is_block() && absent.iter().any(|row| layout.is_null_row(row)) {
            // A store shows a null row only when it is asked for the index alone.
            let bounds = Bounds::between(layout, rows.first(), rows.last());
            let indexes = LogCursor::new(
                self,
                &series.address,
                &series.header,
                layout.clone(),
                layout.narrowed(|_| false),
                bounds,
            )
            .collect()
            .await?;
            let count = |rows: &[Row], key: Key| {
                rows.partition_point(|row| row.key <= key)
                    - rows.partition_point(|row| row.key < key)
            };
            absent.retain(|row| {
                !layout.is_null_row(row) || count(&indexes, row.key) == count(&stored, row.key)
            });
        }
        let Some(row) = absent.first() else { return Ok(()) };
        Err(ErrorKind::DataConflict.error(format!(
            "The row at index {} is not after the last stored index, {}, and is not stored with these values. Nothing was written.",
            layout.index_text(row),
            layout.axis().text(last),
        )))
    }
}

/// Checks the rows of an addition, and sorts them into their series.
pub(super) fn receive(
    stored: &Loaded,
    all: Vec<Series>,
    addition: Addition,
) -> Result<Vec<SentRows>> {
    match addition {
        Addition::Lines(lines) => Series::receive_lines(all, &lines),
        Addition::Elements(fragment) => {
            let data = data_elements(stored, &all, fragment)?;
            Series::receive(all, &stored.object, &data)
        }
    }
}

/// The `data` elements that a fragment comes to.
fn data_elements(stored: &Loaded, all: &[Series], fragment: Vec<Element>) -> Result<Vec<Element>> {
    let mut data = Vec::with_capacity(fragment.len());
    for element in fragment {
        match (element.local(), all) {
            ("data", _) => data.push(element),
            ("logData", _) if !element.has_text() => data.extend(element.into_elements()),
            ("realtimes" | "realtime", [log]) if !log.is_block() && log.layout.step().is_none() => {
                for mut snapshot in Object::from_document(stored.object.kind.schema(), element)? {
                    stored
                        .address
                        .parent()
                        .iter()
                        .try_for_each(|wellbore| bind(&mut snapshot, wellbore))?;
                    let lines = realtime_rows(&snapshot.element, &log.layout)?;
                    data.extend(
                        lines.into_iter().map(|line| log.header.new_child("data").with_text(line)),
                    );
                }
            }
            _ => return Err(does_not_grow_by(stored, &element, "<data> rows")),
        }
    }
    Ok(data)
}

/// The nodes of a fragment that are not stored yet.
fn new_nodes(stored: &Loaded, types: &[NodeType], fragment: Vec<Element>) -> Result<Vec<Element>> {
    let (kind, old) = (stored.object.kind, &stored.object.element);
    let is_node = |element: &Element| {
        types.iter().any(|of| of.name == element.local())
            && ["", kind.schema().namespace()].contains(&element.name.namespace())
    };
    if let Some(stranger) = fragment.iter().find(|element| !is_node(element)) {
        let names: Vec<String> = types.iter().map(|of| format!("<{}>", of.name)).collect();
        return Err(does_not_grow_by(stored, stranger, &names.join(" and ")));
    }
    let count = fragment.len();
    let mut sent = Object::from_client(kind, stored.address.element().with_children(fragment))?;
    if sent.element.elements().count() < count {
        return Err(ErrorKind::Invalid.error("The fragment holds an empty element."));
    }
    let keyed = old.elements().filter(|node| is_node(node) && node.attribute("uid").is_some());
    // Stored nodes without uids are known by their content. New ones get uids, so as to go beside them.
    let unnamed: HashSet<String> = old
        .elements()
        .filter(|node| is_node(node) && node.attribute("uid").is_none())
        .map(Element::to_string)
        .collect();
    sent.element.retain(|node| !unnamed.contains(&node.to_string()));
    supply_uids(&mut sent, Some(old).filter(|_| unnamed.is_empty()));
    let alone = |node: &Element| Object {
        kind,
        element: stored.address.element().with_child(node.clone()),
    };
    let mut known: HashMap<(&str, Option<&str>), &Element> =
        keyed.map(|node| ((node.local(), node.attribute("uid")), node)).collect();
    let mut new = Vec::new();
    for node in sent.element.elements() {
        match known.insert((node.local(), node.attribute("uid")), node) {
            None => new.push(node.clone()),
            Some(twin)
                if Diff::between(&alone(twin), &alone(node))?
                    .changes
                    .iter()
                    .all(|change| change.is_cosmetic) => {}
            Some(_) => {
                let (name, uid) = (node.local(), node.attribute("uid").unwrap_or_default());
                return Err(ErrorKind::DataConflict.error(format!(
                    "There is a {name} with the uid {uid:?} and other values. Nothing was written."
                )));
            }
        }
    }
    Ok(new)
}

fn does_not_grow_by(stored: &Loaded, element: &Element, expected: &str) -> Error {
    ErrorKind::Invalid
        .error(format!("A {} grows by {expected}, not by <{}>.", stored.object.kind, element.name))
}
