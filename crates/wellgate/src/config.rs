//! Reads the settings from flags, then variables, then the settings file.
//!
//! The file's values become the defaults of the flags. So there is one list of settings, in `cli`,
//! and a value is checked in the same way wherever it comes from.

use std::{collections::BTreeMap, ffi::OsString, path::Path};

use anyhow::{Context, Result, anyhow, bail};
use clap::{Arg, Command, CommandFactory, FromArgMatches, parser::ValueSource};
use wellgate_gateway::{parse_toml, read_text_file};

use crate::cli::{self, Cli};

/// The values of each key.
type File = BTreeMap<String, Vec<String>>;

pub(crate) fn read() -> Result<Cli> {
    let arguments: Vec<OsString> = std::env::args_os().collect();
    let path = config_flag(&arguments).or_else(|| std::env::var_os("WELLGATE_CONFIG"));
    let file = path.as_deref().map(Path::new).map(|path| {
        read_file(path).with_context(|| format!("in the settings file {}", path.display()))
    });
    let command = with_sources(Cli::command(), &file.transpose()?.unwrap_or_default());
    let matches = command.get_matches_from(arguments);
    let mut cli = Cli::from_arg_matches(&matches)?;
    if let cli::Command::Serve { upstream, .. } = &mut cli.command {
        let source = matches.subcommand().and_then(|(_, own)| own.value_source("store_user"));
        upstream.is_store_user_from_file = source == Some(ValueSource::DefaultValue);
    }
    Ok(cli)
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

fn read_file(path: &Path) -> Result<File> {
    let text = read_text_file(path)?;
    let table: toml::Table = parse_toml(&text)?;
    let known = keys(&Cli::command());
    let mut file = File::new();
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
        if file.insert(key, texts.collect::<Result<_>>()?).is_some() {
            bail!("the key {written} is given twice");
        }
    }
    Ok(file)
}

/// The settings of all commands, so that one file can serve several.
fn keys(command: &Command) -> Vec<String> {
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
fn setting_name(argument: &Arg) -> Option<&str> {
    argument.get_long().filter(|_| argument.get_help_heading().is_some())
}

fn with_sources(command: Command, file: &File) -> Command {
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
