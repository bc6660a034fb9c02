//! Slows the guessing of passwords, by name and by address.
//!
//! The pause comes before a password is checked, so a guesser cannot tell a wrong one by being kept
//! waiting. The attempts from one address take turns. Those for one name do not, since anybody could
//! then keep its owner out; and a password that has been right from an address is not slowed there.

use std::{
    collections::HashMap,
    hash::{BuildHasher, RandomState},
    net::{IpAddr, Ipv6Addr},
    sync::{Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use wellgate_resource::{ErrorKind, Result};

/// How many wrong passwords go unslowed, for one name and from one address.
const FREE_FOR_A_NAME: u32 = 5;
const FREE_FOR_AN_ADDRESS: u32 = 10;

/// The pause doubles with each further one.
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);

/// An attempt that would have to wait longer for its turn is refused.
const LONGEST_WAIT: Duration = Duration::from_secs(20);

/// How long wrong passwords count after the last, and how long a right one is known.
const WRONG_MEMORY: Duration = Duration::from_secs(15 * 60);
const RIGHT_MEMORY: Duration = Duration::from_secs(7 * 86_400);
const MAX_ENTRIES: usize = 100_000;

#[derive(Default)]
pub(crate) struct Guesses {
    hasher: RandomState,
    history: Mutex<History>,
}

/// One try of a password, as hashes.
#[derive(Clone, Copy)]
pub(crate) struct Attempt {
    name: u64,
    address: u64,
    whole: u64,
}

#[derive(Default)]
struct History {
    /// By name, and by address.
    wrong: HashMap<u64, Failures>,
    right: HashMap<u64, Instant>,
}

#[derive(Clone, Copy)]
struct Failures {
    count: u32,
    last: Instant,
    /// When the last attempt that is waiting goes on.
    last_turn: Instant,
}

impl Guesses {
    /// `store` is the one whose user it is, unless the user is the gateway's.
    pub(crate) fn attempt(
        &self,
        store: Option<&str>,
        name: &str,
        password: &[u8],
        address: Option<IpAddr>,
    ) -> Attempt {
        // One machine may have a whole /64.
        let network = address.map(|address| match address {
            IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
            address => address,
        });
        Attempt {
            name: self.hasher.hash_one((store, name.to_lowercase())),
            address: self.hasher.hash_one(network),
            whole: self.hasher.hash_one((store, name, password, network)),
        }
    }

    pub(crate) fn is_slowed(&self, attempt: Attempt) -> bool {
        self.history().pauses(attempt, Instant::now()) != [Duration::ZERO; 2]
    }

    /// Waits until an attempt may be checked, and tells whether it had to.
    pub(crate) async fn wait_turn(&self, attempt: Attempt) -> Result<bool> {
        let wait = self.history().take_turn(attempt, Instant::now());
        if wait == Some(Duration::ZERO) {
            return Ok(false);
        }
        tokio::time::sleep(wait.unwrap_or(LONGEST_PAUSE)).await;
        wait.map(|_| true).ok_or_else(|| {
            ErrorKind::RateLimited.error("Too many wrong passwords have come from this address, so this one was not checked.")
        })
    }

    pub(crate) fn note(&self, attempt: Attempt, is_right: bool) {
        self.history().note(attempt, is_right, Instant::now());
    }

    fn history(&self) -> MutexGuard<'_, History> {
        self.history.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl History {
    /// The pause for the name, and that for the address.
    fn pauses(&self, attempt: Attempt, now: Instant) -> [Duration; 2] {
        if self.right.get(&attempt.whole).is_some_and(|at| now - *at < RIGHT_MEMORY) {
            return [Duration::ZERO; 2];
        }
        [(attempt.name, FREE_FOR_A_NAME), (attempt.address, FREE_FOR_AN_ADDRESS)].map(
            |(key, free)| {
                let excess = self.count(key, now).checked_sub(free);
                excess.map_or(Duration::ZERO, |excess| {
                    LONGEST_PAUSE.min(FIRST_PAUSE * (1 << excess.min(8)))
                })
            },
        )
    }

    fn count(&self, key: u64, now: Instant) -> u32 {
        self.wrong
            .get(&key)
            .filter(|failures| now - failures.last < WRONG_MEMORY)
            .map_or(0, |failures| failures.count)
    }

    /// How long to wait. `None` if too many are waiting already.
    fn take_turn(&mut self, attempt: Attempt, now: Instant) -> Option<Duration> {
        let [of_name, of_address] = self.pauses(attempt, now);
        let Some(failures) = self.wrong.get_mut(&attempt.address).filter(|_| !of_address.is_zero())
        else {
            return Some(of_name);
        };
        let turn = failures.last_turn.max(now) + of_address;
        (turn - now <= LONGEST_WAIT).then(|| {
            failures.last_turn = turn;
            of_name.max(turn - now)
        })
    }

    fn note(&mut self, attempt: Attempt, is_right: bool, now: Instant) {
        if is_right {
            make_room(&mut self.right, |at| *at);
            self.right.insert(attempt.whole, now);
            return;
        }
        self.right.remove(&attempt.whole);
        make_room(&mut self.wrong, |failures| failures.last);
        for key in [attempt.name, attempt.address] {
            let count = self.count(key, now).saturating_add(1);
            let last_turn = self.wrong.get(&key).map_or(now, |failures| failures.last_turn);
            self.wrong.insert(key, Failures { count, last: now, last_turn });
        }
    }
}

/// Forgets the older half of a map that is full.
fn make_room<T>(map: &mut HashMap<u64, T>, time_of: impl Fn(&T) -> Instant) {
    if map.len() >= MAX_ENTRIES {
        let mut times: Vec<Instant> = map.values().map(&time_of).collect();
        let median = *times.select_nth_unstable(MAX_ENTRIES / 2).1;
        map.retain(|_, entry| time_of(entry) > median);
    }
}

#[cfg(test)]
mod tests;
