//! Decoding, parsing and repair. Whatever parses must be what roxmltree reads, and must be written
//! so that it parses the same again. Rows that are split off must be those of the parsed document.

#![no_main]

use wellgate_witsml::{SplitDocument, dialect};
use wellgate_xml::{Element, Parser, decode, parse, parse_repairing};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = decode(bytes, None) else { return };
    let _ = Parser::new(64).fragment(&text);
    if let Ok(element) = parse_repairing(&text) {
        assert_eq!(parse(&element.to_string()), Ok(element));
    }
    // The fast path gives up at a comment, and so leaves the same document to roxmltree.
    let parsed = parse(&text).ok();
    if let Some(element) = &parsed {
        assert_eq!(parse(&format!("{text}<!---->")).as_ref(), Ok(element));
    }
    if let Some(split) = SplitDocument::of(&text.as_ref().into())
        && let Ok(mut rest) = parse(split.without_rows())
        && let Some(lines) = split.rows_of(&mut rest)
    {
        let root = parsed.unwrap();
        let is_object = |element: &&Element| matches!(element.local(), "log" | "wellLog");
        let object = [&root].into_iter().chain(root.elements()).find(is_object).unwrap();
        let rows = dialect::rows_in(object).map(|row| row.text().trim_ascii().to_owned());
        assert!(rows.eq(lines.iter().map(String::from)));
    }
});
