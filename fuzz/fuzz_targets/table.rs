//! LAS, CSV, JSON and workbooks. Each is read as a new log, and again as rows for that log.

#![no_main]

use wellgate_format::{Purpose, TableFile, TableOptions};
use wellgate_witsml::{Growth, Schema};

const LIMIT: usize = 1 << 20;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if TableFile::memory_to_open(bytes, LIMIT).is_err() {
        return;
    }
    let Ok(file) = TableFile::open(bytes.to_vec().into(), None, TableOptions::default(), LIMIT)
    else {
        return;
    };
    let kind = Schema::v1311().kinds().find(|kind| kind.growth() == Growth::Rows).unwrap();
    if let Ok((log, rows, understanding)) = file.to_new_log(kind) {
        let _ = understanding.report(&log, rows, false);
        let _ = file.fit(&log, Purpose::Append);
    }
});
