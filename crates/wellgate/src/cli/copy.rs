//! The flags of `wellgate copy`. They belong to one run, and are not settings.

use std::{num::NonZeroU8, path::PathBuf};

use clap::Args;

#[derive(Args)]
pub(crate) struct CopyArgs {
    /// The source, which is only read: a STORE address, the name of a store in the settings file, or a file of the embedded store
    #[arg(long, value_name = "STORE")]
    pub(crate) from: String,
    /// The target, in the same forms. A file is made if it is not there
    #[arg(long, value_name = "STORE")]
    pub(crate) to: String,
    /// The account at the source, whose password is in WELLGATE_FROM_PASSWORD [default: a named store's store-user]
    #[arg(long, value_name = "NAME")]
    pub(crate) from_user: Option<String>,
    /// The account at the target, whose password is in WELLGATE_TO_PASSWORD [default: a named store's store-user]
    #[arg(long, value_name = "NAME")]
    pub(crate) to_user: Option<String>,
    /// Copy only the well with this uid; may be repeated [default: all]
    #[arg(long = "well", value_name = "UID")]
    pub(crate) wells: Vec<String>,
    /// Replace an object that differs at the target
    #[arg(long)]
    pub(crate) overwrite: bool,
    /// Tell what would be done, and write nothing
    #[arg(long)]
    pub(crate) dry_run: bool,
    /// Write what became of each object to this file, as JSON
    #[arg(long, value_name = "FILE")]
    pub(crate) report: Option<PathBuf>,
    /// How many objects to work on at once
    #[arg(long, default_value = "16", value_name = "N")]
    pub(crate) jobs: NonZeroU8,
}
