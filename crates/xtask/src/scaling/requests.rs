//! A gateway in front of the embedded store, and documents to send it.

use std::{
    io::{Read, Write},
    path::Path,
};

use anyhow::{Result, ensure};

use crate::process::Server;

pub(super) const WELLBORE: &str = "/repository/well/w/wellbore/b";

/// A new gateway, after it has made sure of a well and a wellbore.
pub(super) fn gateway(binary: &Path, store: &Server) -> Result<Server> {
    let gateway =
        Server::wellgate(binary, &["serve", "--upstream", &store.url, "--store-timeout", "10min"])?;
    send(&gateway, "PUT", "/repository/well/w", "<well/>")?;
    send(&gateway, "PUT", WELLBORE, "<wellbore/>")?;
    Ok(gateway)
}

/// The answer, which must be a success.
pub(super) fn send(server: &Server, method: &str, path: &str, body: &str) -> Result<String> {
    let (mut stream, mut answer) = (server.connect()?, String::new());
    stream.write_all(
        format!("{method} {path} HTTP/1.0\r\nContent-Length: {}\r\n\r\n{body}", body.len())
            .as_bytes(),
    )?;
    stream.read_to_string(&mut answer)?;
    ensure!(answer.starts_with("HTTP/1.0 2"), "{method} {path}: {answer}");
    Ok(answer)
}

pub(super) fn repeat(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

pub(super) fn log(curves: usize, rows: usize) -> String {
    let infos = repeat(curves, |n| {
        format!(
            "<logCurveInfo><mnemonic>C{n}</mnemonic><columnIndex>{}</columnIndex></logCurveInfo>",
            n + 1
        )
    });
    let data = repeat(rows, |row| format!("<data>{row}{}</data>", ",123.45".repeat(curves - 1)));
    format!(
        "<indexType>measured depth</indexType><indexCurve>C0</indexCurve>{infos}<logData>{data}</logData>"
    )
}
