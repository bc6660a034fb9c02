//! Several stores behind one gateway.

use std::{io::Read, process::Command, sync::mpsc::channel};

use serde_json::json;

use crate::{
    commands::refusal,
    harness::{
        Client, Meddle, Process, Site, command, documents::*, eventually, fixture, soap::Soap,
    },
    sign_in::Users,
};

/// A gateway in front of the stores of two sites, which it calls `north` and `south`.
pub struct Pair {
    pub north: Site,
    pub south: Site,
    pub gateway: Process,
    pub client: Client,
}

impl Pair {
    /// `settings` are those at the top of the file, and then those of each table.
    pub fn with(settings: [&str; 3], prepare: impl FnOnce(&mut Command, &Site)) -> Self {
        let (north, south) = (Site::embedded(400, &[]), Site::embedded(400, &[]));
        let ([top, of_north, of_south], file) =
            (settings, north.folder.path().join("settings.toml"));
        let table = |name: &str, site: &Site, own: &str| {
            format!("[stores.{name}]\nupstream = '{}'\n{own}\n", site.tap.url)
        };
        std::fs::write(
            &file,
            format!(
                "{top}\n{}{}",
                table("north", &north, of_north),
                table("south", &south, of_south)
            ),
        )
        .unwrap();
        let mut serve = command(&["serve", "--config", file.to_str().unwrap()]);
        prepare(serve.current_dir(&north.folder), &north);
        let gateway = Process::spawn(&mut serve);
        Self { client: Client::new(&gateway.url).anonymous(), north, south, gateway }
    }

    fn new() -> Self {
        Self::with([""; 3], |_, _| ())
    }
}

/// The status line and headers of the answer to a browser, which is not followed elsewhere.
pub fn browse(client: &Client, path: &str, headers: &str) -> String {
    let mut answer = String::new();
    let request = format!(
        "GET {path} HTTP/1.1\r\nHost: g\r\nAccept: text/html\r\nConnection: close\r\n{headers}\r\n"
    );
    client.raw(&request).read_to_string(&mut answer).unwrap();
    answer.split("\r\n\r\n").next().unwrap().to_owned() + "\r\n"
}

fn passwords_seen_by(site: &Site) -> Vec<String> {
    use base64::Engine;
    let decode = |header: &String| {
        String::from_utf8(base64::prelude::BASE64_STANDARD.decode(&header[6..]).unwrap()).unwrap()
    };
    let mut seen: Vec<String> = site
        .tap
        .take()
        .iter()
        .filter_map(|call| call.headers.get("authorization").map(decode))
        .collect();
    seen.sort();
    seen.dedup();
    seen
}

#[test]
fn each_store_is_served_whole_under_its_name() {
    let Pair { north, south, gateway, client } = Pair::new();
    let (base, bore) =
        (format!("{}/stores/north", gateway.url), format!("/stores/north{}", north.bore));
    let created = client.post(&bore, log(&rows(0..3))).expect(201);
    assert_eq!(created.header("location"), format!("{base}{}/log/L", north.bore));
    assert_eq!(north.rows(&format!("{}/log/L", north.bore)), rows(0..3));
    client.get(&format!("/stores/south{}", north.well)).problem(404, "not-found");
    client.get(&format!("/stores/south{}", south.well)).expect(200);

    let reference = Soap::new(&client).call("Create", &bore, &object("rig", "r", "")).ok();
    assert!(reference.text("Address").starts_with(&format!("{base}/transfer")));
    for path in ["transfer?wsdl", "witsml/store", "witsml/1411", "openapi.json", "repository/well"]
    {
        assert!(client.get(&format!("{base}/{path}")).expect(200).body.contains(&base), "{path}");
    }
    for path in ["web3s", "-/", "view", "view/assets/style.css", "readyz"] {
        client.get(&format!("{base}/{path}")).expect(200);
    }
    for path in ["/repository", "/stores/west/repository"] {
        assert!(
            client.get(path).problem(404, "not-found")["detail"]
                .as_str()
                .unwrap()
                .contains("/stores lists")
        );
    }
    assert!(
        gateway
            .log()
            .lines()
            .any(|line| line.contains("audit") && line.contains(r#"store="north" door="wixp""#))
    );
}

#[test]
fn only_a_named_store_has_a_label_in_the_metrics() {
    let pair = Pair::with([""; 3], |serve, site| _ = serve.args(["--upstream", &site.tap.url]));
    pair.client.get(&pair.north.well).expect(200);
    pair.client.get("/stores/south/repository/well").expect(200);
    let metrics = pair.client.get("/metrics").body;
    for line in [
        r#"wellgate_requests_total{door="wixp",status="200"} 1"#,
        r#"wellgate_requests_total{door="wixp",store="south",status="200"} 1"#,
        r#"wellgate_store_calls_total{function="GetVersion",store="south",status="200"} 1"#,
    ] {
        assert!(metrics.contains(line), "{line} in {metrics}");
    }
}

#[test]
fn each_store_has_tags_of_its_own() {
    let Pair { north, client, gateway: _gateway, .. } = &Pair::new();
    let tag = r#"mine; scheme="urn:test#"; class="mixin""#;
    client
        .send("POST", "/stores/north/-/", &[("content-type", "text/occi"), ("category", tag)], "")
        .expect(200);
    assert_eq!(
        ["north", "south"]
            .map(|name| client.get(&format!("/stores/{name}/-/")).body.contains("urn:test#")),
        [true, false]
    );
    assert!(north.folder.path().join("wellgate-tags.north.toml").exists());
}

#[test]
fn a_store_that_hangs_costs_the_others_nothing() {
    let Pair { north, south, client, gateway: _gateway } =
        &Pair::with(["max-requests = 2", "", ""], |_, _| ());
    let ((tell, arrived), mut releases) = (channel(), Vec::new());
    north.tap.meddle(move |_| {
        let (release, released) = channel();
        tell.send(release).map_or(Meddle::Pass, |()| Meddle::Hold(released))
    });
    std::thread::scope(|scope| {
        for user in ["a", "b"] {
            scope.spawn(|| {
                client.signed_in(user, "x").get("/stores/north/repository/well").expect(200)
            });
            releases.push(arrived.recv().unwrap());
        }
        client.get("/stores/north/repository/well").problem(503, "busy");
        client.get(&format!("/stores/south{}", south.well)).expect(200);
        assert_eq!(client.get("/readyz").expect(200).json()["ready"], true);
        eventually(|| {
            let stores = client.get("/stores").expect(200).json()["stores"].clone();
            assert_eq!([&stores[0]["name"], &stores[0]["state"]], ["north", "store-too-slow"]);
            (stores[1]["state"] == "ok" && stores[1]["version"] == "1.3.1.1").then_some(())
        });
        north.tap.meddle(|_| Meddle::Pass);
        releases.into_iter().chain(arrived.try_iter()).for_each(|release| _ = release.send(()));
    });
}

#[test]
fn a_store_that_is_down_is_unready_alone() {
    let pair = Pair::with([""; 3], |serve, site| _ = serve.args(["--upstream", &site.tap.url]));
    pair.north.tap.meddle(|_| Meddle::DropBefore);
    let statuses = ["", "/stores/north", "/stores/south"]
        .map(|store| pair.client.get(&format!("{store}/readyz")).status);
    assert_eq!(statuses, [200, 503, 200]);
}

#[test]
fn a_password_reaches_only_the_store_that_it_is_meant_for() {
    let Pair { north, south, client, gateway: _gateway } =
        &Pair::with([""; 3], |serve, site| _ = serve.args(["--upstream", &site.tap.url]));
    for site in [north, south] {
        site.tap.meddle(|call| match call.headers.contains_key("authorization") {
            true => Meddle::Pass,
            false => Meddle::Http(401, "text/plain", String::new()),
        });
    }
    let realms = ["", "/stores/north", "/stores/south"].map(|store| {
        client.get(&format!("{store}/repository")).expect(401).header("www-authenticate")
    });
    assert_eq!(
        realms.each_ref().map(|realm| realm.split('"').nth(1).unwrap()),
        ["Wellgate", "Wellgate north", "Wellgate south"]
    );

    let user = client.signed_in("ann", "secret");
    user.get("/stores/north/repository/well").expect(200);
    user.get("/stores").expect(200);
    eventually(|| {
        (user.get("/view/stores?q=test").expect(200).body.matches("a sign-in of its own").count()
            == 3)
            .then_some(())
    });
    assert_eq!([passwords_seen_by(north), passwords_seen_by(south)], [vec!["ann:secret"], vec![]]);

    // Asked at /view, a browser would send the password of the root to every path.
    assert!(browse(client, "/view?q=a", "").contains("location: http://g/view/?q=a\r\n"));
    assert!(browse(client, "/view/?q=a", "").starts_with("HTTP/1.1 401"));
}

#[test]
fn a_table_has_the_values_at_the_top_as_its_defaults() {
    let users = Users::new();
    let tables = ["removal = 'never'", "removal = 'delete'", "store-user = 'southern'"];
    let Pair { north, south, client, gateway: _gateway } = &Pair::with(tables, |serve, _| {
        _ = serve.args(users.flags()).env("WELLGATE_STORES_SOUTH_PASSWORD", "own")
    });
    let client = client.signed_in("driller", "pw-driller");
    let statuses = [("north", north), ("south", south)].map(|(name, site)| {
        let path = format!("/stores/{name}{}", site.well);
        client.put(&path, well("<field>F</field>")).expect(200);
        client.put(&path, well("")).status
    });
    assert_eq!(statuses, [200, 409]);
    assert_eq!(
        [passwords_seen_by(north), passwords_seen_by(south)],
        [["gateway:store-secret"], ["southern:own"]]
    );
}

#[test]
fn a_mistake_in_a_table_is_named() {
    let (users, file) = (Users::new(), tempfile::NamedTempFile::new().unwrap());
    let address = "upstream = 'http://127.0.0.1:1/'";
    for (table, words) in [
        ("[stores.a]\nremoval = 'never'".to_owned(), "[stores.a] has no upstream"),
        (
            format!("[stores.a]\n{address}\nlisten = 80"),
            r#"in [stores.a]: the key "listen" is not a setting"#,
        ),
        (format!("[stores.a]\n{address}\nremoval = 'x'"), "in [stores.a]: invalid value 'x'"),
        (format!("[stores.a]\n{address}\nstore-user = 'other'"), "WELLGATE_STORES_A_PASSWORD"),
        (format!("[stores.'a/b']\n{address}"), "letters, digits"),
        (format!("[stores.a-b]\n{address}\n[stores.A_b]\n{address}"), "would share a password"),
        ("stores = ['a']".to_owned(), "each store is a table"),
        (String::new(), "--upstream is required"),
    ] {
        std::fs::write(&file, table).unwrap();
        let said = refusal(
            &[&["serve", "--config", file.path().to_str().unwrap()], &users.flags()[..]].concat(),
        );
        assert!(said.contains(words), "{said}");
    }
}

#[test]
fn a_user_sees_and_searches_only_their_stores() {
    let users = Users::new();
    assert!(std::fs::read_to_string(&users.file).unwrap().contains("format = 1"));
    users.add("partner", &["--store", "south"]);
    assert!(std::fs::read_to_string(&users.file).unwrap().contains("format = 2"));
    let Pair { north, south, client, gateway: _gateway } =
        &Pair::with([""; 3], |serve, _| _ = serve.args(users.flags()));
    client.get("/stores").problem(401, "not-signed-in");

    let partner = client.signed_in("partner", "pw-partner");
    for path in ["/repository/well", "/view", "/web3s"] {
        partner.get(&format!("/stores/north{path}")).expect(403);
    }
    partner.post("/stores/north/witsml/store", "<x/>").expect(403);
    Soap::new(&partner)
        .call("Get", &format!("/stores/north{}", north.well), "")
        .fault(400, "Sender/Forbidden");
    assert_eq!(
        partner.get("/stores").json()["stores"]
            .as_array()
            .unwrap()
            .iter()
            .map(|store| &store["name"])
            .collect::<Vec<_>>(),
        [&json!("south")]
    );
    assert!(north.tap.take().is_empty());

    let found = |client: &Client| {
        let page = client.get("/view/stores?q=TEST").expect(200).body;
        [("north", north), ("south", south)]
            .map(|(name, site)| page.contains(&format!("/stores/{name}/view/well/{}", site.uid)))
    };
    eventually(|| {
        (found(&client.signed_in("driller", "pw-driller")) == [true, true]).then_some(())
    });
    eventually(|| (found(&partner) == [false, true]).then_some(()));
    for path in ["/", "/view"] {
        assert!(browse(client, path, "").contains("location: http://g/view/stores\r\n"));
    }
}

#[test]
fn a_users_file_of_format_2_opens_whole() {
    let file = fixture("users-format-2.toml");
    let pair = Pair::with([""; 3], |serve, site| {
        _ = serve.args(["--upstream", &site.tap.url, "--users"]).arg(&file)
    });
    let partner = pair.client.signed_in("partner", "example");
    assert_eq!(
        ["", "/stores/north", "/stores/south"]
            .map(|store| partner.get(&format!("{store}/repository")).status),
        [200, 200, 403]
    );
}
