//! Small reads, driven by wrk.

use std::{process::Command, sync::PoisonError, time::Duration};

use anyhow::{Context, Result, ensure};

use super::{
    Bench,
    canned::{Canned, WELL_PATH},
    client::{text, well_values},
    replies::{INDENTED_WELL, WELL, encoded_replies, escaped, reply},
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
    let mut table = vec![
        "Well, and form of the reply | nginx | Wellgate, WIXP | Wellgate, WS-Transfer | Python bridge".to_owned(),
        format!("Compact, untyped | {}", compare(bench, &WELL, reply("1", &escaped(&WELL)))?),
    ];
    for (form, reply) in encoded_replies(&INDENTED_WELL) {
        table.push(format!("Indented, {form} | {}", compare(bench, &INDENTED_WELL, reply)?));
    }
    Ok(table)
}

/// What a read of the well costs each server, if the store sends it in this reply.
fn compare(bench: &Bench, well: &str, reply: String) -> Result<String> {
    let store = Canned::start(0, 0, Duration::ZERO)?;
    *store.state.well_reply.lock().unwrap_or_else(PoisonError::into_inner) = reply;
    let (gateway, nginx, bridge) =
        (bench.gateway(&store, &[])?, bench.nginx(&store)?, bench.bridge(&store)?);
    let wixp = Load::checked(&gateway, WELL_PATH, "", well)?;
    let call = store.state.last_request.lock().unwrap_or_else(PoisonError::into_inner).clone();
    let loads = [
        Load::checked(&nginx, "/", &call, well)?,
        wixp,
        Load::checked(&gateway, "/transfer/well/w", TRANSFER_GET, well)?,
        Load::checked(&bridge, WELL_PATH, "", well)?,
    ];
    // In turns, so that a noisy moment falls on all alike.
    let mut costs: [Vec<f64>; 4] = Default::default();
    for _ in 0..ROUNDS {
        for (load, costs) in loads.iter().zip(&mut costs) {
            let Outcome { refused, cpu_us, .. } = load.run(bench, 32, 2)?;
            ensure!(refused == 0.0, "{} refused requests", load.url);
            costs.push(cpu_us);
        }
    }
    let [floor, others @ ..] = costs.map(|mut costs| {
        costs.sort_by(f64::total_cmp);
        costs.swap_remove(ROUNDS / 2)
    });
    let others = others.map(|cost| format!("{cost:.0} µs, {:.1} times", cost / floor));
    Ok(format!("{floor:.0} µs | {}", others.join(" | ")))
}

pub(super) fn connections(bench: &Bench) -> Result<Vec<String>> {
    let store = Canned::start(0, 0, Duration::from_millis(5))?;
    let gateway = bench.gateway(&store, &[])?;
    let load = Load::checked(&gateway, WELL_PATH, "", &WELL)?;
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
    fn checked(server: &'a Server, path: &str, body: &'a str, well: &str) -> Result<Self> {
        let url = format!("{}{path}", server.url);
        let post = ["-H", "Content-Type: application/soap+xml", "--data-binary", body];
        let answer = text(
            &[&[url.as_str()], post.get(..if body.is_empty() { 0 } else { 4 }).unwrap_or_default()]
                .concat(),
        )?;
        ensure!(well_values(&answer)? == well_values(well)?, "{url} gives another well");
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
