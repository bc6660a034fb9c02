//! The programs that tasks start, and what they cost. This reads `/proc`, so it needs Linux.

use std::{
    io::{BufRead, BufReader},
    net::{TcpListener, TcpStream},
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
    time::Duration,
};

use anyhow::{Context, Result, bail, ensure};

/// A server on loopback, which is stopped when this is dropped.
pub(crate) struct Server {
    process: Child,
    pub(crate) url: String,
}

/// Runs a command to its end.
pub(crate) fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(status.success(), "{command:?} failed");
    Ok(())
}

pub(crate) fn target_folder(workspace: &Path) -> PathBuf {
    workspace.join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

/// Builds the release binary, and gives its path.
pub(crate) fn release_binary(workspace: &Path) -> Result<PathBuf> {
    run(Command::new(env!("CARGO"))
        .args(["build", "--release", "--locked"])
        .current_dir(workspace))?;
    Ok(target_folder(workspace).join("release/wellgate"))
}

/// Installs the Python packages of the interop tests and the benchmark, and gives the folder of their programs.
pub(crate) fn python(workspace: &Path) -> Result<PathBuf> {
    let environment = workspace.join("target/interop");
    if !environment.join("bin/pip").exists() {
        run(Command::new("python3").args(["-m", "venv"]).arg(&environment))?;
    }
    let requirements = workspace.join("tests/interop/requirements.txt");
    run(Command::new(environment.join("bin/pip"))
        .args(["install", "--quiet", "--requirement"])
        .arg(requirements))?;
    Ok(environment.join("bin"))
}

impl Server {
    /// A command of `wellgate`. It logs as it would by default, to nowhere.
    pub(crate) fn wellgate(binary: &Path, arguments: &[&str]) -> Result<Self> {
        let mut command = Command::new(binary);
        command
            .args(arguments)
            .args(["--listen", "127.0.0.1:0"])
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut server = Self { process: command.spawn()?, url: String::new() };
        let first = BufReader::new(server.process.stdout.take().context("no output")?)
            .lines()
            .next()
            .context("it did not start")??;
        first.rsplit(' ').next().unwrap_or_default().clone_into(&mut server.url);
        Ok(server)
    }

    /// Runs a command that must succeed. Gives what it has printed, and its peak memory in megabytes.
    pub(crate) fn watch(command: &mut Command) -> Result<(String, f64)> {
        let output = tempfile::NamedTempFile::new()?;
        let mut running =
            Self { process: command.stdout(output.reopen()?).spawn()?, url: String::new() };
        let mut peak = 0.0;
        let status = loop {
            peak = running.peak_megabytes().unwrap_or(peak);
            match running.process.try_wait()? {
                Some(status) => break status,
                None => std::thread::sleep(Duration::from_millis(10)),
            }
        };
        let printed = std::fs::read_to_string(output)?;
        ensure!(status.success(), "{command:?} failed: {printed}");
        Ok((printed, peak))
    }

    /// Any other server, whose command is made for a free port.
    pub(crate) fn other(command: impl FnOnce(u16) -> Result<Command>) -> Result<Self> {
        let address = TcpListener::bind("127.0.0.1:0")?.local_addr()?;
        let mut command = command(address.port())?;
        let server = Self {
            process: command.spawn().with_context(|| format!("cannot start {command:?}"))?,
            url: format!("http://{address}"),
        };
        for _ in 0..600 {
            if TcpStream::connect(address).is_ok() {
                return Ok(server);
            }
            std::thread::sleep(Duration::from_millis(50));
        }
        bail!("{command:?} does not listen")
    }

    pub(crate) fn connect(&self) -> Result<TcpStream> {
        let stream = TcpStream::connect(self.url.trim_start_matches("http://"))?;
        stream.set_read_timeout(Some(Duration::from_secs(600)))?;
        Ok(stream)
    }

    /// The CPU time that it has used so far, in the kernel too.
    pub(crate) fn cpu_seconds(&self) -> Result<f64> {
        let ticks: u64 = self
            .read("stat")?
            .split(' ')
            .skip(13)
            .take(2)
            .filter_map(|field| field.parse::<u64>().ok())
            .sum();
        Ok(ticks as f64 / 100.0)
    }

    pub(crate) fn peak_megabytes(&self) -> Result<f64> {
        self.memory("VmHWM:")
    }

    pub(crate) fn resident_megabytes(&self) -> Result<f64> {
        self.memory("VmRSS:")
    }

    fn memory(&self, name: &str) -> Result<f64> {
        let status = self.read("status")?;
        let size = status.lines().find_map(|line| {
            line.strip_prefix(name)?.trim().strip_suffix(" kB")?.parse::<f64>().ok()
        });
        Ok(size.with_context(|| format!("no {name}"))? * 1024.0 / 1e6)
    }

    fn read(&self, file: &str) -> Result<String> {
        Ok(std::fs::read_to_string(format!("/proc/{}/{file}", self.process.id()))?)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
