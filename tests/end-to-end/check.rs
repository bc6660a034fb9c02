//! `wellgate check`.

use crate::{
    habits::Habit::{CustomDataMerged, FifteenDigits, LocalZone, PerCurveClearing},
    harness::{Call, Meddle, Site, command, documents::*},
};

/// Whether the check passed, and what it printed.
fn check(site: &Site, flags: &[&str]) -> (bool, String) {
    let mut check = command(&[&["check", "--upstream", &site.tap.url], flags].concat());
    if let Some((user, password)) = &site.credentials {
        check.args(["--store-user", user]).env("WELLGATE_STORE_PASSWORD", password);
    }
    let output = check.output().unwrap();
    (output.status.success(), String::from_utf8(output.stdout).unwrap())
}

#[test]
fn it_only_reads_and_finds_the_row_cap() {
    let site = Site::embedded(250, &[]);
    assert!(check(&site, &[]).1.contains("no log with rows was found"));
    site.create(log(&rows(0..300)));
    let (passed, report) = check(&site, &[]);
    assert!(passed && site.tap.writes().is_empty());
    for line in [
        "1.3.1.1",
        "wells in view: 1",
        "all 24 types",
        "23 types: all but realtime",
        "250 rows; longer replies are cut with result 2",
    ] {
        assert!(report.contains(line), "{report}");
    }
}

/// `WELLGATE_TEST_CHECK` lists, between semicolons, what is known of the store under test.
#[test]
fn with_write_it_names_a_removal_that_works_and_cleans_up() {
    let site = Site::new();
    let (passed, report) = check(&site, &["--write"]);
    assert!(passed, "{report}");
    let known = std::env::var("WELLGATE_TEST_CHECK")
        .unwrap_or_else(|_| "The scratch well is gone".to_owned());
    assert!(known.split(';').all(|expected| report.contains(expected)), "{report}");
    let writes = site.tap.writes();
    for scratch in writes.iter().filter_map(|call| {
        call.document.split('"').find(|value| value.starts_with("wellgate-scratch-"))
    }) {
        site.get(&format!("/repository/well/{scratch}")).expect(404);
    }
    assert!(writes.iter().all(|call| call.document.contains("wellgate-scratch-")));

    let method = report.trim_end().rsplit(' ').next().unwrap();
    let (_gateway, client) =
        site.second_gateway(&["--removal", if method == "never" { "update" } else { method }]);
    client.put(&site.well, well("<field>F</field>")).expect(200);
    assert_eq!(client.put(&site.well, well("")).status, if method == "never" { 409 } else { 200 });
}

#[test]
fn with_write_it_reports_the_habits_that_the_store_has_and_no_others() {
    let habits = [CustomDataMerged, FifteenDigits, LocalZone, PerCurveClearing];
    let [(_, plain), (passed, report)] =
        [&[][..], &habits].map(|habits| check(&Site::with_habits(habits, &[]), &["--write"]));
    assert!(passed, "{report}");
    let lines = ["merges customData", "15 digits", "merges an update"];
    for line in lines.into_iter().chain(["--store-zone=-05:00"]) {
        assert!(report.contains(line) && !plain.contains(line), "{line}:\n{report}\n{plain}");
    }
}

#[test]
fn each_failure_is_named_with_advice() {
    let site = Site::embedded(400, &[]);
    type Rule = fn(&Call) -> Meddle;
    let cases: [(Rule, [&str; 2]); 4] = [
        (|_| Meddle::Http(404, "text/html", "<html>".into()), ["FAILED Reachable", "--upstream"]),
        (|_| Meddle::Http(401, "text/html", String::new()), ["FAILED Sign-in", "--store-user"]),
        (
            |_| Meddle::EditReply(Box::new(|reply| reply.replace(">1.3.1.1<", ">2.0<"))),
            ["FAILED Versions", "another endpoint"],
        ),
        (
            |call| if call.writes() { Meddle::Result(-414, "no") } else { Meddle::Pass },
            ["FAILED Removal", "may add and delete"],
        ),
    ];
    for (rule, words) in cases {
        site.tap.meddle(rule);
        let (passed, report) = check(&site, &["--write"]);
        assert!(!passed && words.iter().all(|word| report.contains(word)), "{report}");
    }
}

#[test]
fn a_wrong_password_is_told_from_a_missing_one() {
    let mut site = Site::embedded(400, &[]);
    site.tap.meddle(|_| Meddle::Http(401, "text/html", String::new()));
    assert!(check(&site, &[]).1.contains("No user name and password were given"));
    site.client.credentials = Some(("reader".to_owned(), "guess".to_owned()));
    assert!(check(&site, &[]).1.contains("password that was given is wrong"));
}

#[test]
fn a_log_that_goes_while_it_is_measured_is_not_taken_for_a_cap() {
    let site = Site::embedded(400, &[]);
    let path = site.create(log(&rows(0..50)));
    let (arrived, release) = site.tap.hold(Call::asks_for_rows);
    std::thread::scope(|scope| {
        let report = scope.spawn(|| check(&site, &[]).1);
        arrived.recv().unwrap();
        site.delete(&path).expect(200);
        release.send(()).unwrap();
        assert!(report.join().unwrap().contains("not seen"));
    });
}
