//! Requests by curl, and the checks of what they give.

use std::{
    io::{BufRead, BufReader, Read},
    process::{Command, Stdio},
    sync::atomic::{AtomicUsize, Ordering},
};

use anyhow::{Context, Result, ensure};

use super::canned::{LOG_PATH, NULL, push_row};
use crate::process::Server;

/// Runs curl with credentials that have not been used before, and lets `read` have its output.
pub(super) fn curl<T>(
    arguments: &[&str],
    read: impl FnOnce(&mut dyn BufRead) -> Result<T>,
) -> Result<T> {
    static USERS: AtomicUsize = AtomicUsize::new(0);
    let user = format!("user-{}:secret", USERS.fetch_add(1, Ordering::Relaxed));
    let mut command = Command::new("curl");
    let mut curl = command
        .args(["-sS", "--fail", "--noproxy", "*", "-u", &user])
        .args(arguments)
        .stdout(Stdio::piped())
        .spawn()?;
    let value =
        read(&mut BufReader::with_capacity(1 << 18, curl.stdout.take().context("no output")?));
    ensure!(curl.wait()?.success() || value.is_err(), "curl {arguments:?} failed");
    value
}

pub(super) fn text(arguments: &[&str]) -> Result<String> {
    curl(arguments, |output| Ok(std::io::read_to_string(output.take(u64::MAX))?))
}

/// Downloads the log, checks every row, and gives the size.
pub(super) fn export(server: &Server, format: &str, rows: usize) -> Result<usize> {
    let (path, [before, after], null) = match format {
        "csv" => ("/data", ["", ""], ""),
        "json" => ("/data", ["[", "]"], "null"),
        _ => ("", ["<data>", "</data>"], NULL),
    };
    curl(&[&format!("{}{LOG_PATH}{path}?format={format}", server.url)], |output| {
        let (mut line, mut expected, mut seen, mut bytes) = (String::new(), String::new(), 0, 0);
        while output.read_line(&mut line)? > 0 {
            let row = line
                .trim()
                .strip_prefix(before)
                .filter(|row| row.starts_with(|c: char| c.is_ascii_digit()));
            if let Some(row) = row.and_then(|row| {
                if after.is_empty() {
                    Some(row)
                } else {
                    row.trim_end_matches(',').strip_suffix(after)
                }
            }) {
                expected.clear();
                push_row(seen, &mut expected);
                ensure!(
                    row == expected.replace(NULL, null),
                    "row {seen} of the {format} is wrong: {row}"
                );
                seen += 1;
            }
            bytes += line.len();
            line.clear();
        }
        ensure!(seen == rows, "the {format} has {seen} rows, not {rows}");
        Ok(bytes)
    })
}

/// Every text and attribute of the well in a document or a SOAP message.
pub(super) fn well_values(xml: &str) -> Result<Vec<String>> {
    let document = roxmltree::Document::parse(xml)?;
    if let Some(inner) = document.descendants().find(|node| node.has_tag_name("XMLout")) {
        return well_values(inner.text().unwrap_or_default());
    }
    let well = document
        .descendants()
        .find(|node| node.tag_name().name() == "well")
        .context("there is no well")?;
    let elements = well.descendants().filter(roxmltree::Node::is_element);
    let values = elements.map(|node| {
        let attributes: Vec<_> =
            node.attributes().map(|attribute| (attribute.name(), attribute.value())).collect();
        format!("{:?} {attributes:?} {}", node.tag_name(), node.text().unwrap_or_default().trim())
    });
    Ok(values.collect())
}
