//! The definitions of tags. They are one small TOML text, in a file or in Redis.

use std::{
    io::{ErrorKind::NotFound, Write},
    path::{Path, PathBuf},
};

use serde::{Deserialize, Serialize};
use tokio::sync::Mutex;
use wellgate_resource::{Error, ErrorKind, Result, Setting, Tag, TagRequest};

use crate::redis::Redis;

const FORMAT: u32 = 1;
const REDIS_KEY: &str = "wellgate:tags";
const MAX_TAGS: usize = 1000;

pub(crate) enum Tags {
    /// For the demo, whose objects are in memory too.
    Memory(Mutex<String>),
    File(Mutex<PathBuf>),
    /// Under this key.
    Redis(Redis, String),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Definitions {
    format: u32,
    #[serde(default)]
    tags: Vec<Definition>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Definition {
    scheme: String,
    term: String,
    #[serde(default)]
    title: String,
    location: String,
}

impl Tags {
    pub(crate) fn in_redis(redis: Redis, store: Option<&str>) -> Self {
        let name = store.map(|name| format!(":{name}")).unwrap_or_default();
        Self::Redis(redis, format!("{REDIS_KEY}{name}"))
    }

    pub(crate) async fn execute(&self, request: &TagRequest) -> Result<Vec<Tag>> {
        match self {
            Self::Memory(text) => {
                let mut text = text.lock().await;
                let (tags, changed) = apply(&text, request)?;
                changed.into_iter().for_each(|changed| *text = changed);
                Ok(tags)
            }
            Self::File(path) => {
                let path = path.lock().await;
                let (tags, changed) = apply(&read(&path).map_err(unusable)?, request)?;
                changed.map(|text| write(&path, &text)).transpose().map_err(unusable)?;
                Ok(tags)
            }
            Self::Redis(redis, key) => loop {
                let text = redis.get(key).await?;
                match apply(&text, request)? {
                    // Another replica came first, so the request is applied to what that one left.
                    (_, Some(changed)) if !redis.swap(key, &text, &changed).await? => {}
                    (tags, _) => return Ok(tags),
                }
            },
        }
    }
}

/// The tags after a request, and their text if that has changed.
fn apply(text: &str, request: &TagRequest) -> Result<(Vec<Tag>, Option<String>)> {
    let stored: Definitions = match text.trim() {
        "" => Definitions { format: FORMAT, tags: Vec::new() },
        text => toml::from_str(text).map_err(|error| unusable(error.message()))?,
    };
    if stored.format != FORMAT {
        return Err(unusable(format!(
            "they have the format {}, which is from a later Wellgate",
            stored.format
        )));
    }
    let before: Vec<Tag> = stored
        .tags
        .into_iter()
        .map(|Definition { scheme, term, title, location }| Tag { scheme, term, title, location })
        .collect();
    let mut tags = before.clone();
    match request {
        TagRequest::List => {}
        TagRequest::Forget(gone) => tags.retain(|tag| !gone.contains(tag)),
        TagRequest::Define(new) => {
            for tag in new {
                match tags.iter().find(|own| own.id() == tag.id() || own.location == tag.location) {
                    Some(own) => {
                        return Err(ErrorKind::Exists.error(format!(
                            "The tag {} is defined already, at {}.",
                            own.id(),
                            own.location
                        )));
                    }
                    None if tags.len() >= MAX_TAGS => {
                        return Err(ErrorKind::TooLarge
                            .error(format!("There may be {MAX_TAGS} tags at most.")));
                    }
                    None => tags.push(tag.clone()),
                }
            }
        }
    }
    let definitions = tags
        .iter()
        .cloned()
        .map(|Tag { scheme, term, title, location }| Definition { scheme, term, title, location });
    let changed = (tags != before)
        .then(|| toml::to_string(&Definitions { format: FORMAT, tags: definitions.collect() }));
    Ok((tags, changed.transpose().map_err(unusable)?))
}

fn read(path: &Path) -> std::io::Result<String> {
    std::fs::read_to_string(path)
        .or_else(|error| if error.kind() == NotFound { Ok(String::new()) } else { Err(error) })
}

/// By way of a new file, so that a crash leaves the old one whole.
fn write(path: &Path, text: &str) -> std::io::Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let mut file = tempfile::NamedTempFile::new_in(folder.unwrap_or(Path::new(".")))?;
    file.write_all(text.as_bytes())?;
    file.as_file().sync_all()?;
    Ok(file.persist(path).map(drop)?)
}

fn unusable(cause: impl std::fmt::Display) -> Error {
    tracing::error!(%cause, "the definitions of tags cannot be used");
    ErrorKind::Internal.error(format!(
        "The definitions of tags cannot be read or written. The gateway's log says why; see {}.",
        Setting::named("tags")
    ))
}
