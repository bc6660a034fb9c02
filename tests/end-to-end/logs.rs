//! Reading growing objects whole, and narrowing them.

use crate::harness::{Site, documents::*, known::*};

#[test]
fn a_log_longer_than_any_cap_goes_in_and_comes_back() {
    let site = Site::new();
    let rows = rows(0..12_345);
    assert_eq!(site.rows(&site.create(log(&rows))), kept_rows(&rows));
}

#[test]
fn a_decreasing_log_is_paged_and_narrowed_from_the_larger_index() {
    let site = Site::new();
    let rows: Vec<String> = rows(0..2300).into_iter().rev().collect();
    let path = site.create(log_with(
        "<indexType>measured depth</indexType><direction>decreasing</direction>",
        &rows,
    ));
    assert_eq!(site.rows(&path), kept_rows(&rows));
    assert_eq!(
        site.rows(&format!("{path}?start=1.5&end=0.5")),
        kept_rows(&["1.50,3.50,3", "1.00,2.50,2", "0.50,1.50,1"])
    );
    site.get(&format!("{path}?start=0.5&end=1.5")).problem(400, "invalid");
}

#[test]
fn a_time_log_keeps_its_spelling_and_compares_instants() {
    let site = Site::new();
    let row = |n: usize| match n % 2 {
        0 => format!("2024-05-01T10:{:02}:{:02}.000Z,{n},1", n / 60, n % 60),
        _ => format!("2024-05-01T12:{:02}:{:02}+02:00,{n},1", n / 60, n % 60),
    };
    let rows: Vec<String> = (0..2300).map(row).collect();
    let path = site.create(log_with("<indexType>date time</indexType>", &rows));
    assert_eq!(site.rows(&path), kept_rows(&rows));
    assert_eq!(
        site.rows(&format!("{path}?start=2024-05-01T11:00:01+01:00&end=2024-05-01T10:00:03Z")),
        kept_rows(&rows[1..4])
    );
    site.get(&format!("{path}?start=12.5")).problem(400, "invalid");
}

#[test]
fn sparse_columns_and_repeated_indexes_survive_page_boundaries() {
    let site = Site::new();
    let index = |n| if store_keeps_twins() { n / 7 } else { n };
    let rows: Vec<String> = (0..3300)
        .map(|n| if n < 1500 { format!("{},{n},", index(n)) } else { format!("{},,{n}", index(n)) })
        .collect();
    let path = site.create(log(&rows));
    assert_eq!(site.rows(&path), rows);
    assert_eq!(site.rows(&format!("{path}?mnemonic=ROP")).len(), 1800);
}

#[test]
fn an_empty_log_or_range_is_a_header_and_not_404() {
    let site = Site::new();
    let path = site.create(log(&rows(0..0)));
    assert_eq!(site.object(&path).children("logCurveInfo").count(), 3);
    site.post(&path, data(&rows(0..4))).expect(204);
    for query in ["start=99", "data=false", "limit=0"] {
        let header = site.object(&format!("{path}?{query}"));
        assert!(
            header.child("logData").is_none() && header.value("endIndex") == Some(&kept("1.50")),
            "{query}"
        );
    }
    // WITSML 1.4.1.1 requires an index curve.
    if !store_is_1411() {
        let bare = site.create(object("log", "bare", "<indexType>other</indexType>"));
        assert_eq!(site.object(&bare).value("name"), Some("Test"));
    }
}

#[test]
fn a_read_is_narrowed_by_range_limit_and_mnemonic() {
    let site = Site::new();
    let all = rows(0..2000);
    let path = site.create(log(&all));
    assert_eq!(site.rows(&format!("{path}?start=100&end=900")), kept_rows(&all[200..=1800]));
    assert_eq!(site.rows(&format!("{path}?start=0.2&limit=1201")), kept_rows(&all[1..1202]));
    let narrow = format!("{path}?mnemonic=rop&limit=2");
    assert_eq!(site.rows(&narrow), kept_rows(&["0.00,0", "0.50,1"]));
    let header = site.object(&narrow);
    let columns: Vec<_> = header
        .children("logCurveInfo")
        .map(|curve| (curve.value("mnemonic").unwrap(), curve.value("columnIndex")))
        .collect();
    let numbered = |number| Some(number).filter(|_| !store_is_1411());
    assert_eq!(columns, [("MD", numbered("1")), ("ROP", numbered("2"))]);
    let list = header.child("logData").unwrap().value("mnemonicList");
    assert_eq!(list, store_is_1411().then_some("MD,ROP"));
    for query in
        ["mnemonic=NONE", "limit=-1", "start=deep", "start=1&start=2", "data=no", "strat=1"]
    {
        site.get(&format!("{path}?{query}")).problem(400, "invalid");
    }
    site.get(&format!("{}?start=1", site.well)).problem(400, "invalid");
}

#[test]
fn trajectories_and_mud_logs_are_paged_and_narrowed() {
    let site = Site::new();
    let path = site.create(trajectory(0..900));
    assert_eq!(uids(&site.object(&path), "trajectoryStation").len(), 900);
    assert_eq!(
        uids(&site.object(&format!("{path}?start=499.5&end=600&limit=2")), "trajectoryStation"),
        ["s500", "s501"]
    );
    assert!(site.object(&format!("{path}?data=false")).child("trajectoryStation").is_none());

    if !store_holds("mudLog") {
        return;
    }
    let parameters = (0..500).map(parameter);
    let intervals = (0..500).map(|n| interval(&format!("i{n}"), n * 2, n * 2 + 2));
    let path = site.create(object("mudLog", "M", &parameters.chain(intervals).collect::<String>()));
    let mud_log = site.object(&path);
    assert_eq!(
        (uids(&mud_log, "parameter").len(), uids(&mud_log, "geologyInterval").len()),
        (500, 500)
    );
    assert_eq!(uids(&site.object(&format!("{path}?start=3&end=7")), "geologyInterval"), ["i2"]);
}

#[test]
fn a_well_log_is_paged_and_narrowed_block_by_block() {
    if !store_holds("wellLog") {
        return;
    }
    let site = Site::new();
    let (up, down): (Vec<String>, Vec<String>) =
        (0..600).map(|n| (format!("{},{n}", 600 - n), format!("{n},{n}"))).unzip();
    let path = site.create(well_log(&up, &down));
    assert_eq!(site.rows(&path), [up, down].concat());
    assert_eq!(site.rows(&format!("{path}?start=5&end=5&mnemonic=MD")), ["5", "5"]);
    assert!(site.rows(&format!("{path}?data=false")).is_empty());
}

#[test]
fn an_implied_index_is_paged_narrowed_and_appended_to() {
    let site = Site::embedded(40, &[]);
    let values: Vec<String> =
        (0..130).map(|n| if n % 9 == 0 { ",".to_owned() } else { format!("{n},7") }).collect();
    let header = "<indexType>measured depth</indexType><startIndex uom='m'>100</startIndex><stepIncrement uom='m'>0.1</stepIncrement>";
    let from_zero = |document: String| {
        (1..=3).fold(document, |xml, n| {
            xml.replace(&format!("<columnIndex>{n}<"), &format!("<columnIndex>{}<", n - 1))
        })
    };
    let path = site.create(from_zero(
        log_with(header, &values[..100]).replace("columnIndex='1'", "columnIndex='0'"),
    ));
    site.post(&path, data(&values[100..])).expect(204);
    assert_eq!(site.rows(&path), values);
    let narrow = format!("{path}?start=105.05&end=111");
    assert_eq!(site.rows(&narrow), values[51..=110]);
    assert_eq!(site.object(&narrow).value("startIndex"), Some("105.1"));
    site.put(&path, site.get(&path).body.replace("<data>64,7<", "<data>64,8<")).expect(200);
    assert_eq!(
        site.rows(&path),
        values.iter().map(|row| row.replace("64,7", "64,8")).collect::<Vec<_>>()
    );
    site.tap.take();
    for start in [">500<", ">5<"] {
        site.put(&path, site.get(&path).body.replace(">100<", start)).problem(409, "data-conflict");
    }
    assert!(site.tap.writes().is_empty());
}

#[test]
fn a_log_that_decreases_by_its_range_alone_keeps_its_order() {
    let site = Site::new();
    let header = "<indexType>measured depth</indexType><startIndex uom='m'>3</startIndex><endIndex uom='m'>1</endIndex>";
    let rows = ["3,1,1", "2,1,1", "1,1,1"];
    assert_eq!(site.rows(&site.create(log_with(header, &rows))), rows);
}
