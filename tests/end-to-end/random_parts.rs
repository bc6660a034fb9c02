//! Seeded random writes to parts of objects, through every door.
//!
//! Each is either refused with nothing changed, or reads back at its address with all else as it
//! was. An ordinary one is never refused. `WELLGATE_TEST_SEEDS` and `WELLGATE_TEST_SEED` choose seeds.

mod doors;
mod edit;
mod objects;
mod values;

use std::collections::BTreeMap;

use self::{doors::Door, edit::Edit, values::Values};
use crate::harness::{Site, known::store_is_1411};

const DEFAULT_SEEDS: u64 = 28;
const STEPS: usize = 25;

#[test]
fn a_write_to_a_part_reads_back_there_or_changes_nothing() {
    run_seeds(["update", "delete"].map(|removal| Site::embedded(400, &["--removal", removal])));
}

#[test]
#[ignore = "needs a simulated 1.4.1.1 store"]
fn so_does_one_on_a_1411_store() {
    run_seeds([Site::new(), Site::new()]);
}

fn run_seeds(sites: [Site; 2]) {
    let number = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let seeds = match number("WELLGATE_TEST_SEED") {
        Some(seed) => seed..seed + 1,
        None => 0..number("WELLGATE_TEST_SEEDS").unwrap_or(DEFAULT_SEEDS),
    };
    let (mut tally, mut failures) = (BTreeMap::new(), Vec::new());
    for seed in seeds.clone() {
        failures.extend(sequence(&sites[seed as usize % 2], seed, &mut tally).err());
    }
    assert!(failures.is_empty(), "{} seeds failed:\n{}", failures.len(), failures.join("\n\n"));
    if seeds.count() as u64 >= DEFAULT_SEEDS {
        assert_eq!(
            tally.len(),
            2 * Door::ALL.len(),
            "a door never refused, or never wrote: {tally:?}"
        );
    }
}

/// Counts the writes in `tally`, by door and by whether they succeeded.
fn sequence(
    site: &Site,
    seed: u64,
    tally: &mut BTreeMap<(Door, bool), usize>,
) -> Result<(), String> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let path = objects::create(site, &mut rng, seed);
    let mut before = objects::read(site, &path);
    for step in 0..STEPS {
        let edit = Edit::random(&mut rng, &before, step);
        let mut doors = Door::ALL;
        rng.shuffle(&mut doors);
        let sent = doors
            .into_iter()
            .find_map(|door| Some((door, door.send(site, &path, &before, &edit)?)));
        let Some((door, answer)) = sent else { continue };
        let (after, has_succeeded) = (objects::read(site, &path), answer.status < 300);
        *tally.entry((door, has_succeeded)).or_default() += 1;

        let expected = if has_succeeded { edit.applied_to(&before) } else { before.clone() };
        let [expected, found] =
            [&expected, &after].map(|object| Values::of(object, door.goes_by_position()));
        let mut faults =
            expected.differences(&found, !has_succeeded || edit.is_aimed_at_maintained(&before));
        // A store dates even an update that turns out to remove nothing.
        faults.retain(|fault| {
            !(fault.contains("dTimLastChange") && answer.body.contains("removal-failed"))
        });
        // A 1.4.1.1 store ends an object's growth whenever it likes, and dates that.
        if before.element.value("objectGrowing") == Some("true") && store_is_1411() {
            faults.retain(|fault| {
                !(fault.contains("dTimLastChange") || fault.contains("objectGrowing"))
            });
        }
        if answer.status >= 500 || (!has_succeeded && edit.is_ordinary(&before)) {
            faults.push("it should have been done".to_owned());
        }
        if !faults.is_empty() {
            let (what, status, body) = (edit.describe(&before), answer.status, answer.body);
            return Err(format!(
                "seed {seed}, step {step}: {door:?}, {what}: {status}\n{}\n{body:.900}",
                faults.join("\n")
            ));
        }
        before = after;
    }
    Ok(())
}
