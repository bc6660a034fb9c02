use std::sync::Arc;

use futures_util::{FutureExt, future::BoxFuture, stream::BoxStream};
use jiff::tz::TimeZone;
use wellgate_witsml::{Address, Draft, Function, Kind, Object, Path, Template};

use crate::{
    Caller, Capabilities, Change, Conditions, Detail, Entry, ErrorKind, Following, IfMissing,
    Listing, Operation, Origin, Outcome, Read, Reading, Result, RowSource, Selection, Tag,
    TagRequest, Version, Written,
    part_edit::PartEdit,
    precondition::Precondition,
    series::{Fit, Series, SeriesOperation, SeriesOutcome, wrong_outcome},
    status::StoreStatus,
};

/// Whatever executes operations: the upstream, or a layer in front of it.
pub trait Resources: Send + Sync {
    /// Carries out one operation for `caller`.
    fn execute(&self, caller: Caller, operation: Operation) -> BoxFuture<'_, Result<Outcome>>;

    /// Carries out an operation on a series. Unless this is overridden, it is done as a plain one.
    fn execute_on_series(
        &self,
        caller: Caller,
        operation: SeriesOperation,
    ) -> BoxFuture<'_, Result<SeriesOutcome>> {
        let outcome = self.execute(caller, operation.into());
        Box::pin(async { outcome.await?.try_into() })
    }

    /// The zone of the stored times that have none, if that has been set.
    fn zone(&self) -> Option<TimeZone> {
        None
    }

    /// What the store can do for `caller`. Unless this is overridden, that is anything with each type that it describes.
    fn capabilities(&self, caller: Caller) -> BoxFuture<'_, Result<Capabilities>> {
        let described = self.execute(caller, Operation::Describe);
        Box::pin(async {
            let Outcome::Described(kinds) = described.await? else { return Err(wrong_outcome()) };
            let functions = Function::ON_OBJECTS.map(|function| (function, kinds.clone())).into();
            Ok(Capabilities { functions, ..Capabilities::default() })
        })
    }

    /// The store's own changeLogs that match `template`, each whole or without its history.
    fn change_logs(
        &self,
        caller: Caller,
        template: Template,
        with_history: bool,
    ) -> BoxFuture<'_, Result<Vec<Object>>> {
        let _ = (caller, template, with_history);
        Box::pin(std::future::ready(Err(ErrorKind::Unsupported.error("There is no changeLog."))))
    }
}

/// One caller's way to the resources, with a method of the right type for each operation.
#[derive(Clone)]
pub struct Session {
    resources: Arc<dyn Resources>,
    cascades_by_default: bool,
    /// Who is calling.
    pub caller: Caller,
}

/// Executes an operation, and unpacks the one kind of outcome that it can have.
macro_rules! execute {
    ($session:ident, $operation:expr, $outcome:pat => $value:expr) => {
        match $session.resources.execute($session.caller.clone(), $operation).await? {
            $outcome => Ok($value),
            _ => Err(wrong_outcome()),
        }
    };
}

impl Session {
    /// A session for `caller`.
    pub fn new(resources: Arc<dyn Resources>, caller: Caller) -> Self {
        Self { resources, cascades_by_default: false, caller }
    }

    /// The same session, in which a delete that does not say otherwise takes an object's contents, or not.
    #[must_use]
    pub fn cascading_by_default(self, cascades_by_default: bool) -> Self {
        Self { cascades_by_default, ..self }
    }

    /// Whether a delete takes an object's contents, given what its request says of that.
    pub fn cascades(&self, asked: Option<bool>) -> bool {
        asked.unwrap_or(self.cascades_by_default)
    }

    /// A session whose writes have a [`Precondition`] on `holder`. `check` may only read.
    #[must_use]
    pub fn with_precondition<F: Future<Output = Result<()>> + Send + 'static>(
        &self,
        holder: Address,
        check: impl Fn(Session) -> F + Send + Sync + 'static,
    ) -> Self {
        let (reader, mut writer) = (self.clone(), self.clone());
        let check = Arc::new(move || check(reader.clone()).boxed());
        writer.caller.precondition = Some(Precondition::new(holder, check));
        writer
    }

    /// See [`Resources::zone`].
    pub fn zone(&self) -> Option<TimeZone> {
        self.resources.zone()
    }

    /// See [`Resources::capabilities`].
    pub async fn capabilities(&self) -> Result<Capabilities> {
        self.resources.capabilities(self.caller.clone()).await
    }

    /// See [`Resources::change_logs`].
    pub async fn change_logs(&self, template: Template, with_history: bool) -> Result<Vec<Object>> {
        self.resources.change_logs(self.caller.clone(), template, with_history).await
    }

    /// See [`Operation::Describe`].
    pub async fn describe(&self) -> Result<Vec<Kind>> {
        execute!(self, Operation::Describe, Outcome::Described(kinds) => kinds)
    }

    /// See [`Operation::List`].
    pub async fn list(&self, listing: Listing, with: Vec<&'static str>) -> Result<Vec<Entry>> {
        execute!(self, Operation::List { listing, with }, Outcome::Listed(entries) => entries)
    }

    /// See [`Operation::Read`].
    pub async fn read_if(
        &self,
        address: Address,
        selection: Selection,
        conditions: Conditions,
    ) -> Result<Read> {
        execute!(self, Operation::Read { address, selection, conditions }, Outcome::Read(read) => read)
    }

    /// A read with no conditions.
    pub async fn read(&self, address: Address, selection: Selection) -> Result<Reading> {
        let operation = Operation::Read { address, selection, conditions: Conditions::default() };
        execute!(self, operation, Outcome::Read(Read::Found(reading)) => *reading)
    }

    /// See [`Operation::Follow`].
    pub async fn follow(&self, address: Address, from: Origin) -> Result<Following> {
        execute!(self, Operation::Follow { address, from }, Outcome::Following(following) => *following)
    }

    /// See [`Operation::Create`].
    pub async fn create(&self, within: Path, draft: impl Into<Draft>) -> Result<Written> {
        execute!(self, Operation::Create { within, draft: draft.into() }, Outcome::Written(written) => written)
    }

    /// See [`Operation::Replace`].
    pub async fn replace(
        &self,
        address: Address,
        draft: impl Into<Draft>,
        conditions: Conditions,
        if_missing: IfMissing,
    ) -> Result<Written> {
        execute!(self, Operation::Replace { address, draft: draft.into(), conditions, if_missing }, Outcome::Written(written) => written)
    }

    /// See [`Operation::Edit`].
    pub async fn edit(
        &self,
        address: Address,
        detail: Detail,
        change: Change,
        conditions: Conditions,
    ) -> Result<Written> {
        execute!(self, Operation::Edit { address, detail, change, conditions }, Outcome::Written(written) => written)
    }

    /// See [`SeriesOperation::Read`]. There is no series if the caller has this version already.
    pub async fn read_series_if(
        &self,
        address: Address,
        selection: Selection,
        conditions: Conditions,
    ) -> Result<(Version, Option<Box<Series>>)> {
        match self.on_series(SeriesOperation::Read(address, selection, conditions)).await? {
            SeriesOutcome::Read(version, series) => Ok((version, series)),
            _ => Err(wrong_outcome()),
        }
    }

    /// The same with no conditions.
    pub async fn read_series(&self, address: Address, selection: Selection) -> Result<Series> {
        let (_, series) = self.read_series_if(address, selection, Conditions::default()).await?;
        series.map(|series| *series).ok_or_else(wrong_outcome)
    }

    /// As [`Session::read_series_if`], with only the last `count` rows of a log or wellLog.
    pub async fn read_last_if(
        &self,
        address: Address,
        selection: Selection,
        count: usize,
        conditions: Conditions,
    ) -> Result<(Version, Option<Box<Series>>)> {
        let operation = SeriesOperation::ReadLast(address, selection, count, conditions);
        let SeriesOutcome::Read(version, mut series) = self.on_series(operation).await? else {
            return Err(wrong_outcome());
        };
        if let Some(series) = &mut series {
            series.keep_last(count, &self.caller.memory).await?;
        }
        Ok((version, series))
    }

    /// The same with no conditions.
    pub async fn read_last(
        &self,
        address: Address,
        selection: Selection,
        count: usize,
    ) -> Result<Series> {
        let (_, series) =
            self.read_last_if(address, selection, count, Conditions::default()).await?;
        series.map(|series| *series).ok_or_else(wrong_outcome)
    }

    /// See [`SeriesOperation::Follow`].
    pub async fn follow_with_status(
        &self,
        address: Address,
        from: Origin,
    ) -> Result<(Following, BoxStream<'static, StoreStatus>)> {
        match self.on_series(SeriesOperation::Follow(address, from)).await? {
            SeriesOutcome::Following(following, statuses) => Ok((*following, statuses)),
            _ => Err(wrong_outcome()),
        }
    }

    /// See [`PartEdit`].
    pub async fn edit_part(
        &self,
        address: Address,
        edit: PartEdit,
        conditions: Conditions,
    ) -> Result<Written> {
        match self.on_series(SeriesOperation::Edit(address, edit, conditions)).await? {
            SeriesOutcome::Written(written) => Ok(*written),
            _ => Err(wrong_outcome()),
        }
    }

    /// See [`SeriesOperation::Append`].
    pub async fn append_series(
        &self,
        address: Address,
        fit: Fit,
        conditions: Conditions,
    ) -> Result<()> {
        self.on_series(SeriesOperation::Append(address, fit, conditions)).await.map(drop)
    }

    async fn on_series(&self, operation: SeriesOperation) -> Result<SeriesOutcome> {
        self.resources.execute_on_series(self.caller.clone(), operation).await
    }

    /// See [`Operation::Append`].
    pub async fn append(
        &self,
        address: Address,
        supply: RowSource,
        conditions: Conditions,
    ) -> Result<()> {
        execute!(self, Operation::Append { address, supply, conditions }, Outcome::Done => ())
    }

    /// See [`Operation::Splice`].
    pub async fn splice(
        &self,
        address: Address,
        range: [Option<String>; 2],
        supply: RowSource,
        conditions: Conditions,
    ) -> Result<()> {
        execute!(self, Operation::Splice { address, range, supply, conditions }, Outcome::Done => ())
    }

    /// See [`Operation::Tags`].
    pub async fn tags(&self, request: TagRequest) -> Result<Vec<Tag>> {
        execute!(self, Operation::Tags(request), Outcome::Tags(tags) => tags)
    }

    /// See [`Operation::Delete`].
    pub async fn delete(
        &self,
        address: Address,
        cascade: bool,
        conditions: Conditions,
    ) -> Result<()> {
        execute!(self, Operation::Delete { address, cascade, conditions }, Outcome::Done => ())
    }
}
