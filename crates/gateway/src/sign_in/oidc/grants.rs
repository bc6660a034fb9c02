//! What the groups or roles in a token allow.

use wellgate_resource::{ErrorKind, Result, StoreName};

use super::settings::OidcSettings;
use crate::sign_in::Permissions;

/// What one group or role allows. By default, to read everything.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Grant {
    /// Whether it allows writing too.
    pub writes: bool,
    /// The names of the only stores that it is for. That at the root is called `/`.
    pub stores: Option<Vec<String>>,
    /// The uids of the only wells that it is for.
    pub wells: Option<Vec<String>>,
}

/// What any of `roles` allows in `store`. One role's right to write does not reach another's wells.
pub(super) fn permissions(
    settings: &OidcSettings,
    roles: &[String],
    store: &StoreName,
) -> Result<Permissions> {
    let held: Vec<&Grant> = settings
        .grants
        .iter()
        .filter(|(role, _)| roles.contains(role))
        .map(|(_, grant)| grant)
        .collect();
    let here = || {
        held.iter()
            .copied()
            .filter(|grant| grant.stores.as_ref().is_none_or(|stores| store.is_among(stores)))
    };
    if here().next().is_none() {
        return Err(ErrorKind::Forbidden.error(match held.is_empty() {
            true => format!(
                "No value of the token's claim {:?} gives access to this gateway.",
                settings.claim
            ),
            false => "This user has no access to this store.".to_owned(),
        }));
    }
    Ok(Permissions {
        read_only: !here().any(|grant| grant.writes),
        wells: wells_of(here()),
        writable_wells: wells_of(here().filter(|grant| grant.writes)),
    })
}

/// `None` if any of `grants` is for all wells.
fn wells_of<'a>(grants: impl Iterator<Item = &'a Grant>) -> Option<Vec<String>> {
    Some(grants.map(|grant| grant.wells.clone()).collect::<Option<Vec<_>>>()?.concat())
}
