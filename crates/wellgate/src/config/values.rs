//! The keys of a table of settings, which are the names of flags, and their values as text.

use std::collections::BTreeMap;

use anyhow::{Result, anyhow, bail};
use clap::{Arg, Command};

/// The values of each key.
pub(super) type Values = BTreeMap<String, Vec<String>>;

/// Reads a table, whose keys must be `known`.
pub(super) fn values_of(table: toml::Table, known: &[String]) -> Result<Values> {
    let mut values = Values::new();
    for (written, value) in table {
        let key = written.replace('_', "-");
        if !known.contains(&key) {
            bail!("the key {written:?} is not a setting; the settings are {}", known.join(", "));
        }
        let items = if let toml::Value::Array(items) = value { items } else { vec![value] };
        let texts = items.into_iter().map(|item| match item {
            toml::Value::String(text) => Ok(text),
            toml::Value::Integer(_) | toml::Value::Float(_) | toml::Value::Boolean(_) => {
                Ok(item.to_string())
            }
            _ => Err(anyhow!(
                "the value of {written} must be a string, a number, a boolean or a list of those"
            )),
        });
        if values.insert(key, texts.collect::<Result<_>>()?).is_some() {
            bail!("the key {written} is given twice");
        }
    }
    Ok(values)
}

/// The settings of a command and of those below it, so that one file can serve several.
pub(super) fn keys(command: &Command) -> Vec<String> {
    let own = command
        .get_arguments()
        .filter_map(setting_name)
        .filter(|name| *name != "config")
        .map(str::to_owned);
    let mut keys: Vec<String> = own.chain(command.get_subcommands().flat_map(keys)).collect();
    keys.sort();
    keys.dedup();
    keys
}

/// Flags under the heading "Options" belong to one run, and are not settings.
pub(super) fn setting_name(argument: &Arg) -> Option<&str> {
    argument.get_long().filter(|_| argument.get_help_heading().is_some())
}
