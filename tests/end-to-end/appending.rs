//! POST of a fragment.

use crate::harness::{Site, documents::*, known::*};

#[test]
fn rows_are_appended_in_three_calls_and_may_be_sent_again() {
    let site = Site::new();
    let path = site.create(log(&rows(0..3)));
    site.send(
        "POST",
        &path,
        &[("content-type", "text/plain; charset=\"UTF-8\"")],
        data(&rows(3..5)),
    )
    .expect(204);
    let calls = site.tap.take();
    assert!(calls.len() == 3 && !calls[1].document.contains("startIndex"), "{calls:?}");

    site.post(&path, data(&rows(3..5))).expect(204);
    assert!(site.tap.writes().is_empty());
    site.post(
        &path,
        data(&rows(4..7))
            .replace("<data>", "\n<w:data xmlns:w='http://www.witsml.org/schemas/131'>")
            .replace("</data>", "</w:data>"),
    )
    .expect(204);
    assert_eq!(site.rows(&path), kept_rows(&rows(0..7)));
}

#[test]
fn a_long_append_is_split() {
    let site = Site::new();
    let path = site.create(log(&rows(0..1)));
    site.post(&path, data(&rows(1..6001))).expect(204);
    assert!(site.tap.writes().len() > 1);
    assert_eq!(site.rows(&path), kept_rows(&rows(0..6001)));
}

#[test]
fn one_bad_row_refuses_them_all() {
    let site = Site::new();
    let path = site.create(log(&rows(0..3)));
    let short = site.post(&path, data(&["5,1,1", "6,1", "7,1,1"])).problem(400, "invalid");
    assert!(short["detail"].as_str().unwrap().starts_with("Row 2 "), "{short}");
    for fragment in [
        "<data>deep,1,1</data>",
        "<data/>",
        "<data>5,1,1</data><row/>",
        "5,1,1",
        "<data>5,1,<b/>1</data>",
        &log(&rows(3..4)),
    ] {
        site.post(&path, fragment.to_owned()).problem(400, "invalid");
    }
    for earlier in ["1.00,9,9", "0.25,1,1"] {
        site.post(&path, data(&[earlier, "8,1,1"])).problem(409, "data-conflict");
    }
    site.send("POST", &path, &[("content-type", "application/witsml+xml")], data(&["8,1,1"]))
        .problem(415, "wrong-media-type");
    site.post(&site.bore, log(&["1,2,3,4"]).replace("uid='L'", "uid='new'"))
        .problem(400, "invalid");
    assert!(site.tap.writes().is_empty());
}

#[test]
fn bare_rows_follow_the_columns_that_get_shows() {
    let site = Site::new();
    let header = format!(
        "<indexType>measured depth</indexType><indexCurve columnIndex='2'>MD</indexCurve>{}",
        curves(&["GR", "MD", "ROP"])
    );
    let path =
        site.create(object("log", "L", &format!("{header}<logData><data>61,1,7</data></logData>")));
    // In WITSML 1.4.1.1, the index is always first.
    let rows = if store_is_1411() { ["1,61,7", "2,62,8"] } else { ["61,1,7", "62,2,8"] };
    site.post(&path, data(&rows[1..])).expect(204);
    assert_eq!(site.rows(&path), rows);
}

#[test]
fn a_realtime_document_becomes_a_row() {
    let site = Site::new();
    let path = site.create(log(&["1,2,3"]));
    let realtime = "<realtimes xmlns='http://www.witsml.org/schemas/131'><realtime><md uom='m'>2.50</md><sequence>1</sequence>\
                    <channel><id>a</id><mnemonic>ROP</mnemonic><value>31.0</value></channel></realtime></realtimes>";
    site.send("POST", &path, &[("content-type", "application/witsml+xml")], realtime).expect(204);
    assert_eq!(site.rows(&path), kept_rows(&["1,2,3", "2.50,,31.0"]));
    site.post(&path, realtime.replace("<realtime>", "<realtime uidWellbore='other'>"))
        .problem(400, "invalid");
}

#[test]
fn stations_and_intervals_are_appended_once() {
    let site = Site::new();
    let path = site.create(trajectory(0..1));
    let fragment =
        station(1) + &station(2).replace(" uid='s2'", " xmlns='http://www.witsml.org/schemas/131'");
    for _ in 0..2 {
        site.post(&path, fragment.clone()).expect(204);
    }
    assert_eq!(site.tap.writes().len(), 1);
    assert_eq!(uids(&site.object(&path), "trajectoryStation").len(), 3);
    site.post(&path, station(3) + &station(1).replace("1.0", "1.5")).problem(409, "data-conflict");
    site.post(&path, interval("a", 0, 1)).problem(400, "invalid");
    assert!(site.tap.writes().is_empty());

    if !store_holds("mudLog") {
        return;
    }
    let path = site.create(object("mudLog", "M", &interval("a", 0, 1)));
    site.post(&path, interval("b", 1, 2) + &parameter(1).replace(" uid='p1'", "")).expect(204);
    let mud_log = site.object(&path);
    assert_eq!(
        (uids(&mud_log, "geologyInterval").len(), uids(&mud_log, "parameter").len()),
        (2, 1)
    );
}

#[test]
fn a_well_logs_rows_go_to_the_block_that_they_name() {
    if !store_holds("wellLog") {
        return;
    }
    let site = Site::new();
    let path = site.create(well_log(&["9,1"], &["1,1"]));
    for _ in 0..2 {
        site.post(&path, "<data id='down'>2,5</data><data id='up'>8,6</data>").expect(204);
    }
    site.post(&path, "<data id='up'>10,1</data>").problem(409, "data-conflict");
    site.post(&path, "<data>3,1</data>").problem(400, "invalid");
    let mut rows = site.rows(&path);
    rows.sort();
    assert_eq!(rows, ["1,1", "2,5", "8,6", "9,1"]);
}
