//! Which version of WITSML the gateway speaks to a store. That is learnt on first use, so the gateway
//! can start while the store is down.

use std::sync::OnceLock;

use wellgate_resource::{ErrorKind, Result, Setting};
use wellgate_witsml::Schema;

pub(crate) struct VersionChoice {
    /// `None` leaves it to the store: the oldest that both know.
    wanted: Option<&'static Schema>,
    made: OnceLock<DataVersion>,
}

pub(crate) struct DataVersion {
    pub(crate) schema: &'static Schema,
    /// The store's newest revision of it, which documents claim.
    pub(crate) revision: String,
}

impl VersionChoice {
    pub(crate) fn new(wanted: Option<&'static Schema>) -> Self {
        Self { wanted, made: OnceLock::new() }
    }

    pub(crate) fn made(&self) -> Option<&DataVersion> {
        self.made.get()
    }

    /// The schema, if it is known without asking the store.
    pub(crate) fn schema(&self) -> Option<&'static Schema> {
        self.wanted.or(self.made().map(|version| version.schema))
    }

    /// Chooses among the versions that the store `offers`.
    pub(crate) fn make(&self, offers: &[String]) -> Result<&DataVersion> {
        let candidates = self.wanted.map_or(Schema::all().into(), |wanted| vec![wanted]);
        let offered = |schema: &'static Schema| {
            let revision = offers.iter().rfind(|offer| schema.accepts(offer))?;
            Some(DataVersion { schema, revision: revision.clone() })
        };
        if let Some(version) = candidates.iter().copied().find_map(offered) {
            return Ok(self.made.get_or_init(|| version));
        }
        let ours: Vec<&str> = candidates.iter().map(|schema| schema.version()).collect();
        let has_other = Schema::all().into_iter().any(|schema| offered(schema).is_some());
        let hint = if has_other {
            format!(" See {}.", Setting::named("witsml-version"))
        } else {
            String::new()
        };
        Err(ErrorKind::Unsupported.error(format!(
            "The store speaks WITSML {:?}, and the gateway needs {}.{hint}",
            offers.join(", "),
            ours.join(" or ")
        )))
    }
}
