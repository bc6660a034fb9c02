//! Wrong passwords are slowed. A pause can only be longer on a busy machine, so only its least is tested.

use std::time::{Duration, Instant};

use crate::{
    harness::{Client, Meddle, Site, soap::Soap},
    sign_in::{Users, digest},
};

/// The pauses of the sixth and the seventh wrong password for a name.
const SIXTH_AND_SEVENTH: Duration = Duration::from_millis(250 + 500);

fn from(client: &Client, address: &str, path: &str) -> u16 {
    client.send("GET", path, &[("x-forwarded-for", address)], "").status
}

#[track_caller]
fn expect_slowed(mut wrong: impl FnMut(usize) -> u16) {
    (0..5).for_each(|n| assert_eq!(wrong(n), 401));
    let start = Instant::now();
    (5..7).for_each(|n| assert_eq!(wrong(n), 401));
    assert!(start.elapsed() >= SIXTH_AND_SEVENTH);
}

/// A site whose store takes only `driller:pw-driller`.
fn with_strict_store(flags: &[&str]) -> Site {
    let site = Site::embedded(400, flags);
    site.tap.meddle(|call| match call.headers.get("authorization").map(String::as_str) {
        Some("Basic ZHJpbGxlcjpwdy1kcmlsbGVy") => Meddle::Pass,
        _ => Meddle::Http(401, "text/plain", String::new()),
    });
    site
}

#[test]
fn a_name_is_slowed_by_any_way_of_signing_in_and_its_owner_gets_in() {
    let (site, users) =
        (with_strict_store(&[]), Users::sharing(("driller".into(), "pw-driller".into())));
    for flags in [&users.flags()[..], &[]] {
        let (_gateway, client) =
            site.second_gateway(&[flags, &["--trusted-proxy", "127.0.0.0/8"]].concat());
        expect_slowed(|n| {
            from(&client.signed_in("driller", &n.to_string()), &format!("192.0.2.{n}"), &site.well)
        });
        assert_eq!(from(&client.signed_in("driller", "pw-driller"), "192.0.2.99", &site.well), 200);

        let base =
            "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd";
        expect_slowed(|n| {
            let header = format!(
                "<Security xmlns='{base}'><UsernameToken><Username>ann</Username><Password>{n}</Password></UsernameToken></Security>"
            );
            Soap::new(&client.anonymous())
                .send("Get", &site.well, &header, "<t:Get/>")
                .answer
                .status
        });
    }
    let (_gateway, client) = site.second_gateway(&users.flags());
    let (client, refused) = (client.anonymous(), client.anonymous().get("/repository"));
    expect_slowed(|n| {
        let header = digest(&refused, "MD5", ["driller", &n.to_string()], "/repository", 1);
        client.send("GET", "/repository", &[("authorization", &header)], "").status
    });
}

#[test]
fn an_address_is_slowed_whatever_it_claims_unless_it_is_a_trusted_proxy() {
    let site = with_strict_store(&[]);
    let guess = |n: usize| {
        from(&site.signed_in(&format!("user{n}"), "x"), &format!("192.0.2.{n}"), &site.well)
    };
    (100..105).for_each(|n| assert_eq!(guess(n), 401));
    expect_slowed(guess);
}
