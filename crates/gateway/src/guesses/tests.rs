use super::*;

fn attempt(name: u64, address: u64, password: u64) -> Attempt {
    Attempt { name, address: 1000 + address, whole: name * 1_000_000 + address * 1000 + password }
}

/// The wait before each of `attempts`, which are all wrong and come one after the other.
fn waits(
    history: &mut History,
    now: &mut Instant,
    attempts: impl Iterator<Item = Attempt>,
) -> Vec<u128> {
    let fail = |attempt| {
        let wait = history.take_turn(attempt, *now).unwrap();
        *now += wait;
        history.note(attempt, false, *now);
        wait.as_millis()
    };
    attempts.map(fail).collect()
}

#[test]
fn one_name_is_slowed_from_any_address_until_it_is_left_alone() {
    let (mut history, mut now) = (History::default(), Instant::now());
    let slowed = waits(&mut history, &mut now, (0..10).map(|n| attempt(1, n, n)));
    assert_eq!(slowed, [0, 0, 0, 0, 0, 250, 500, 1000, 2000, 2000]);
    assert_eq!(history.take_turn(attempt(2, 0, 0), now), Some(Duration::ZERO));
    assert_eq!(history.take_turn(attempt(1, 0, 0), now + WRONG_MEMORY), Some(Duration::ZERO));
}

#[test]
fn the_attempts_of_one_address_take_turns_whatever_their_names() {
    let (mut history, mut now) = (History::default(), Instant::now());
    assert_eq!(
        waits(&mut history, &mut now, (0..14).map(|n| attempt(n, 1, 0)))[9..],
        [0, 250, 500, 1000, 2000]
    );
    let at_once =
        (100..112).map(|n| history.take_turn(attempt(n, 1, 0), now).map(|wait| wait.as_secs()));
    assert!(at_once.eq((1..=10).map(|n| Some(2 * n)).chain([None, None])));
}

#[test]
fn the_real_user_is_never_kept_out() {
    let (mut history, mut now) = (History::default(), Instant::now());
    history.note(attempt(1, 1, 999), true, now);
    waits(&mut history, &mut now, (0..50).map(|n| attempt(1, 1, n)));
    while history.take_turn(attempt(1, 1, 0), now).is_some() {}
    assert_eq!(history.take_turn(attempt(1, 1, 999), now), Some(Duration::ZERO));
    assert_eq!(history.take_turn(attempt(1, 2, 999), now), Some(LONGEST_PAUSE));
}

#[test]
fn its_memory_is_bounded() {
    let (mut history, start) = (History::default(), Instant::now());
    for n in 0..MAX_ENTRIES as u64 {
        history.note(
            Attempt { name: 2 * n, address: 2 * n + 1, whole: 0 },
            false,
            start + Duration::from_micros(n),
        );
    }
    assert!((MAX_ENTRIES / 3..=MAX_ENTRIES + 1).contains(&history.wrong.len()));
}
