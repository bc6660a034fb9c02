//! `wellgate copy`.

mod faults;

use std::process::Command;

use serde_json::{Value, json};

use crate::{
    commands::refusal,
    harness::{Call, Client, Meddle, Process, Site, command, documents::*, known::*},
};

/// How a run has ended.
struct Run {
    is_complete: bool,
    said: String,
    report: Value,
}

/// A source with one well, and an empty target.
struct Sides {
    from: Site,
    to: Site,
}

impl Sides {
    fn new() -> Self {
        Self {
            from: Site::embedded(400, &[]),
            to: Site::embedded_empty(400, &["--removal", "delete"]),
        }
    }

    fn command(&self, flags: &[&str]) -> Command {
        let mut copy = command(&[
            "copy",
            "--from",
            &self.from.tap.url,
            "--to",
            &self.to.tap.url,
            "--well",
            &self.from.uid,
        ]);
        for (site, flag, variable) in [
            (&self.from, "--from-user", "WELLGATE_FROM_PASSWORD"),
            (&self.to, "--to-user", "WELLGATE_TO_PASSWORD"),
        ] {
            if let Some((user, password)) = &site.credentials {
                copy.args([flag, user]).env(variable, password);
            }
        }
        copy.args(flags);
        copy
    }

    fn copy(&self, flags: &[&str]) -> Run {
        self.from.tap.take();
        let run = Run::of(self.command(flags));
        assert!(self.from.tap.writes().is_empty());
        run
    }
}

impl Run {
    fn of(mut copy: Command) -> Self {
        let file = tempfile::NamedTempFile::new().unwrap();
        let output = copy.arg("--report").arg(file.path()).output().unwrap();
        let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        let report: Value =
            serde_json::from_slice(&std::fs::read(file).unwrap()).unwrap_or_default();
        assert_eq!(report["complete"] == true, output.status.success(), "{said}");
        Self { is_complete: output.status.success(), said, report }
    }

    /// How many objects were copied, unchanged and skipped, how many failed, and how many rows were written.
    #[track_caller]
    fn expect(self, counts: [u64; 4], rows: u64) -> Self {
        let own = ["copied", "unchanged", "skipped", "failed"]
            .map(|name| self.report["counts"][name].as_u64());
        assert_eq!(
            (own, self.report["rows"].as_u64()),
            (counts.map(Some), Some(rows)),
            "{}",
            self.said
        );
        self
    }

    #[track_caller]
    fn saying(self, words: &str) -> Self {
        assert!(self.said.contains(words), "{}", self.said);
        self
    }
}

/// What a store has at `path`, but for the dates that it sets.
fn content(client: &Client, path: &str) -> Vec<String> {
    let mut object = client.object(path);
    object.take("commonData");
    values(&object)
}

#[test]
fn a_well_is_copied_whole_and_a_second_run_brings_only_what_is_new() {
    let sides @ Sides { from, to } = &Sides::new();
    let documents = [
        log(&rows(0..900)),
        trajectory(0..3),
        object("mudLog", "M", &interval("a", 0, 1)),
        well_log(&["2,1", "1,2"], &["1,3"]),
        object("rig", "R", "<owner>O</owner>"),
    ];
    let paths = documents.map(|document| from.create(document));
    let expect_same =
        || paths.iter().for_each(|path| assert_eq!(content(to, path), content(from, path)));

    sides.copy(&["--dry-run"]).expect([7, 0, 0, 0], 903).saying("to copy  well/");
    assert!(to.tap.writes().is_empty());
    sides
        .copy(&[])
        .expect([7, 0, 0, 0], 903)
        .saying("7 copied, 0 unchanged, 0 skipped, 0 failed; 903 rows written");
    expect_same();
    to.tap.take();
    sides.copy(&[]).expect([0, 7, 0, 0], 0);
    assert!(to.tap.writes().is_empty());

    from.post(&paths[0], data(&rows(900..905))).expect(204);
    from.post(&paths[1], station(3)).expect(204);
    from.post(&paths[3], "<data id='down'>2,4</data>").expect(204);
    sides.copy(&["--dry-run"]).expect([3, 4, 0, 0], 6);
    sides.copy(&[]).expect([3, 4, 0, 0], 6);
    let sent = to
        .tap
        .writes()
        .iter()
        .map(|call| {
            call.document.matches("</data>").count()
                + call.document.matches("</trajectoryStation>").count()
        })
        .sum::<usize>();
    assert_eq!(sent, 7);
    expect_same();
}

#[test]
fn a_new_curve_is_brought_with_the_rows_that_have_it() {
    let sides @ Sides { from, to } = &Sides::new();
    let path = from.create(log(&["1,1,1"]));
    sides.copy(&[]).expect([3, 0, 0, 0], 1);
    from.put(
        &path,
        log(&["1,1,1,", "2,2,2,2"])
            .replace(&curves(&["MD", "GR", "ROP"]), &curves(&["MD", "GR", "ROP", "WOB"])),
    )
    .expect(200);
    sides.copy(&[]).expect([1, 2, 0, 0], 1);
    assert_eq!(to.rows(&path), from.rows(&path));
}

#[test]
fn what_differs_is_reported_and_replaced_only_on_request_and_no_object_is_deleted() {
    let sides @ Sides { from, to } =
        &Sides { from: Site::embedded(5000, &[]), to: Site::embedded_empty(5000, &[]) };
    let (path, rig) =
        (from.create(log(&rows(0..10_500))), from.create(object("rig", "R", "<owner>O</owner>")));
    sides.copy(&[]).expect([4, 0, 0, 0], 10_500);
    to.put(&from.well, well("<field>Theirs</field>")).expect(200);
    to.put(&rig, object("rig", "R", "<owner>Other</owner>")).expect(200);
    to.put(&format!("{path}/data?start=5100&end=5100"), data(&["5100,1,1"])).expect(204);
    to.post(&path, data(&["9999,1,1"])).expect(204);
    to.post(&from.bore, object("rig", "own", "")).expect(201);
    to.tap.take();

    let run = sides
        .copy(&[])
        .expect([0, 1, 3, 0], 0)
        .saying("it also has field")
        .saying("differs: in owner")
        .saying("the row at 5100 has other values");
    assert!(!run.is_complete && to.tap.writes().is_empty());
    sides.copy(&["--overwrite", "--removal", "delete"]).expect([3, 1, 0, 0], 10_500);
    assert!(
        to.tap.writes().iter().map(|call| call.document.matches("</data>").count()).sum::<usize>()
            < 1000
    );
    for path in [&from.well, &path, &rig] {
        assert!(content(to, path) == content(from, path), "{path}");
    }
    to.get(&format!("{}/rig/own", from.bore)).expect(200);
}

#[test]
fn one_bad_object_does_not_stop_the_rest_and_an_altered_value_is_told() {
    let sides @ Sides { from, to } = &Sides::new();
    let paths = [
        log(&["1,0.12345678901234567,1"]),
        trajectory(0..2),
        object("rig", "R", ""),
        object("risk", "K", ""),
    ]
    .map(|document| from.create(document));
    from.tap.meddle(|call| {
        if call.kind == "risk" { Meddle::Result(-1000, "no table") } else { Meddle::Pass }
    });
    to.tap.meddle(|call| match (call.writes(), call.kind.as_str()) {
        (true, "rig") => Meddle::Result(-1000, "disk\u{7f} full"),
        (true, "log") => {
            Meddle::Rewrite(call.document.replace("0.12345678901234567", "0.123456789012346"))
        }
        _ => Meddle::Pass,
    });
    sides
        .copy(&["--well", "absent"])
        .expect([3, 0, 0, 4], 1)
        .saying("disk  full")
        .saying("only about 15 digits")
        .saying("no well with this uid")
        .saying("/risk\n");
    assert_eq!(content(to, &paths[1]), content(from, &paths[1]));
    // It is no reason to stop following the log.
    from.post(&paths[0], data(&["2,2,2"])).expect(204);
    sides.copy(&[]).expect([0, 3, 0, 3], 1).saying("only about 15 digits");
}

#[test]
fn the_last_comparison_finds_what_has_gone_since_it_was_written() {
    let sides @ Sides { from, to } = &Sides::new();
    let path = from.create(log(&rows(0..5)));
    from.create(trajectory(0..1));
    let (arrived, release) = to.tap.hold(|call| call.writes() && call.kind == "trajectory");
    std::thread::scope(|scope| {
        let run = scope.spawn(|| sides.copy(&["--jobs", "1"]));
        arrived.recv().unwrap();
        to.delete(&format!("{path}/data?start=1.5")).expect(204);
        release.send(()).unwrap();
        run.join().unwrap().expect([3, 0, 0, 1], 5).saying("lacks the rows from 1.50 on");
    });
}

#[test]
fn a_well_goes_to_the_store_under_test_and_comes_back_with_its_values() {
    let there = Sides { from: Site::embedded(400, &[]), to: Site::empty(&[]) };
    let paths =
        [log(&["1,2.5,3", "2,,4"]), trajectory(0..3)].map(|document| there.from.create(document));
    there.copy(&[]).expect([4, 0, 0, 0], 2);
    there.copy(&[]).expect([0, 4, 0, 0], 0);

    let Sides { from: first, to: mut from } = there;
    (from.uid, from.well) = (first.uid.clone(), first.well.clone());
    let back = Sides { from, to: Site::embedded_empty(400, &[]) };
    back.copy(&[]).expect([4, 0, 0, 0], 2);
    assert_eq!(back.to.rows(&paths[0]), kept_rows(&["1,2.5,3", "2,,4"]));
    assert_eq!(uids(&back.to.object(&paths[1]), "trajectoryStation"), ["s0", "s1", "s2"]);
}

#[test]
fn what_the_other_version_cannot_hold_is_named() {
    let sides = Sides { from: Site::embedded(400, &[]), to: Site::modern(&[]) };
    sides.from.create(well_log(&["1,1"], &["1,1"]));
    let time_log = log_with("<indexType>date time</indexType>", &["2024-05-01T12:00:00,1,2"]);
    let path = sides.from.create(time_log);
    let run = sides
        .copy(&["--store-zone", "+02:00"])
        .expect([3, 0, 1, 0], 1)
        .saying("The target holds no wellLogs.")
        .saying("logData/data");
    assert_eq!(run.report["objects"][2]["rows"], json!(1));
    assert!(sides.to.rows(&path)[0].starts_with("2024-05-01T12:00:00"));
    sides.to.delete(&format!("{}?cascade=true", sides.from.well)).expect(200);
}

#[test]
fn a_file_takes_a_named_store_and_is_then_served() {
    let (from, folder) = (Site::embedded(400, &[]), tempfile::tempdir().unwrap());
    let path = from.create(log(&rows(0..3)));
    let settings = format!("store-user = 'top'\n[stores.north]\nupstream = '{}'", from.tap.url);
    std::fs::write(folder.path().join("settings.toml"), settings).unwrap();
    let copy = |from: &str, to: &str, flags: &[&str]| {
        let mut copy = command(
            &[&["copy", "--config", "settings.toml", "--from", from, "--to", to], flags].concat(),
        );
        copy.current_dir(&folder).env("WELLGATE_STORE_PASSWORD", "x");
        Run::of(copy)
    };
    let file = folder.path().join("backup.db");
    copy("north", "backup.db", &["--dry-run"]).expect([3, 0, 0, 0], 3);
    assert!(!file.exists());
    copy("north", "backup.db", &[]).expect([3, 0, 0, 0], 3);
    let has_password = |call: &Call| call.headers.contains_key("authorization");
    assert!(from.tap.take().iter().all(has_password));

    let bytes = std::fs::read(&file).unwrap();
    copy("backup.db", &from.tap.url, &[]).expect([0, 3, 0, 0], 0);
    assert!(std::fs::read(&file).unwrap() == bytes && !from.tap.take().iter().any(has_password));
    let demo = Process::start(&["demo", "--data", file.to_str().unwrap()]);
    assert_eq!(Client::new(&demo.url).rows(&path), rows(0..3));
}

#[test]
fn a_mistake_in_the_command_is_named_before_anything_is_done() {
    let store = "http://127.0.0.1:1/";
    for (flags, words) in [
        (&["--from", "absent.db", "--to", store][..], "no file with data"),
        (&["--from", store, "--to", "nrth"], "no store in the settings file"),
        (&["--from", store, "--to", store], "the same store"),
        (&["--from", "http://a:b@127.0.0.1:1/", "--to", store], "see --from-user"),
        (&["--from", store, "--to", "a.db", "--from-user", "a"], "WELLGATE_FROM_PASSWORD"),
        (
            &["--from", store, "--to", "a.db", "--report", "a.db"],
            "--report names the file of a store",
        ),
        (&["--from", store, "--to", "a.db"], "cannot use --from"),
    ] {
        let said = refusal(&[&["copy"], flags].concat());
        assert!(said.contains(words), "{said}");
    }
}

#[test]
fn an_overwrite_makes_a_log_equal_whatever_has_become_of_it() {
    let sides @ Sides { from, to } = &Sides::new();
    let implied = |start: u8, rows: &[&str]| {
        let header = format!(
            "<indexType>measured depth</indexType><startIndex uom='m'>{start}</startIndex><stepIncrement uom='m'>0.5</stepIncrement>"
        );
        let log = log_with(&header, rows).replace("columnIndex='1'", "columnIndex='0'");
        (1..=3).fold(log, |log, n| {
            log.replace(&format!("<columnIndex>{n}<"), &format!("<columnIndex>{}<", n - 1))
        })
    };
    let by_time = |rows: &[&str]| log_with("<indexType>date time</indexType>", rows);
    for (before, after) in [
        (implied(10, &["1,2", "3,4"]), implied(50, &["7,7", "8,8"])),
        (implied(10, &[]), implied(20, &["7,7"])),
        (log(&["1,1,1", "2,2,2"]), log(&["1,1,1", "2,2,2", "2,9,9", "3,3,3"])),
        (log(&["1,1,1"]), by_time(&["2024-05-01T12:00:00Z,1,1"])),
        (log(&["1,0.123456789012346,1"]), log(&["1,0.12345678901234567,1"])),
    ] {
        let path = from.create(before);
        assert!(sides.copy(&[]).is_complete);
        from.delete(&path).expect(200);
        from.create(after.clone());
        let run = sides.copy(&["--overwrite", "--removal", "delete"]);
        assert!(run.is_complete, "{after}: {}", run.said);
        assert_eq!(content(to, &path), content(from, &path));
        from.delete(&path).expect(200);
        to.delete(&path).expect(200);
    }
}

#[test]
fn text_with_commas_gets_a_delimiter_in_the_version_that_has_no_quoting() {
    let sides = Sides { from: Site::embedded(400, &[]), to: Site::modern(&[]) };
    let text = log(&[r#"1,"a,b|c",1"#]).replace(
        "<columnIndex>2</columnIndex>",
        "<columnIndex>2</columnIndex><typeLogData>string</typeLogData>",
    );
    sides.from.create(text);
    sides.copy(&[]);
    let added = sides.to.tap.writes().pop().unwrap().document;
    assert!(added.contains("<dataDelimiter>;<") && added.contains("<data>1;a,b|c;1<"), "{added}");
    sides.to.delete(&format!("{}?cascade=true", sides.from.well)).expect(200);
}

#[test]
fn a_station_that_is_kept_apart_is_copied_and_an_orphan_is_told() {
    let Sides { from, to } = &Sides::new();
    let lone = format!("{}/trajectoryStation/s7", from.create(trajectory(0..2)));
    from.put(&lone, station(7)).expect(201);
    from.create(object("rig", "R", ""));
    let uid = from.uid.clone();
    from.tap.meddle(move |call| {
        let (uid, is_across_wells) =
            (uid.clone(), call.kind == "rig" && !call.document.contains(&uid));
        Meddle::EditReply(Box::new(move |reply| {
            if is_across_wells { reply.replace(&uid, "gone") } else { reply }
        }))
    });
    let run = Run::of(command(&["copy", "--from", &from.tap.url, "--to", &to.tap.url]));
    run.expect([5, 0, 0, 1], 0).saying("failed   well/gone/wellbore/b/rig/R");
    assert_eq!(content(to, &lone), content(from, &lone));
}

#[test]
fn a_child_goes_to_the_target_with_its_parents_uids_as_they_spell_them() {
    let sides @ Sides { from, to } = &Sides::new();
    from.create(object("rig", "R", ""));
    from.tap.meddle(|_| {
        Meddle::EditReply(Box::new(|reply| {
            reply
                .replace(r#"uidWellbore="b""#, r#"uidWellbore="B""#)
                .replace("uidWellbore=&quot;b", "uidWellbore=&quot;B")
        }))
    });
    sides.copy(&[]).expect([3, 0, 0, 0], 0).saying("wellbore/B/rig/R");
    assert!(to.tap.writes().pop().unwrap().document.contains(r#"uidWellbore="b""#));
}
