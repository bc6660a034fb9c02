//! Reading ahead and joining reads spare the store, and change no answer.

use std::time::Duration;

use crate::{
    harness::{
        Meddle, Site,
        documents::*,
        eventually,
        known::{store_has, *},
        soap::Soap,
    },
    web3s::{at, send},
};

const DEPTH: &str = "<indexType>measured depth</indexType>";

/// Rows whose sampling changes every so often, with repeated indexes and a curve that dies for a while.
fn uneven(index: impl Fn(u32) -> String) -> Vec<String> {
    let (mut rng, mut at, mut step) = (fastrand::Rng::with_seed(7), 0, 2);
    let row = |n: usize| {
        if n % 900 == 899 {
            step = rng.choice([1, 2, 3, 9]).unwrap();
        }
        at += if rng.u8(..40) == 0 && store_keeps_twins() { 0 } else { step };
        let rate = if (1500..3200).contains(&n) {
            ["-999.25", ""][n % 2].to_owned()
        } else {
            n.to_string()
        };
        format!("{},{}.50,{rate}", index(at), n % 97)
    };
    (0..5000).map(row).collect()
}

/// Compares each way to read the log at `path` with paging in sequence, and returns the whole CSV.
fn reads_alike(site: &Site, path: &str, queries: &[&str]) -> String {
    let (_gateway, sequential) =
        site.second_gateway(&["--read-ahead", "0", "--max-store-reply", "24KiB"]);
    let urls = queries.iter().map(|query| format!("{path}{query}"));
    let mut bodies = urls.map(|url| {
        let expected = sequential.get(&url).expect(200).body;
        let asked: Vec<String> = site.tap.take().into_iter().map(|call| call.document).collect();
        assert!(site.get(&url).expect(200).body == expected, "{url} differs");
        (
            expected,
            site.tap
                .take()
                .iter()
                .any(|call| call.asks_for_rows() && !asked.contains(&call.document)),
        )
    });
    let (whole, guessed) = bodies.next().unwrap();
    // No page is guessed once the store has been seen to end one at a chunk.
    if !store_has("chunked-reads") {
        assert!(guessed, "nothing was read ahead");
    }
    bodies.for_each(drop);
    whole
}

#[test]
fn reading_ahead_gives_the_bytes_of_paging_in_sequence() {
    let time =
        |s: u32| format!("2020-01-01T{:02}:{:02}:{:02}+01:00", s / 3600, s / 60 % 60, s % 60);
    for (header, rows, narrowed) in [
        (DEPTH, uneven(|at| format!("{at}.10")), "/data?start=700&end=9000&mnemonic=ROP"),
        (
            &format!("{DEPTH}<direction>decreasing</direction>"),
            uneven(|at| (90_000 - at).to_string()),
            "?limit=1700",
        ),
        ("<indexType>date time</indexType>", uneven(time), ""),
    ] {
        let site = Site::with(&["--max-store-reply", "24KiB"]);
        let path = site.create(log_with(header, &rows));
        let csv = reads_alike(&site, &path, &["/data?format=csv", narrowed]);
        assert_eq!(csv.lines().count(), 1 + rows.len());
    }
}

#[test]
fn a_header_that_ends_too_early_or_too_late_misleads_no_reader() {
    let site = Site::with(&["--max-store-reply", "24KiB"]);
    let path = site.create(log(&rows(0..3000)));
    for stale in ["900", "99999"] {
        let edit = move |mut reply: String| {
            for close in ["&lt;/endIndex", "</endIndex", "&lt;/maxIndex", "</maxIndex"] {
                for end in ["1499.50", "1499.5"] {
                    reply = reply.replace(&format!("{end}{close}"), &format!("{stale}{close}"));
                }
            }
            reply
        };
        site.tap.meddle(move |_| Meddle::EditReply(Box::new(edit)));
        assert!(site.get(&format!("{path}?data=false")).expect(200).body.contains(stale));
        assert_eq!(reads_alike(&site, &path, &["/data?format=csv"]).lines().count(), 3001);
    }
}

#[test]
fn a_hundred_identical_reads_share_a_few_calls_but_none_across_credentials() {
    let site = Site::embedded(400, &[]);
    let readers = ["one", "other"].map(|name| site.signed_in(name, "pw"));
    // No call is answered until all have asked, however long it takes to start them.
    let (release, released) = std::sync::mpsc::channel::<()>();
    site.tap.meddle(move |_| {
        let _ = released.recv();
        Meddle::Delay(Duration::from_millis(300))
    });
    std::thread::scope(|scope| {
        for reader in readers.iter().cycle().take(100) {
            scope.spawn(|| assert!(reader.get(&site.well).expect(200).body.contains(">Test<")));
        }
        eventually(|| {
            site.get("/metrics").body.contains("wellgate_requests_in_flight 100").then_some(())
        });
        drop(release);
    });
    let calls = site.tap.take();
    let callers: std::collections::HashSet<_> =
        calls.iter().map(|call| &call.headers["authorization"]).collect();
    assert!(calls.len() <= 50 && callers.len() == 2, "{} calls", calls.len());
}

#[test]
fn a_read_that_starts_after_a_write_never_shares_an_answer_from_before_it() {
    let site = Site::new();
    let (_gateway, elsewhere) = site.second_gateway(&[]);
    let ((tell, answered), (release, released)) =
        (std::sync::mpsc::channel(), std::sync::mpsc::channel::<()>());
    let mut first = Some((tell, released));
    site.tap.meddle(move |_| match first.take() {
        Some((tell, released)) => Meddle::EditReply(Box::new(move |reply| {
            tell.send(()).unwrap();
            let _ = released.recv();
            reply
        })),
        None => Meddle::Pass,
    });
    std::thread::scope(|scope| {
        let early = scope.spawn(|| site.get(&site.well).expect(200).body);
        answered.recv().unwrap();
        elsewhere.put(&site.well, well("<field>new</field>")).expect(200);
        assert!(site.get(&site.well).expect(200).body.contains(">new<"));
        drop(release);
        assert!(!early.join().unwrap().contains(">new<"));
    });
}

#[test]
fn one_row_of_a_long_log_is_got_changed_and_deleted_without_reading_the_others() {
    let site = Site::embedded(50, &[]);
    let mut lines = rows(0..2000);
    let path = site.create(log(&lines));
    let calls = || site.tap.take().len();

    let fifth = Soap::new(&site).fragment("Get", &path, "log/logData/data[5]", "").ok();
    assert_eq!(fifth.find("data").unwrap().text(), lines[4]);
    assert!(calls() < 8);
    let whole = site.send("HEAD", &path, &[("accept-encoding", "identity")], "");
    assert_eq!(fifth.answer.header("etag"), whole.header("etag"));
    eventually(|| (calls() == 0).then_some(()));

    send(&site, "PUT", &at(&path, "logData/data(500)"), &[], "<data>500,7,7</data>").expect(200);
    assert!(calls() < 30);
    site.delete(&at(&path, "logData/data(500.5)")).expect(200);
    assert!(calls() < 30);
    lines.splice(1000..1002, ["500,7,7".to_owned()]);
    assert_eq!(site.rows(&path), lines);
}

#[test]
fn many_curves_are_added_in_one_call_or_else_one_by_one() {
    let site = Site::embedded(50, &[]);
    let path = site.create(log(&rows(0..3)));
    let with_curves = |names: &[&str]| {
        let index = "<indexCurve columnIndex='1'>MD</indexCurve><nullValue>-999.25</nullValue>";
        object(
            "log",
            "L",
            &format!("{DEPTH}{index}{}", curves(&[&["MD", "GR", "ROP"], names].concat())),
        )
    };
    site.put(&path, with_curves(&["A", "B", "C"])).expect(200);
    assert_eq!(site.tap.writes().len(), 1);

    site.tap.meddle(|call| {
        match call.writes() && call.document.contains(">D<") && call.document.contains(">E<") {
            true => Meddle::Result(-203, "only one curve can be added at a time"),
            false => Meddle::Pass,
        }
    });
    site.put(&path, with_curves(&["A", "B", "C", "D", "E"])).expect(200);
    assert_eq!(site.object(&path).children("logCurveInfo").count(), 8);
}
