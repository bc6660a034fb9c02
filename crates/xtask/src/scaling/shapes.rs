//! Documents of awkward shapes.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::requests::{WELLBORE, gateway, log, repeat, send};
use crate::process::Server;

/// A name, a usual count, the type of object, and its content for a count.
type Shape = (&'static str, usize, &'static str, fn(usize) -> String);

const SHAPES: [Shape; 7] = [
    ("Rows of 10 curves", 50_000, "log", |rows| log(10, rows)),
    ("Curves", 1000, "log", |curves| log(curves, 10)),
    ("Stations without uids", 2000, "trajectory", |count| {
        repeat(count, |n| format!("<trajectoryStation><md uom='m'>{n}</md></trajectoryStation>"))
    }),
    ("Siblings with uids", 10_000, "rig", |count| {
        repeat(count, |n| format!("<pump uid='{n}'><index>{n}</index></pump>"))
    }),
    ("Vendor elements, all named differently", 10_000, "rig", |count| {
        repeat(count, |n| format!("<e{n} xmlns='urn:v'>{n}</e{n}>"))
    }),
    ("Siblings in customData", 50_000, "rig", |count| {
        format!("<customData>{}</customData>", repeat(count, |n| format!("<e>{n}</e>")))
    }),
    ("Elements of 250 attributes", 200, "rig", |count| {
        let element = format!("<e{}/>", repeat(250, |n| format!(" a{n}='{n}'")));
        format!("<customData>{}</customData>", element.repeat(count))
    }),
];

pub(super) fn print(binary: &Path) -> Result<()> {
    println!(
        "| Shape | Count | Body | CPU | Peak memory | CPU at 10 times | Peak memory at 10 times |\n|---|---|---|---|---|---|---|"
    );
    for (name, count, kind, content) in SHAPES {
        let document =
            |count: usize| format!("<{kind}><name>Old</name>{}</{kind}>", content(count));
        let (cpu, memory) = measure(binary, kind, &document(count)).context(name)?;
        let (more_cpu, more_memory) = measure(binary, kind, &document(count * 10)).context(name)?;
        let megabytes = document(count).len() as f64 / 1e6;
        println!(
            "| {name} | {count} | {megabytes:.1} MB | {cpu:.2} s | {memory:.0} MB | {more_cpu:.2} s | {more_memory:.0} MB |"
        );
    }
    Ok(())
}

/// The gateway's CPU seconds and peak megabytes for creating, reading and replacing one object.
fn measure(binary: &Path, kind: &str, document: &str) -> Result<(f64, f64)> {
    let store = Server::wellgate(binary, &["store"])?;
    let gateway = gateway(binary, &store)?;
    let path = format!("{WELLBORE}/{kind}/x");
    send(&gateway, "PUT", &path, document)?;
    ensure!(
        send(&gateway, "GET", &path, "")?.len() >= document.len() / 2,
        "the answer is too short to be the document"
    );
    send(&gateway, "PUT", &path, &document.replacen("Old", "New", 1))?;
    Ok((gateway.cpu_seconds()?, gateway.peak_megabytes()?))
}
