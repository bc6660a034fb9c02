use std::sync::{OnceLock, atomic::AtomicBool};

use tokio::sync::OnceCell;
use wellgate_resource::Result;
use wellgate_witsml::Schema;

use crate::{
    client::{CredentialSet, Transport, Turns, WriteLimits},
    data_version::VersionChoice,
    feeds::Feeds,
    habits::Observed,
    known_curves::KnownCurves,
    locks::Locks,
    rewrites::Rewrites,
    settings::Settings,
    single_flight::SingleFlight,
    tails::Tails,
};

/// What all callers share. Whatever in it holds data is keyed by credentials.
pub(crate) struct Shared {
    pub(crate) version: VersionChoice,
    pub(crate) settings: Settings,
    pub(crate) transport: Transport,
    pub(crate) locks: Locks,
    pub(crate) feeds: Feeds,
    pub(crate) single_flight: SingleFlight,
    pub(crate) rewrites: Rewrites,
    pub(crate) tails: Tails,
    pub(crate) turns: Turns,
    /// The credentials that the store has answered at all, and those that it has let at its data.
    pub(crate) answered: CredentialSet,
    pub(crate) signed_in: CredentialSet,
    pub(crate) observed: Observed,
    /// What a 1.4.1 store declares that one write may hold, once that is known.
    pub(crate) write_limits: OnceLock<WriteLimits>,
    pub(crate) known_curves: KnownCurves,
    /// Whether the store limits a reply by the rows of a block, once that is known.
    pub(crate) pages_blocks: OnceLock<bool>,
    /// Whether a partial delete removes just its element, once that is known.
    pub(crate) partial_delete_works: OnceCell<bool>,
    /// Whether one has taken a whole object all the same.
    pub(crate) partial_delete_destroys: AtomicBool,
    /// Whether an update has left two rows at one index of a scratch log.
    pub(crate) update_keeps_twins: OnceCell<bool>,
}

impl Shared {
    pub(crate) fn new(schema: Option<&'static Schema>, settings: Settings) -> Result<Self> {
        Ok(Self {
            version: VersionChoice::new(schema),
            transport: Transport::new(&settings)?,
            turns: Turns::new(&settings),
            settings,
            locks: Locks::default(),
            feeds: Feeds::default(),
            single_flight: SingleFlight::default(),
            rewrites: Rewrites::default(),
            tails: Tails::default(),
            answered: CredentialSet::default(),
            signed_in: CredentialSet::default(),
            observed: Observed::default(),
            write_limits: OnceLock::new(),
            known_curves: KnownCurves::default(),
            pages_blocks: OnceLock::new(),
            partial_delete_works: OnceCell::new(),
            partial_delete_destroys: AtomicBool::new(false),
            update_keeps_twins: OnceCell::new(),
        })
    }
}
