//! Logs going out and coming in.

use std::{
    sync::atomic::Ordering::SeqCst,
    time::{Duration, Instant},
};

use anyhow::{Result, ensure};

use super::{
    Bench,
    canned::{self, Canned, LOG_PATH, NULL, push_row},
    client::{export, text},
};

const BODY_BYTES: usize = 64 << 20;

pub(super) fn exports(bench: &Bench) -> Result<Vec<String>> {
    const ROWS: usize = 100_000;
    let store = Canned::start(ROWS, 10_000, Duration::ZERO)?;
    let (gateway, bridge) = (bench.gateway(&store, &[])?, bench.bridge(&store)?);
    let (mut table, mut yardstick) = (
        vec![
            "Export of 100,000 rows of 20 curves | Size | CPU | Share of the bridge's | Speed"
                .to_owned(),
        ],
        None,
    );
    for (name, server, format, times) in [
        ("Python bridge, CSV", &bridge, "csv", 8),
        ("Wellgate, CSV", &gateway, "csv", 40),
        ("Wellgate, XML", &gateway, "xml", 40),
        ("Wellgate, JSON", &gateway, "json", 40),
    ] {
        let megabytes = export(server, format, ROWS)? as f64 / 1e6;
        let (before, start) = (server.cpu_seconds()?, Instant::now());
        (0..times).try_for_each(|_| export(server, format, ROWS).map(drop))?;
        let [cpu, seconds] = [server.cpu_seconds()? - before, start.elapsed().as_secs_f64()]
            .map(|total| total / f64::from(times));
        let share = *yardstick.get_or_insert(cpu) / cpu;
        table.push(format!(
            "{name} | {megabytes:.1} MB | {:.0} ms | 1/{share:.0} | {:.0} MB/s",
            cpu * 1e3,
            megabytes / seconds
        ));
    }
    Ok(table)
}

/// The same rows by WIXP, and by the WITSML 1.4.1.1 door.
pub(super) fn pages(bench: &Bench) -> Result<Vec<String>> {
    const TIMES: usize = 200;
    let store = Canned::start(100_000, 20_000, Duration::ZERO)?;
    let gateway = bench.gateway(&store, &[])?;
    let query = "<logs xmlns='http://www.witsml.org/schemas/1series' version='1.4.1.1'><log uidWell='w' uidWellbore='b' uid='l'/></logs>";
    let call = format!(
        "<Envelope xmlns='http://schemas.xmlsoap.org/soap/envelope/'><Body><WMLS_GetFromStore><WMLtypeIn>log</WMLtypeIn>\
         <QueryIn><![CDATA[{query}]]></QueryIn><OptionsIn>returnElements=all</OptionsIn></WMLS_GetFromStore></Body></Envelope>"
    );
    let [by_wixp, by_1411] = [&format!("{LOG_PATH}?limit=10000"), "/witsml/1411"]
        .map(|path| format!("{}{path}", gateway.url));
    let mut last_row = String::new();
    push_row(9_999, &mut last_row);
    let (mut table, mut yardstick) = (
        vec!["A page of 10,000 rows of 20 curves | CPU | Times WIXP's | Store calls".to_owned()],
        None,
    );
    for (name, arguments, row_end) in [
        ("WIXP, as XML", &[by_wixp.as_str()][..], "</data>"),
        ("`/witsml/1411`", &["--data-binary", &call, &by_1411], "&lt;/data"),
    ] {
        let read = || {
            let page = text(arguments)?;
            ensure!(
                page.matches(row_end).count() == 10_000 && page.contains(&last_row),
                "{name}: the page is wrong"
            );
            Ok(())
        };
        read()?;
        store.take_calls();
        let before = gateway.cpu_seconds()?;
        (0..TIMES).try_for_each(|_| read())?;
        let (cpu, calls) = (
            (gateway.cpu_seconds()? - before) / TIMES as f64,
            store.take_calls().0 as f64 / TIMES as f64,
        );
        table.push(format!(
            "{name} | {:.1} ms | {:.1} | {calls:.1}",
            cpu * 1e3,
            cpu / *yardstick.get_or_insert(cpu)
        ));
    }
    Ok(table)
}

pub(super) fn memory(bench: &Bench) -> Result<Vec<String>> {
    const ROWS: usize = 10_000_000;
    let gateway = bench.gateway(&Canned::start(ROWS, 10_000, Duration::ZERO)?, &[])?;
    let size = export(&gateway, "csv", ROWS)? as f64 / 1e6;
    let mut table = vec![
        "Peak memory | Size | Peak | Times the body".to_owned(),
        format!(
            "Export of 10 million rows as CSV | {size:.0} MB | {:.0} MB | ",
            gateway.peak_megabytes()?
        ),
    ];
    let gateway =
        bench.gateway(&Canned::start(ROWS / 10, 10_000, Duration::from_millis(50))?, &[])?;
    let size = export(&gateway, "csv", ROWS / 10)? as f64 / 1e6;
    let peak = gateway.peak_megabytes()?;
    table.push(format!("Export of a million, at 50 ms a call | {size:.0} MB | {peak:.0} MB | "));
    let ([head, tail], names) = (canned::log(0, &(0..0)), canned::mnemonics());
    for (name, method, path, parts, null) in [
        (
            "Upload of a log as XML",
            "PUT",
            "",
            [&format!("{head}<logData>"), "\n<data>", "</data>", &format!("</logData>{tail}")],
            NULL,
        ),
        ("Append of XML rows", "POST", "", ["", "\n<data>", "</data>", ""], NULL),
        ("Append of CSV", "POST", "/data", [&names.join(","), "\n", "", ""], ""),
        (
            "Append of JSON",
            "POST",
            "/data",
            [&format!("{{\"curves\": {names:?}, \"rows\": ["), "\n[", "],", "]}"],
            "null",
        ),
    ] {
        let ([head, before, after, tail], stored) = (parts, usize::from(method == "POST"));
        let (mut body, mut row, mut rows) = (head.to_owned(), String::new(), stored);
        while body.len() < BODY_BYTES - 1000 {
            row.clear();
            push_row(rows, &mut row);
            body.extend([before, &row.replace(NULL, null), after]);
            rows += 1;
        }
        let file = bench.scratch.path().join("body");
        std::fs::write(
            &file,
            [
                body.strip_suffix("],").map_or(body.clone(), |body| format!("{body}]")),
                tail.to_owned(),
            ]
            .concat(),
        )?;
        let store = Canned::start(stored, 10_000, Duration::ZERO)?;
        let gateway = bench.gateway(&store, &[])?;
        text(&[
            "-X",
            method,
            "--data-binary",
            &format!("@{}", file.display()),
            &format!("{}{LOG_PATH}{path}", gateway.url),
        ])?;
        ensure!(store.state.rows.load(SeqCst) == rows, "{name}: the store did not get every row");
        let (size, peak) = (body.len() as f64 / 1e6, gateway.peak_megabytes()?);
        table.push(format!("{name} | {size:.0} MB | {peak:.0} MB | {:.1}", peak / size));
    }
    Ok(table)
}

pub(super) fn paging(bench: &Bench) -> Result<Vec<String>> {
    const ROWS: usize = 200_000;
    let store = Canned::start(ROWS, 1000, Duration::from_millis(50))?;
    let (mut table, mut sequential) = (
        vec!["Export of 200 pages at 50 ms a call | Time | Times faster | Store calls".to_owned()],
        None,
    );
    for (name, flags) in
        [("In sequence, with `--read-ahead 0`", &["--read-ahead", "0"][..]), ("By default", &[])]
    {
        let (gateway, start) = (bench.gateway(&store, flags)?, Instant::now());
        export(&gateway, "csv", ROWS)?;
        let seconds = start.elapsed().as_secs_f64();
        table.push(format!(
            "{name} | {seconds:.2} s | {:.1} | {}",
            *sequential.get_or_insert(seconds) / seconds,
            store.take_calls().0
        ));
    }
    Ok(table)
}
