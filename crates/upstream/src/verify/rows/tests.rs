use super::{State::*, *};
use crate::{habits::Observed, testing::Sample};

fn states(header: &str, wanted: &[&str], stored: &[&str], allowance: &Allowance) -> Vec<State> {
    let sample = Sample::new(header);
    let (wanted, stored) = (sample.rows(wanted), sample.rows(stored));
    let comparison = sample.compare(&wanted, &stored, allowance);
    comparison.entries.iter().map(|entry| entry.state).collect()
}

fn before() -> Allowance {
    Allowance::before_writing(&Observed::default(), None)
}

#[test]
fn each_row_is_classed() {
    let wanted = ["1,1,1", "2,9,2", "3,3,3", "4,NaN,"];
    assert_eq!(
        states("", &wanted, &["1,1,1", "2,2,2", "5,5,5"], &before()),
        [Held, Changed, Missing, Unseen, Surplus]
    );
}

#[test]
fn a_respelled_index_is_never_a_surplus_row() {
    let (wanted, stored) = (["1000.9143999999999,1,1"], ["1000.9144,1,1"]);
    assert_eq!(states("", &wanted, &stored, &before()), [Respelled]);
    assert_eq!(states("", &wanted, &stored, &Allowance::after_writing(None)), [Held]);
}

#[test]
fn a_time_without_a_zone_is_found_by_the_clock_on_the_wall() {
    let wanted = ["2024-05-01T10:00:00,1,1", "2024-05-01T15:00:00,2,2"];
    let stored = ["2024-05-01T10:00:00-05:00,1,1", "2024-05-01T15:00:00-05:00,2,2"];
    assert_eq!(
        states("<indexType>date time</indexType>", &wanted, &stored, &before()),
        [Respelled; 2]
    );
}

#[test]
fn a_rounded_index_counts_only_after_a_write_or_once_it_has_been_seen() {
    let (sample, observed) = (Sample::new(""), Observed::default());
    let (wanted, stored) = (["1.004,1,1", "2.006,2,2"], ["1.00,1,1", "2.01,2,2"]);
    assert_eq!(states("", &wanted, &stored, &before()), [Surplus, Missing, Missing, Surplus]);
    let rows = [sample.rows(&wanted), sample.rows(&stored)];
    let finding = sample.compare(&rows[0], &rows[1], &Allowance::after_writing(None)).finding();
    finding.conclude(&observed).unwrap();
    let learnt = Allowance::before_writing(&observed, None);
    assert_eq!(states("", &wanted, &stored, &learnt), [Held; 2]);
    assert_eq!(states("", &["1.4,1,1"], &["1,1,1"], &learnt), [Surplus, Missing]);
}

#[test]
fn two_rows_that_were_rounded_into_one_are_named() {
    let sample = Sample::new("");
    let (wanted, stored) = (sample.rows(&["1.001,1,1", "1.002,2,2"]), sample.rows(&["1.00,2,2"]));
    let finding = sample.compare(&wanted, &stored, &Allowance::after_writing(None)).finding();
    let message = finding.conclude(&Observed::default()).unwrap_err().message;
    assert!(message.contains("index 1.001 has been merged"), "{message}");
}
