//! Creates an object: one AddToStore with as much as the store takes, then appends for the rest.

use wellgate_resource::{Detail, Error, ErrorKind, Result, Written};
use wellgate_witsml::{
    Address, Axis, Content, Draft, Function, Growth, Layout, Lines, Object, Path, Row, Shape,
    dialect, drop_extents, supply_uids,
};
use wellgate_xml::Element;

use super::{
    appended::Appended,
    bind, require_writable,
    series::{SentRows, Series},
    settle::Landed,
    written,
};
use crate::{
    clock::Clock, plan::batch::Batches, read::Loaded, session::StoreSession, verify::Expectation,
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
    let Some(data) = dialect::take_table(&mut object.element) else { return Ok(None) };
    if let Some(lines) = lines {
        return Series::receive_lines(Series::all_in(address, object)?, &lines).map(Some);
    }
    let data: Vec<Element> = data.into_elements().collect();
    match Series::all_in(address, object) {
        Err(_) if data.is_empty() => Ok(Some(Vec::new())),
        series => Ok(Some(Series::receive(series?, &data)?)),
    }
}

impl StoreSession {
    pub(crate) async fn create(&self, within: &Path, draft: Draft) -> Result<Written> {
        let Draft { mut object, lines } = draft;
        let address = object.address()?;
        let data = dialect::take_table(&mut object.element);
        let mut supplied =
            Object { kind: object.kind, element: object.element.clone().with_children(data) };
        supply_uids(&mut supplied, None);
        let rows = take_rows(&address, &mut supplied, lines)?.unwrap_or_default();
        if let Some(holder) = within.holder() {
            self.require_parent(holder).await?;
            let spelled =
                address.ancestors().into_iter().find(|ancestor| ancestor.kind() == holder.kind());
            self.require_same_object(spelled.as_ref().unwrap_or(holder), holder).await?;
        }
        // Some stores accept an orphan, and some answer a duplicate vaguely or by overwriting it.
        if let Some(parent) = address.parent().filter(|parent| Some(parent) != within.holder()) {
            self.require_parent(&parent).await?;
        }
        let namesake = self.locate(&address).await?;
        if namesake.as_ref() == Some(&address) {
            return Err(exists(&address));
        }
        self.shared.tails.take(&address);
        if address.kind().growth() != Growth::None {
            self.mark_rewrite(&address).await?;
        }
        self.add(&address, supplied.clone(), &rows).await.map_err(|error| match error.kind {
            ErrorKind::Exists | ErrorKind::StoreFailed if namesake.is_some() => {
                Error { verdict: error.verdict, ..exists(&address) }
            }
            _ => error,
        })?;

        let stored = self.load(&address, Detail::Header).await?.ok_or_else(|| {
            ErrorKind::NotApplied
                .error(format!("The store accepted {address}, but does not hold it."))
        })?;
        let stored = self.resend_growing_flag(stored, &supplied).await?;
        self.verify_created(&stored, supplied, &rows).await?;
        Ok(written(true, &object, stored))
    }

    async fn verify_created(
        &self,
        stored: &Loaded,
        mut wanted: Object,
        rows: &[SentRows],
    ) -> Result<()> {
        let (is_log, count) = (
            wanted.kind.growth() == Growth::Rows,
            rows.iter().map(|sent| sent.rows.len()).sum::<usize>(),
        );
        if is_log {
            self.shared.tails.remember(&stored.address, None);
        }
        if is_log && count == 0 {
            // A store may show these only beside rows.
            drop_vendor_content(&mut wanted.element, wanted.kind.shape());
        }
        stored.address.stamp(&mut wanted.element);
        let finding = Expectation::holding(&wanted).check(&stored.object, &self.allowance_after());
        finding.conclude(&self.shared.observed)?;
        for SentRows { series, rows } in rows.iter().filter(|sent| !sent.rows.is_empty()) {
            if series.is_block() {
                self.verify_in_block(stored, series, rows).await?;
                continue;
            }
            self.shared.tails.take(&stored.address);
            let series =
                Series { header: series.as_stored_in(&stored.object)?.header, ..series.clone() };
            self.verify_appended(Appended {
                series: &series,
                clock: &self.new_clock(&series),
                rows,
                tail: &[],
            })
            .await?;
        }
        Ok(())
    }

    /// The clock of a series that has no stored rows yet.
    fn new_clock(&self, series: &Series) -> Clock {
        Clock::of(series.layout.axis(), &series.header.shell(), self.shared.settings.zone.clone())
    }

    async fn require_parent(&self, parent: &Address) -> Result<()> {
        self.locate(parent).await?.map(drop).ok_or_else(|| {
            let error = Error::not_found(parent);
            Error { message: format!("The parent is missing. {}", error.message), ..error }
        })
    }

    /// Stores a header with its nodes, and its rows.
    pub(super) async fn add(
        &self,
        address: &Address,
        mut object: Object,
        rows: &[SentRows],
    ) -> Result<()> {
        let kind = object.kind;
        let nodes: Vec<Element> = kind
            .growth()
            .elements()
            .into_iter()
            .flat_map(|name| object.element.take(name))
            .collect();
        if kind.growth() == Growth::Rows {
            forget_range(&mut object);
            // The rows were checked against these columns, so the store must number them alike.
            rows.iter()
                .filter(|sent| !sent.rows.is_empty())
                .for_each(|sent| sent.series.layout.describe(&mut object.element, kind.shape()));
        }
        let mut filled = rows.iter().filter(|sent| !sent.rows.is_empty());
        let (first, mut batches) = (filled.next(), Batches::new());
        let (later_nodes, later_rows) = loop {
            let (some_nodes, later_nodes) = batches.split_nodes(&nodes);
            let (some_rows, later_rows) = batches.split_rows(first.map_or(&[], |sent| &sent.rows));
            if !later_nodes.is_empty() || !later_rows.is_empty() || filled.clone().next().is_some()
            {
                self.announce(address);
            }
            let batch = first.map(|sent| (&sent.series, some_rows));
            match self.add_once(address, &object, some_nodes, batch).await {
                Ok(()) => break (later_nodes, later_rows),
                Err(error) => batches.shrink(some_nodes.len() + some_rows.len(), error)?,
            }
        };
        let first = first.map(|sent| (&sent.series, later_rows));
        for (series, rows) in
            first.into_iter().chain(filled.map(|sent| (&sent.series, &*sent.rows)))
        {
            self.append_rows(series, &self.new_clock(series), rows, &mut batches).await?;
        }
        if !later_nodes.is_empty() {
            let stored = self.require(address, Detail::NoRows).await?;
            self.update_nodes(&stored, later_nodes, &mut batches).await?;
        }
        Ok(())
    }

    /// One AddToStore, of a header with its first nodes or rows.
    async fn add_once(
        &self,
        address: &Address,
        header: &Object,
        nodes: &[Element],
        rows: Option<(&Series, &[Row])>,
    ) -> Result<()> {
        let kind = header.kind;
        let mut element = header.element.clone().with_children(nodes.iter().cloned());
        if let Some((series, rows)) = rows {
            dialect::put_table(&mut element, kind.shape(), series.data(rows));
        }
        kind.shape().sort(&mut element);
        let read_back = async {
            if self.locate(address).await?.as_ref() != Some(address) {
                return Ok(Landed::No);
            }
            let is_whole = match rows {
                Some((series, rows)) => {
                    let landed = self
                        .have_rows_landed(series, &self.new_clock(series), rows, [None, None], &[])
                        .await?;
                    matches!(landed, Landed::Yes | Landed::Unclear)
                }
                None => {
                    let stored = self.require(address, Detail::NoRows).await?.object;
                    let wanted = Object {
                        kind,
                        element: address.element().with_children(nodes.iter().cloned()),
                    };
                    Expectation::holding(&wanted).check(&stored, &self.allowance_after()).holds()
                }
            };
            Ok(if is_whole { Landed::Yes } else { Landed::Partly })
        };
        self.write(Function::AddToStore, address, element, read_back).await?;
        self.note_last_node(header, nodes);
        if let Some((series, [.., last])) = rows {
            self.journal(|journal| journal.last_index = Some(series.layout.index_text(last)));
        }
        Ok(())
    }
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

/// Removes a log's range, which the store keeps, and which would describe rows that are not there
/// yet. The start of an implied index stays, since it gives the rows their place.
fn forget_range(log: &mut Object) {
    let implied = Layout::of_log(&log.element).ok().filter(|layout| layout.step().is_some());
    let name = implied.map_or("", |layout| layout.axis().range_names()[0]);
    let start = log.element.take(name);
    drop_extents(&mut log.element);
    log.kind.shape().put(&mut log.element, name, start);
}

fn exists(address: &Address) -> Error {
    ErrorKind::Exists.error(format!(
        "There is a {} with the uid {:?} already, at {address}.",
        address.kind(),
        address.uid()
    ))
}
