//! Copies one object, and afterwards compares it once more.

use std::collections::HashSet;

use wellgate_resource::{ErrorKind, Result};
use wellgate_witsml::{Address, Object};

use crate::{
    compare::{Comparison, some_of},
    job::{Job, Progress},
    report::{Entry, Outcome},
    source::Original,
    target::Target,
};

/// The work on one object.
pub(crate) struct Task<'a> {
    job: &'a Job,
    progress: &'a dyn Progress,
    address: Address,
    target: Target<'a>,
    /// The stations that the source keeps apart from this trajectory, as objects of their own.
    pub(crate) apart: Vec<Address>,
    pub(crate) entry: Entry,
    /// Whether the target has the object, or in a dry run would have, so that it can hold others.
    pub(crate) is_at_target: bool,
    /// If it has been written, how many rows each of its tables had then. The source may grow meanwhile.
    pub(crate) written: Option<Vec<u64>>,
}

impl<'a> Task<'a> {
    /// Fails if the target has no place for the object, which is to have `uids` there.
    pub(crate) fn new(
        job: &'a Job,
        progress: &'a dyn Progress,
        address: &Address,
        uids: Vec<String>,
    ) -> std::result::Result<Self, Entry> {
        let kind = job.to.kinds.iter().find(|kind| kind.name() == address.kind().name());
        let there = kind.and_then(|kind| Address::new(*kind, uids).ok());
        let there = there.ok_or_else(|| {
            Entry::new(address, Outcome::Skipped)
                .because(format!("The target holds no {}.", address.kind().plural()))
        })?;
        Ok(Self {
            job,
            progress,
            address: address.clone(),
            target: Target { session: &job.to.session, address: there },
            entry: Entry::new(address, Outcome::Copied),
            apart: Vec::new(),
            is_at_target: false,
            written: None,
        })
    }

    /// `stations` are those that the source lists as objects in this one.
    pub(crate) async fn copy(&mut self, stations: &[Address]) {
        let failure = Box::pin(self.try_copy(stations)).await.err();
        self.entry.fail_for(failure.map(|error| error.to_string()));
    }

    async fn try_copy(&mut self, stations: &[Address]) -> Result<()> {
        let stored = self.target.read().await?;
        // Most stores take two uids that differ in case for one.
        let uid = stored.as_ref().and_then(|stored| stored.object.element.attribute("uid"));
        if let Some(uid) = uid.filter(|uid| *uid != self.address.uid()) {
            self.skip(format!("The target has {uid:?} in its place."));
            return Ok(());
        }
        self.is_at_target = stored.is_some();
        let mut original = self.read().await?;
        let within: HashSet<&str> =
            original.object.element.elements().filter_map(|node| node.attribute("uid")).collect();
        self.apart =
            stations.iter().filter(|station| !within.contains(station.uid())).cloned().collect();
        let Some(stored) = stored else {
            if !self.job.dry_run {
                self.target.create(&mut original).await?;
            }
            self.is_at_target = true;
            return self.conclude(original, 0).await;
        };
        let comparison = Comparison::of(self.job, &mut original, stored).await?;
        // What looks like the target's rounding may as well be a change at the source.
        let alteration = comparison.alterations().next().filter(|_| self.job.overwrite);
        match comparison.difference().or(alteration) {
            None => self.complete(original, comparison).await,
            Some(difference) if self.job.overwrite => {
                self.entry.remarks.push(format!("It is to be overwritten. {difference}"));
                self.overwrite(original, comparison).await
            }
            Some(difference) => {
                self.skip(difference);
                Ok(())
            }
        }
    }

    /// Brings what the target lacks.
    async fn complete(&mut self, mut original: Original<'a>, comparison: Comparison) -> Result<()> {
        let (held, parts, mut has_new_rows) =
            (taken(&original), &comparison.likeness.missing_parts, false);
        for table in &mut original.tables {
            has_new_rows |= table.peek().await?.is_some();
        }
        if parts.is_empty() && !has_new_rows {
            self.entry.outcome = Outcome::Unchanged;
            self.judge(&original, Some(&comparison));
            return Ok(());
        }
        if !self.job.dry_run {
            if !parts.is_empty() {
                let element = self.target.address.element().with_children(parts.iter().cloned());
                self.target.add_parts(Object { kind: original.object.kind, element }).await?;
            }
            // Under an implied index, the first rows have to bring their start.
            match held == 0 && original.has_implied_index() {
                true => self.target.replace_whole(&mut original).await?,
                false => self.target.append_rows(&mut original).await?,
            }
        }
        self.conclude(original, held).await
    }

    async fn overwrite(
        &mut self,
        mut original: Original<'a>,
        comparison: Comparison,
    ) -> Result<()> {
        let is_altered = comparison.alterations().next().is_some();
        let rows_differ = !original.tables.is_empty()
            && (comparison.rows_differ.is_some()
                || is_altered
                || (taken(&original) == 0 && original.has_implied_index()));
        if self.job.dry_run {
            let held = if rows_differ { 0 } else { taken(&original) };
            return self.conclude(original, held).await;
        }
        let header = match is_altered
            || comparison.header_differs()
            || !comparison.likeness.missing_parts.is_empty()
        {
            true => self.target.replace_header(&original).await,
            false => Ok(()),
        };
        let mut held = 0;
        match header {
            // Such a change of the header is taken only with the rows.
            Err(error) if error.kind == ErrorKind::DataConflict => {
                original = self.read().await?;
                self.target.replace_whole(&mut original).await?;
            }
            Err(error) => return Err(error),
            Ok(()) if rows_differ => {
                original = self.read().await?;
                self.target.replace_rows(&mut original).await?;
            }
            Ok(()) => {
                held = taken(&original);
                self.target.append_rows(&mut original).await?;
            }
        }
        self.conclude(original, held).await
    }

    /// Ends a copy for which the target had `held` of the rows already.
    async fn conclude(&mut self, mut original: Original<'a>, held: u64) -> Result<()> {
        if self.job.dry_run {
            for table in &mut original.tables {
                while !table.batch().await?.is_empty() {}
            }
            self.judge(&original, None);
        } else {
            self.written = Some(original.tables.iter().map(|table| table.taken).collect());
        }
        self.entry.rows = taken(&original) - held;
        Ok(())
    }

    /// Reads both sides again, and makes it a failure unless the target has all that was written.
    pub(crate) async fn prove(&mut self) {
        let failure = Box::pin(self.try_prove()).await.err();
        self.entry.fail_for(
            failure.map(|error| format!("It was written, but could not be compared. {error}")),
        );
    }

    async fn try_prove(&mut self) -> Result<()> {
        let stored = self
            .target
            .read()
            .await?
            .ok_or_else(|| ErrorKind::NotFound.error("The target has it no more."))?;
        let mut original = self.read().await?;
        let mut comparison = Comparison::of(self.job, &mut original, stored).await?;
        if comparison.rows_differ.is_none() {
            for (table, count) in original.tables.iter_mut().zip(self.written.iter().flatten()) {
                self.entry.fail_for(comparison.first_lacking(table, *count).await?);
            }
        }
        let missing = some_of(&comparison.likeness.missing_paths().collect::<Vec<_>>());
        self.entry.fail_for(
            missing
                .map(|paths| format!("The target lacks {paths}."))
                .into_iter()
                .chain(comparison.difference()),
        );
        self.judge(&original, Some(&comparison));
        Ok(())
    }

    /// Enters what converting and storing the object have done to it.
    fn judge(&mut self, original: &Original<'_>, comparison: Option<&Comparison>) {
        self.entry.fail_for(
            original
                .losses()
                .into_iter()
                .chain(comparison.into_iter().flat_map(Comparison::losses)),
        );
        self.entry.remarks.extend(
            original
                .supplied()
                .into_iter()
                .chain(comparison.into_iter().flat_map(Comparison::remarks)),
        );
    }

    fn skip(&mut self, reason: String) {
        self.entry = Entry::new(&self.address, Outcome::Skipped).because(reason);
    }

    async fn read(&self) -> Result<Original<'a>> {
        let mut original = Original::read(self.job, &self.address, self.progress).await?;
        self.target.address.stamp(&mut original.object.element);
        Ok(original)
    }
}

fn taken(original: &Original<'_>) -> u64 {
    original.tables.iter().map(|table| table.taken).sum()
}
