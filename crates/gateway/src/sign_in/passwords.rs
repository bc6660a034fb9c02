//! Checks passwords against a users file that may change.

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, SystemTime},
};

use anyhow::Result;
use argon2::{
    Argon2,
    password_hash::{PasswordVerifier, phc::PasswordHash},
};
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;
use tokio::sync::Semaphore;
use wellgate_resource::{Credentials, Error, ErrorKind};

use super::users_file::{User, UsersFile};

/// Each check of a password takes 19 MiB and a core for some tens of milliseconds.
const CHECKS_AT_ONCE: usize = 2;
const LONGEST_WAIT: Duration = Duration::from_secs(30);

/// The users file of a running gateway. A change to it takes effect at the next request.
pub(crate) struct Users {
    path: PathBuf,
    loaded: Mutex<(Option<Stamp>, Arc<UsersFile>)>,
    /// For each user, a quick hash of the last password that passed the slow one.
    passed: Mutex<HashMap<String, [u8; 32]>>,
    checks: Arc<Semaphore>,
}

impl Users {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let loaded = Mutex::new((stamp(path), Arc::new(UsersFile::read(path)?)));
        Ok(Self {
            path: path.to_owned(),
            loaded,
            passed: Mutex::default(),
            checks: Arc::new(Semaphore::new(CHECKS_AT_ONCE)),
        })
    }

    pub(crate) fn current(&self) -> Arc<UsersFile> {
        let now = stamp(&self.path);
        let (known, file) = &mut *self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        if std::mem::replace(known, now) != now {
            // The damaged edit may have been meant to lock somebody out, so nobody gets in on the old one.
            *file = Arc::new(UsersFile::read(&self.path).unwrap_or_else(|error| {
                tracing::error!(
                    cause = format!("{error:#}"),
                    "nobody can sign in until the users file is mended"
                );
                UsersFile::default()
            }));
        }
        Arc::clone(file)
    }

    /// The user whom `credentials` prove, if any. Fails if too many others wait for their check.
    pub(crate) async fn verify(&self, credentials: &Credentials) -> Result<Option<User>, Error> {
        let user = tokio::time::timeout(LONGEST_WAIT, self.check(credentials)).await;
        user.map_err(|_| ErrorKind::Busy.error("Too many passwords are waiting to be checked."))
    }

    async fn check(&self, credentials: &Credentials) -> Option<User> {
        let (file, name) = (self.current(), credentials.user().into_owned());
        let user = file.users.get(&name);
        // An unknown name is checked against somebody's hash, so that it takes as long as a known one.
        let hash = user.or(file.users.values().next())?.password.clone();
        let quick: [u8; 32] = Sha256::new()
            .chain_update(&hash)
            .chain_update(credentials.password())
            .finalize()
            .into();
        let passed = || self.passed.lock().unwrap_or_else(PoisonError::into_inner);
        let has_passed = || passed().get(&name).is_some_and(|known| known.ct_eq(&quick).into());
        if has_passed() {
            return user.cloned();
        }
        let (turn, password) =
            (Arc::clone(&self.checks).acquire_owned().await.ok()?, credentials.password().to_vec());
        let check = move || {
            let _turn = turn;
            PasswordHash::new(&hash)
                .is_ok_and(|hash| Argon2::default().verify_password(&password, &hash).is_ok())
        };
        let is_right = has_passed() || tokio::task::spawn_blocking(check).await.ok()?;
        if !is_right {
            return None;
        }
        let user = user?;
        passed().insert(name, quick);
        Some(user.clone())
    }
}

/// The date and size of a file, by which a change to it shows.
type Stamp = (SystemTime, u64);

fn stamp(path: &Path) -> Option<Stamp> {
    let metadata = path.metadata().ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}
