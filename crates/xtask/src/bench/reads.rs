//! Small reads, driven by wrk.

use std::{process::Command, sync::PoisonError, time::Duration};

use anyhow::{Context, Result, ensure};

use super::{
    Bench,
    canned::{Canned, WELL, WELL_PATH},
    client::{text, well_values},
};
use crate::process::Server;

const ROUNDS: usize = 3;

const TRANSFER_GET: &str = "<s:Envelope xmlns:s='http://www.w3.org/2003/05/soap-envelope' xmlns:a='http://www.w3.org/2005/08/addressing'>\
    <s:Header><a:Action>http://www.w3.org/2009/02/ws-tra/Get</a:Action><a:MessageID>urn:bench:1</a:MessageID></s:Header>\
    <s:Body><Get xmlns='http://www.w3.org/2009/02/ws-tra'/></s:Body></s:Envelope>";

/// A request, and the answer that has been checked.
struct Load<'a> {
    server: &'a Server,
    url: String,
    body: &'a str,
    answer: String,
}

struct Outcome {
    requests: f64,
    refused: f64,
    p99_ms: f64,
    cpu_us: f64,
}

pub(super) fn wells(bench: &Bench) -> Result<Vec<String>> {
    let store = Canned::start(0, 0, Duration::ZERO)?;
    let (gateway, nginx, bridge) =
        (bench.gateway(&store, &[])?, bench.nginx(&store)?, bench.bridge(&store)?);
    let wixp = Load::checked(&gateway, WELL_PATH, "")?;
    let call = store.state.last_request.lock().unwrap_or_else(PoisonError::into_inner).clone();
    let loads = [
        ("nginx", Load::checked(&nginx, "/", &call)?),
        ("Wellgate, WIXP", wixp),
        ("Wellgate, WS-Transfer", Load::checked(&gateway, "/transfer/well/w", TRANSFER_GET)?),
        ("Python bridge", Load::checked(&bridge, WELL_PATH, "")?),
    ];
    // In turns, so that a noisy moment falls on all alike.
    let mut outcomes: [Vec<Outcome>; 4] = Default::default();
    for _ in 0..ROUNDS {
        for ((_, load), outcomes) in loads.iter().zip(&mut outcomes) {
            outcomes.push(load.run(bench, 32, 3)?);
        }
    }
    let (mut table, mut floor) = (
        vec![
            "Read of a 5 KB well | CPU for each | Times nginx's | Reads a second | p99".to_owned(),
        ],
        None,
    );
    for ((name, _), mut outcomes) in loads.iter().zip(outcomes) {
        ensure!(outcomes.iter().all(|outcome| outcome.refused == 0.0), "{name} refused requests");
        outcomes.sort_by(|a, b| a.cpu_us.total_cmp(&b.cpu_us));
        let Outcome { requests, p99_ms, cpu_us, .. } = outcomes.swap_remove(ROUNDS / 2);
        table.push(format!(
            "{name} | {cpu_us:.0} µs | {:.1} | {:.0} | {p99_ms:.1} ms",
            cpu_us / *floor.get_or_insert(cpu_us),
            requests / 3.0
        ));
    }
    Ok(table)
}

pub(super) fn connections(bench: &Bench) -> Result<Vec<String>> {
    let store = Canned::start(0, 0, Duration::from_millis(5))?;
    let gateway = bench.gateway(&store, &[])?;
    let load = Load::checked(&gateway, WELL_PATH, "")?;
    let (outcome, memory) = std::thread::scope(|scope| {
        let running = scope.spawn(|| load.run(bench, 1000, 60));
        let memory = [10, 20, 28].map(|wait| {
            std::thread::sleep(Duration::from_secs(wait));
            gateway.resident_megabytes().map(|size| format!("{size:.0} MB"))
        });
        (running.join(), memory.into_iter().collect::<Result<Vec<_>>>())
    });
    let Outcome { requests, refused, p99_ms, .. } =
        outcome.ok().context("wrk's thread failed")??;
    Ok(vec![
        "1,000 connections for a minute | Served | 503 | Other errors | p99 | Memory at 10, 30 and 58 s".to_owned(),
        format!("Reads from a store that takes 5 ms | {:.0} | {refused} | 0 | {p99_ms:.0} ms | {}", requests - refused, memory?.join(", ")),
    ])
}

impl<'a> Load<'a> {
    fn checked(server: &'a Server, path: &str, body: &'a str) -> Result<Self> {
        let url = format!("{}{path}", server.url);
        let post = ["-H", "Content-Type: application/soap+xml", "--data-binary", body];
        let answer = text(
            &[&[url.as_str()], post.get(..if body.is_empty() { 0 } else { 4 }).unwrap_or_default()]
                .concat(),
        )?;
        ensure!(well_values(&answer)? == well_values(&WELL)?, "{url} gives another well");
        Ok(Self { server, url, body, answer })
    }

    /// Fails on any answer but the checked one or a 503 that says when to come back.
    fn run(&self, bench: &Bench, connections: usize, seconds: usize) -> Result<Outcome> {
        let before = self.server.cpu_seconds()?;
        let mut wrk = Command::new("wrk");
        wrk.args([
            "-t1",
            &format!("-c{connections}"),
            &format!("-d{seconds}s"),
            "--timeout",
            "30s",
            "-s",
        ])
        .arg(bench.scripts.join("wrk.lua"));
        let output = wrk
            .args([&self.url, "--", self.body, &self.answer])
            .output()
            .context("cannot start wrk")?;
        let (cpu, output) =
            (self.server.cpu_seconds()? - before, String::from_utf8(output.stdout)?);
        let figures: Vec<f64> = output
            .lines()
            .last()
            .unwrap_or_default()
            .split(' ')
            .filter_map(|figure| figure.parse().ok())
            .collect();
        let [requests, refused, wrong, p99] = figures[..] else {
            anyhow::bail!("wrk said: {output}")
        };
        ensure!(
            wrong == 0.0 && requests > 0.0,
            "{wrong} requests to {} failed or got a wrong answer",
            self.url
        );
        Ok(Outcome { requests, refused, p99_ms: p99 / 1e3, cpu_us: cpu * 1e6 / requests })
    }
}
