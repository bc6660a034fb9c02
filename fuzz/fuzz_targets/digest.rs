//! The parameters of a Digest header. Whatever parses must parse the same when quoted afresh.

#![no_main]

#[path = "../../crates/gateway/src/sign_in/digest_header.rs"]
mod digest_header;

use digest_header::parameters;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Some(found) = parameters(text) else { return };
    for (name, value) in found.iter().filter(|(name, _)| !name.starts_with(',')) {
        let quoted = value.replace('\\', "\\\\").replace('"', "\\\"");
        assert_eq!(parameters(&format!("{name}=\"{quoted}\"")).unwrap()[name], *value);
    }
});
