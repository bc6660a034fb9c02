//! Maintenance tasks, run as `cargo xtask`.

mod bench;
mod interop;
mod process;
mod scaling;
mod schema;

use std::path::{Path, PathBuf};

use clap::Parser;

#[derive(Parser)]
#[command(name = "cargo xtask")]
enum Task {
    /// Measures the release build beside nginx and a Python bridge
    Bench {
        /// The parts to run [default: all]
        parts: Vec<bench::Part>,
        /// A binary to measure in place of a fresh release build
        #[arg(long)]
        binary: Option<PathBuf>,
    },
    /// Installs real SOAP clients and runs them against the built binary
    Interop {
        /// Arguments for pytest
        #[arg(allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Measures how the release build's time and memory grow with the size of a request
    Scaling,
    /// Regenerates the schema table from a folder of WITSML XSDs
    Schema {
        /// The folder that holds obj_well.xsd and the rest
        folder: PathBuf,
        /// The data version that they describe, which they do not state themselves
        #[arg(long, default_value = "1.3.1.1")]
        data_version: String,
    },
}

fn main() -> anyhow::Result<()> {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    match Task::parse() {
        Task::Bench { parts, binary } => bench::run(&workspace, &parts, binary),
        Task::Interop { arguments } => interop::run(&workspace, &arguments),
        Task::Scaling => scaling::run(&workspace),
        Task::Schema { folder, data_version } => {
            schema::generate(&folder, &data_version, &workspace.join("crates/model/witsml/tables"))
        }
    }
}
