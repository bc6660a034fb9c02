//! `wellgate copy`.

mod progress;
mod report;
mod side;

use std::{fs::File, num::NonZeroUsize};

use anyhow::{Context, Result, ensure};
use wellgate_copy::Job;

use self::{
    progress::Display,
    side::{Location, Role},
};
use super::announce;
use crate::{
    cli::{CopyArgs, UpstreamArgs},
    config::Tables,
};

pub(crate) async fn copy(
    arguments: CopyArgs,
    defaults: &UpstreamArgs,
    tables: &Tables,
) -> Result<()> {
    let from = Location::of(Role::Source, &arguments, defaults, tables)?;
    let to = Location::of(Role::Target, &arguments, defaults, tables)?;
    ensure!(!from.is_same_as(&to), "--from and --to are the same store");
    let names = [from.name(), to.name()];
    let report = arguments.report.as_ref().map(|path| {
        ensure!(!from.is_file(path) && !to.is_file(path), "--report names the file of a store");
        File::create(path).with_context(|| format!("cannot write {}", path.display()))
    });
    let report = report.transpose()?;

    let sides = async {
        anyhow::Ok((from.open(arguments.dry_run).await?, to.open(arguments.dry_run).await?))
    };
    let mut job = match sides.await {
        Ok((from, to)) => Job::new(from, to),
        Err(error) => {
            // The run's own error matters more than one in reporting it.
            let _ = report.map(|file| report::write_failure(file, &error));
            return Err(error);
        }
    };
    (job.wells, job.overwrite, job.dry_run) =
        (arguments.wells, arguments.overwrite, arguments.dry_run);
    job.at_once = NonZeroUsize::from(arguments.jobs);
    let [from, to] = &names;
    announce(&format!(
        "{} from {from} to {to}\n",
        if job.dry_run { "A dry run, which writes nothing," } else { "Copying" }
    ));
    let display = Display::new()?;
    let entries = wellgate_copy::run(&job, &display).await;
    display.end();

    announce(&report::summary(&entries, job.dry_run));
    if let Some(file) = report {
        report::write_json(file, &names, &entries, job.dry_run)
            .context("cannot write the report")?;
    }
    let verb = if job.dry_run { "would not have" } else { "does not have" };
    ensure!(
        entries.iter().all(|entry| entry.outcome.is_whole()),
        "the target {verb} all that was asked for"
    );
    Ok(())
}
