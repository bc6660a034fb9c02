//! Drives real SOAP clients against the built binary.

use std::{path::Path, process::Command};

use anyhow::{Context, Result, ensure};

pub(crate) fn run(workspace: &Path, pytest_arguments: &[String]) -> Result<()> {
    let run = |command: &mut Command| {
        let status = command
            .current_dir(workspace)
            .status()
            .with_context(|| format!("cannot start {command:?}"))?;
        ensure!(status.success(), "{command:?} failed");
        Ok(())
    };
    if Command::new("wsimport").arg("-version").output().is_err() {
        let install = run(Command::new("apt-get").arg("update")).and_then(|()| {
            run(Command::new("apt-get").args(["install", "-y", "jaxws", "default-jdk-headless"]))
        });
        install.context("the JAX-WS test needs wsimport and javac: install Debian's jaxws and default-jdk-headless")?;
    }
    let environment = workspace.join("target/interop");
    if !environment.join("bin/pip").exists() {
        run(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
    }
    run(Command::new(environment.join("bin/pip")).args([
        "install",
        "--quiet",
        "--requirement",
        "tests/interop/requirements.txt",
    ]))?;
    run(Command::new(env!("CARGO")).args(["build", "--locked", "--workspace", "--all-features"]))?;
    let target = std::env::var_os("CARGO_TARGET_DIR")
        .map_or_else(|| "target".into(), std::path::PathBuf::from);
    run(Command::new(environment.join("bin/pytest"))
        .args(["-q", "-p", "no:cacheprovider", "tests/interop"])
        .args(pytest_arguments)
        .env("WELLGATE_TEST_BINARY", workspace.join(target).join("debug/wellgate")))
}
