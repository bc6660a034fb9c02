//! Lists the objects of the source that are to be copied.

use std::collections::{HashMap, HashSet};

use futures_util::{StreamExt, stream};
use wellgate_resource::{Entry as Listed, ErrorKind, Listing, Result};
use wellgate_witsml::{Address, Collection, Kind, dialect::ROW_COUNT};

use crate::{
    job::{Job, Side},
    report::{Entry, Outcome},
};

#[derive(Default)]
pub(crate) struct Plan {
    pub(crate) objects: Vec<Address>,
    /// How many rows their headers claim.
    pub(crate) rows: u64,
    /// The stations that are listed as objects, by the path of their trajectory.
    pub(crate) stations: HashMap<String, Vec<Address>>,
    /// The paths of the wellbores that have a realtime, which no store takes.
    pub(crate) with_snapshot: HashSet<String>,
    /// The lists that could not be had, and the wells that were asked for and are not there.
    pub(crate) failures: Vec<Entry>,
}

/// The uid of each object, by its path. Most stores let a child spell its parents' in another case, but not all.
pub(crate) struct Spellings {
    exact: HashMap<String, String>,
    folded: HashMap<String, String>,
}

impl Spellings {
    /// The uids of `address`, with those of its parents as they spell them.
    pub(crate) fn uids_of(&self, address: &Address) -> Vec<String> {
        let spelled = |parent: Address| {
            let own = self
                .exact
                .get(&parent.to_string())
                .or_else(|| self.folded.get(&parent.folded().to_string()));
            own.map_or(parent.uid(), String::as_str).to_owned()
        };
        address.ancestors().into_iter().map(spelled).chain([address.uid().to_owned()]).collect()
    }
}

impl Plan {
    pub(crate) async fn of(job: &Job) -> Self {
        let mut plan = Self::default();
        let outermost = job.from.kinds.iter().filter(|kind| {
            kind.parent().is_none() && (job.wells.is_empty() || kind.is_container())
        });
        for kind in outermost {
            plan.add(list(&job.from, Collection { kind: *kind, parent: None }).await);
        }
        if !job.wells.is_empty() && plan.failures.is_empty() {
            plan.objects.retain(|well| job.wells.iter().any(|uid| uid == well.uid()));
            let absent =
                job.wells.iter().filter(|uid| plan.objects.iter().all(|well| well.uid() != *uid));
            let failure = |uid| {
                Entry::new(format!("well/{uid}"), Outcome::Failed)
                    .because("The source has no well with this uid.")
            };
            plan.failures = absent.map(failure).collect();
        }
        let wells: Vec<Address> =
            plan.objects.iter().filter(|address| address.kind().is_container()).cloned().collect();
        let mut lists =
            stream::iter(wells).map(|well| contents(&job.from, well)).buffered(job.at_once.get());
        while let Some(lists) = lists.next().await {
            lists.into_iter().for_each(|list| plan.add(list));
        }
        if job.wells.is_empty() {
            plan.add_orphans(job).await;
        }
        plan
    }

    /// Some stores keep an object whose well is gone. Not all can list across wells, so that may fail.
    async fn add_orphans(&mut self, job: &Job) {
        let kinds =
            job.from.kinds.iter().filter(|kind| kind.parent().is_some() && is_copied_alone(**kind));
        let wells: HashSet<String> = self
            .objects
            .iter()
            .filter_map(|address| Some(address.well()?.to_lowercase()))
            .collect();
        let mut lists = stream::iter(kinds)
            .map(|kind| list(&job.from, Collection { kind: *kind, parent: None }))
            .buffered(job.at_once.get());
        while let Some(list) = lists.next().await {
            let is_orphan = |object: &Listed| {
                object.address.well().is_some_and(|well| !wells.contains(&well.to_lowercase()))
            };
            self.add(Ok(list.into_iter().flatten().filter(is_orphan).collect()));
        }
    }

    pub(crate) fn spellings(&self) -> Spellings {
        let paths =
            self.objects.iter().map(|address| (address.to_string(), address.uid().to_owned()));
        let folded = self
            .objects
            .iter()
            .map(|address| (address.folded().to_string(), address.uid().to_owned()));
        Spellings { exact: paths.collect(), folded: folded.collect() }
    }

    fn add(&mut self, list: std::result::Result<Vec<Listed>, Entry>) {
        let listed = match list {
            Ok(listed) => listed,
            Err(failure) => return self.failures.push(failure),
        };
        for Listed { address, summary, .. } in listed {
            let parent = address.parent().map(|parent| parent.to_string()).unwrap_or_default();
            if address.kind().is_snapshot() {
                self.with_snapshot.insert(parent);
            } else if !is_copied_alone(address.kind()) {
                self.stations.entry(parent).or_default().push(address);
            } else {
                let rows = summary.value(ROW_COUNT).and_then(|count| count.parse().ok());
                self.rows = self.rows.saturating_add(rows.unwrap_or(0));
                self.objects.push(address);
            }
        }
    }
}

/// A station is not, unless its trajectory turns out to lack it.
fn is_copied_alone(kind: Kind) -> bool {
    kind.parent().is_none_or(|parent| parent.growth().elements().is_empty())
}

/// If they cannot all be listed, each type is tried alone, so that one does not cost the others.
async fn contents(source: &Side, well: Address) -> Vec<std::result::Result<Vec<Listed>, Entry>> {
    if let Ok(all) = source.session.list(Listing::Descendants(well.clone()), vec![ROW_COUNT]).await
    {
        return vec![Ok(all)];
    }
    let kinds =
        source.kinds.iter().filter(|kind| kind.parent().is_some() && is_copied_alone(**kind));
    stream::iter(kinds)
        .then(|kind| list(source, Collection { kind: *kind, parent: Some(well.clone()) }))
        .collect()
        .await
}

async fn list(source: &Side, collection: Collection) -> std::result::Result<Vec<Listed>, Entry> {
    let listed: Result<_> =
        source.session.list(Listing::Members(collection.clone()), vec![ROW_COUNT]).await;
    match listed {
        Err(error) if error.kind == ErrorKind::Unsupported && !collection.kind.is_container() => {
            Ok(Vec::new())
        }
        listed => listed.map_err(|error| {
            Entry::new(collection, Outcome::Failed)
                .because(format!("The source does not list them. {error}"))
        }),
    }
}
