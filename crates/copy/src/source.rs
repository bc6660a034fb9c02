//! Reads an object from the source, in the target's version of WITSML.

use std::{cell::RefCell, rc::Rc};

use futures_util::TryStreamExt;
use wellgate_door::Zones;
use wellgate_resource::{Error, ErrorKind, Result, Selection};
use wellgate_witsml::{Address, Conversion, Curve, Layout, Notes, Object, Row, dialect};

use crate::{
    job::{Job, Progress},
    table::Table,
};

const DELIMITER: &str = "dataDelimiter";

/// An object as the target is to have it.
pub(crate) struct Original<'a> {
    /// All of it but its rows.
    pub(crate) object: Object,
    pub(crate) tables: Vec<Table<'a>>,
    /// What converting it has left out and supplied so far.
    notes: Rc<RefCell<Notes>>,
}

impl<'a> Original<'a> {
    pub(crate) async fn read(
        job: &Job,
        address: &Address,
        progress: &'a dyn Progress,
    ) -> Result<Self> {
        let series = job
            .from
            .session
            .read_series(address.clone(), Selection::default())
            .await
            .map_err(at_source)?;
        let (object, tables) = Table::split(series).await.map_err(at_source)?;
        let count = |page: Result<Vec<Row>>| {
            page.inspect(|rows| progress.read(rows.len())).map_err(at_source)
        };
        let tables = tables.into_iter().map(|table| table.map(count)).collect();
        let original = Self { object, tables, notes: Rc::default() };
        if job.from.schema.is(job.to.schema) {
            Ok(original)
        } else {
            original.converted(job, address).await
        }
    }

    async fn converted(mut self, job: &Job, address: &Address) -> Result<Self> {
        let to = job.to.schema;
        let zone = match to.is_141() {
            true => Zones::default()
                .of(&job.from.session, address, &self.object)
                .await
                .map_err(at_source)?,
            false => None,
        };
        let refusal = move |cause: wellgate_witsml::Error| {
            ErrorKind::Invalid
                .error(format!("It cannot be written as WITSML {}: {cause}.", to.version()))
        };
        let Some(table) = self.tables.pop() else {
            let Conversion { object, notes, .. } =
                Conversion::of(self.object, to, zone.as_ref()).map_err(refusal)?;
            return Ok(Self { object, tables: Vec::new(), notes: Rc::new(notes.into()) });
        };
        let (Conversion { mut object, notes, .. }, rows) =
            Conversion::of_header(self.object, &table.layout, to, zone.as_ref())
                .map_err(refusal)?;
        dialect::take_table(&mut object.element);
        if to.is_141()
            && let Some(delimiter) =
                delimiter_for(job, address, &table.layout).await.map_err(at_source)?
        {
            let item = object.element.new_child(DELIMITER).with_text(delimiter);
            object.kind.shape().put(&mut object.element, DELIMITER, [item]);
        }
        let notes = Rc::new(RefCell::new(notes));
        let of_rows = Rc::clone(&notes);
        let mut table = table.map(move |page| {
            let convert = |row: Row| {
                Ok(Row {
                    line: rows.line(&row, &mut of_rows.borrow_mut()).map_err(refusal)?,
                    ..row
                })
            };
            page?.into_iter().map(convert).collect()
        });
        table.layout = Layout::of_log(&object.element).map_err(refusal)?;
        Ok(Self { object, tables: vec![table], notes })
    }

    pub(crate) fn has_implied_index(&self) -> bool {
        self.tables.iter().any(|table| table.layout.step().is_some())
    }

    /// What the target's version cannot hold, in words.
    pub(crate) fn losses(&self) -> Option<String> {
        let losses = self.notes.borrow().losses()?;
        Some(format!(
            "The target has it without {losses}, which WITSML {} cannot hold.",
            self.object.kind.schema().version()
        ))
    }

    /// What that version requires and the source lacks, in words.
    pub(crate) fn supplied(&self) -> Option<String> {
        let items = self.notes.borrow().supplied().collect::<Vec<_>>().join(", ");
        (!items.is_empty()).then(|| {
            format!(
                "For WITSML {}, a zone or a value was supplied in {items}.",
                self.object.kind.schema().version()
            )
        })
    }
}

/// WITSML 1.4.1 has no quoting, so a log whose text has commas needs a delimiter that none of its cells holds.
async fn delimiter_for(job: &Job, address: &Address, layout: &Layout) -> Result<Option<char>> {
    if !layout.curves().iter().any(Curve::is_text) {
        return Ok(None);
    }
    let mut batches =
        job.from.session.read_series(address.clone(), Selection::default()).await?.batches;
    let (mut free, mut has_commas) = (vec!['|', ';', '^', '~', '`'], false);
    while let Some((_, rows)) = batches.try_next().await? {
        free.retain(|delimiter| rows.iter().all(|row| !row.line.contains(*delimiter)));
        has_commas |= rows.iter().any(|row| layout.cells(row).any(|cell| cell.contains(',')));
    }
    Ok(free.first().copied().filter(|_| has_commas))
}

fn at_source(error: Error) -> Error {
    Error { message: format!("At the source: {}", error.message), ..error }
}
