//! Paths. Whatever parses must be written so that it parses the same again.

#![no_main]

use wellgate_witsml::{Path, Schema};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let _ = Path::holder_in(Schema::v1311(), text);
    if let Ok(path) = Path::parse(Schema::v1311(), text) {
        assert_eq!(Path::parse(Schema::v1311(), &path.to_string()), Ok(path));
    }
});
