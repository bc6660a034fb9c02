//! The two sides of a copy: where each is, and how to reach it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use axum::Router;
use url::Url;
use wellgate_copy::Side;
use wellgate_gateway::{Server, ServerSettings};
use wellgate_resource::{Caller, Credentials};
use wellgate_store::Store;
use wellgate_upstream::{Removal, Settings};
use wellgate_witsml::Schema;

use crate::{
    cli::{CopyArgs, UpstreamArgs},
    commands::{printable, store_account, upstream, upstream_settings},
    config::Tables,
};

/// The most rows in one reply from a file.
const MAX_ROWS: usize = 4000;

/// Many logs are read at once, and each holds the pages that it has asked for ahead.
const READ_AHEAD: usize = 1;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Source,
    Target,
}

pub(super) struct Location {
    role: Role,
    place: Place,
    account: Option<Credentials>,
}

enum Place {
    Store(Box<Settings>, Option<&'static Schema>),
    /// With the zone of its times that have none.
    File(PathBuf, Option<jiff::tz::TimeZone>),
}

impl Role {
    fn flag(self) -> &'static str {
        if self == Self::Source { "--from" } else { "--to" }
    }
}

impl Location {
    pub(super) fn of(
        role: Role,
        arguments: &CopyArgs,
        defaults: &UpstreamArgs,
        tables: &Tables,
    ) -> Result<Self> {
        let (text, user, variable) = match role {
            Role::Source => (&arguments.from, &arguments.from_user, "WELLGATE_FROM_PASSWORD"),
            Role::Target => (&arguments.to, &arguments.to_user, "WELLGATE_TO_PASSWORD"),
        };
        let flag = role.flag();
        let mut account = None;
        if let Some(user) = user {
            ensure!(!user.contains(':'), "{flag}-user cannot hold a colon");
            let password = std::env::var(variable)
                .ok()
                .with_context(|| format!("{flag}-user needs the password in {variable}"))?;
            account = Some(Credentials::new(user, &password));
        }
        let store = if tables.stores.names().any(|name| name == text) {
            tables.stores.settings(text, defaults)?
        } else if text.contains("://") {
            let url = Url::parse(text).ok().filter(|url| {
                matches!(url.scheme(), "http" | "https")
                    && url.username().is_empty()
                    && url.password().is_none()
            });
            ensure!(
                url.is_some(),
                "{flag} must be an http:// or https:// address with no user name or password; see {flag}-user"
            );
            // The account in the settings is meant for another store.
            UpstreamArgs { upstream: Some(text.clone()), store_user: None, ..defaults.clone() }
        } else {
            let path = PathBuf::from(text);
            let may_be_new = role == Role::Target && text.contains(['.', '/', '\\']);
            ensure!(
                may_be_new || has_data(&path),
                "{flag} {text:?} is no address, no store in the settings file, and no file with data; a new file needs a name such as backup.db"
            );
            return Ok(Self {
                role,
                place: Place::File(path, defaults.store_zone.clone()),
                account: None,
            });
        };
        let account = account.map_or_else(|| store_account(&store), |account| Ok(Some(account)))?;
        Ok(Self {
            role,
            place: Place::Store(Box::new(upstream_settings(&store)?), store.witsml_version),
            account,
        })
    }

    pub(super) fn name(&self) -> String {
        match &self.place {
            Place::Store(settings, _) => printable(&settings.url),
            Place::File(path, _) => path.display().to_string(),
        }
    }

    pub(super) fn is_same_as(&self, other: &Self) -> bool {
        match (&self.place, &other.place) {
            // One address may serve each account its own data.
            (Place::Store(own, _), Place::Store(others, _)) => {
                own.url == others.url && self.account == other.account
            }
            (_, Place::File(path, _)) => self.is_file(path),
            _ => false,
        }
    }

    pub(super) fn is_file(&self, path: &Path) -> bool {
        let full = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
        matches!(&self.place, Place::File(own, _) if full(own) == full(path))
    }

    pub(super) async fn open(self, is_dry_run: bool) -> Result<Side> {
        let failure = format!("cannot use {} {}", self.role.flag(), self.name());
        let open = async {
            let (mut settings, version) = match self.place {
                Place::Store(settings, version) => (*settings, version),
                Place::File(path, zone) => {
                    // A dry run makes no file.
                    let mut settings = serve_file(
                        Some(path.as_path()).filter(|path| !is_dry_run || has_data(path)),
                    )
                    .await?;
                    settings.zone = zone;
                    (settings, None)
                }
            };
            settings.read_ahead = settings.read_ahead.min(READ_AHEAD);
            let mut caller = Caller::new("copy", uuid::Uuid::new_v4().to_string());
            caller.credentials = self.account;
            anyhow::Ok(Side::open(upstream(settings, version)?, caller).await?)
        };
        open.await.context(failure)
    }
}

fn has_data(file: &Path) -> bool {
    file.metadata().is_ok_and(|file| file.len() > 0)
}

/// Serves a file of the embedded store to this process alone: the path is a secret.
async fn serve_file(file: Option<&Path>) -> Result<Settings> {
    let store = Store::open(Schema::v1311(), file, MAX_ROWS)?;
    let (mut listening, secret) = (ServerSettings::default(), format!("/{}", uuid::Uuid::new_v4()));
    listening.listen.set_port(0);
    let server = Server::bind(&listening).await?;
    let mut settings =
        Settings::new(Url::parse(&format!("{}{secret}{}", server.url(), wellgate_store::ROUTE))?);
    settings.removal = Removal::Delete;
    tokio::spawn(server.run(
        Router::new().nest(&secret, wellgate_store::router(store.into())),
        std::future::pending(),
    ));
    Ok(settings)
}
