//! An entity's id is made of its address, so it is stable and needs no table: a well's is its uid,
//! and a log's is `log:W:B:L`. What could upset a path is written as `~` and two hexadecimal digits.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use wellgate_witsml::{Address, Kind, Schema};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');

pub(crate) fn of(address: &Address) -> String {
    let uids = address.uids().iter().map(|uid| match uid.as_str() {
        "." | ".." => uid.replace('.', "~2E"),
        _ => utf8_percent_encode(uid, ESCAPED).to_string().replace('%', "~"),
    });
    let kind = (address.kind().name() != "well").then(|| address.kind().name().to_owned());
    kind.into_iter().chain(uids).collect::<Vec<_>>().join(":")
}

/// The address that an id gives.
pub(crate) fn parse(schema: &'static Schema, id: &str) -> Option<Address> {
    let (kind, uids): (Kind, &str) = match id.split_once(':') {
        Some((kind, uids)) => (schema.kind(kind)?, uids),
        None => (schema.kind("well")?, id),
    };
    let uid = |text: &str| {
        percent_decode_str(&text.replace('%', "%25").replace('~', "%"))
            .decode_utf8()
            .ok()
            .map(String::from)
    };
    Address::new(kind, uids.split(':').map(uid).collect::<Option<_>>()?).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_address_is_one_plain_segment_and_comes_back() {
        let (mut rng, schema) = (fastrand::Rng::with_seed(8), Schema::v1311());
        let pieces = ["a", "/", ":", "~", "%", "~2F", ".", " b", "ø", "log"];
        for kind in ["well", "log"].map(|name| schema.kind(name).unwrap()).repeat(300) {
            let uids = kind
                .identifiers()
                .map(|_| (0..rng.usize(1..4)).map(|_| rng.choice(pieces).unwrap()).collect());
            let address = Address::new(kind, uids.collect()).unwrap();
            let id = of(&address);
            assert!(
                id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.~:".contains(&byte))
                    && id != ".."
            );
            assert_eq!(parse(schema, &id), Some(address));
        }
    }
}
