use std::{
    io::{BufRead, BufReader},
    path::PathBuf,
    process::{Child, Command, Stdio},
};

use tempfile::NamedTempFile;

/// A running `wellgate`, which is killed when this is dropped.
pub struct Process {
    pub child: Child,
    pub url: String,
    /// The line after the one that gives the address.
    pub remark: String,
    log: NamedTempFile,
}

/// The binary, with no settings from the environment of the test run.
pub fn command(arguments: &[&str]) -> Command {
    let binary = std::env::var_os("WELLGATE_TEST_BINARY");
    let mut command = Command::new(binary.unwrap_or(env!("CARGO_BIN_EXE_wellgate").into()));
    for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("WELLGATE_")) {
        command.env_remove(name);
    }
    command.args(arguments).env("WELLGATE_LISTEN", "127.0.0.1:0").current_dir(std::env::temp_dir());
    // Many tests lose a write on purpose, and know that it will never land.
    command.env("WELLGATE_LOST_WRITE_HOLD", "1ms");
    // However slow the machine, a test's client is dropped only where the test asks for that.
    command.env("WELLGATE_HEADER_TIMEOUT", "1h").env("WELLGATE_BODY_TIMEOUT", "1h");
    command
}

pub fn fixture(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "../../fixtures", name].iter().collect()
}

impl Process {
    pub fn start(arguments: &[&str]) -> Self {
        Self::spawn(&mut command(arguments))
    }

    pub fn spawn(command: &mut Command) -> Self {
        let log = NamedTempFile::new().unwrap();
        let mut child =
            command.stdout(Stdio::piped()).stderr(log.reopen().unwrap()).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        let first = lines.next().unwrap_or_default();
        let mut process =
            Self { child, url: String::new(), remark: lines.next().unwrap_or_default(), log };
        process.url = first
            [first.find("http").unwrap_or_else(|| panic!("it did not start: {}", process.log()))..]
            .to_owned();
        process
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(self.log.path()).unwrap()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
