//! The users file.

use std::{collections::BTreeMap, io::Write, path::Path};

use anyhow::{Context, Result, anyhow, ensure};
use argon2::{
    Argon2,
    password_hash::{PasswordHasher, phc::PasswordHash},
};
use serde::{Deserialize, Serialize};

use super::digest_hash::Algorithm;
use crate::toml_text::{parse_toml, read_text_file};

/// The latest format of the file, which adds `stores` to a user. A file that has none is written in
/// format 1, so that replicas of an earlier release can go on sharing it.
const FORMAT_VERSION: i64 = 2;

/// The local users, as their file holds them.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct UsersFile {
    format: i64,
    /// Signs Digest nonces. It is kept here because replicas share this file.
    pub(crate) nonce_key: String,
    /// The users by name.
    #[serde(default)]
    pub users: BTreeMap<String, User>,
}

/// One local user.
#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct User {
    /// Argon2id, as a PHC string.
    pub(super) password: String,
    /// Digest cannot work from a slow hash, and needs these of `name:realm:password`.
    pub(super) digest_sha256: Option<String>,
    pub(super) digest_md5: Option<String>,
    /// Whether they may only read.
    pub read_only: bool,
    /// The uids of the only wells that they may reach.
    pub wells: Option<Vec<String>>,
    /// The names of the only stores that they may reach. That at the root is called `/`.
    pub stores: Option<Vec<String>>,
}

impl User {
    /// A user who may do everything. With `digest`, the quick hashes that Digest needs are kept too.
    pub fn new(name: &str, password: &str, digest: bool) -> Result<Self> {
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
            stores: None,
        })
    }
}

impl Default for UsersFile {
    fn default() -> Self {
        let nonce_key = [(); 2].map(|()| uuid::Uuid::new_v4().simple().to_string()).concat();
        Self { format: FORMAT_VERSION, nonce_key, users: BTreeMap::new() }
    }
}

impl UsersFile {
    /// Reads the file, and refuses one that is damaged or of another format.
    pub fn read(path: &Path) -> Result<Self> {
        let read = || {
            let text = read_text_file(path)?;
            let table: toml::Table = parse_toml(&text)?;
            let format = table
                .get("format")
                .and_then(toml::Value::as_integer)
                .context("it gives no format; is it a users file?")?;
            ensure!(
                (1..=FORMAT_VERSION).contains(&format),
                "it has format {format}, and this release reads formats 1 to {FORMAT_VERSION}"
            );
            let file: Self = parse_toml(&text)?;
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
    pub fn write(&self, path: &Path) -> Result<()> {
        let format =
            if self.users.values().any(|user| user.stores.is_some()) { FORMAT_VERSION } else { 1 };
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
                    toml::to_string(&Self { format, ..self.clone() })?
                )
                .as_bytes(),
            )?;
            new.as_file().sync_all()?;
            Ok(new.persist(path).map(drop)?)
        };
        write().with_context(|| format!("cannot write the users file {}", path.display()))
    }
}
