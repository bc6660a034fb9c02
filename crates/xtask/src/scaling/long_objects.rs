//! One request for all or part of a long object.

use std::{path::Path, time::Instant};

use anyhow::{Context, Result, ensure};

use super::requests::{WELLBORE, gateway, log, repeat, send};
use crate::process::Server;

const TRANSFER: &str = "/transfer/well/w/wellbore/b";
const WEB3S: &str = "/web3s/org.witsml.repository/org.witsml.well(w)/org.witsml.wellbore(b)";

/// One request, what is stored before it, and a text that shows its answer to be right.
struct Work {
    name: &'static str,
    stored: Option<(&'static str, String)>,
    method: &'static str,
    path: String,
    body: String,
    expected: String,
}

pub(super) fn print(binary: &Path) -> Result<()> {
    println!(
        "| Work | Store calls | Time | Peak memory | At 10 times the size |\n|---|---|---|---|---|"
    );
    for (small, large) in works(1).into_iter().zip(works(10)) {
        let [cost, larger] = [&small, &large].map(|work| measure(binary, work).context(work.name));
        println!("| {} | {} | {} |", small.name, cost?.join(" | "), larger?.join(", "));
    }
    Ok(())
}

fn works(times: usize) -> Vec<Work> {
    let (rows, mut works) = (30_000 * times, Vec::new());
    let (plain, blocked) = (format!("<log>{}</log>", log(3, rows)), well_log(rows, "123.45"));
    let mut add =
        |name, stored: Option<(_, &str)>, method, path: String, body: &str, expected: &str| {
            let stored = stored.map(|(kind, document)| (kind, document.to_owned()));
            works.push(Work {
                name,
                stored,
                method,
                path,
                body: body.to_owned(),
                expected: expected.to_owned(),
            });
        };
    let at = |rest: &str| format!("{WELLBORE}/{rest}");
    let (last, next) = (format!(">{},123.45", rows - 1), format!("<data>{rows},1,1</data>"));

    let stored = Some(("log", plain.as_str()));
    add("A log of 30,000 rows: read it", stored, "GET", at("log/x"), "", &last);
    add("Read its first row", stored, "GET", at("log/x?limit=1"), "", ">0,123.45");
    add("Append a row", stored, "POST", at("log/x"), &next, " 204 ");
    let get = "<Get Dialect='http://www.w3.org/2009/02/ws-tra/Dialect/XPath-Level-1'><Expression>log/logData/data[5]</Expression></Get>";
    add(
        "Get row 5 as a fragment",
        stored,
        "POST",
        format!("{TRANSFER}/log/x"),
        &soap(get),
        ">4,123.45",
    );
    let row = format!("{WEB3S}/org.witsml.log(x)/org.witsml.logData/org.witsml.data(5)");
    add("Delete a row by Web3S", stored, "DELETE", row, "", " 200 ");
    let changed = plain.replace("123.45", "543.21");
    add("Replace every row", stored, "PUT", at("log/x"), &changed, " 200 ");
    add("Create it", None, "PUT", at("log/x"), &plain, " 201 ");
    let commented = plain.replace("<data>7,", "<!-- a remark --><data>7,");
    add("Create it with a comment among its rows", None, "PUT", at("log/x"), &commented, " 201 ");
    let create =
        soap(&format!("<Create>{}</Create>", plain.replacen("<log>", "<log xmlns=''>", 1)));
    add(
        "Create it by WS-Transfer",
        None,
        "POST",
        format!("{TRANSFER}/log"),
        &create,
        "ResourceCreated",
    );

    let stored = Some(("wellLog", blocked.as_str()));
    add("A wellLog of 30,000 rows: read it", stored, "GET", at("wellLog/x"), "", &last);
    add("Read its first row", stored, "GET", at("wellLog/x?limit=1"), "", ">0,123.45");
    add("Append a row", stored, "POST", at("wellLog/x"), &next, " 204 ");
    add("Replace every row", stored, "PUT", at("wellLog/x"), &well_log(rows, "543.21"), "543.21");

    let stations = format!("<trajectory>{}</trajectory>", repeat(2000 * times, station));
    let stored = Some(("trajectory", stations.as_str()));
    add(
        "Append a station to 2,000",
        stored,
        "POST",
        at("trajectory/x"),
        &station(2000 * times),
        " 204 ",
    );

    let [narrow, wide] =
        [100, 110].map(|curves| log(curves * times, 0).replace("<logData></logData>", ""));
    let (narrow, wide) = (format!("<log>{narrow}</log>"), format!("<log>{wide}</log>"));
    add("Add 10 curves to 100", Some(("log", &narrow)), "PUT", at("log/x"), &wide, ">C109<");
    works
}

/// The calls, the time and the memory that a new gateway takes.
fn measure(binary: &Path, work: &Work) -> Result<[String; 3]> {
    let store = Server::wellgate(binary, &["store"])?;
    if let Some((kind, document)) = &work.stored {
        send(&gateway(binary, &store)?, "PUT", &format!("{WELLBORE}/{kind}/x"), document)?;
    }
    let gateway = gateway(binary, &store)?;
    let (before, start) = (store_calls(&gateway)?, Instant::now());
    let answer = send(&gateway, work.method, &work.path, &work.body)?;
    let seconds = start.elapsed().as_secs_f64();
    ensure!(answer.contains(&work.expected), "the answer lacks {:?}", work.expected);
    let (calls, peak) = (store_calls(&gateway)? - before, gateway.peak_megabytes()?);
    Ok([calls.to_string(), format!("{seconds:.2} s"), format!("{peak:.0} MB")])
}

fn store_calls(gateway: &Server) -> Result<usize> {
    let metrics = send(gateway, "GET", "/metrics", "")?;
    let lines = metrics.lines().filter(|line| line.starts_with("wellgate_store_calls_total"));
    lines.map(|line| Ok(line.rsplit(' ').next().context("no count")?.parse::<usize>()?)).sum()
}

fn soap(body: &str) -> String {
    format!(
        "<s:Envelope xmlns:s='http://www.w3.org/2003/05/soap-envelope' xmlns='http://www.w3.org/2009/02/ws-tra'><s:Body>{body}</s:Body></s:Envelope>"
    )
}

fn station(n: usize) -> String {
    format!("<trajectoryStation uid='s{n}'><md uom='m'>{n}</md></trajectoryStation>")
}

fn well_log(rows: usize, value: &str) -> String {
    let curves =
        repeat(3, |n| format!("<logCurveInfo uid='C{n}'><mnemonic>C{n}</mnemonic></logCurveInfo>"));
    let columns = repeat(3, |n| {
        format!(
            "<blockCurveInfo uid='C{n}'><curveId>C{n}</curveId><columnIndex>{}</columnIndex></blockCurveInfo>",
            n + 1
        )
    });
    let data = repeat(rows, |row| format!("<data id='b'>{row},{value},{value}</data>"));
    format!(
        "<wellLog><name>W</name>{curves}<blockInfo uid='b'><indexType>measured depth</indexType>{columns}</blockInfo><logData>{data}</logData></wellLog>"
    )
}
