//! A LAS file coming in, beside lasio reading the same file.

use std::{fmt::Write as _, process::Command, sync::atomic::Ordering::SeqCst, time::Duration};

use anyhow::{Context, Result, ensure};

use super::{
    Bench,
    canned::{self, Canned, LOG_PATH, NULL, push_row},
    client::text,
};

const FILE_BYTES: usize = 20_000_000;

/// How often it is imported, since CPU time is counted in hundredths of a second.
const IMPORTS: u32 = 10;

pub(super) fn import(bench: &Bench) -> Result<Vec<String>> {
    let (file, (content, rows)) = (bench.scratch.path().join("log.las"), las_file()?);
    std::fs::write(&file, &content)?;
    let size = content.len() as f64 / 1e6;

    let lasio = Command::new(bench.python.join("python"))
        .arg(bench.scripts.join("read_las.py"))
        .arg(&file)
        .output()?;
    let figures = String::from_utf8(lasio.stdout)?;
    let figures: Vec<f64> = figures.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
    let [rows_read, lasio_cpu, lasio_peak] = figures.try_into().ok().context("lasio failed")?;
    ensure!(rows_read as usize == rows, "lasio did not read every row");

    let (mut cpu, mut peak) = (0.0, 0.0_f64);
    for _ in 0..IMPORTS {
        let store = Canned::start(1, 10_000, Duration::ZERO)?;
        let gateway = bench.gateway(&store, &[])?;
        let (before, url) = (gateway.cpu_seconds()?, format!("{}{LOG_PATH}/data", gateway.url));
        text(&["--data-binary", &format!("@{}", file.display()), &url])?;
        ensure!(store.state.rows.load(SeqCst) == 1 + rows, "the store did not get every row");
        cpu += (gateway.cpu_seconds()? - before) / f64::from(IMPORTS);
        peak = peak.max(gateway.peak_megabytes()?);
    }
    let line = |name: &str, cpu: f64, peak: f64| {
        format!(
            "{name} | {cpu:.2} s | 1/{:.1} | {peak:.0} MB | {:.1}",
            lasio_cpu / cpu,
            peak / size
        )
    };
    Ok(vec![
        format!("A LAS file of {size:.0} MB | CPU | Share of lasio's | Peak | Times the file"),
        line("lasio reads it", lasio_cpu, lasio_peak),
        line("Wellgate appends it", cpu, peak),
    ])
}

/// The rows that follow the canned log's first, in columns of one width, and their number.
fn las_file() -> Result<(String, usize)> {
    let mut file = format!("~Version\nVERS. 2.0 :\nWRAP. NO :\n~Well\nNULL. {NULL} :\n~Curve\n");
    canned::mnemonics().iter().try_for_each(|mnemonic| writeln!(file, "{mnemonic}.m :"))?;
    file.push_str("~ASCII\n");
    let (mut row, mut rows) = (String::new(), 0);
    while file.len() < FILE_BYTES {
        rows += 1;
        row.clear();
        push_row(rows, &mut row);
        row.split(',').try_for_each(|cell| write!(file, "{cell:>9}"))?;
        file.push('\n');
    }
    Ok((file, rows))
}
