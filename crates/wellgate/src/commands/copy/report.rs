//! What became of each object, for people and as JSON.

use std::{collections::BTreeMap, fs::File, io::Write};

use serde_json::{Map, Value, json};
use wellgate_copy::{Entry, Outcome};

pub(super) fn summary(entries: &[Entry], is_dry_run: bool) -> String {
    let mut lines = vec![String::new()];
    for entry in entries.iter().filter(|entry| {
        entry.outcome != Outcome::Unchanged && (is_dry_run || !entry.outcome.is_whole())
    }) {
        let word = if entry.outcome == Outcome::Copied { "to copy" } else { entry.outcome.name() };
        lines.push(format!("{word:<8} {}", entry.path));
        lines.extend(entry.reasons.iter().map(|reason| format!("{:<8} {reason}", "")));
    }
    let mut remarks: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for entry in entries {
        entry
            .remarks
            .iter()
            .for_each(|remark| remarks.entry(remark).or_default().push(&entry.path));
    }
    lines.extend(remarks.into_iter().map(|(remark, paths)| match paths.as_slice() {
        [only] => format!("note     {only}: {remark}"),
        several => format!("note     {} objects: {remark}", several.len()),
    }));
    let counts = Outcome::ALL
        .iter()
        .map(|outcome| format!("{} {}", count(entries, *outcome), outcome.name()));
    let (counts, rows) = (counts.collect::<Vec<_>>().join(", "), rows(entries));
    lines.push(format!(
        "{}{counts}; {rows} rows written",
        if is_dry_run { "It would end with " } else { "" }
    ));
    // Part of the text is a store's, and must not drive the terminal.
    lines.into_iter().map(|line| line.replace(char::is_control, " ") + "\n").collect()
}

pub(super) fn write_json(
    mut file: File,
    [from, to]: &[String; 2],
    entries: &[Entry],
    is_dry_run: bool,
) -> std::io::Result<()> {
    let object = |entry: &Entry| json!({ "path": entry.path, "outcome": entry.outcome.name(), "rows": entry.rows, "reasons": entry.reasons, "notes": entry.remarks });
    let counts: Map<String, Value> = Outcome::ALL
        .iter()
        .map(|outcome| (outcome.name().to_owned(), count(entries, *outcome).into()))
        .collect();
    let report = json!({
        "from": from,
        "to": to,
        "dryRun": is_dry_run,
        "complete": entries.iter().all(|entry| entry.outcome.is_whole()),
        "counts": counts,
        "rows": rows(entries),
        "objects": entries.iter().map(object).collect::<Vec<_>>(),
    });
    file.write_all(format!("{report:#}\n").as_bytes())
}

/// For a run that could not begin.
pub(super) fn write_failure(mut file: File, error: &anyhow::Error) -> std::io::Result<()> {
    writeln!(file, "{:#}", json!({ "complete": false, "error": format!("{error:#}") }))
}

fn count(entries: &[Entry], outcome: Outcome) -> usize {
    entries.iter().filter(|entry| entry.outcome == outcome).count()
}

fn rows(entries: &[Entry]) -> u64 {
    entries.iter().map(|entry| entry.rows).sum()
}
