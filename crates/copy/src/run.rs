//! A whole run: the list, the objects from the outermost in, and the last comparison.

use std::collections::{HashMap, HashSet, VecDeque};

use futures_util::{StreamExt, stream};
use wellgate_witsml::Address;

use crate::{
    job::{Job, Progress},
    object::Task,
    plan::{Plan, Spellings},
    report::{Entry, Outcome},
};

/// Carries out `job`. Returns an entry for each object, in the order of their paths.
pub async fn run(job: &Job, progress: &dyn Progress) -> Vec<Entry> {
    let plan = Plan::of(job).await;
    let spellings = plan.spellings();
    let Plan { mut objects, rows, stations, with_snapshot, failures: mut entries } = plan;
    progress.planned(objects.len(), rows);
    objects.sort_by_key(|address| address.uids().len());

    let (mut absent, mut written) = (HashSet::new(), Vec::new());
    let mut levels: VecDeque<Vec<Address>> = objects
        .chunk_by(|one, other| one.uids().len() == other.uids().len())
        .map(Vec::from)
        .collect();
    while let Some(level) = levels.pop_front() {
        let copies = stream::iter(&level).map(async |address| {
            (address, copy(job, progress, address, &spellings, &absent, &stations).await)
        });
        let copies: Vec<_> = copies.buffer_unordered(job.at_once.get()).collect().await;
        let apart: Vec<Address> =
            copies.iter().flat_map(|(_, copy)| copy).flat_map(|task| task.apart.clone()).collect();
        levels.extend(Some(apart).filter(|stations| !stations.is_empty()));
        for (address, copy) in copies {
            if !copy.as_ref().is_ok_and(|task| task.is_at_target) {
                absent.insert(address.to_string());
            }
            match copy {
                Ok(task) if task.written.is_some() => written.push(task),
                Ok(Task { entry, .. }) | Err(entry) => entries.push(entry),
            }
        }
    }

    // The others have been compared already, to find that nothing was to be written.
    progress.comparing(
        written.len(),
        written.iter().flat_map(|task| task.written.iter().flatten()).sum(),
    );
    let proofs = stream::iter(&mut written).map(Task::prove).buffer_unordered(job.at_once.get());
    proofs.for_each(async |()| progress.compared()).await;
    entries.extend(written.into_iter().map(|task| task.entry));
    for entry in entries.iter_mut().filter(|entry| with_snapshot.contains(&entry.path)) {
        entry.remarks.push(
            "Its realtime is left out: that is a view of the latest values, which no store takes."
                .to_owned(),
        );
    }
    entries.sort_by(|one, other| one.path.cmp(&other.path));
    entries
}

/// `absent` has the paths of the objects that the target lacks.
async fn copy<'a>(
    job: &'a Job,
    progress: &'a dyn Progress,
    address: &Address,
    spellings: &Spellings,
    absent: &HashSet<String>,
    stations: &HashMap<String, Vec<Address>>,
) -> Result<Task<'a>, Entry> {
    let mut task = match address.parent().filter(|parent| absent.contains(&parent.to_string())) {
        Some(parent) => Err(Entry::new(address, Outcome::Skipped)
            .because(format!("Its {} is not at the target.", parent.kind()))),
        None => Task::new(job, progress, address, spellings.uids_of(address)),
    };
    if let Ok(task) = &mut task {
        task.copy(stations.get(&task.entry.path).map_or(&[], Vec::as_slice)).await;
    }
    progress.finished(task.as_ref().map_or_else(|entry| entry, |task| &task.entry));
    task
}
