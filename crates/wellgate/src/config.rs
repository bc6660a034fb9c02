//! Reads the settings from flags, then variables, then the settings file.
//!
//! The file's values become the defaults of the flags. So there is one list of settings, in `cli`,
//! and a value is checked in the same way wherever it comes from.

mod grants;
mod stores;
mod values;

use std::{ffi::OsString, path::Path};

use anyhow::{Context, Result};
use clap::{Command, CommandFactory, FromArgMatches, parser::ValueSource};
use wellgate_gateway::{Grant, parse_toml, read_text_file};

use self::values::{Values, keys, setting_name, values_of};
use crate::cli::{self, Cli};

pub(crate) use self::stores::StoreTables;

/// The tables of the settings file, which no flag can give.
#[derive(Default)]
pub(crate) struct Tables {
    pub(crate) stores: StoreTables,
    /// What each group or role of OpenID Connect allows.
    pub(crate) grants: Vec<(String, Grant)>,
}

pub(crate) fn read() -> Result<(Cli, Tables)> {
    let arguments: Vec<OsString> = std::env::args_os().collect();
    let path = config_flag(&arguments).or_else(|| std::env::var_os("WELLGATE_CONFIG"));
    let file = path.as_deref().map(Path::new).map(|path| {
        read_file(path).with_context(|| format!("in the settings file {}", path.display()))
    });
    let (values, tables) = file.transpose()?.unwrap_or_default();
    let command = with_sources(Cli::command(), &values);
    let matches = command.get_matches_from(arguments);
    let mut cli = Cli::from_arg_matches(&matches)?;
    if let cli::Command::Serve { upstream, .. } = &mut cli.command {
        let source = matches.subcommand().and_then(|(_, own)| own.value_source("store_user"));
        upstream.is_store_user_from_file = source == Some(ValueSource::DefaultValue);
    }
    Ok((cli, tables))
}

/// The value of `--config`, which has to be known before the other flags can be parsed.
fn config_flag(arguments: &[OsString]) -> Option<OsString> {
    arguments.iter().enumerate().find_map(|(position, argument)| {
        match argument.to_str()?.strip_prefix("--config")? {
            "" => arguments.get(position + 1).cloned(),
            rest => rest.strip_prefix('=').map(OsString::from),
        }
    })
}

fn read_file(path: &Path) -> Result<(Values, Tables)> {
    let mut table: toml::Table = parse_toml(&read_text_file(path)?)?;
    let tables = Tables {
        stores: table.remove("stores").map(StoreTables::read).transpose()?.unwrap_or_default(),
        grants: table
            .remove("oidc-access")
            .or_else(|| table.remove("oidc_access"))
            .map(grants::read)
            .transpose()?
            .unwrap_or_default(),
    };
    Ok((values_of(table, &keys(&Cli::command()))?, tables))
}

fn with_sources(command: Command, file: &Values) -> Command {
    let command = command.mut_args(|argument| {
        let Some(name) = setting_name(&argument).map(str::to_owned) else { return argument };
        let argument = argument
            .env(format!("WELLGATE_{}", name.to_uppercase().replace('-', "_")))
            .hide_env_values(true);
        match file.get(&name).filter(|values| !values.is_empty()) {
            Some(values) => {
                // A value may hold a password, so `--help` does not show it.
                let hide = argument.get_action().takes_values();
                argument.default_values(values).hide_default_value(hide).required(false)
            }
            None => argument,
        }
    });
    command.mut_subcommands(|subcommand| with_sources(subcommand, file))
}
