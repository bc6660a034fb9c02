//! Reads a log for the report on its quality.

use futures_util::TryStreamExt;
use wellgate_format::{Quality, Report};
use wellgate_resource::{Detail, Error, ErrorKind, MemoryUse, Result, Selection, Series, invalid};
use wellgate_witsml::{Address, Object, Row};

use crate::{context::Context, query::Query};

/// One pass over the rows of a log, in all its curves, which ends in a [`Report`].
pub struct QualityCheck {
    address: Address,
    series: Series,
    quality: Quality,
    failure: Option<Error>,
}

impl QualityCheck {
    /// The report that `start`, `end`, `mnemonic` and `gap` in a query ask for, with the log's header.
    pub async fn report(
        context: &Context,
        address: Address,
        query: &Query,
    ) -> Result<(Object, Report)> {
        let selection = Selection {
            start: query.index("start")?,
            end: query.index("end")?,
            ..Selection::default()
        };
        let mnemonics: Vec<String> = query.values("mnemonic").map(str::to_owned).collect();
        let gap =
            query.parsed::<f64>("gap", "a distance, in the unit of the index or in seconds")?;
        if gap.is_some_and(|gap| !(gap > 0.0 && gap.is_finite())) {
            return Err(invalid("The parameter gap is a distance above 0."));
        }
        let is_ranged = [selection.start.is_some(), selection.end.is_some()];
        let (series, failure) = match context.session.read_series(address.clone(), selection).await
        {
            Err(error) if error.kind == ErrorKind::StoreFailed => {
                let header = context
                    .session
                    .read_series(address.clone(), Selection::of(Detail::NoRows))
                    .await;
                (header?, Some(error))
            }
            series => (series?, None),
        };
        let layout = match (series.log_layout(), failure.as_ref()) {
            (Ok(layout), _) => layout,
            (Err(cause), _) => {
                return Ok((series.object, Report::of_failure(failure.unwrap_or(cause))));
            }
        };
        let quality = Quality::new(layout, &mnemonics, gap)?.of_range(is_ranged[0], is_ranged[1]);
        let mut check = Self { failure, ..Self::new(context, address, series, quality).await? };
        while check.next_rows().await.is_some() {}
        check.finish(context).await
    }

    /// Begins to give the rows of `series` to `quality`.
    pub async fn new(
        context: &Context,
        address: Address,
        series: Series,
        quality: Quality,
    ) -> Result<Self> {
        context.memory().hold_more(MemoryUse::Body, quality.memory()).await?;
        Ok(Self { address, series, quality, failure: None })
    }

    /// The next rows. `None` at their end, and after a failure, which the report tells of.
    pub async fn next_rows(&mut self) -> Option<Vec<Row>> {
        let batch = self.series.batches.try_next().await;
        let (_, rows) = batch.map_err(|error| self.failure = Some(error)).ok()??;
        self.quality.add(&rows);
        Some(rows)
    }

    /// The log's header, and the report.
    pub async fn finish(self, context: &Context) -> Result<(Object, Report)> {
        let Self { address, series, mut quality, failure, .. } = self;
        quality.add_disorder(series.disorder.places());
        let mut later = None;
        if failure.is_none() && !quality.agrees_with(&series.object.element) {
            later =
                Some(context.session.read(address, Selection::of(Detail::NoRows)).await?.object);
        }
        let headers: Vec<_> =
            [&series.object].into_iter().chain(&later).map(|log| &log.element).collect();
        let report = quality.finish(&headers, failure);
        Ok((series.object, report))
    }
}
