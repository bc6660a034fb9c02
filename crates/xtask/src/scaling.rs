//! Does each piece of work at one size and at ten times that, and reports what it cost the gateway.

mod long_objects;
mod requests;
mod shapes;

use std::path::Path;

use anyhow::Result;

use crate::process::release_binary;

pub(crate) fn run(workspace: &Path) -> Result<()> {
    let binary = release_binary(workspace)?;
    long_objects::print(&binary)?;
    println!();
    shapes::print(&binary)
}
