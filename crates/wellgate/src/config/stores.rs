//! The `[stores.NAME]` tables of the settings file.

use std::collections::BTreeMap;

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::{ArgAction, Args, Command, FromArgMatches, builder::Resettable};

use super::values::{Values, keys, values_of};
use crate::cli::UpstreamArgs;

/// The values of each store's table, by the store's name.
#[derive(Default)]
pub(crate) struct StoreTables(BTreeMap<String, Values>);

impl StoreTables {
    pub(super) fn read(stores: toml::Value) -> Result<Self> {
        let toml::Value::Table(stores) = stores else {
            bail!("each store is a table, such as [stores.north]")
        };
        let read = |(name, table): (String, toml::Value)| {
            let toml::Value::Table(table) = table else {
                bail!("{name:?} in [stores] must be a table, such as [stores.north]")
            };
            let values =
                values_of(table, &keys(&flags())).with_context(|| format!("in [stores.{name}]"))?;
            ensure!(values.contains_key("upstream"), "[stores.{name}] has no upstream");
            Ok((name, values))
        };
        let mut variables = BTreeMap::new();
        for name in stores.keys() {
            if let Some(other) = variables.insert(password_variable(name), name) {
                bail!(
                    "the stores {other:?} and {name:?} are named so alike that they would share a password"
                );
            }
        }
        stores.into_iter().map(read).collect::<Result<_>>().map(Self)
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// The settings of one store. Those that its table lacks are as in `defaults`.
    pub(crate) fn settings(&self, name: &str, defaults: &UpstreamArgs) -> Result<UpstreamArgs> {
        let values = self
            .0
            .get(name)
            .with_context(|| format!("the settings file has no [stores.{name}]"))?;
        let words = values
            .iter()
            .flat_map(|(key, values)| values.iter().map(move |value| format!("--{key}={value}")));
        let matches = flags().try_get_matches_from(words).map_err(|error| {
            let message = error.to_string();
            anyhow!(
                "in [stores.{name}]: {}",
                message.trim_start_matches("error: ").lines().next().unwrap_or_default()
            )
        })?;
        let mut settings = defaults.clone();
        let has_own_account = values.contains_key("store-user");
        // The password of one account must not be sent for another, to another store.
        if has_own_account && defaults.store_user.is_some() {
            settings.store_password_file = None;
        }
        let variable = password_variable(name);
        if std::env::var_os(&variable).is_some() {
            (settings.store_password_file, settings.password_variable) = (None, Some(variable));
        } else if has_own_account && defaults.store_user.is_some() {
            settings.password_variable = Some(variable);
        }
        settings.is_store_user_from_file |= has_own_account;
        settings.update_from_arg_matches(&matches)?;
        Ok(settings)
    }
}

fn password_variable(store: &str) -> String {
    format!("WELLGATE_STORES_{}_PASSWORD", store.to_uppercase().replace('-', "_"))
}

/// The flags of a store without their defaults, so that a table changes only what it names.
fn flags() -> Command {
    UpstreamArgs::augment_args_for_update(Command::new("store")).no_binary_name(true).mut_args(
        |flag| flag.default_value(Resettable::Reset).action(ArgAction::Set).required(false),
    )
}
