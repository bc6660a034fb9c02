//! Runs the gateway, nginx and a Python bridge side by side in front of one canned store, and
//! prints the tables of docs/performance.md. Every answer is checked, and a wrong one ends the run.

mod canned;
mod client;
mod copies;
mod crowds;
mod las;
mod reads;
mod replies;
mod rows;

use std::{
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::Result;
use clap::ValueEnum;

use self::canned::Canned;
use crate::process::{self, Server};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Part {
    Reads,
    Exports,
    Pages,
    Memory,
    Las,
    Paging,
    Calls,
    Connections,
    CopyRows,
    CopyObjects,
}

/// What every part needs.
struct Bench {
    binary: PathBuf,
    python: PathBuf,
    /// The bridge, and the scripts for wrk and lasio.
    scripts: PathBuf,
    scratch: tempfile::TempDir,
}

pub(crate) fn run(workspace: &Path, parts: &[Part], binary: Option<PathBuf>) -> Result<()> {
    let bench = Bench {
        binary: binary.map_or_else(|| process::release_binary(workspace), Ok)?,
        python: process::python(workspace)?,
        scripts: workspace.join("crates/xtask/bench"),
        scratch: tempfile::tempdir()?,
    };
    for part in
        Part::value_variants().iter().filter(|part| parts.is_empty() || parts.contains(part))
    {
        let table = match part {
            Part::Reads => reads::wells(&bench),
            Part::Exports => rows::exports(&bench),
            Part::Pages => rows::pages(&bench),
            Part::Memory => rows::memory(&bench),
            Part::Las => las::import(&bench),
            Part::Paging => rows::paging(&bench),
            Part::Calls => crowds::calls(&bench),
            Part::Connections => reads::connections(&bench),
            Part::CopyRows => copies::rows(&bench),
            Part::CopyObjects => copies::objects(&bench),
        }?;
        println!();
        for (nth, row) in table.iter().enumerate() {
            let rule =
                (nth == 0).then(|| format!("\n|{}", "---|".repeat(row.split(" | ").count())));
            println!("| {row} |{}", rule.unwrap_or_default());
        }
    }
    Ok(())
}

impl Bench {
    fn gateway(&self, store: &Canned, flags: &[&str]) -> Result<Server> {
        Server::wellgate(&self.binary, &[&["serve", "--upstream", &store.url], flags].concat())
    }

    /// One process, which passes the SOAP bytes on and logs nothing.
    fn nginx(&self, store: &Canned) -> Result<Server> {
        Server::other(|port| {
            let (file, folder) =
                (self.scratch.path().join("nginx.conf"), self.scratch.path().display());
            let temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
                .map(|kind| format!("{kind}_temp_path {folder};"))
                .concat();
            let configuration = format!(
                "daemon off; master_process off; pid {folder}/pid; events {{}}
                 http {{ access_log off; keepalive_requests 1000000; client_body_buffer_size 64k; proxy_max_temp_file_size 0; {temporary}
                   upstream store {{ server {}; keepalive 64; keepalive_requests 1000000; }}
                   server {{ listen 127.0.0.1:{port};
                     location / {{ proxy_pass http://store; proxy_http_version 1.1; proxy_set_header Connection ''; proxy_buffer_size 64k; proxy_buffers 8 64k; }} }} }}",
                store.url.trim_start_matches("http://")
            );
            std::fs::write(&file, configuration)?;
            let mut command = Command::new("nginx");
            command.args(["-e", "stderr", "-c"]).arg(file);
            Ok(command)
        })
    }

    fn bridge(&self, store: &Canned) -> Result<Server> {
        Server::other(|port| {
            let mut command = Command::new(self.python.join("uvicorn"));
            command
                .args([
                    "bridge:app",
                    "--log-level",
                    "warning",
                    "--port",
                    &port.to_string(),
                    "--app-dir",
                ])
                .arg(&self.scripts);
            command.env("UPSTREAM", &store.url).env("PYTHONDONTWRITEBYTECODE", "1");
            Ok(command)
        })
    }
}
