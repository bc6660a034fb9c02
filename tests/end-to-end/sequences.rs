//! Seeded random sequences of reads and writes, on stores with random mixes of habits. Each step is
//! judged against what the store really holds.
//!
//! | Variable | Does |
//! |---|---|
//! | `WELLGATE_TEST_SEEDS=n` | runs the seeds below `n` |
//! | `WELLGATE_TEST_SEED=n` | replays that seed alone |
//! | `WELLGATE_TEST_TRACE=1` | also prints the store calls of a step that fails |
//! | `WELLGATE_TEST_HABITS=A,B` | uses these habits, or none if it is empty, for every seed |

mod axis;
mod content;
mod judge;
mod model;
mod run;
mod steps;
mod values;
mod witness;

use fastrand::Rng;

use self::witness::Witness;
use crate::{
    habits::{Habit, Habits},
    harness::{Site, documents::wellbore},
};

const DEFAULT_SEEDS: u64 = 32;
const FAILURES_IN_DETAIL: usize = 3;

/// What a sequence works on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Subject {
    DepthLog,
    TimeLog,
    WellLog,
    Trajectory,
    MudLog,
}

impl Subject {
    /// Most habits concern logs, so those get most of the seeds.
    fn of(seed: u64) -> Self {
        match seed % 8 {
            0..=2 => Self::DepthLog,
            3 | 4 => Self::TimeLog,
            5 => Self::WellLog,
            6 => Self::Trajectory,
            _ => Self::MudLog,
        }
    }
}

#[test]
fn depth_logs_are_read_and_written_truly() {
    run_seeds(Subject::DepthLog);
}

#[test]
fn time_logs_are_read_and_written_truly() {
    run_seeds(Subject::TimeLog);
}

#[test]
fn well_logs_are_read_and_written_truly() {
    run_seeds(Subject::WellLog);
}

#[test]
fn trajectories_are_read_and_written_truly() {
    run_seeds(Subject::Trajectory);
}

#[test]
fn mud_logs_are_read_and_written_truly() {
    run_seeds(Subject::MudLog);
}

#[test]
#[ignore = "needs a simulated 1.4.1.1 store"]
fn a_1411_store_is_read_and_written_truly() {
    use Habit::{EmptyNan, NoIndexOnlyRows, NodeUidsIgnoreCase, NullRowsDropped, OwnObjectGrowing};
    let site = Site::new();
    let witness = Witness::of_the_store_under_test(&site.uid);
    let habits = Habits::of(&[
        EmptyNan,
        NoIndexOnlyRows,
        NodeUidsIgnoreCase,
        NullRowsDropped,
        OwnObjectGrowing,
    ]);
    judge_seeds(
        |subject| subject != Subject::WellLog,
        |seed| {
            let outcome = run::sequence(&site, &witness, seed, habits.clone());
            // Each look at the store gets all that it holds.
            site.delete(&format!("{}?cascade=true", site.bore)).expect(200);
            site.put(&site.bore, wellbore()).expect(201);
            outcome
        },
    );
}

fn run_seeds(subject: Subject) {
    let site = Site::with_habits(&[], &[]);
    judge_seeds(
        |own| own == subject,
        |seed| {
            site.wrapper().switch(habits_for(seed));
            run::sequence(&site, &Witness::Wrapper(site.wrapper()), seed, habits_for(seed))
        },
    );
}

fn judge_seeds(is_wanted: impl Fn(Subject) -> bool, run: impl Fn(u64) -> Result<(), run::Failure>) {
    let number = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().unwrap());
    let seeds = match number("WELLGATE_TEST_SEED") {
        Some(seed) => seed..seed + 1,
        None => 0..number("WELLGATE_TEST_SEEDS").unwrap_or(DEFAULT_SEEDS),
    };
    let seeds: Vec<u64> = seeds.filter(|seed| is_wanted(Subject::of(*seed))).collect();
    let failures: Vec<run::Failure> = seeds.iter().filter_map(|seed| run(*seed).err()).collect();
    let summaries: Vec<&str> = failures.iter().map(|failure| &*failure.summary).collect();
    let details = failures.iter().take(FAILURES_IN_DETAIL).map(|failure| &*failure.detail);
    assert!(
        failures.is_empty(),
        "{} of {} seeds failed. Replay one with WELLGATE_TEST_SEED=n WELLGATE_TEST_TRACE=1.\n{}\n\n{}",
        failures.len(),
        seeds.len(),
        summaries.join("\n"),
        details.collect::<Vec<_>>().join("\n\n"),
    );
}

fn habits_for(seed: u64) -> Habits {
    // A generator of its own, so that a seed's object is much the same under other habits.
    let mut rng = Rng::with_seed(!seed);
    let cap = rng.usize(7..=25);
    let all = [&Habit::LOSSY[..], &Habit::ORDINARY, &Habit::MISLEADING].concat();
    if let Ok(names) = std::env::var("WELLGATE_TEST_HABITS") {
        let named = |name: &str| {
            let found = all.iter().find(|habit| format!("{habit:?}") == name);
            *found.unwrap_or_else(|| panic!("{name} is not one of {all:?}"))
        };
        return Habits { on: names.split_terminator(',').map(named).collect(), cap };
    }
    // The chances of the lossy, the ordinary and the misleading habits. The lossy ones nearly all
    // come from one real store, so they must also be met all together.
    let [lossy, ordinary, misleading] = match rng.u8(..10) {
        0 => [0.0, 0.4, 0.0],
        1 | 2 => [1.0, 0.15, 0.0],
        3..=5 => [0.12, 0.12, 0.12],
        6..=8 => [0.3, 0.3, 0.15],
        _ => [0.6, 0.5, 0.4],
    };
    let mut on = Vec::new();
    for (habits, chance) in
        [(&Habit::LOSSY[..], lossy), (&Habit::ORDINARY, ordinary), (&Habit::MISLEADING, misleading)]
    {
        on.extend(habits.iter().filter(|_| rng.f64() < chance));
    }
    Habits { on, cap }
}
