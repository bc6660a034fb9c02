//! The code flow, step by step. The interop tests run it in Chromium.

use std::collections::HashMap;

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use serde_json::json;
use sha2::{Digest, Sha256};
use url::Url;

use super::Company;
use crate::{harness::Client, stores::browse};

const HTTPS: [&str; 2] = ["--public-url", "https://wells.example/gate"];

fn header<'a>(head: &'a str, name: &'a str) -> impl Iterator<Item = &'a str> {
    head.lines().filter_map(move |line| line.strip_prefix(name)?.strip_prefix(": "))
}

/// The `Cookie` header with which a browser answers.
fn cookies(head: &str) -> String {
    let kept = header(head, "set-cookie").filter(|line| !line.contains("Max-Age=0"));
    kept.map(|line| line.split(';').next().unwrap()).collect::<Vec<_>>().join("; ")
}

/// Begins a sign-in. Returns the cookie, and the parameters for the provider.
fn begin(client: &Client, way_back: &str) -> (String, HashMap<String, String>) {
    let head = browse(client, &format!("/view/sign-in?to={way_back}"), "");
    let asked = Url::parse(header(&head, "location").next().unwrap()).unwrap();
    (cookies(&head), asked.query_pairs().into_owned().collect())
}

fn finish(client: &Client, cookie: &str, state: &str) -> String {
    browse(
        client,
        &format!("/view/signed-in?code=c&state={state}"),
        &format!("Cookie: {cookie}\r\n"),
    )
}

#[test]
fn a_browser_signs_in_at_one_replica_finishes_at_another_and_signs_out() {
    let company = Company::with(&HTTPS);
    let (_replica, other) =
        company.site.second_gateway(&[&company.provider.flags()[..], &HTTPS].concat());
    let (client, other) = (&company.client, other.anonymous());
    assert!(browse(client, "/view/well?q=a", "").contains(
        "location: https://wells.example/gate/view/sign-in?to=%2Fview%2Fwell%3Fq%3Da\r\n"
    ));

    let (cookie, asked) = begin(client, "%2Fview%2Fwell%3Fq%3Da");
    assert_eq!(
        ["redirect_uri", "scope", "code_challenge_method"].map(|name| &asked[name]),
        ["https://wells.example/gate/view/signed-in", "openid profile email", "S256"]
    );
    let groups: Vec<String> =
        (0..400).map(|n| format!("group-{n}")).chain(["drillers".to_owned()]).collect();
    company.provider.state.lock().unwrap().id_token =
        company.token(json!({ "nonce": asked["nonce"], "groups": groups, "email": "<b>@example" }));
    let finished = finish(&other, &cookie, &asked["state"]);
    assert!(
        finished.contains("location: https://wells.example/gate/view/well?q=a\r\n"),
        "{finished}"
    );
    assert!(header(&finished, "set-cookie").all(|line| line.len() < 4096
        && line.starts_with("__Host-")
        && line.contains("HttpOnly; SameSite=Lax; Secure; Path=/")));
    let exchange = company
        .provider
        .state
        .lock()
        .unwrap()
        .requests
        .iter()
        .find(|(path, _)| path == "/token")
        .unwrap()
        .1
        .clone();
    let verifier =
        exchange.split('&').find_map(|pair| pair.strip_prefix("code_verifier=")).unwrap();
    assert_eq!(BASE64_URL_SAFE_NO_PAD.encode(Sha256::digest(verifier)), asked["code_challenge"]);

    let session = cookies(&finished);
    let page = client.send("GET", "/view", &[("cookie", &session)], "").expect(200).body;
    assert!(page.contains("Sign out") && !page.contains("<b>@"));
    client.send("GET", "/view", &[("cookie", &session.replace("__Host-", ""))], "").expect(401);
    let from_elsewhere = [("cookie", session.as_str()), ("sec-fetch-site", "cross-site")];
    client.send("DELETE", &company.site.bore, &from_elsewhere, "").problem(403, "forbidden");
    client.send("POST", "/view/sign-out", &from_elsewhere, "").expect(403);

    let mut signed_out = String::new();
    std::io::Read::read_to_string(
        &mut client.raw("POST /view/sign-out HTTP/1.0\r\nContent-Length: 0\r\n\r\n"),
        &mut signed_out,
    )
    .unwrap();
    assert!(
        header(&signed_out, "set-cookie")
            .any(|line| line.starts_with("__Host-wellgate=;") && line.contains("Max-Age=0"))
    );
    client.get("/view/signed-out").expect(200);
}

#[test]
fn only_the_sign_in_that_a_browser_began_is_finished_and_it_leads_nowhere_else() {
    let company = Company::with(&HTTPS);
    let (client, give) = (&company.client, |nonce: &str| {
        company.provider.state.lock().unwrap().id_token = company.token(json!({ "nonce": nonce }))
    });
    let [(cookie, asked), (others_cookie, others)] =
        [begin(client, "@evil.example"), begin(client, "%2F")];
    give(&asked["nonce"]);
    assert!(finish(client, &others_cookie, &asked["state"]).starts_with("HTTP/1.1 400"));
    assert!(finish(client, &others_cookie, &others["state"]).starts_with("HTTP/1.1 403"));
    assert!(
        finish(client, &cookie, &asked["state"])
            .contains("location: https://wells.example/gate/view\r\n")
    );
}
