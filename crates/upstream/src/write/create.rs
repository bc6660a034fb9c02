//! Creates an object: one AddToStore with as much as the store takes, then appends for the rest.

use wellgate_resource::{Detail, Error, ErrorKind, Result, Written};
use wellgate_witsml::{
    Address, Axis, Draft, Function, Growth, Layout, Lines, Object, Path, drop_extents, supply_uids,
};
use wellgate_xml::Element;

use super::{
    batch::Batches,
    bind, require_writable,
    series::{SentRows, Series},
    written,
};
use crate::{
    conversation::{Conversation, Landed},
    read::{Bounds, Loaded},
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
/// `None` if it has no `logData`.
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
    let Some(data) = object.element.take("logData").pop() else { return Ok(None) };
    if let Some(lines) = lines {
        return Series::receive_lines(Series::all_in(address, object)?, &lines).map(Some);
    }
    let data: Vec<Element> = data.into_elements().collect();
    match Series::all_in(address, object) {
        Err(_) if data.is_empty() => Ok(Some(Vec::new())),
        series => Ok(Some(Series::receive(series?, object, &data)?)),
    }
}

impl Conversation {
    pub(crate) async fn create(&self, within: &Path, draft: Draft) -> Result<Written> {
        let Draft { mut object, lines } = draft;
        let address = object.address()?;
        let data = object.element.take("logData");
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
        self.add(&address, supplied, &rows).await.map_err(|error| match error.kind {
            ErrorKind::Exists | ErrorKind::StoreFailed if namesake.is_some() => {
                Error { verdict: error.verdict, ..exists(&address) }
            }
            _ => error,
        })?;

        let stored = self.load(&address, Detail::Header).await.ok().flatten();
        self.confirm_rows(&rows, stored.as_ref()).await?;
        Ok(written(&address, true, &object, stored))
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
        let first_series = rows.iter().position(|sent| !sent.rows.is_empty());
        let mut batches = Batches::new();
        let (first_nodes, first_rows) = loop {
            let some_nodes = nodes.get(batches.of_nodes(0, nodes.len())).unwrap_or_default();
            let some_rows = first_series.and_then(|at| rows.get(at)).and_then(|sent| {
                Some((&sent.series, sent.rows.get(batches.of_rows(0, &sent.rows))?))
            });
            let data = some_rows.map(|(series, rows)| {
                object.element.new_child("logData").with_children(series.data(rows))
            });
            let mut element = object
                .element
                .clone()
                .with_children(some_nodes.iter().cloned())
                .with_children(data);
            kind.shape().sort(&mut element);
            let read_back = async {
                Ok(if self.locate(address).await?.as_ref() == Some(address) {
                    Landed::Yes
                } else {
                    Landed::No
                })
            };
            match self.write(Function::AddToStore, kind, element, read_back).await {
                Ok(()) => break (some_nodes, some_rows),
                Err(error) => batches.shrink(
                    some_nodes.len() + some_rows.map_or(0, |(_, rows)| rows.len()),
                    error,
                )?,
            }
        };
        self.note_last_node(&object, first_nodes);
        if let Some((series, rows)) = first_rows {
            self.journal(|journal| {
                journal.last_index = rows.last().map(|row| series.layout.index_text(row))
            });
        }

        for (at, sent) in rows.iter().enumerate() {
            let done =
                first_rows.filter(|_| Some(at) == first_series).map_or(0, |(_, rows)| rows.len());
            self.append_rows(&sent.series, sent.rows.get(done..).unwrap_or_default(), &mut batches)
                .await?;
        }
        if let Some(rest) = nodes.get(first_nodes.len()..).filter(|rest| !rest.is_empty()) {
            self.update_nodes(&self.require(address, Detail::NoRows).await?, rest, &mut batches)
                .await?;
        }
        Ok(())
    }

    /// Fails if the store has dropped rows without a word. Its row count spares reading them back.
    async fn confirm_rows(&self, rows: &[SentRows], stored: Option<&Loaded>) -> Result<()> {
        let count = stored
            .and_then(|stored| stored.object.element.value("dataRowCount")?.parse::<usize>().ok());
        let [sent] = rows else { return Ok(()) };
        let needs_no_look =
            stored.is_none() || sent.series.is_block() || count.unwrap_or(0) == sent.rows.len();
        if needs_no_look || self.holds_exactly(&sent.series, &sent.rows, &Bounds::default()).await?
        {
            return Ok(());
        }
        Err(ErrorKind::NotApplied.error(format!(
            "The log was created and its {} rows accepted, but the store does not hold them all.",
            sent.rows.len()
        )))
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
