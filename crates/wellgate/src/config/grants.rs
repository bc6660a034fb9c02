//! The `[oidc-access.VALUE]` tables of the settings file.

use std::collections::BTreeMap;

use anyhow::{Result, anyhow};
use serde::Deserialize;
use wellgate_gateway::Grant;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Table {
    access: Access,
    stores: Option<Vec<String>>,
    wells: Option<Vec<String>>,
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Access {
    Read,
    Write,
}

/// What each value of the claim allows.
pub(super) fn read(tables: toml::Value) -> Result<Vec<(String, Grant)>> {
    let tables: BTreeMap<String, toml::Value> = tables
        .try_into()
        .map_err(|_| anyhow!("each group is a table, such as [oidc-access.drillers]"))?;
    let read = |(value, table): (String, toml::Value)| {
        let table: Table = table
            .try_into()
            .map_err(|error| anyhow!("in [oidc-access.{value:?}]: {}", error.message()))?;
        let mut grant = Grant::default();
        (grant.writes, grant.stores, grant.wells) =
            (table.access == Access::Write, table.stores, table.wells);
        Ok((value, grant))
    };
    tables.into_iter().map(read).collect()
}
