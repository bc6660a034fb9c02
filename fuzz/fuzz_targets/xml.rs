//! Decoding, parsing and repair. Whatever parses must be written so that it parses the same again.

#![no_main]

use wellgate_xml::{Parser, decode, parse, parse_repairing};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = decode(bytes, None) else { return };
    let _ = Parser::new(64).fragment(&text);
    if let Ok(element) = parse_repairing(&text) {
        assert_eq!(parse(&element.to_string()), Ok(element));
    }
});
