//! The command line, and where settings come from.

use crate::harness::{Client, Process, command, soap::Soap};

/// What a command that must fail prints.
pub fn refusal(arguments: &[&str]) -> String {
    let output = command(arguments).output().unwrap();
    assert!(!output.status.success());
    String::from_utf8(output.stderr).unwrap()
}

#[test]
fn demo_serves_its_field_and_drills() {
    let demo = Process::start(&["demo"]);
    assert!(demo.remark.contains("in memory"));
    let client = Client::new(&demo.url);
    assert_eq!(client.get("/repository").links("collection").len(), 24);
    assert!(client.rows("/repository/well/A-2/wellbore/T2/log/lwd").len() > 10_000);
    assert_eq!(
        Soap::new(&client).call("Get", "/repository/well/A-1", "").ok().text("name"),
        "Havørn A-1"
    );
    let snapshot = client.object(&client.get("/repository/realtime").links("instance")[0]);
    assert!(snapshot.child("channel").unwrap().value("value").unwrap().starts_with("276"));
    let count =
        || client.get("/repository/well/A-3/wellbore/main/log/surface/property/dataRowCount").body;
    let before = count();
    crate::harness::eventually(|| (count() != before).then_some(()));
}

#[test]
fn demo_does_not_refill_a_file_that_has_data() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("demo.db");
    let status_of_delete = || {
        let demo = Process::start(&["demo", "--data", file.to_str().unwrap()]);
        Client::new(&demo.url).delete("/repository/well/X-1?cascade=true").status
    };
    assert_eq!([status_of_delete(), status_of_delete()], [200, 404]);
}

#[test]
fn a_flag_beats_a_variable_which_beats_the_file() {
    let store = Process::start(&["store"]);
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(
        &file,
        format!("upstream = '{}'\npublic-url = 'http://file.example'\nmax_depth = 32", store.url),
    )
    .unwrap();
    let base = |variable: Option<&str>, flags: &[&str]| {
        let mut serve = command(&["serve", "--config", file.path().to_str().unwrap()]);
        let gateway = Process::spawn(
            serve.args(flags).envs(variable.map(|url| ("WELLGATE_PUBLIC_URL", url))),
        );
        Client::new(&gateway.url).get("/repository").links("collection")[0]
            .replace("/repository/bhaRun", "")
    };
    assert_eq!(base(None, &[]), "http://file.example");
    assert_eq!(base(Some("http://variable.example"), &[]), "http://variable.example");
    assert_eq!(
        base(Some("http://variable.example"), &["--public-url", "http://flag.example"]),
        "http://flag.example"
    );
}

#[test]
fn a_wrong_setting_is_named() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for (text, cause) in [
        ("upstrem = 'x'", "\"upstrem\" is not a setting"),
        ("max-body = 'big'", "--max-body"),
        ("\nlisten = ", "line 2"),
        ("log = 'inof'", "\"inof\""),
    ] {
        std::fs::write(&file, text).unwrap();
        assert!(
            refusal(&["demo", "--config", file.path().to_str().unwrap()]).contains(cause),
            "{text}"
        );
    }
    assert!(
        refusal(&["store", "--data", file.path().to_str().unwrap()]).contains("not a database")
    );
    let with_password = refusal(&["serve", "--upstream", "http://user:hunter2@127.0.0.1:1/"]);
    assert!(with_password.contains("must not hold") && !with_password.contains("hunter2"));
}

#[test]
fn one_settings_file_serves_check_and_serve_however_it_was_saved() {
    let (store, file) = (Process::start(&["store"]), tempfile::NamedTempFile::new().unwrap());
    let path = file.path().to_str().unwrap();
    let text = format!("# Havørn\r\nupstream = '{}'\r\nstore-user = 'reader'\r\n", store.url);
    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let windows = text.chars().map(|letter| letter as u8).collect();
    for bytes in [format!("\u{feff}{text}").into_bytes(), utf16, windows] {
        std::fs::write(&file, bytes).unwrap();
        let check =
            command(&["check", "--config", path]).env("WELLGATE_STORE_PASSWORD", "x").output();
        assert!(check.unwrap().status.success());
        let gateway = Process::start(&["serve", "--config", path]);
        Client::new(&gateway.url).get("/repository/well").expect(200);
        assert!(gateway.log().contains("store-user is not used"));
    }
    std::fs::write(&file, r#"users = "C:\Users\wellgate\users.toml""#).unwrap();
    assert!(refusal(&["serve", "--config", path]).contains("single quotes"));
}

#[test]
fn listen_takes_a_host_or_a_port_alone() {
    for address in ["localhost:0", "0"] {
        let store = Process::spawn(&mut command(&["store", "--listen", address]));
        assert!(store.url.starts_with("http://127.0.0.1:"));
    }
}
