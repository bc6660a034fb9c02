use super::*;
use crate::{testing::Sample, verify::Allowance};

/// The first round after `skipped` remedies have been tried, with the range of each step.
fn round(wanted: &[&str], stored: &[&str], skipped: usize) -> Vec<(Step, String)> {
    let sample = Sample::new("");
    let (wanted, stored) = (sample.rows(wanted), sample.rows(stored));
    let rows = sample.compare(&wanted, &stored, &Allowance::after_writing(None));
    let (mut planner, around) =
        (Planner::new(&rows), Surroundings { is_end_seen: true, ..Surroundings::default() });
    planner.remedies.by_ref().take(skipped).for_each(drop);
    let Some(mut round) = planner.next(&rows, &around) else { return Vec::new() };
    let with_range = |step: Step| {
        let range = Round { remedy: round.remedy, steps: Vec::new() }
            .ends(&rows, step.run(), &around)
            .unwrap()
            .join(" to ");
        (step, range)
    };
    std::mem::take(&mut round.steps).into_iter().map(with_range).collect()
}

#[test]
fn only_what_differs_is_sent() {
    let stored = ["1,1,1", "2,2,2", "3,3,3"];
    assert_eq!(round(&stored, &stored, 0), []);
    assert_eq!(
        round(&["1,1,1", "2,9,2", "3,3,3"], &stored, 0),
        [(Step::Put(1..2), "2 to 2".into())]
    );
    assert_eq!(
        round(&["1,1,1", "2,2,2", "3,3,3", "4,4,4"], &stored, 0),
        [(Step::Append(3..4), "4 to 4".into())]
    );
    assert_eq!(round(&["1,1,1"], &stored, 0), [(Step::Delete(1..3), "2 to 3".into())]);
}

#[test]
fn cells_that_an_update_left_are_deleted_without_touching_a_wanted_value() {
    let (wanted, stored) = (["1,,1", "2,2,2", "3,,", "4,,"], ["1,1,1", "2,2,2", "3,3,3", "4,4,4"]);
    assert_eq!(
        round(&wanted, &stored, 1),
        [
            (Step::Clear(0..1, vec![1]), "1 to 1".into()),
            (Step::Clear(2..4, vec![1, 2]), "3 to 4".into())
        ]
    );
}

#[test]
fn no_row_is_deleted_while_a_wanted_one_is_missing() {
    assert_eq!(round(&["1,1,1", "5,5,5"], &["1,1,1", "2,2,2"], 2), []);
}

#[test]
fn a_loose_range_stops_short_of_the_next_row() {
    let stored = ["1.00,1,1", "1.01,2,2", "1.02,3,3"];
    assert_eq!(
        round(&[stored[0], stored[2]], &stored, 6),
        [(Step::Delete(1..2), "1.005 to 1.015".into())]
    );
}
