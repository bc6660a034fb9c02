//! Reads and writes one object at the target. Each write is read back by the upstream.

use wellgate_resource::{
    Addition, Conditions, Detail, Error, ErrorKind, IfMissing, Result, Selection, Session,
    layout_of,
};
use wellgate_witsml::{Address, Draft, Growth, Layout, Lines, Object, Path, Row, dialect};

use crate::{source::Original, table::Table};

/// The place of one object.
pub(crate) struct Target<'a> {
    pub(crate) session: &'a Session,
    pub(crate) address: Address,
}

/// What is stored there.
pub(crate) struct Stored {
    /// All of it but its rows.
    pub(crate) object: Object,
    pub(crate) tables: Vec<Table<'static>>,
}

impl Target<'_> {
    pub(crate) async fn read(&self) -> Result<Option<Stored>> {
        match self.session.read_series(self.address.clone(), Selection::default()).await {
            Err(error) if error.kind == ErrorKind::NotFound => Ok(None),
            series => Table::split(series.map_err(at_target)?)
                .await
                .map(|(object, tables)| Some(Stored { object, tables })),
        }
    }

    pub(crate) async fn create(&self, original: &mut Original<'_>) -> Result<()> {
        self.session
            .create(Path::Root, with_first_rows(original).await?)
            .await
            .map_err(at_target)?;
        self.append_rows(original).await
    }

    /// Adds the curves, stations or intervals that are in `parts`.
    pub(crate) async fn add_parts(&self, parts: Object) -> Result<()> {
        let (address, any) = (self.address.clone(), Conditions::default());
        if address.kind().growth() != Growth::Rows {
            return self
                .session
                .append(
                    address,
                    Box::new(|_| Ok(Addition::Elements(parts.element.into_elements().collect()))),
                    any,
                )
                .await
                .map_err(at_target);
        }
        let add = |log: Object| {
            Ok(Object { element: log.element.with_children(parts.element.into_elements()), ..log })
        };
        self.session
            .edit(address, Detail::Header, Box::new(add), any)
            .await
            .map_err(at_target)
            .map(drop)
    }

    /// Appends the rows that have not been taken from `original` yet.
    pub(crate) async fn append_rows(&self, original: &mut Original<'_>) -> Result<()> {
        for table in &mut original.tables {
            while table.peek().await?.is_some() {
                let rows = table.batch().await?;
                self.session
                    .append(self.address.clone(), fitting(table, rows), Conditions::default())
                    .await
                    .map_err(at_target)?;
            }
        }
        Ok(())
    }

    /// Makes all but the rows equal to `original`.
    pub(crate) async fn replace_header(&self, original: &Original<'_>) -> Result<()> {
        self.replace(original.object.clone().into()).await
    }

    /// Makes the rows equal to those of `original`, of which none has been taken yet. A long log goes range
    /// by range, so that the target keeps each old row until its successor is there.
    pub(crate) async fn replace_rows(&self, original: &mut Original<'_>) -> Result<()> {
        let [log @ Table { block: None, .. }] = original.tables.as_mut_slice() else {
            return self.replace_whole(original).await;
        };
        if log.layout.step().is_some() {
            return self.replace_whole(original).await;
        }
        let mut rows = log.batch().await?;
        if log.peek().await?.is_none() {
            return self.replace(draft(&original.object, &original.tables, vec![rows])?).await;
        }
        let mut start = None;
        while let Some(last) = rows.last().cloned() {
            let end = log.peek().await?.is_some().then(|| log.layout.index_text(&last));
            // Both ends of a range belong to it, so the next begins with the rows at this one's end.
            let at_end = rows.iter().filter(|row| row.key == last.key).cloned().collect();
            self.session
                .splice(
                    self.address.clone(),
                    [start, end.clone()],
                    fitting(log, rows),
                    Conditions::default(),
                )
                .await
                .map_err(at_target)?;
            rows = if end.is_some() { [at_end, log.batch().await?].concat() } else { Vec::new() };
            start = end;
        }
        Ok(())
    }

    /// Makes it equal to `original`, of whose rows none has been taken yet.
    pub(crate) async fn replace_whole(&self, original: &mut Original<'_>) -> Result<()> {
        let first = with_first_rows(original).await?;
        if let [log @ Table { block: None, .. }] = original.tables.as_slice() {
            self.remove_rows_unless_along(&log.layout).await?;
        }
        self.replace(first).await?;
        self.append_rows(original).await
    }

    /// Rows along another index, or along an implied one, cannot stand beside the old ones even for a moment.
    async fn remove_rows_unless_along(&self, new: &Layout) -> Result<()> {
        let header = self.session.read(self.address.clone(), Selection::of(Detail::Header)).await;
        let mut object = header.map_err(at_target)?.object;
        let is_along = |old: Layout| {
            (old.index_name(), old.axis(), old.step(), new.step())
                == (new.index_name(), new.axis(), None, None)
        };
        if layout_of(&object).is_ok_and(is_along) {
            return Ok(());
        }
        dialect::put_table(&mut object.element, object.kind.shape(), []);
        self.replace(object.into()).await
    }

    async fn replace(&self, draft: Draft) -> Result<()> {
        self.session
            .replace(self.address.clone(), draft, Conditions::default(), IfMissing::Fail)
            .await
            .map_err(at_target)
            .map(drop)
    }
}

async fn with_first_rows(original: &mut Original<'_>) -> Result<Draft> {
    let mut batches = Vec::new();
    for table in &mut original.tables {
        batches.push(table.batch().await?);
    }
    draft(&original.object, &original.tables, batches)
}

/// `header` with one batch of rows for each of its `tables`.
fn draft(header: &Object, tables: &[Table<'_>], batches: Vec<Vec<Row>>) -> Result<Draft> {
    let (mut object, shape) = (header.clone(), header.kind.shape());
    match (header.kind.growth(), tables, batches.as_slice()) {
        (Growth::Rows, [log], [rows]) => {
            log.layout.put_table(&mut object.element, shape, []);
            return Ok(Draft { object, lines: Some(lines_of(rows)?) });
        }
        (Growth::Blocks, [_, ..], _) => {
            let rows = tables.iter().zip(&batches).flat_map(|(table, rows)| {
                rows.iter()
                    .map(|row| dialect::new_row(&header.element, table.block.as_deref(), &row.line))
            });
            dialect::put_table(&mut object.element, shape, rows);
        }
        _ => {}
    }
    Ok(object.into())
}

/// Fits `rows` of `table` to the stored object, whose columns may be in another order.
fn fitting(table: &Table<'_>, rows: Vec<Row>) -> wellgate_resource::RowSource {
    let (block, layout) = (table.block.clone(), table.layout.clone());
    Box::new(move |stored| {
        if block.is_some() {
            return Ok(Addition::Elements(
                rows.iter()
                    .map(|row| dialect::new_row(&stored.element, block.as_deref(), &row.line))
                    .collect(),
            ));
        }
        let columns = layout_of(stored)?;
        if let Some(lacking) =
            layout.curves().iter().find(|curve| columns.curve(&curve.mnemonic).is_none())
        {
            return Err(ErrorKind::DataConflict
                .error(format!("The log there has no curve {:?}.", lacking.mnemonic)));
        }
        let map = layout.map_to(&columns);
        let rows = rows
            .into_iter()
            .map(|row| map.apply(row))
            .collect::<std::result::Result<Vec<_>, _>>()?;
        lines_of(&rows).map(Addition::Lines)
    })
}

fn lines_of(rows: &[Row]) -> Result<Lines> {
    Lines::of_rows(rows)
        .ok_or_else(|| ErrorKind::TooLarge.error("The rows at one index are longer than 4 GiB."))
}

fn at_target(error: Error) -> Error {
    Error { message: format!("At the target: {}", error.message), ..error }
}
