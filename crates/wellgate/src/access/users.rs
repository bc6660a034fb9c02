//! The users file, and checking a password against it.

use std::{
    collections::{BTreeMap, HashMap},
    io::Write,
    path::{Path, PathBuf},
    sync::{Arc, Mutex, PoisonError},
    time::SystemTime,
};

use anyhow::{Context, Result, anyhow, ensure};
use argon2::{
    Argon2,
    password_hash::{PasswordHasher, PasswordVerifier, phc::PasswordHash},
};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;
use tokio::sync::Semaphore;
use wellgate_resource::Credentials;

use super::digest::Algorithm;
use crate::config::toml_error;

/// The format of the file. Raise it only together with a migration from every earlier one.
const FORMAT_VERSION: i64 = 1;

/// Each check of a password takes 19 MiB and a core for some tens of milliseconds.
const CHECKS_AT_ONCE: usize = 2;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct UsersFile {
    format: i64,
    /// Signs Digest nonces. It is kept here because replicas share this file.
    pub(crate) nonce_key: String,
    #[serde(default)]
    pub(crate) users: BTreeMap<String, User>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub(crate) struct User {
    /// Argon2id, as a PHC string.
    password: String,
    /// Digest cannot work from a slow hash, and needs these of `name:realm:password`.
    pub(super) digest_sha256: Option<String>,
    pub(super) digest_md5: Option<String>,
    pub(crate) read_only: bool,
    /// The uids of the only wells that they may reach.
    pub(crate) wells: Option<Vec<String>>,
}

impl User {
    pub(crate) fn new(name: &str, password: &str, digest: bool) -> Result<Self> {
        let digest = |algorithm: Algorithm| digest.then(|| algorithm.secret(name, password));
        Ok(Self {
            password: Argon2::default()
                .hash_password(password.as_bytes())
                .map_err(|error| anyhow!("{error}"))?
                .to_string(),
            digest_sha256: digest(Algorithm::Sha256),
            digest_md5: digest(Algorithm::Md5),
            read_only: false,
            wells: None,
        })
    }
}

impl UsersFile {
    pub(crate) fn new() -> Self {
        let nonce_key = [(); 2].map(|()| uuid::Uuid::new_v4().simple().to_string()).concat();
        Self { format: FORMAT_VERSION, nonce_key, users: BTreeMap::new() }
    }

    pub(crate) fn read(path: &Path) -> Result<Self> {
        let read = || {
            let text = std::fs::read_to_string(path)?;
            let table: toml::Table = text.parse().map_err(|error| toml_error(&error, &text))?;
            let format = table
                .get("format")
                .and_then(toml::Value::as_integer)
                .context("it gives no format; is it a users file?")?;
            ensure!(
                format == FORMAT_VERSION,
                "it has format {format}, and this release reads format {FORMAT_VERSION}"
            );
            let file: Self = toml::from_str(&text).map_err(|error| toml_error(&error, &text))?;
            let unhashed =
                file.users.iter().find(|(_, user)| PasswordHash::new(&user.password).is_err());
            unhashed.map_or(Ok(()), |(name, _)| {
                Err(anyhow!(
                    "the password of {name:?} is not a hash; set it with `wellgate user add`"
                ))
            })?;
            Ok(file)
        };
        read().with_context(|| format!("cannot use the users file {}", path.display()))
    }

    /// Replaces the file in one step. A new one can be read by its owner alone.
    pub(crate) fn write(&self, path: &Path) -> Result<()> {
        let write = || -> Result<()> {
            let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
            let mut new = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(&path))?;
            if let Ok(old) = path.metadata() {
                new.as_file().set_permissions(old.permissions())?;
                #[cfg(unix)]
                {
                    use std::os::unix::fs::{MetadataExt, fchown};
                    fchown(new.as_file(), Some(old.uid()), Some(old.gid()))?;
                }
            }
            new.write_all(
                format!(
                    "# Written by `wellgate user`. Keep it secret.\n{}",
                    toml::to_string(self)?
                )
                .as_bytes(),
            )?;
            new.as_file().sync_all()?;
            Ok(new.persist(path).map(drop)?)
        };
        write().with_context(|| format!("cannot write the users file {}", path.display()))
    }
}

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
                UsersFile::new()
            }));
        }
        Arc::clone(file)
    }

    pub(crate) async fn verify(&self, credentials: &Credentials) -> Option<User> {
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
        let user = user.filter(|_| is_right)?;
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
