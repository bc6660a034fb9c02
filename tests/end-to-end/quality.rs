//! The report on a log's quality.

use serde_json::{Value, json};

use crate::harness::{Meddle, Site, documents::*};

fn report(site: &Site, path: &str, query: &str) -> Value {
    site.get(&format!("{path}/quality?{query}")).expect(200).json()
}

/// The kind, the curve and the range of each.
fn findings(report: &Value) -> Value {
    let brief = |finding: &Value| {
        json!([finding["kind"], finding["mnemonic"], finding["start"], finding["end"]])
    };
    report["findings"].as_array().unwrap().iter().map(brief).collect()
}

/// Changes every reply of the store.
fn edit_replies(site: &Site, from: &'static str, to: &'static str) {
    site.tap.meddle(move |_| Meddle::EditReply(Box::new(move |reply| reply.replace(from, to))));
}

#[test]
fn a_clean_log_has_no_findings() {
    let site = Site::new();
    let path = site.create(log(&rows(0..2500)));
    let whole = report(&site, &path, "");
    assert_eq!((&whole["complete"], findings(&whole)), (&json!(true), json!([])));
    let rop = &whole["curves"][1];
    let numbers =
        ["count", "nulls", "min", "max", "first", "last"].map(|name| rop[name].as_f64().unwrap());
    assert_eq!(
        (&rop["mnemonic"], numbers),
        (&json!("ROP"), [2500.0, 0.0, 0.0, 2499.0, 0.0, 1249.5])
    );

    let part = report(&site, &path, "start=10&end=14.5&mnemonic=ROP");
    assert_eq!((part["curves"].as_array().unwrap().len(), findings(&part)), (1, json!([])));
    assert_eq!(part["curves"][0]["count"], 10);
    site.get(&format!("{path}/quality?mnemonic=NONE")).problem(400, "invalid");
    site.get(&format!("{path}/quality?gap=0")).problem(400, "invalid");
}

#[test]
fn gaps_of_a_curve_and_of_the_index_are_found() {
    let site = Site::new();
    let row = |n: u32| format!("{n},{},1", if (21..40).contains(&n) { "-999.25" } else { "5" });
    let path =
        site.create(log(&(1..=60).chain(65..=80).chain(100..=120).map(row).collect::<Vec<_>>()));
    let usual = findings(&report(&site, &path, "mnemonic=GR"));
    assert_eq!(
        usual,
        json!([["gap", "MD", 80, 100], ["gap", "GR", 20, 40], ["gap", "GR", 80, 100]])
    );
    let strict = findings(&report(&site, &path, "mnemonic=ROP&gap=2&end=80"));
    assert_eq!(strict, json!([["gap", "MD", 60, 65], ["gap", "ROP", 60, 65]]));
}

#[test]
fn what_is_amiss_with_a_header_or_its_rows_is_found() {
    let site = Site::embedded(1000, &[]);
    let path = site.create(log(&["1,11,", "2,12,", "3,13,", "4,14,", "4,15,", "5,16,"]));
    let stored = [json!(["empty-curve", "ROP", null, null]), json!(["repeated-index", "MD", 4, 4])];
    assert_eq!(findings(&report(&site, &path, "")), json!(stored));
    for (from, to, kind) in [
        ("5&lt;/endIndex", "9&lt;/endIndex", "header-range"),
        ("6&lt;/dataRowCount", "4&lt;/dataRowCount", "row-count"),
        ("2,12,", "2,1x2,", "bad-cell"),
        ("2,12,", "3.5,12,", "out-of-order"),
    ] {
        edit_replies(&site, from, to);
        let mut found = findings(&report(&site, &path, "")).as_array().unwrap().clone();
        found.retain(|finding| !stored.contains(finding));
        assert_eq!(found.iter().map(|finding| &finding[0]).collect::<Vec<_>>(), [kind]);
    }
}

#[test]
fn a_log_that_cannot_be_read_whole_gets_a_report_and_a_plot_that_say_so() {
    let site = Site::embedded(100, &[]);
    let path = site.create(log(&rows(0..1000)));
    site.tap.meddle(|_| {
        Meddle::EditReply(Box::new(|reply| {
            if reply.contains("200.00,") { "broken".to_owned() } else { reply }
        }))
    });
    let report = report(&site, &path, "");
    assert_eq!((&report["complete"], findings(&report)), (&json!(false), json!([])));
    assert_eq!(report["problem"]["code"], "store-unavailable");
    assert!((300..=400).contains(&report["index"]["count"].as_u64().unwrap()));
    let page = site.get(&path.replacen("/repository", "/view", 1)).expect(200).body;
    assert!(page.contains("Not all rows could be read") && page.contains(r#"class="track""#));
}
