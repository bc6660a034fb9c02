//! `wellgate copy`: a long log, and many objects from a slow store.

use std::{
    io::{Read, Write},
    net::{TcpListener, TcpStream},
    process::Command,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};

use super::{Bench, canned::Canned, client};
use crate::process::Server;

const ROWS: usize = 5_000_000;
const OBJECTS: usize = 200;
const LATENCY: Duration = Duration::from_millis(50);

pub(super) fn rows(bench: &Bench) -> Result<Vec<String>> {
    let source = Canned::start(ROWS, 10_000, Duration::ZERO)?;
    let (store, file) =
        (Canned::start(0, 10_000, Duration::ZERO)?, bench.scratch.path().join("rows.db"));
    let mut table = vec![
        "A log of 5 million rows of 20 curves, copied and compared | Time | Peak memory".to_owned(),
    ];
    for (name, target) in
        [("To another store", store.url), ("To a file", file.display().to_string())]
    {
        let (seconds, peak) =
            copy(bench, [&source.url, &target], &[], &format!("0 failed; {ROWS} rows written"))?;
        table.push(format!("{name} | {seconds:.0} s | {peak:.0} MB"));
    }
    Ok(table)
}

pub(super) fn objects(bench: &Bench) -> Result<Vec<String>> {
    let store = Server::wellgate(&bench.binary, &["store"])?;
    let gateway = Server::wellgate(&bench.binary, &["serve", "--upstream", &store.url])?;
    let rigs = (2..OBJECTS).map(|n| {
        (
            "rig",
            format!("uidWell='w' uidWellbore='b' uid='{n}'"),
            "<nameWell>N</nameWell><nameWellbore>N</nameWellbore>",
        )
    });
    let holders = [
        ("well", "uid='w'".to_owned(), ""),
        ("wellbore", "uidWell='w' uid='b'".to_owned(), "<nameWell>N</nameWell>"),
    ];
    for (kind, uids, names) in holders.into_iter().chain(rigs) {
        let zone = if kind == "well" { "<timeZone>Z</timeZone>" } else { "" };
        client::text(&[
            &format!("{}/repository", gateway.url),
            "--data-binary",
            &format!("<{kind} {uids}>{names}<name>N</name>{zone}</{kind}>"),
        ])?;
    }
    let (source, mut one_by_one) = (slowed(&store.url)?, None);
    let mut table = vec![format!(
        "{OBJECTS} objects from a store that takes 50 ms, to a file | Time | Times faster"
    )];
    for (name, flags) in
        [("One by one, with `--jobs 1`", &["--jobs", "1"][..]), ("By default", &[])]
    {
        let file = bench.scratch.path().join(format!("objects-{}.db", flags.len()));
        let (seconds, _) = copy(
            bench,
            [&source, &file.display().to_string()],
            flags,
            &format!("{OBJECTS} copied"),
        )?;
        table.push(format!(
            "{name} | {seconds:.1} s | {:.1}",
            *one_by_one.get_or_insert(seconds) / seconds
        ));
    }
    Ok(table)
}

/// The seconds and the megabytes of a copy, which must print `summary`.
fn copy(bench: &Bench, [from, to]: [&str; 2], flags: &[&str], summary: &str) -> Result<(f64, f64)> {
    let start = Instant::now();
    let (printed, peak) = Server::watch(
        Command::new(&bench.binary).args(["copy", "--from", from, "--to", to]).args(flags),
    )?;
    ensure!(printed.contains(summary), "the copy did not end with {summary:?}: {printed}");
    Ok((start.elapsed().as_secs_f64(), peak))
}

/// The address of a relay to `url` that holds up each call.
fn slowed(url: &str) -> Result<String> {
    let (host, path) = url.trim_start_matches("http://").split_once('/').context("no path")?;
    let (listener, host) = (TcpListener::bind("127.0.0.1:0")?, host.to_owned());
    let address = format!("http://{}/{path}", listener.local_addr()?);
    std::thread::spawn(move || {
        for client in listener.incoming().flatten() {
            let host = host.clone();
            std::thread::spawn(move || relay(&client, &TcpStream::connect(host)?));
        }
        std::io::Result::Ok(())
    });
    Ok(address)
}

fn relay(mut client: &TcpStream, mut store: &TcpStream) -> std::io::Result<()> {
    client.set_nodelay(true)?;
    store.set_nodelay(true)?;
    let (mut replies, mut back) = (store.try_clone()?, client.try_clone()?);
    std::thread::spawn(move || std::io::copy(&mut replies, &mut back));
    let mut buffer = vec![0; 1 << 16];
    loop {
        let length = client.read(&mut buffer)?;
        let Some(piece @ [_, ..]) = buffer.get(..length) else {
            return store.shutdown(std::net::Shutdown::Both);
        };
        if piece.starts_with(b"POST ") {
            std::thread::sleep(LATENCY);
        }
        store.write_all(piece)?;
    }
}
