//! Drives real clients against the built binary.

use std::{path::Path, process::Command};

use anyhow::{Context, Result};

use crate::process;

pub(crate) fn run(workspace: &Path, pytest_arguments: &[String]) -> Result<()> {
    if Command::new("wsimport").arg("-version").output().is_err() {
        let install = process::run(Command::new("apt-get").arg("update")).and_then(|()| {
            process::run(Command::new("apt-get").args([
                "install",
                "-y",
                "jaxws",
                "default-jdk-headless",
            ]))
        });
        install.context("the JAX-WS test needs wsimport and javac: install Debian's jaxws and default-jdk-headless")?;
    }
    let python = process::python(workspace)?;
    // With the examples, Cargo gives the dependencies the features that the tests have built.
    process::run(
        Command::new(env!("CARGO"))
            .args(["build", "--locked", "--workspace", "--all-features", "--bins", "--examples"])
            .current_dir(workspace),
    )?;
    process::run(
        Command::new(python.join("pytest"))
            .args(["-q", "-p", "no:cacheprovider", "tests/interop"])
            .args(pytest_arguments)
            .env("WELLGATE_TEST_BINARY", process::target_folder(workspace).join("debug/wellgate"))
            .current_dir(workspace),
    )
}
