//! How many calls reach the store.

use std::{
    io::{BufRead, BufReader, Write},
    net::TcpStream,
    sync::atomic::Ordering::SeqCst,
    time::Duration,
};

use anyhow::{Context, Result, ensure};

use super::{
    Bench,
    canned::{Canned, LOG_PATH, WELL_PATH, push_row},
    client::{text, well_values},
    replies::WELL,
};
use crate::process::Server;

const ROWS: usize = 2500;
const INTERVALS: usize = 5;

pub(super) fn calls(bench: &Bench) -> Result<Vec<String>> {
    let store = Canned::start(ROWS, 1000, Duration::from_millis(50))?;
    let gateway = bench.gateway(&store, &[])?;
    let [well, log] = [WELL_PATH, LOG_PATH].map(|path| format!("{}{path}", gateway.url));
    let tag = text(&["-o", "/dev/null", "-w", "%header{etag}", &log])?;
    let mut table = vec!["Work | Store calls | Of those, for rows".to_owned()];
    let mut count = |name: &str, work: &mut dyn FnMut() -> Result<bool>| {
        store.take_calls();
        ensure!(work()?, "{name}: the answer is wrong");
        let (calls, row_queries) = store.take_calls();
        table.push(format!("{name} | {calls} | {row_queries}"));
        Ok(())
    };
    let status = |arguments: &[&str]| text(&[&["-w", "%{http_code}", &log], arguments].concat());

    count("A read of a well", &mut || Ok(well_values(&text(&[&well])?)? == well_values(&WELL)?))?;
    count("A 304 on a log", &mut || {
        Ok(status(&["-H", &format!("If-None-Match: {tag}")])? == "304")
    })?;
    for (name, nth) in [("A gateway's first append to a log", ROWS), ("A later one", ROWS + 1)] {
        let mut row = String::new();
        push_row(nth, &mut row);
        count(name, &mut || Ok(status(&["-d", &format!("<data>{row}</data>")])? == "204"))?;
    }
    for (name, path) in [
        ("100 identical reads of a well at once", WELL_PATH),
        ("100 of a log of three pages", LOG_PATH),
    ] {
        let alone = text(&[&format!("{}{path}", gateway.url)])?;
        count(name, &mut || {
            let readers: Vec<_> = crowd(&gateway, path, 100)?
                .into_iter()
                .map(|stream| std::thread::spawn(|| std::io::read_to_string(stream)))
                .collect();
            Ok(readers.into_iter().all(|reader| {
                reader
                    .join()
                    .is_ok_and(|answer| answer.is_ok_and(|answer| answer.ends_with(&alone)))
            }))
        })?;
    }
    let mut followers = crowd(&gateway, &format!("{LOG_PATH}/data?format=events"), 1000)?;
    followers
        .iter_mut()
        .try_for_each(|follower| next_line(follower, "data: {\"curves\"").map(drop))?;
    count(
        &format!("1,000 followers of a log for {INTERVALS} intervals, in each of which it grows"),
        &mut || {
            let mut all_came = true;
            for _ in 0..INTERVALS {
                let nth = store.state.rows.fetch_add(1, SeqCst);
                for follower in &mut followers {
                    all_came &= next_line(follower, "data: ")?.starts_with(&format!(
                        "data: {{\"rows\":[[{}.{},",
                        1000 + nth / 10,
                        nth % 10
                    ));
                }
            }
            Ok(all_came)
        },
    )?;
    Ok(table)
}

/// Connections that are all open before any sends its request.
fn crowd(server: &Server, path: &str, count: usize) -> Result<Vec<BufReader<TcpStream>>> {
    let streams: Vec<TcpStream> = (0..count).map(|_| server.connect()).collect::<Result<_>>()?;
    let request = format!("GET {path} HTTP/1.0\r\n\r\n");
    streams
        .into_iter()
        .map(|mut stream| {
            Ok(stream.write_all(request.as_bytes()).map(|()| BufReader::new(stream))?)
        })
        .collect()
}

fn next_line(stream: &mut BufReader<TcpStream>, start: &str) -> Result<String> {
    stream
        .lines()
        .map_while(Result::ok)
        .find(|line| line.starts_with(start))
        .context("a stream has ended")
}
