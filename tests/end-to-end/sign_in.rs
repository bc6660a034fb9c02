//! Local users, the read-only switch, and requests from other sites.

use std::{io::Write, process::Stdio};

use sha2::Digest;
use wellgate_witsml::Function;

use crate::{
    commands::refusal,
    embedded_store::store_call,
    harness::{Answer, Client, Meddle, Site, command, documents::*, fixture, soap::*},
};

/// A users file in which `driller` may write, with the store's password beside it.
pub struct Users {
    _folder: tempfile::TempDir,
    pub file: String,
    account: String,
    password_file: String,
}

impl Users {
    pub fn new() -> Self {
        Self::sharing(("gateway".into(), "store-secret".into()))
    }

    pub fn sharing((account, password): (String, String)) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let [file, password_file] = ["users.toml", "password"]
            .map(|name| folder.path().join(name).to_str().unwrap().to_owned());
        std::fs::write(&password_file, password + "\r\n").unwrap();
        let users = Self { _folder: folder, file, account, password_file };
        users.add("driller", &[]);
        users
    }

    /// Each user's password is `pw-` and their name.
    pub fn add(&self, name: &str, flags: &[&str]) {
        let mut add = command(&["user", "add", name, "--users", &self.file])
            .args(flags)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .spawn()
            .unwrap();
        writeln!(add.stdin.take().unwrap(), "pw-{name}").unwrap();
        assert!(add.wait().unwrap().success());
    }

    pub fn flags(&self) -> [&str; 6] {
        [
            "--users",
            &self.file,
            "--store-user",
            &self.account,
            "--store-password-file",
            &self.password_file,
        ]
    }
}

/// The `Authorization` header that answers one of the Digest challenges in a 401.
pub fn digest(
    refused: &Answer,
    algorithm: &str,
    [user, password]: [&str; 2],
    uri: &str,
    count: u8,
) -> String {
    let mut challenges =
        refused.headers.get_all("www-authenticate").iter().map(|value| value.to_str().unwrap());
    let challenge =
        challenges.find(|challenge| challenge.contains(&format!("algorithm={algorithm}"))).unwrap();
    let nonce = challenge.split("nonce=\"").nth(1).unwrap().split('"').next().unwrap();
    let hash = |text: String| {
        if algorithm == "MD5" {
            format!("{:x}", md5::Md5::digest(text))
        } else {
            format!("{:x}", sha2::Sha256::digest(text))
        }
    };
    let response = hash(format!(
        "{}:{nonce}:{count:08x}:c:auth:{}",
        hash(format!("{user}:Wellgate:{password}")),
        hash(format!("GET:{uri}"))
    ));
    format!(
        r#"Digest username="{user}", realm="Wellgate", nonce="{nonce}", uri="{uri}", algorithm={algorithm}, qop=auth, nc={count:08x}, cnonce="c", response="{response}""#
    )
}

fn relay(client: &Client, function: Function, uid: &str) -> u16 {
    client
        .post(
            "/witsml/store",
            store_call(function, "well", &format!("<well uid='{uid}'><name>N</name></well>")),
        )
        .status
}

/// Tries every kind of write on every door, and expects each to be forbidden.
fn expect_no_writes(site: &Site, client: &Client) {
    let log = site.create(log(&rows(0..2)));
    for (method, path, body) in [
        ("PUT", &site.well, well("")),
        ("POST", &site.bore, object("rig", "r", "")),
        ("POST", &log, data(&rows(2..3))),
        ("DELETE", &log, String::new()),
    ] {
        client.send(method, path, &[], body).problem(403, "forbidden");
    }
    let soap = Soap::new(client);
    for message in [
        soap.call("Delete", &log, ""),
        soap.call("Create", &site.bore, &object("rig", "r", "")),
        soap.fragment("Put", &site.well, "well/name/text()", "N"),
    ] {
        message.fault(400, "Sender/Forbidden");
    }
    assert_eq!(
        [Function::AddToStore, Function::UpdateInStore, Function::DeleteFromStore]
            .map(|function| relay(client, function, &site.uid)),
        [403; 3]
    );
    assert!(site.tap.take().iter().all(|call| call.is(Function::GetVersion)));
}

#[test]
fn local_users_share_the_stores_account() {
    let (site, users) = (Site::embedded(400, &[]), Users::new());
    let (gateway, client) =
        site.second_gateway(&[&users.flags()[..], &["--log", "debug"]].concat());
    for stranger in [
        client.anonymous(),
        client.signed_in("driller", "pw-wrong"),
        client.signed_in("nobody", "pw-driller"),
        client.signed_in("gateway", "store-secret"),
    ] {
        stranger.get(&site.well).problem(401, "not-signed-in");
        Soap::new(&stranger).call("Get", &site.well, "").fault(401, "Sender/FailedAuthentication");
        assert_eq!(relay(&stranger, Function::GetFromStore, ""), 401);
    }
    assert!(site.tap.take().is_empty());

    let driller = client.signed_in("driller", "pw-driller");
    driller.put(&site.well, well("<field>F</field>")).expect(200);
    assert_eq!(relay(&driller, Function::UpdateInStore, &site.uid), 200);
    client.signed_in("driller", "pw-wrong").get(&site.well).expect(401);
    assert!(
        site.tap
            .take()
            .iter()
            .all(|call| call.headers["authorization"] == "Basic Z2F0ZXdheTpzdG9yZS1zZWNyZXQ=")
    );

    site.tap.meddle(|_| Meddle::Result(-902, "cannot open the session of gateway/store-secret"));
    let echoed = driller.get(&site.well).expect(502).body;
    site.tap.meddle(|_| Meddle::Http(401, "text/html", String::new()));
    driller.get(&site.well).problem(502, "store-unavailable");
    for text in [
        echoed,
        gateway.log(),
        client.get("/metrics").body,
        std::fs::read_to_string(&users.file).unwrap(),
    ] {
        assert!(
            ["pw-", "store-secret", "Z2F0ZXdh", "ZHJpbGxl"]
                .iter()
                .all(|secret| !text.contains(secret)),
            "{text}"
        );
    }
}

#[test]
fn a_read_only_user_and_a_read_only_gateway_write_through_no_door() {
    let users = Users::new();
    users.add("viewer", &["--read-only"]);
    for flags in [&users.flags()[..], &["--read-only"]] {
        let site = Site::embedded(400, &[]);
        let (_gateway, client) = site.second_gateway(flags);
        let viewer = client.signed_in("viewer", "pw-viewer");
        expect_no_writes(&site, &viewer);
        assert_eq!(
            (viewer.get(&site.well).status, relay(&viewer, Function::GetFromStore, "")),
            (200, 200)
        );
    }
}

#[test]
fn a_user_limited_to_wells_sees_and_touches_no_other() {
    let (site, users) = (Site::embedded(400, &[]), Users::new());
    users.add("partner", &["--well", "theirs"]);
    let (_gateway, client) = site.second_gateway(&users.flags());
    let partner = client.signed_in("partner", "pw-partner");
    expect_no_writes(&site, &partner);
    partner.put("/repository/well/theirs", well("")).expect(201);
    partner.post("/repository/well/theirs", wellbore()).expect(201);
    for collection in ["/repository/well", "/repository/wellbore"] {
        let links = partner.get(collection).links("instance");
        assert!(links.len() == 1 && links[0].contains("/theirs"));
    }
    for path in [
        site.bore.clone(),
        format!("{}/contains", site.well),
        format!("{}/log", site.bore),
        "/repository/well/none".to_owned(),
    ] {
        partner.get(&path).problem(403, "forbidden");
    }
    let smuggled = wellbore().replace("<wellbore>", &format!("<wellbore uidWell='{}'>", site.uid));
    for (path, document) in [
        ("/repository", smuggled.clone()),
        ("/repository/well/theirs", smuggled),
        ("/repository", well("")),
    ] {
        partner.post(path, document).problem(403, "forbidden");
    }
    assert_eq!(relay(&partner, Function::GetFromStore, ""), 403);
}

#[test]
fn a_change_to_the_users_file_takes_effect_at_once() {
    let (site, users) = (Site::embedded(400, &[]), Users::new());
    let (_gateway, client) = site.second_gateway(&users.flags());
    let statuses = || {
        ["driller", "new"]
            .map(|name| client.signed_in(name, &format!("pw-{name}")).get(&site.well).status)
    };
    assert_eq!(statuses(), [200, 401]);
    users.add("new", &[]);
    assert!(
        command(&["user", "remove", "driller", "--users", &users.file])
            .output()
            .unwrap()
            .status
            .success()
    );
    assert_eq!(statuses(), [401, 200]);
    assert_eq!(
        command(&["user", "list", "--users", &users.file]).output().unwrap().stdout,
        b"new: read-write, all wells\n"
    );
    std::fs::write(&users.file, "format = 3").unwrap();
    assert_eq!(statuses(), [401, 401]);
    assert!(refusal(&["demo", "--users", &users.file]).contains("format 3"));
}

#[test]
fn users_and_settings_files_of_format_1_open_whole() {
    let site = Site::embedded(400, &[]);
    let [users, settings] = ["users-format-1.toml", "settings-format-1.toml"]
        .map(|name| fixture(name).to_str().unwrap().to_owned());
    let (_gateway, client) = site.second_gateway(&["--users", &users, "--config", &settings]);
    let viewer = client.signed_in("viewer", "example");
    assert_eq!(
        viewer.get("/repository").expect(200).links("collection")[0],
        "https://wells.example/repository/bhaRun"
    );
    assert_eq!(
        (
            viewer.get("/repository/well/B-7").status,
            viewer.get(&site.well).status,
            viewer.delete("/repository/well/B-7").status
        ),
        (404, 403, 403)
    );
    let answer = digest(
        &client.anonymous().get("/repository"),
        "SHA-256",
        ["viewer", "example"],
        "/repository",
        1,
    );
    client.anonymous().send("GET", "/repository", &[("authorization", &answer)], "").expect(200);
}

#[test]
fn a_digest_is_good_once_and_for_one_address() {
    let (site, users) = (Site::embedded(400, &[]), Users::new());
    users.add("basic", &["--no-digest"]);
    let (_gateway, client) = site.second_gateway(&users.flags());
    let client = client.anonymous();
    let send = |path: &str, authorization: &str| {
        client.send("GET", path, &[("authorization", authorization)], "")
    };
    for algorithm in ["SHA-256", "MD5"] {
        let refused = client.get(&site.well).expect(401);
        let answer =
            |credentials, count| digest(&refused, algorithm, credentials, &site.well, count);
        let right = ["driller", "pw-driller"];
        assert_eq!([2, 1].map(|count| send(&site.well, &answer(right, count)).status), [200, 200]);
        assert!(
            send(&site.well, &answer(right, 1))
                .expect(401)
                .header("www-authenticate")
                .contains("stale=true")
        );
        for (path, wrong) in [
            (&site.bore, answer(right, 3)),
            (&site.well, answer(["driller", "no"], 4)),
            (&site.well, answer(["basic", "pw-basic"], 5)),
        ] {
            assert!(!send(path, &wrong).expect(401).header("www-authenticate").contains("stale"));
        }
        let mut forged = client.get(&site.well);
        forged.headers.insert(
            "www-authenticate",
            format!("Digest nonce=\"9999999999999.a.b\", algorithm={algorithm}").parse().unwrap(),
        );
        send(&site.well, &digest(&forged, algorithm, right, &site.well, 1)).expect(401);
    }
}

#[test]
fn a_username_token_signs_in_locally_or_is_passed_on() {
    let (site, users) = (Site::embedded(400, &[]), Users::new());
    let (_gateway, client) = site.second_gateway(&users.flags());
    let get = |client: &Client, password: &str, more: &str| {
        let base =
            "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd";
        let header = format!(
            "<Security xmlns='{base}' s:mustUnderstand='1'>{more}<UsernameToken><Username>driller</Username>{password}</UsernameToken></Security>"
        );
        Soap::new(&client.anonymous()).send("Get", &site.well, &header, "<t:Get/>")
    };
    get(&client, "<Password>pw-driller</Password>", "").ok();
    get(&client, "<Password>no</Password>", "").fault(401, "Sender/FailedAuthentication");
    get(&client, "<Password Type='x#PasswordDigest'>AAAA</Password>", "")
        .fault(400, "Sender/UnsupportedSecurityToken");
    get(
        &client,
        "<Password>pw-driller</Password>",
        "<Timestamp><Expires>2001-01-01T00:00:00Z</Expires></Timestamp>",
    )
    .fault(400, "Sender/MessageExpired");
    site.tap.take();
    get(&site, "<Password Type='x#PasswordText'>own</Password>", "").ok();
    assert_eq!(site.tap.take()[0].headers["authorization"], "Basic ZHJpbGxlcjpvd24=");
}

#[test]
fn a_page_of_another_site_writes_only_if_its_origin_is_allowed() {
    let site = Site::with(&["--cors-origin", "https://app.example"]);
    for foreign in [
        &[("origin", "https://other.example")][..],
        &[("origin", "null")],
        &[("sec-fetch-site", "same-site")],
    ] {
        for path in [site.bore.as_str(), "/transfer", "/witsml/store"] {
            site.send("POST", path, foreign, object("rig", "r", "")).expect(403);
        }
        assert!(
            !site
                .send("GET", &site.well, foreign, "")
                .expect(200)
                .headers
                .contains_key("access-control-allow-origin")
        );
    }
    assert!(site.tap.writes().is_empty());
    site.send("PUT", &site.well, &[("origin", &site.base)], well("")).expect(200);

    let allowed = [
        ("origin", "https://app.example"),
        ("sec-fetch-site", "cross-site"),
        ("access-control-request-method", "PUT"),
    ];
    assert!(
        site.anonymous()
            .send("OPTIONS", &site.well, &allowed, "")
            .expect(204)
            .header("access-control-allow-methods")
            .contains("PUT")
    );
    assert_eq!(
        site.send("PUT", &site.well, &allowed[..2], well(""))
            .expect(200)
            .header("access-control-allow-origin"),
        "https://app.example"
    );
}
